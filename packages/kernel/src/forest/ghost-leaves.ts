import { CellCursor } from '../cells/cell-cursor.js';
import { ElementPath } from '../cells/element-path.js';
import { Halo } from '../ranks/halo.js';
import { CHILDREN } from './branch.js';
import type { Leaves } from './leaves.js';
import { MirrorSearch } from './mirrors.js';
import { NodeTable } from './node-table.js';
import { PathWriter, readPaths } from './path-messages.js';

/** The slot of a leaf, given its home. */
export function slotOfLeaf(table: NodeTable, home: number, leaf: number): number {
  if (home < 0) return table.rootSlot(~home);
  return table.tables.firstSlot[table.typeOf(home)]! + table.words.indexOf(~leaf, home + CHILDREN) - home - CHILDREN;
}

/** The leaves of other ranks that touch this rank's, in curve order. They are kept as the paths that their owners sent. */
export class GhostLeaves {
  readonly count: number = 0;
  /** How many of them come before this rank's leaves on the curve. */
  readonly lowerCount: number = 0;
  readonly halo: Halo;
  private readonly messages = new Map<number, Uint8Array>();

  constructor(
    private readonly leaves: Leaves,
    dimension: number,
  ) {
    const { communicator, levels, mesh } = leaves;
    const [originals, copies] = [new Map<number, Int32Array>(), new Map<number, Int32Array>()];
    this.halo = new Halo(communicator, originals, copies);
    if (communicator.size === 1) return;

    const table = new NodeTable(leaves, true);
    const { mirrors, homes } = new MirrorSearch(table, dimension);
    const outgoing = new Map<number, Uint8Array>();
    const element = new ElementPath(mesh);
    for (const [rank, list] of mirrors) {
      const writer = new PathWriter();
      originals.set(rank, list.distinct());
      for (const leaf of originals.get(rank)!) {
        element.placeIn(table.words, homes[leaf]!, slotOfLeaf(table, homes[leaf]!, leaf));
        writer.add(element);
      }
      outgoing.set(rank, writer.message());
    }
    this.messages = communicator.exchange(outgoing);
    for (const [rank, message] of this.messages) {
      let length = 0;
      readPaths(message, element, () => length++);
      const first = levels.length + this.count;
      copies.set(
        rank,
        Int32Array.from({ length }, (_, i) => first + i),
      );
      this.count += length;
      if (rank < communicator.rank) this.lowerCount = this.count;
    }
  }

  forEach(visit: (ghost: CellCursor) => void): void {
    if (this.count === 0) return;
    const cursor = new CellCursor(this.leaves.mesh);
    let index = this.leaves.levels.length;
    for (const message of this.messages.values()) {
      readPaths(message, cursor, () => {
        cursor.index = index++;
        cursor.fresh = 0;
        visit(cursor);
      });
    }
  }

  /** A new node table of the local leaves and these ghosts. */
  table(compact: boolean = false): NodeTable {
    const table = new NodeTable(this.leaves, compact);
    this.forEach((ghost) => {
      const place = table.placeOf(table.graft(ghost), ghost.slots[ghost.level]!);
      table.words[place] = ~ghost.index;
    });
    return table;
  }
}
