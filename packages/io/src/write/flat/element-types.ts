import { SHAPES } from '@coppice/scheme';
import type { CellType } from '../../cell-types/cell-type.js';
import { nodeOrders, type CornerOrders } from './corner-orders.js';
import type { FlatMesh } from './flat-mesh.js';

/** How a file lists the elements of a mesh. */
export interface ElementTypes {
  /** The format's number for each shape, by id. */
  readonly numbers: readonly number[];
  readonly orders: CornerOrders;
}

/** Picks a format's types, given by their numbers, that have the mesh's nodes. `linear` numbers those of order 1. */
export function elementTypes(
  mesh: FlatMesh,
  types: readonly (CellType | undefined)[],
  linear: readonly number[],
): ElementTypes {
  const numbers = SHAPES.map(({ id, corners }) =>
    mesh.nodeCount(id) === corners.length
      ? linear[id]!
      : types.findIndex(
          (type) => type?.shape.id === id && type.middles !== undefined && type.nodes === mesh.nodeCount(id),
        ),
  );
  return { numbers, orders: nodeOrders(({ id }) => types[numbers[id]!]) };
}
