import { CellCursor } from '../cells/cell-cursor.js';
import { FIRST_ENTITY } from '../mesh/entity-set.js';
import { STUB, childOf } from './branch.js';
import type { NodeTable } from './node-table.js';
import { Star, forEachLeafOn } from './star.js';

/** A cell that touches another. */
export interface Neighbour {
  /** Its index; a ghost's lies past the local cells. */
  readonly index: number;
  /** Across a face: its own number for that face. Otherwise -1. */
  readonly dualFace: number;
}

/** A node table with the way back from each leaf to its place, for questions about single leaves. */
export class LeafIndex {
  private readonly homes: Int32Array;
  private readonly star: Star;

  constructor(
    readonly table: NodeTable,
    count: number,
  ) {
    const { words, mesh } = table;
    const homes = (this.homes = new Int32Array(count));
    const note = (reference: number, home: number): void => {
      if (reference < 0 && ~reference < STUB) homes[~reference] = home;
    };
    for (let tree = 0; tree < mesh.heldTreeCount; tree++) note(words[tree]!, ~tree);
    for (let branch = mesh.heldTreeCount; branch < table.size; branch = table.after(branch)) {
      const children = table.tables.childCount[table.typeOf(branch)]!;
      for (let child = 0; child < children; child++) note(childOf(words, branch, child), branch);
    }
    this.star = new Star(table, false);
  }

  /** Moves a cursor to a leaf. */
  place(leaf: number, cursor: CellCursor = new CellCursor(this.table.mesh)): CellCursor {
    cursor.placeIn(this.table.words, this.homes[leaf]!, this.table.slotOfLeaf(this.homes[leaf]!, leaf));
    cursor.index = leaf;
    cursor.fresh = 0;
    return cursor;
  }

  /** The leaves that share a piece of that dimension with a leaf: with one such entity of it, or with any. */
  neighbours(leaf: number, dimension: number, which: number | undefined): Neighbour[] {
    const { table, star } = this;
    const { tables, mesh } = table;
    const home = this.homes[leaf]!;
    const slot = table.slotOfLeaf(home, leaf);
    const { shape } = tables.types[tables.slotType[slot]!]!;
    const first = FIRST_ENTITY[shape.id]!;
    const from = first[dimension]! + (which ?? 0);
    if (which !== undefined && !(Number.isInteger(which) && which >= 0 && from < first[dimension + 1]!)) {
      throw new RangeError(`A ${shape.name} has no ${['corner', 'edge', 'face'][dimension]} ${which}`);
    }
    const found = new Map<number, Neighbour>();
    const add = (index: number, _home: number, incidence: number): void => {
      const { firstFace } = tables.types[tables.incidenceType[incidence]!]!.shape;
      const dualFace = dimension === mesh.dimension - 1 ? tables.incidenceEntity[incidence]! - firstFace : -1;
      found.set(8 * index + dualFace + 1, { index, dualFace });
    };
    for (let entity = from; entity < (which === undefined ? first[mesh.dimension]! : from + 1); entity++) {
      const own = star.find(home, slot, entity);
      const { values, length } = star.members;
      for (let at = star.start; at < length; at += 2) {
        if (values[at]! > 0) forEachLeafOn(table, values[at]!, values[at + 1]!, dimension, add);
        else if (values[at] !== ~leaf || values[at + 1] !== own) add(~values[at]!, home, values[at + 1]!);
      }
    }
    return [...found].toSorted(([a], [b]) => a - b).map(([, neighbour]) => neighbour);
  }
}
