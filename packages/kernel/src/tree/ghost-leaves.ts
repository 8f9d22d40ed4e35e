import { IntList, entryOf } from '../arrays.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import { ElementPath } from '../leaves/element-path.js';
import { LeafWalk, type Leaves } from '../leaves/leaves.js';
import { PathWriter, readPaths } from '../leaves/path-messages.js';
import { Halo } from '../ranks/halo.js';
import { BranchTable } from './branch-table.js';
import { findMirrors } from './mirrors.js';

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

    const walk = new LeafWalk(leaves);
    const mirrors = new Map<number, { indices: IntList; paths: PathWriter }>();
    const newList = () => ({ indices: new IntList(), paths: new PathWriter() });
    for (const pair of findMirrors(new BranchTable(leaves, true), dimension, communicator.size)) {
      const leaf = Math.floor(pair / communicator.size);
      const { indices, paths } = entryOf(mirrors, pair % communicator.size, newList);
      indices.push(leaf);
      paths.add(walk.to(leaf));
    }
    for (const [rank, { indices }] of mirrors) originals.set(rank, indices.view());
    this.messages = communicator.exchange(new Map(Array.from(mirrors, ([rank, { paths }]) => [rank, paths.message()])));
    const element = new ElementPath(mesh);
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
        visit(cursor);
      });
    }
  }

  /** A new branch table of the local leaves and these ghosts. */
  table(compact: boolean = false): BranchTable {
    const table = new BranchTable(this.leaves, compact);
    this.forEach((ghost) => {
      const place = table.placeOf(table.graft(ghost), ghost.slots[ghost.level]!);
      table.words[place] = ~ghost.index;
    });
    return table;
  }
}
