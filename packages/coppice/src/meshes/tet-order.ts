import type { MeshData } from '@coppice/kernel';
import { InputError, shapeNamed, SHAPES } from '@coppice/scheme';

const TET = shapeNamed('tet');

/**
 * The octahedron inside a tet is cut along the line between the middles of the edges 02 and 13 (Bey). Turning three
 * corners round makes that each of its three diagonals in turn, and keeps the handedness.
 */
const TURNS = [
  [0, 1, 2, 3],
  [0, 2, 3, 1],
  [0, 3, 1, 2],
] as const;

/** For each turn, and each entity after the corners: the entity that takes its place. */
const TURNED_MIDDLES = TURNS.map((turn) => {
  const bits = (corners: readonly number[]): number => corners.reduce((sum, corner) => sum | (1 << corner), 0);
  const middles = TET.entities.slice(4).map(({ corners }) => corners);
  return middles.map((corners) => middles.map(bits).indexOf(bits(corners.map((corner) => turn[corner]!))));
});

/** The turn with the shortest diagonal. Lengths that differ by rounding alone tie, and the earlier turn wins. */
function bestTurn({ vertices, cellVertices }: MeshData, first: number): number {
  let best = 0;
  let least = Infinity;
  for (let turn = 0; turn < 3; turn++) {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      let along = 0;
      for (let i = 0; i < 4; i++)
        along += (i & 1 ? -1 : 1) * vertices[3 * cellVertices[first + TURNS[turn]![i]!]! + axis]!;
      square += along * along;
    }
    if (square >= least * (1 - 1e-9)) continue;
    best = turn;
    least = square;
  }
  return best;
}

/**
 * With 'best', the same cells with the corners of each tet in the order that cuts it along its shortest diagonal (Ríos
 * Rodríguez 2009). All descendants of a tet are similar to it or to one of two inner children, so one choice serves.
 */
export function withTetOrder<Data extends MeshData>(data: Data, order: 'best' | 'given' = 'given'): Data {
  if (order !== 'best' && order !== 'given')
    throw new InputError(`The order of tets is 'best' or 'given', not '${String(order)}'.`);
  if (order === 'given' || !data.shapes.includes(TET.id)) return data;
  const cellVertices = data.cellVertices.slice();
  const midVertices = data.midVertices?.slice();
  for (let cell = 0, first = 0, firstMiddle = 0; cell < data.shapes.length; cell++) {
    const shape = SHAPES[data.shapes[cell]!];
    // Faulty arrays are left to the checks of the coarse mesh.
    if (shape === undefined) return data;
    const middles = shape.entities.length - shape.corners.length;
    const turn = shape === TET ? bestTurn(data, first) : 0;
    for (let i = 0; turn > 0 && i < 4; i++) cellVertices[first + i] = data.cellVertices[first + TURNS[turn]![i]!]!;
    for (let i = 0; turn > 0 && midVertices && i < middles; i++)
      midVertices[firstMiddle + i] = data.midVertices![firstMiddle + TURNED_MIDDLES[turn]![i]!]!;
    first += shape.corners.length;
    firstMiddle += middles;
  }
  return { ...data, cellVertices, ...(midVertices && { midVertices }) };
}
