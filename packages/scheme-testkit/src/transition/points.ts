import { dot, entityCentres, minus, type Shape, type Subelement, type Triple } from '@coppice/scheme';

const EPSILON = 1e-9;
const keyOf = (point: ArrayLike<number>): string =>
  [0, 1, 2].map((axis) => Math.round(1e6 * point[axis]! + 0.0123)).join();

/** Numbers the points of a shape that cells have as corners. The centre of each entity has that entity's number. */
export class Points {
  private readonly places: number[][] = [];
  private readonly entities: number[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(readonly shape: Shape) {
    const centres = entityCentres(shape.id);
    shape.entities.forEach((_, entity) => this.numberOf([...centres.subarray(3 * entity, 3 * entity + 3)]));
  }

  numberOf(point: readonly number[]): number {
    const key = keyOf(point);
    if (!this.numbers.has(key)) this.numbers.set(key, this.places.push([...point]) - 1);
    return this.numbers.get(key)!;
  }

  /** The same cells, with these numbers as their corners. */
  numbered(cells: readonly Subelement[]): Subelement[] {
    return cells.map(({ shape, corners, points }) => ({
      shape,
      corners: points === undefined ? corners : corners.map((corner) => this.numberOf(points[corner]!)),
    }));
  }

  isCentre(point: number): boolean {
    return point < this.shape.entities.length;
  }

  /** An entity's number, or else the coordinates. */
  name(point: number): string {
    return this.isCentre(point)
      ? String(point)
      : `(${this.places[point]!.map((x) => Number(x.toFixed(3))).join(', ')})`;
  }

  /** The reference coordinates of some points. */
  placesOf(points: readonly number[]): Float64Array {
    const places = new Float64Array(3 * points.length);
    points.forEach((point, i) => places.set(this.places[point]!, 3 * i));
    return places;
  }

  /**
   * A point's coordinates along the ways from corner `origin` to one or two others, or undefined if it is off the line
   * or the plane that they span.
   */
  along(point: number, origin: number, first: number | undefined, second: number | undefined): number[] | undefined {
    const from = (to: number | undefined): Triple => minus(this.places[to ?? origin]!, this.places[origin]!);
    const [p, u, v] = [from(point), from(first), from(second)];
    const [uu, uv, vv] = [dot(u, u) || 1, dot(u, v), dot(v, v) || 1];
    const s = (dot(p, u) * vv - dot(p, v) * uv) / (uu * vv - uv * uv);
    const t = (dot(p, v) * uu - dot(p, u) * uv) / (uu * vv - uv * uv);
    return p.every((x, axis) => Math.abs(x - s * u[axis]! - t * v[axis]!) < EPSILON) ? [s, t] : undefined;
  }

  /** A bit for each entity but the inside that holds a point, if only on its rim. */
  entitiesAt(point: number): number {
    return (this.entities[point] ??= this.shape.entities
      .slice(0, -1)
      .reduce(
        (bits, { corners: [a, b, c] }, entity) => (this.along(point, a!, b, c) ? bits | (1 << entity) : bits),
        0,
      ));
  }
}
