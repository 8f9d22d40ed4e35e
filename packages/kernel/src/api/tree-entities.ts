import { SHAPES } from '@coppice/scheme';
import type { CellCursor } from '../leaves/cell-cursor.js';
import type { CellMesh } from './cell-mesh.js';

/** @internal By 8 * cell + corner: the smallest entity of the cell's tree that holds that corner. */
export function treeEntitiesOfCorners(cells: CellMesh): Uint8Array {
  const entities = new Uint8Array(8 * cells.cellCount);
  cells.forEachCell((visited) => {
    const cell = visited as CellCursor;
    for (let corner = 0, count = SHAPES[cell.shapeId]!.corners.length; corner < count; corner++)
      entities[8 * cell.index + corner] = cell.treeEntity(cell.subcell?.corners[corner] ?? corner);
  });
  return entities;
}
