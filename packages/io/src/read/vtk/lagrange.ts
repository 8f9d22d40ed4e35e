import { entryOf } from '@coppice/kernel';
import type { CellType } from '../../cell-types/cell-type.js';
import { vtkAnyOrderType } from '../../cell-types/vtk.js';
import type { MeshBuilder } from '../build/mesh-builder.js';
import type { Piece } from './pieces.js';

export const LAGRANGE_HEX = 72;
const [LAGRANGE_QUAD, LAGRANGE_WEDGE] = [70, 73];

/** For the cells of a piece: the type of a Lagrange or Bézier cell. */
export function anyOrderTypes({
  cellData,
}: Piece): (number: number, nodes: number, cell: number) => CellType | undefined {
  const degrees = cellData.find(({ name, components }) => name === 'HigherOrderDegrees' && components === 3)?.values;
  const known = new Map<number, CellType | undefined>();
  return (number, nodes, cell) => {
    const axes = number === LAGRANGE_QUAD ? 2 : number === LAGRANGE_HEX || number === LAGRANGE_WEDGE ? 3 : 0;
    const isIsotropic =
      degrees?.subarray(3 * cell, 3 * cell + axes).every((degree, _, all) => degree === all[0]) ?? true;
    if (!(number >= 0 && number < 128)) return undefined;
    return entryOf(known, 256 * nodes + 2 * number + Number(isIsotropic), () =>
      vtkAnyOrderType(number, nodes, isIsotropic),
    );
  };
}

/** VTK 9 swapped the last two edges of the Lagrange hex. Their places tell which way round the one in `nodes` has them. */
export function sortHexEdges({ nodes, coordinates }: MeshBuilder, order: number): void {
  const [first, length] = [8 + 10 * (order - 1), order - 1];
  let along = 0;
  for (let axis = 0; axis < 3; axis++) {
    const at = (node: number): number => coordinates[3 * nodes[node]! + axis]!;
    along += (at(first) - at(first + length)) * (at(2) - at(3));
  }
  for (let i = first; along < 0 && i < first + length; i++)
    [nodes[i], nodes[i + length]] = [nodes[i + length]!, nodes[i]!];
}
