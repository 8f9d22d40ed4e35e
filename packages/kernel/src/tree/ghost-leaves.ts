import { CellCursor } from '../leaves/cell-cursor.js';
import type { Leaves } from '../leaves/leaves.js';
import { countPaths, readPath } from '../leaves/path-messages.js';
import { Halo } from '../ranks/halo.js';
import { BranchTable } from './branch-table.js';
import { listMirrors } from './mirrors.js';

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
    const { communicator, levels } = leaves;
    const [originals, copies] = [new Map<number, Int32Array>(), new Map<number, Int32Array>()];
    this.halo = new Halo(communicator, originals, copies);
    if (communicator.size === 1) return;

    const table = new BranchTable(leaves, true);
    const mirrors = listMirrors(table, dimension, communicator.size);
    table.release();
    for (const [rank, list] of mirrors) originals.set(rank, list.leaves.view());
    this.messages = communicator.exchange(new Map(Array.from(mirrors, ([rank, { paths }]) => [rank, paths.message()])));
    for (const [rank, message] of this.messages) {
      const length = countPaths(message);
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
      for (let at = 0; at < message.length; visit(cursor)) {
        at = readPath(message, at, cursor);
        cursor.index = index++;
      }
    }
  }

  /** A new branch table of the local leaves and these ghosts. */
  table(compact: boolean = false): BranchTable {
    return this.addTo(new BranchTable(this.leaves, compact));
  }

  /** Enters these ghosts in a table of the local leaves. */
  addTo(table: BranchTable): BranchTable {
    if (this.count === 0) return table;
    table.run(0, {}, (loops) =>
      this.forEach((ghost) => {
        const place = table.placeOf(table.graft(loops, ghost), ghost.slots[ghost.level]!);
        table.words[place] = ~ghost.index;
      }),
    );
    return table;
  }
}
