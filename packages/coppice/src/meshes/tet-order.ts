import type { CoarseMeshOptions } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { shortestDiagonal } from '@coppice/tet-tm';
import type { MeshOptions } from './create-mesh.js';

/** The option `cornerOrder`, for which `tetOrder` is a short form. */
export function cornerOrderOf(
  options: Pick<MeshOptions, 'tetOrder' | 'cornerOrder'>,
): CoarseMeshOptions['cornerOrder'] {
  const { tetOrder = 'given', cornerOrder } = options;
  if (tetOrder !== 'best' && tetOrder !== 'given')
    throw new InputError(`The order of tets is 'best' or 'given', not '${String(tetOrder)}'.`);
  return cornerOrder ?? (tetOrder === 'best' ? shortestDiagonal : undefined);
}
