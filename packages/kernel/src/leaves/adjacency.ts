import { InputError, type Adjacency } from '@coppice/scheme';

/** The least dimension of what two leaves must share to count as neighbours. In 2D an edge is a face. */
export function contactDimension(adjacency: Adjacency, meshDimension: number): number {
  if (adjacency === 'face') return meshDimension - 1;
  if (adjacency === 'edge') return Math.min(1, meshDimension - 1);
  if (adjacency === 'corner') return 0;
  throw new InputError(`Leaves touch across 'face', 'edge' or 'corner', not '${String(adjacency)}'.`);
}
