import type { Shape } from '@coppice/scheme';
import { writeCorner } from './box.js';

const corners = new Float64Array(9);

/** Coordinates (s, t) on a face or an edge, from its first corner towards the next two. For boxes they are exact. */
export class PlaneFrame {
  s = 0;
  t = 0;
  /** The origin and the two directions. */
  private readonly axes = new Float64Array(9);

  /** From x, y, z of the corners. An edge gets a second direction that is square to it. */
  setPoints(points: Float64Array, count: number): this {
    const { axes } = this;
    for (let i = 0; i < 9; i++) axes[i] = i < 3 ? points[i]! : i < 3 * count ? points[i]! - points[i % 3]! : 0;
    if (count < 3) axes[axes[5] === 0 ? 8 : 6] = 1;
    return this;
  }

  /** From corners of a reference shape, taken in some order. */
  setCorners(shape: Shape, numbers: readonly number[], order?: readonly number[]): this {
    for (let i = 0; i < 3 && i < numbers.length; i++)
      writeCorner(shape.corners[numbers[order?.[i] ?? i]!]!, corners, 3 * i);
    return this.setPoints(corners, numbers.length);
  }

  /** Sets `s` and `t` to those of a point in the plane. */
  measure(points: Float64Array, at: number): this {
    const { axes } = this;
    let uu = 0;
    let uv = 0;
    let vv = 0;
    let alongU = 0;
    let alongV = 0;
    for (let i = 0; i < 3; i++) {
      const u = axes[3 + i]!;
      const v = axes[6 + i]!;
      uu += u * u;
      uv += u * v;
      vv += v * v;
      alongU += u * (points[at + i]! - axes[i]!);
      alongV += v * (points[at + i]! - axes[i]!);
    }
    this.s = (alongU * vv - alongV * uv) / (uu * vv - uv * uv);
    this.t = (alongV * uu - alongU * uv) / (uu * vv - uv * uv);
    return this;
  }

  /** Moves a point to where it has the same coordinates in another frame. */
  carry(points: Float64Array, at: number, { axes }: PlaneFrame): void {
    const { s, t } = this.measure(points, at);
    for (let i = 0; i < 3; i++) points[at + i] = axes[i]! + s * axes[3 + i]! + t * axes[6 + i]!;
  }
}
