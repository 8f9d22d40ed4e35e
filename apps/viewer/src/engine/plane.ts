import type { Point } from './protocol.js';

/** What lies within this distance of a plane, in units of the mesh's radius, lies in it. */
export const IN_PLANE = 1e-6;

export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const cross = (a: Point, b: Point): Point => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function meanOf(points: readonly Point[]): Point {
  const mean = (axis: 0 | 1 | 2): number => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return [mean(0), mean(1), mean(2)];
}

/** Slices cells. What lies on the side that its normal points to is cut away. */
export class Plane {
  constructor(
    readonly normal: Point,
    readonly offset: number,
  ) {}

  /** What is left of a polygon. */
  clip(ring: readonly Point[]): Point[] {
    return ring.flatMap((point, i) => [
      ...(this.height(point) <= 0 ? [point] : []),
      ...this.crossing(point, ring[(i + 1) % ring.length]!),
    ]);
  }

  /** The polygon in which the plane meets a convex solid. */
  section(corners: readonly Point[], edges: readonly (readonly number[])[]): Point[] {
    const points = [
      ...corners.filter((corner) => this.height(corner) === 0),
      ...edges.flatMap(([from, to]) => this.crossing(corners[from!]!, corners[to!]!)),
    ];
    if (points.length < 3) return [];
    const middle = meanOf(points);
    const right = minus(points[0]!, middle);
    const up = cross(this.normal, right);
    return points
      .map((point) => ({ point, angle: Math.atan2(dot(minus(point, middle), up), dot(minus(point, middle), right)) }))
      .toSorted((a, b) => a.angle - b.angle)
      .map(({ point }) => point);
  }

  private height(point: Point): number {
    const height = dot(this.normal, point) - this.offset;
    return Math.abs(height) <= IN_PLANE ? 0 : height;
  }

  /** The point at which a segment passes through the plane, if it does. */
  private crossing(from: Point, to: Point): Point[] {
    const [first, last] = [this.height(from), this.height(to)];
    if (first * last >= 0) return [];
    const between = (axis: 0 | 1 | 2): number => from[axis] + ((to[axis] - from[axis]) * first) / (first - last);
    return [[between(0), between(1), between(2)]];
  }
}
