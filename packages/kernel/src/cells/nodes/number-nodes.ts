import { FREE, HANGING } from '../../constants.js';
import type { Communicator } from '../../ranks/communicator.js';
import { BoxCells } from '../boxes/box-cells.js';
import type { Ghosts } from '../ghosts.js';
import { BoxNodeIds, BoxTies } from './box-nodes.js';
import { CellNodeIds } from './cell-node-ids.js';
import type { Ties } from './constraints.js';
import { cornerIds, type CornerIds } from './corner-ids.js';
import { GlobalNumbers, NodeOffsets } from './global-numbers.js';
import { HangingNodes } from './hanging-nodes.js';
import type { CornerLists, NodeIds, NodeTies } from './node-ids.js';
import { Numbering } from './numbering.js';

/** What `Nodes` is made of. */
export interface NumberedNodes {
  readonly offsets: NodeOffsets;
  /** The first node of each run, and last the number of nodes. */
  readonly runStarts: readonly number[];
  readonly cellStarts: Int32Array;
  readonly cellNodes: Int32Array;
  readonly ties: Ties;
  /** Global numbers by node, for the nodes of other ranks. */
  readonly foreign: ReadonlyMap<number, number>;
}

/** Turns node ids into nodes. Collective. */
export function numberIds(ghosts: Ghosts, ids: NodeIds, hanging: NodeTies | undefined): NumberedNodes {
  const { communicator } = ghosts.cells.leaves;
  const numbering = new Numbering(ids, hanging);
  const offsets = new NodeOffsets(communicator, numbering.counts[FREE]!, numbering.counts[HANGING]!);
  const global = communicator.size === 1 ? undefined : new GlobalNumbers(ghosts, ids, numbering, offsets);
  if (hanging !== undefined) global?.addMasters(hanging);
  const runStarts = numbering.runStarts();
  const nodeOf = numbering.finish();
  const links = hanging?.links(nodeOf, runStarts[HANGING]!, runStarts[4]!) ?? new Int32Array();
  const foreign = global?.foreignNodes(nodeOf) ?? new Map();
  return {
    offsets,
    runStarts,
    foreign,
    ...numbering.cellNodes(nodeOf),
    ties: { rows: hanging?.rows ?? [], links, nodes: ids.nodeIds },
  };
}

/** With no other rank, ids that were given out in the order of the cells are the nodes already. */
export function onOneRank(
  communicator: Communicator,
  freeCount: number,
  cellStarts: Int32Array,
  ties: Ties,
): NumberedNodes {
  const count = freeCount + ties.links.length / 2;
  return {
    offsets: new NodeOffsets(communicator, freeCount, count - freeCount),
    runStarts: [0, freeCount, freeCount, count, count],
    cellStarts,
    cellNodes: ties.nodes.subarray(0, cellStarts.at(-1)),
    ties,
    foreign: new Map(),
  };
}

function numberCorners(ghosts: Ghosts, ids: CornerIds, mayHang: boolean): NumberedNodes {
  const { communicator } = ghosts.cells.leaves;
  if (communicator.size > 1) return numberIds(ghosts, ids, mayHang ? ids.ties() : undefined);
  const { firstHanging, links } = ids.list;
  return onOneRank(communicator, firstHanging, ids.starts, { rows: ids.rows, links, nodes: ids.nodeIds });
}

/** The nodes of the cells of these ghosts, which must be those across corners. Collective. */
export function numberNodes(
  ghosts: Ghosts,
  order: number,
  use: 'solver' | 'file',
  serendipity: boolean,
  recycled?: CornerLists,
): NumberedNodes {
  const { leafCells } = ghosts.cells;
  if (leafCells instanceof BoxCells) {
    const ids = new BoxNodeIds(ghosts, order, use, serendipity);
    return numberIds(ghosts, ids, use === 'solver' ? new BoxTies(ghosts, ids) : undefined);
  }
  const mayHang = use === 'solver' && leafCells === undefined;
  const corners = order === 1 ? cornerIds(ghosts, use, { recycled }) : undefined;
  if (corners !== undefined) return numberCorners(ghosts, corners, mayHang);
  const ids = new CellNodeIds(ghosts, order, use, serendipity);
  return numberIds(ghosts, ids, mayHang ? new HangingNodes(ids) : undefined);
}
