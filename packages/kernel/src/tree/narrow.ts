// The short way of balance, transitions and nodes. What they find for a leaf depends on the leaves that touch it, so they
// need to look only at the branches that hold a changed leaf or a neighbour of one. Other ranks' leaves count as changed.
import { IntList, lastAtMost } from '../arrays.js';
import type { KeptRuns } from '../leaves/changes.js';
import { CHILDREN, FAMILY, META, MIXED, NEAR, REMOTE } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { sharedBranches } from './mark-owners.js';
import { findMirrors } from './mirrors.js';

/** Whether the short way is likely to be the faster one. Its cost goes with the runs and the trees, not with the leaves. */
function isWorthIt({ mesh, leafCount }: BranchTable, { lengths }: KeptRuns): boolean {
  const kept = lengths.reduce((sum, length) => sum + length, 0);
  return 2 * kept > leafCount && lengths.length + mesh.heldTreeCount <= 256 + leafCount / 128;
}

class Narrowing {
  /** The first leaf and the end of each run that lies in branches without the flag. */
  readonly far = new IntList();
  /** Pairs of a place in the table and the word that belongs there. */
  private readonly hidden = new IntList();
  private readonly mixed: number[];
  /** The kept leaves that touch the others, in ascending order. */
  private readonly ring: Float64Array;
  private next = 0;

  /** To find the neighbours of the changed leaves, it passes those off as another rank's for a moment. */
  constructor(
    private readonly table: BranchTable,
    private readonly kept: KeptRuns,
    dimension: number,
  ) {
    const { firstTree, endTree } = table;
    this.mixed = sharedBranches(table);
    for (let tree = firstTree; tree < endTree; tree++) this.hideChanges(tree, table.rootSlot(tree));
    this.ring = findMirrors(table, this.mixed, dimension, 1);
    const { values, length } = this.hidden;
    for (let at = 0; at < length; at += 2) table.words[values[at]!] = values[at + 1]!;
    for (let tree = firstTree; tree < endTree; tree++) this.flag(table.words[tree]!, table.rootSlot(tree));
  }

  /** How many leaves from this one on are kept in a row, or minus how many are not. */
  private keptFrom(leaf: number): number {
    const { newLeaves, lengths } = this.kept;
    const run = lastAtMost(newLeaves, leaf);
    const left = run < 0 ? 0 : newLeaves[run]! + lengths[run]! - leaf;
    return left > 0 ? left : leaf - (newLeaves[run + 1] ?? this.table.leafCount);
  }

  private isMixed(reference: number): boolean {
    return reference > 0 && reference < FAMILY && (this.table.words[reference + META]! & MIXED) !== 0;
  }

  private overwrite(place: number, word: number): void {
    this.hidden.push(place);
    this.hidden.push(this.table.words[place]!);
    this.table.words[place] = word;
  }

  private hideChanges(place: number, slot: number): void {
    const { table } = this;
    const reference = table.words[place]!;
    if (~reference >= REMOTE) return;
    if (!this.isMixed(reference)) {
      const first = table.firstLeaf(reference);
      const [count, kept] = [table.lastLeaf(reference, slot) + 1 - first, this.keptFrom(first)];
      if (kept >= count) return;
      // A family has no words for its leaves, so it goes as a whole.
      if (-kept >= count || reference >= FAMILY) return this.overwrite(place, ~REMOTE);
      this.overwrite(reference + META, table.words[reference + META]! | MIXED);
      this.mixed.push(reference);
    }
    const { slotBelow, slotChildCount } = table.tables;
    for (let child = 0; child < slotChildCount[slot]!; child++)
      this.hideChanges(reference + CHILDREN + child, slotBelow[slot]! + child);
  }

  private flag(reference: number, slot: number): void {
    if (reference < 0 || reference >= FAMILY) return;
    const { table, ring, far } = this;
    if (!this.isMixed(reference)) {
      const first = table.firstLeaf(reference);
      const end = table.lastLeaf(reference, slot) + 1;
      while (this.next < ring.length && ring[this.next]! < first) this.next++;
      if (this.keptFrom(first) >= end - first && (this.next === ring.length || ring[this.next]! >= end)) {
        if (far.length > 0 && far.values[far.length - 1] === first) far.length--;
        else far.push(first);
        return far.push(end);
      }
    }
    table.words[reference + META]! |= NEAR;
    const { slotBelow, slotChildCount } = table.tables;
    for (let child = 0; child < slotChildCount[slot]!; child++)
      this.flag(table.words[reference + CHILDREN + child]!, slotBelow[slot]! + child);
  }
}

/**
 * Narrows a new, compact table to the branches with a leaf that is not kept, or that shares something of that dimension
 * with one. Returns the first leaf and the end of each run that lies outside them, or undefined if it leaves the table be.
 */
export function narrow(table: BranchTable, kept: KeptRuns | undefined, dimension: number): Int32Array | undefined {
  if (kept === undefined || !isWorthIt(table, kept)) return undefined;
  // The faces of shells and beams are of a lower dimension.
  const least = Math.min(dimension, ...table.mesh.schemes.map(({ shape }) => shape.dimension - 1));
  const { far } = new Narrowing(table, kept, least);
  table.focus = NEAR;
  return far.view();
}
