import type { CellMesh, Nodes } from '@coppice/kernel';
import { SharedRows, rowOffsets } from '../shared-rows.js';
import type { CellRows } from '../space.js';

/** Sees a row that lies on a node of the cell's shape, in the nodal basis of some order. */
export type RowVisitor = (row: number, order: number, node: number) => void;

/** The rows of a continuous space. Each is the value at one node. */
export interface Layout {
  readonly nodes?: Nodes;
  readonly shared: SharedRows;
  readonly cellRows: CellRows;
  /** Visits the rows that lie in a cell or on its boundary. Each owned row lies in some local cell. */
  forEachRowIn(cell: number, shapeId: number, visit: RowVisitor): void;
  /** The rows in a group, or without one on the boundary, ascending. Collective. */
  rowsIn(group: string | undefined): Int32Array;
}

/** The independent ones among nodes or entities. Collective. */
export function independentRows(
  { communicator }: CellMesh,
  items: Pick<Nodes, 'ownedCount' | 'independentCount' | 'globalIndices'>,
): SharedRows {
  const { ownedCount, independentCount } = items;
  const foreign = ownedCount === independentCount ? [] : items.globalIndices().slice(ownedCount, independentCount);
  return new SharedRows(communicator, rowOffsets(communicator, ownedCount), foreign);
}

/** For one order all over, 1 or 2, the rows are the kernel's independent nodes, which it numbers fastest. Collective. */
export function kernelLayout(cells: CellMesh, order: number): Layout {
  const nodes = cells.nodes(order);
  const { cellStarts, cellNodes, constraints, independentCount } = nodes;
  return {
    nodes,
    shared: independentRows(cells, nodes),
    cellRows: { starts: cellStarts, rows: cellNodes, constraints },
    forEachRowIn(cell, _, visit) {
      for (let first = cellStarts[cell]!, at = first; at < cellStarts[cell + 1]!; at++)
        if (cellNodes[at]! < independentCount) visit(cellNodes[at]!, order, at - first);
    },
    rowsIn: (group) =>
      (group === undefined ? nodes.onBoundary() : nodes.inGroup(group)).filter((node) => node < independentCount),
  };
}
