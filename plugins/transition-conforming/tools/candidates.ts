import {
  cellVolume,
  centroid,
  cross,
  dot,
  minus,
  scaledJacobian,
  shapeNamed,
  signedVolume,
  type Shape,
} from '@coppice/scheme';
import { SOLIDS } from '../src/conforming.js';
import { swapOrder } from '../src/facets.js';

type Point = readonly number[];

/** A convex cell with plane faces whose corners are entities of a leaf. */
export interface Candidate {
  readonly corners: readonly number[];
  /** A bit per entity that is a corner, and one per entity that lies anywhere else in or on the cell. */
  readonly nodes: number;
  readonly covered: number;
  /** Per face: its nodes as bits, times two, plus 1 or 0 for the side on which the cell lies. */
  readonly sides: readonly number[];
  readonly quality: number;
  readonly volume: number;
  /** A bit per sample point inside the cell. Cells that share one overlap. */
  readonly samples: Int32Array;
}

export const SAMPLE_WORDS = 16;
const EPSILON = 1e-9;
const SQUARE = [
  [0, 0, 0],
  [1, 0, 0],
  [0, 1, 0],
  [1, 1, 0],
];
const TRIANGLE = [
  [0, 0, 0],
  [1, 0, 0],
  [0.5, Math.sqrt(3) / 2, 0],
];
const raised = (base: Point[]): Point[] => [...base, ...base.map(([x, y]) => [x!, y!, 1])];
/** The cells of quality 1. They have all the symmetries of their shape, so one fill serves a whole class of masks. */
const IDEAL: Readonly<Record<string, Point[]>> = {
  hex: raised(SQUARE),
  prism: raised(TRIANGLE),
  pyramid: [...SQUARE, [0.5, 0.5, 1]],
  tet: [...TRIANGLE, [0.5, Math.sqrt(3) / 6, Math.sqrt(2 / 3)]],
};

export const bitsOf = (nodes: readonly number[]): number => nodes.reduce((bits, node) => bits | (1 << node), 0);
const normalOf = ([a, b, c]: Point[]): Point => cross(minus(b!, a!), minus(c!, a!));

/** The ideal leaf of a shape, and the cells that can be built in it. */
export class IdealLeaf {
  readonly points: Point[];
  readonly volume: number;
  private readonly samples: Point[] = [];

