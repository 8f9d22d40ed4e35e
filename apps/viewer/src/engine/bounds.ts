import type { CoarseMesh } from '@coppice/facade/browser';
import type { Point } from './protocol.js';

/** The box around a mesh. The picture is moved and scaled by it, so single precision serves a mesh far from the origin. */
export interface Bounds {
  readonly middle: Point;
  readonly halves: Point;
  readonly radius: number;
}

/** The least and the greatest height of a mesh's corners along a direction. */
export function extentAlong(mesh: CoarseMesh, [x, y, z]: Point): [low: number, high: number] {
  const { vertices, cellVertices } = mesh.data;
  let [low, high] = [Infinity, -Infinity];
  for (let corner = 0; corner < cellVertices.length; corner++) {
    const at = 3 * cellVertices[corner]!;
    const height = x * vertices[at]! + y * vertices[at + 1]! + z * vertices[at + 2]!;
    low = Math.min(low, height);
    high = Math.max(high, height);
  }
  return [low, high];
}

export function boundsOf(mesh: CoarseMesh): Bounds {
  const [x, y, z] = [extentAlong(mesh, [1, 0, 0]), extentAlong(mesh, [0, 1, 0]), extentAlong(mesh, [0, 0, 1])];
  const halves: Point = [(x[1] - x[0]) / 2, (y[1] - y[0]) / 2, (z[1] - z[0]) / 2];
  return { middle: [x[0] + halves[0], y[0] + halves[1], z[0] + halves[2]], halves, radius: Math.hypot(...halves) || 1 };
}
