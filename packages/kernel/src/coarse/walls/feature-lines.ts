import { entryOf } from '../../arrays.js';
import { dot, minus, plus, times, type Point } from '../../tables/affine.js';
import { angleBetween, lengthOf, unit, type Facets } from './facets.js';

/** Directions that differ by less than this are the same, but for the digits of a mesh file. */
export const STRAIGHT_ANGLE = 1e-4;
/** A line has a corner where its curvature is this many times that at both vertices beside it, as at a shallow ramp. */
const KINK = 4;

/** The chains of sharp edges of a surface, as curves with corners. In a plane mesh, these are its boundary. */
export class FeatureLines {
  /** By vertex: those that a line joins it to. */
  private readonly neighbours = new Map<number, number[]>();

  constructor(
    private readonly facets: Facets,
    isLine: Uint8Array,
  ) {
    facets.ends.forEach(([a, b], edge) => {
      if (isLine[edge] === 0) return;
      entryOf(this.neighbours, a, () => []).push(b);
      entryOf(this.neighbours, b, () => []).push(a);
    });
  }

  has(vertex: number): boolean {
    return this.neighbours.has(vertex);
  }

  /** The unit tangent, either way, of the circle through a vertex and the two beside it. Undefined at a corner. */
  tangentAt(vertex: number): Point | undefined {
    const curvature = this.curvatureAt(vertex);
    if (curvature === undefined) return undefined;
    const beside = this.neighbours.get(vertex)!.map((other) => this.curvatureAt(other));
    // A straight piece stays straight up to its end, whatever follows there.
    if (curvature > 0 && (beside.includes(0) || beside.every((other = 0) => curvature > KINK * other)))
      return undefined;
    const [before, after] = this.stepsAt(vertex);
    return unit(plus(times(before, 1 / dot(before, before)), times(after, 1 / dot(after, after))));
  }

  private stepsAt(vertex: number): [Point, Point] {
    const [a, b, c] = [this.neighbours.get(vertex)![0]!, vertex, this.neighbours.get(vertex)![1]!].map((each) =>
      this.facets.pointOf(each),
    );
    return [minus(b!, a!), minus(c!, b!)];
  }

  /** Undefined where lines meet, end or turn sharply. */
  private curvatureAt(vertex: number): number | undefined {
    if (this.neighbours.get(vertex)?.length !== 2) return undefined;
    const [before, after] = this.stepsAt(vertex);
    const turn = angleBetween(before, after);
    if (turn > this.facets.featureAngle) return undefined;
    return turn < STRAIGHT_ANGLE ? 0 : (2 * turn) / (lengthOf(before) + lengthOf(after));
  }
}