  constructor(readonly shape: Shape) {
    const corners = IDEAL[shape.name]!;
    this.points = shape.entities.map((entity) => centroid(entity.corners.map((corner) => corners[corner]!)));
    this.volume = cellVolume(shape.id, Float64Array.from(corners.flat()));
    const inside = this.insideTest(shape.faces, this.points.at(-1)!);
    for (let i = 1; this.samples.length < 32 * SAMPLE_WORDS; i++) {
      // Multiples of irrational numbers spread evenly and lie on no face.
      const point = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703].map((step) => (i * step) % 1);
      if (inside(point)) this.samples.push(point);
    }
  }

  private at(nodes: readonly number[]): Point[] {
    return nodes.map((node) => this.points[node]!);
  }

  private insideTest(faces: readonly (readonly number[])[], centre: Point): (point: Point) => boolean {
    const planes = faces.map((face) => {
      const normal = normalOf(this.at(face));
      const level = dot(normal, this.points[face[0]!]!);
      return { normal, level, sign: Math.sign(dot(normal, centre) - level) };
    });
    return (point) => planes.every(({ normal, level, sign }) => sign * (dot(normal, point) - level) > -EPSILON);
  }

  /** The key of a face as seen from a point; see `Candidate.sides`. */
  side(face: readonly number[], from: Point): number {
    const points = this.at(face.toSorted((a, b) => a - b));
    return 2 * bitsOf(face) + (dot(normalOf(points), minus(from, points[0]!)) > 0 ? 1 : 0);
  }

  quality(corners: readonly number[]): number {
    const { id } = shapeNamed(SOLIDS[corners.length]!);
    const coordinates = Float64Array.from(this.at(corners).flat());
    // Rounded, so that cells which are mirror images tie exactly.
    return Math.abs(signedVolume(id, coordinates)) < EPSILON
      ? 0
      : Math.round(1e6 * scaledJacobian(id, coordinates)) / 1e6;
  }

  /** Every plane, strictly convex quad, in each of the eight ways to go round it. */
  private rings(nodes: readonly number[]): number[][] {
    const rings: number[][] = [];
    for (const a of nodes)
      for (const b of nodes)
        for (const c of nodes) {
          const normal = normalOf(this.at([a, b, c]));
          if (dot(normal, normal) < EPSILON) continue;
          for (const d of nodes) {
            if (Math.abs(dot(normal, minus(this.points[d]!, this.points[a]!))) > EPSILON) continue;
            const turns = [
              [b, c, d],
              [c, d, a],
              [d, a, b],
            ];
            if (turns.every((turn) => dot(normal, normalOf(this.at(turn))) > EPSILON)) rings.push([a, b, c, d]);
          }
        }
    return rings;
  }

  /** Corner lists of all solids with plane faces; a solid may come more than once. */
  private *solids(nodes: readonly number[]): Generator<readonly number[]> {
    for (const a of nodes)
      for (const b of nodes)
        for (const c of nodes)
          for (const d of nodes) {
            if (a < b && b < c && c < d) yield [a, b, c, d];
          }
    const rings = this.rings(nodes);
    const plane = new Set(rings.map(String));
    const isPlane = (...ring: number[]): boolean => plane.has(String(ring));
    const onEdge = new Map<number, number[][]>();
    for (const ring of rings)
      onEdge.set(32 * ring[0]! + ring[1]!, [...(onEdge.get(32 * ring[0]! + ring[1]!) ?? []), ring]);
    for (const ring of rings) {
      const [a, b, c, d] = ring as [number, number, number, number];
      if (a !== Math.min(...ring)) continue;
      for (const apex of nodes) yield [...swapOrder(ring), apex];
      for (const [, , f, e] of onEdge.get(32 * a + b)! as [number, number, number, number][]) {
        if (e < a || f < a || ring.includes(e) || ring.includes(f)) continue;
        if (isPlane(d, c, f, e)) yield [a, d, e, b, c, f];
        for (const [, , g, other] of onEdge.get(32 * b + c)! as [number, number, number, number][]) {
          if (other !== f) continue;
          for (const h of nodes) {
            if (isPlane(c, d, h, g) && isPlane(d, a, e, h) && isPlane(e, f, g, h)) yield [a, b, d, c, e, f, h, g];
          }
        }
      }
    }
  }

  /** All cells of at least this quality. The centres of triangles are never nodes. */
  candidates(minQuality: number): Candidate[] {
    const nodes = this.shape.entities.flatMap(({ shape }, entity) => (shape === 'triangle' ? [] : [entity]));
    const found = new Map<number, Candidate>();
    for (const corners of this.solids(nodes)) {
      const bits = bitsOf(corners);
      if (new Set(corners).size < corners.length || found.has(bits)) continue;
      const quality = this.quality(corners);
      if (quality < minQuality) continue;
      const shape = shapeNamed(SOLIDS[corners.length]!);
      const faces = shape.faces.map((face) => face.map((corner) => corners[corner]!));
      const centre = centroid(this.at(corners));
      const inside = this.insideTest(faces, centre);
      const samples = new Int32Array(SAMPLE_WORDS);
      this.samples.forEach((point, i) => (samples[i >> 5]! |= Number(inside(point)) << (i & 31)));
      found.set(bits, {
        corners,
        nodes: bits,
        covered: bitsOf(nodes.filter((node) => inside(this.points[node]!))) & ~bits,
        sides: faces.map((face) => this.side(face, centre)),
        quality,
        volume: cellVolume(shape.id, Float64Array.from(this.at(corners).flat())),
        samples,
      });
    }
    return [...found.values()];
  }
}
