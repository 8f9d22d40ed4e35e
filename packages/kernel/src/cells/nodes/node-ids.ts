import { InputError } from '@coppice/scheme';
import { grown, reused, touched } from '../../arrays.js';
import type { Ghosts } from '../ghosts.js';

/** Cell c has the nodes `cellNodes[cellStarts[c]]` up to `cellStarts[c + 1]`. */
export interface CornerLists {
  readonly cellStarts: Int32Array;
  readonly cellNodes: Int32Array;
}

/** The node id of every node of every cell. Cells are in curve order here, so some ghosts come before the local ones. */
export abstract class NodeIds {
  nodeIds: Int32Array;
  length = 0;
  /** By cell in curve order, and one more. */
  readonly starts: Int32Array;
  /** The number of ghost cells before the local ones. */
  readonly lowerCount: number;
  readonly localCount: number;
  /** All ids are below this. */
  abstract readonly count: number;

  constructor(ghosts: Ghosts, mostNodes: number, recycled?: CornerLists, cellCount: number = ghosts.cells.cellCount) {
    const { count, leafCells } = ghosts;
    const { leaves } = ghosts.cells;
    const { lowerCount } = ghosts.leaves;
    const capacity = (cellCount + 2 * count) * mostNodes;
    if (capacity >= 2 ** 31)
      throw new InputError(
        `${cellCount} cells of ${mostNodes} nodes have too many nodes for one rank. Use more ranks.`,
      );
    this.nodeIds = reused(recycled?.cellNodes, capacity);
    this.starts = reused(recycled?.cellStarts, cellCount + count + 1).fill(0, 0, 1);
    this.localCount = cellCount;
    this.lowerCount =
      leafCells === undefined || lowerCount === 0
        ? lowerCount
        : leafCells.firstCells[leaves.levels.length + lowerCount]! - cellCount;
  }

  /** An id that no cell has. */
  abstract addId(): number;

  /** Where the node ids of a local or ghost cell start. They end where those of `curveIndex + 1` start. */
  curveIndex(cell: number): number {
    if (cell < this.localCount) return cell + this.lowerCount;
    return cell < this.localCount + this.lowerCount ? cell - this.localCount : cell;
  }

  /** Adds node ids after those of all cells, and returns where they start. */
  append(nodeIds: readonly number[]): number {
    if (this.length + nodeIds.length > this.nodeIds.length)
      this.nodeIds = grown(this.nodeIds, this.length + nodeIds.length);
    this.nodeIds.set(nodeIds, this.length);
    return (this.length += nodeIds.length) - nodeIds.length;
  }
}

/** A row of the constraints: a weighted sum of some nodes of a coarser leaf, given by their offsets among its node ids. */
export interface Row {
  readonly offsets: Int32Array;
  readonly weights: Float64Array;
}

/** Row 0 stands for none. */
export const noRows = (): Row[] => [{ offsets: new Int32Array(), weights: new Float64Array() }];

/** Which node ids hang, and on what. */
export class NodeTies {
  /** By node id: the number of its row, or 0 if it is free, and where in the cells' node ids that row's offsets start. */
  rowOf: Int32Array;
  baseOf: Int32Array;

  constructor(
    idCount: number,
    readonly rows: Row[] = noRows(),
  ) {
    this.rowOf = touched(new Int32Array(idCount));
    this.baseOf = new Int32Array(idCount);
  }

  /** For each hanging node, from `first` up to `end`: its row and its base. */
  links(nodeOf: Int32Array, first: number, end: number): Int32Array {
    const { rowOf, baseOf } = this;
    const links = new Int32Array(2 * (end - first));
    for (let nodeId = 0; nodeId < nodeOf.length; nodeId++) {
      const link = 2 * (nodeOf[nodeId]! - first);
      if (link < 0) continue;
      links[link] = rowOf[nodeId]!;
      links[link + 1] = baseOf[nodeId]!;
    }
    return links;
  }
}
