import type { CornerOrder } from '@coppice/scheme';

/**
 * The octahedron inside a tet is cut along the line between the middles of the edges 02 and 13 (Bey). Turning three
 * corners round makes that each of its three diagonals in turn, and keeps the handedness.
 */
const TURNS = [
  [0, 1, 2, 3],
  [0, 2, 3, 1],
  [0, 3, 1, 2],
] as const;

/**
 * The order in which `tet-tm` cuts a tet along its shortest diagonal (Ríos Rodríguez 2009). All descendants of a tet are
 * similar to it or to one of two inner children, so one choice serves. Other shapes stay as they are.
 */
export const shortestDiagonal: CornerOrder = ({ shape, points }) => {
  let best = shape.entities.at(-1)!.corners;
  if (shape.name !== 'tet') return best;
  let least = Infinity;
  for (const turn of TURNS) {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      let along = 0;
      for (let i = 0; i < 4; i++) along += (i & 1 ? -1 : 1) * points[3 * turn[i]! + axis]!;
      square += along * along;
    }
    // Lengths that differ by rounding alone tie, and the earlier turn wins.
    if (square >= least * (1 - 1e-9)) continue;
    best = turn;
    least = square;
  }
  return best;
};
