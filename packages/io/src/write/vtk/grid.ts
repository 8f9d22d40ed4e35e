import type { CellMesh } from '@coppice/kernel';
import { InputError, shapeNamed } from '@coppice/scheme';
import { VTK_TYPE_OF_SHAPE, vtkCellTypes } from '../../cell-types/vtk.js';
import { elementTypes, type ElementTypes } from '../flat/element-types.js';
import { FlatMesh } from '../flat/flat-mesh.js';
import { hasShape } from '../flat/middles.js';
import type { WriteOptions } from '../mesh-writer.js';

/** A mesh as VTK's formats list it. */
export interface Grid extends ElementTypes {
  readonly mesh: FlatMesh;
}

/** Collective. */
export function gridOf(cells: CellMesh, options: WriteOptions, name: 'vtu' | 'pvtu' | 'vtk' | 'xdmf' | 'meshio'): Grid {
  const { wedgeOrder = '9.6' } = options;
  if (wedgeOrder !== '9.6' && wedgeOrder !== '9.7')
    throw new InputError(`The wedge order is ${JSON.stringify(wedgeOrder)}. Give '9.6' or '9.7'.`);
  // VTK has no pyramid of 14 nodes, and the other cells must fit those of 13.
  const { id: pyramid } = shapeNamed('pyramid');
  const hasPyramids = (options.order ?? 1) !== 1 && hasShape(cells, (shape) => shape === pyramid);
  const mesh = new FlatMesh(cells, options, {
    name,
    piece: name === 'pvtu' || name === 'meshio',
    lacks: ['periodic', 'sides', 'spans'],
    middles: hasPyramids ? 'edges' : 'all',
  });
  const { numbers, orders } = elementTypes(mesh, vtkCellTypes(), VTK_TYPE_OF_SHAPE);
  // From 9.7 on, a positive wedge is the mirror image of what it was.
  const turned = wedgeOrder === '9.7' ? shapeNamed('prism').id : -1;
  return { mesh, numbers, orders: orders.map((order, kind) => (kind >> 1 === turned ? orders[kind ^ 1]! : order)) };
}
