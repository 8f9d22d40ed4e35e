import { SHAPES, distanceOutside } from '@coppice/scheme';
import { cornerPoints } from '../tables/entity-frames.js';

/** By shape, for each corner, edge and face: its first corner and up to two vectors that span it, in one array. */
const sides: Float64Array[][] = [];

function sidesOf(id: number): Float64Array[] {
  const shape = SHAPES[id]!;
  return shape.entities.slice(0, -1).map(({ corners, dimension }) => {
    const points = cornerPoints(shape, corners).slice(0, dimension + 1);
    return Float64Array.from(
      points.flatMap((point, i) => point.map((x, axis) => (i === 0 ? x : x - points[0]![axis]!))),
    );
  });
}

const trial = new Float64Array(3);
const best = new Float64Array(3);
/** In space: the way from the side's first corner to the aim, and the side's two vectors. */
const vectors = new Float64Array(9);

function dot(a: number, b: number): number {
  return vectors[a]! * vectors[b]! + vectors[a + 1]! * vectors[b + 1]! + vectors[a + 2]! * vectors[b + 2]!;
}

/** Takes from one vector its part along another, and returns the factor. */
function removeAlong(from: number, along: number): number {
  const factor = dot(from, along) / dot(along, along);
  for (let axis = 0; axis < 3; axis++) vectors[from + axis]! -= factor * vectors[along + axis]!;
  return factor;
}

/**
 * Moves `aim`, which lies outside a reference shape, to the point of the shape that is nearest in space, by the linear
 * map with these `columns`. In a thin curved cell, Newton's step leaves the cell by many times its thickness, and yet is
 * right along it. Shortening the whole step would throw that away.
 */
export function stepWithin(shape: number, columns: Float64Array, aim: Float64Array): void {
  const { dimension } = SHAPES[shape]!;
  let least = Infinity;
  best.set(aim);
  for (const side of (sides[shape] ??= sidesOf(shape))) {
    vectors.fill(0);
    for (let at = 0; at < side.length; at += 3) {
      for (let along = 0; along < dimension; along++) {
        const step = at === 0 ? aim[along]! - side[along]! : side[at + along]!;
        for (let axis = 0; axis < 3; axis++) vectors[at + axis]! += step * columns[3 * along + axis]!;
      }
    }
    // Gram-Schmidt keeps the digits that the normal equations of a thin face would lose.
    const skew = side.length > 6 ? removeAlong(6, 3) : 0;
    const first = side.length > 3 ? removeAlong(0, 3) : 0;
    const second = side.length > 6 ? removeAlong(0, 6) : 0;
    for (let axis = 0; axis < 3; axis++) {
      trial[axis] = side[axis]!;
      if (side.length > 3) trial[axis]! += (first - skew * second) * side[3 + axis]!;
      if (side.length > 6) trial[axis]! += second * side[6 + axis]!;
    }
    if (!(dot(0, 0) < least) || distanceOutside(shape, trial[0]!, trial[1]!, trial[2]!) > 1e-12) continue;
    least = dot(0, 0);
    best.set(trial);
  }
  aim.set(best);
}
