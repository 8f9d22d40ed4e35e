import type { Cell, CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkOrder } from './bases/basis.js';

/** One order for all cells, one for each local cell, or a function that gives a cell's. */
export type Orders = number | ArrayLike<number> | ((cell: Cell) => number);

/** The order of each local cell. */
export function cellOrders(cells: CellMesh, order: Orders, leastOrder: number): Uint8Array {
  const orders = new Uint8Array(cells.cellCount);
  const set = (cell: number, value: number): void => {
    checkOrder(value, leastOrder);
    orders[cell] = value;
  };
  if (typeof order === 'function') cells.forEachCell((cell) => set(cell.index, order(cell)));
  else if (typeof order !== 'object') {
    checkOrder(order, leastOrder);
    orders.fill(order);
  } else if (order.length === orders.length) orders.forEach((_, cell) => set(cell, order[cell]!));
  else throw new InputError(`Expected ${orders.length} orders, one per cell, but got ${order.length}.`);
  return orders;
}
