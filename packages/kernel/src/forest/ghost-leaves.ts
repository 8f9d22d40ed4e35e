import { CellCursor } from '../cells/cell-cursor.js';
import { ElementPath } from '../cells/element-path.js';
import { Halo } from '../ranks/halo.js';
import type { Leaves } from './leaves.js';
import { findMirrors } from './mirrors.js';
import { NodeTable } from './node-table.js';
import { PathWriter, readPaths } from './path-messages.js';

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
    const outgoing = new Map<number, Uint8Array>();
    const element = new ElementPath(mesh);
    for (const [rank, { leaves: mirrors, homes }] of findMirrors(table, dimension)) {
      const writer = new PathWriter();
      originals.set(rank, mirrors);
      for (let i = 0; i < mirrors.length; i++) {
        element.placeIn(table.words, homes[i]!, table.slotOfLeaf(homes[i]!, mirrors[i]!));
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
        new Int32Array(length).map((_, i) => first + i),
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
