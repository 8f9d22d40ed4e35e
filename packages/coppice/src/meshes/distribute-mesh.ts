import { withStrayNotes } from '@coppice/io';
import {
  distributeCoarseMesh,
  type CoarseMesh,
  type CoarseMeshOptions,
  type Communicator,
  type MeshShare,
} from '@coppice/kernel';
import { DEFAULT_SCHEMES, createContainer } from '../container.js';
import type { MeshOptions } from './create-mesh.js';
import { cornerOrderOf } from './tet-order.js';

/**
 * A partitioned coarse mesh, made of the trees that the ranks bring and numbered in the order of the ranks. A rank may
 * bring none, so one can read a file for all. `uniform` then deals the trees out evenly. Collective.
 */
export function distributeMesh(
  share: MeshShare | undefined,
  communicator: Communicator,
  options: CoarseMeshOptions & Pick<MeshOptions, 'plugins' | 'tetOrder' | 'oriented'> = {},
): CoarseMesh {
  const schemes = [...(options.schemes ?? []), ...DEFAULT_SCHEMES];
  const given = share && options.oriented ? { ...share, oriented: true } : share;
  const noted = given && given.vertexNumbers === undefined ? withStrayNotes(given) : given;
  return distributeCoarseMesh(noted, communicator, createContainer(options.plugins), {
    ...options,
    schemes,
    cornerOrder: cornerOrderOf(options),
  });
}
