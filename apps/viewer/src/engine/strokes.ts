import type { Bounds } from './bounds.js';
import type { Dots } from './colouring.js';
import type { Plane } from './plane.js';
import type { Point, Strokes } from './protocol.js';

/** Points (one end each) or edges (two) in the picture's space, without what a plane cuts away. */
export function strokesOf({ places, colours }: Dots, ends: 1 | 2, { middle, radius }: Bounds, plane?: Plane): Strokes {
  const strokes = { positions: new Float32Array(places.length), colours: new Float32Array(places.length) };
  const place = (dot: number): Point => {
    const along = (axis: 0 | 1 | 2): number => (places[3 * dot + axis]! - middle[axis]) / radius;
    return [along(0), along(1), along(2)];
  };
  let length = 0;
  for (let dot = 0; dot < colours.length; dot += ends) {
    const whole = ends === 1 ? [place(dot)] : [place(dot), place(dot + 1)];
    // An edge is a polygon of two corners, so a crossing comes twice, the second time last.
    const left = plane?.clip(whole) ?? whole;
    if (left.length < ends) continue;
    for (const point of left.slice(0, ends)) {
      strokes.positions.set(point, length);
      for (const shift of [16, 8, 0]) strokes.colours[length++] = ((colours[dot]! >> shift) & 0xff) / 0xff;
    }
  }
  return { positions: strokes.positions.subarray(0, length), colours: strokes.colours.subarray(0, length) };
}
