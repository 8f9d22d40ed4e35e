import type { CellMesh } from '@coppice/kernel';
import { shapeNamed } from '@coppice/scheme';
import { VTK_TYPE_OF_SHAPE, vtkCellTypes } from '../../cell-types/vtk.js';
import { elementTypes, type ElementTypes } from '../flat/element-types.js';
import { FlatMesh } from '../flat/flat-mesh.js';
import { hasShape } from '../flat/middles.js';
import type { WriteOptions } from '../mesh-writer.js';

/** A mesh as VTK's formats list it. */
export interface Grid extends ElementTypes {
  readonly mesh: FlatMesh;
}

/** With `piece`, each rank's share is a file of its own. Collective. */
export function gridOf(cells: CellMesh, options: WriteOptions, piece = false): Grid {
  // VTK has no pyramid of 14 nodes, and the other cells must fit those of 13.
  const { id: pyramid } = shapeNamed('pyramid');
  const hasPyramids = (options.order ?? 1) !== 1 && hasShape(cells, (shape) => shape === pyramid);
  const mesh = new FlatMesh(cells, options, { piece, middles: hasPyramids ? 'edges' : 'all' });
  return { mesh, ...elementTypes(mesh, vtkCellTypes(), VTK_TYPE_OF_SHAPE) };
}
