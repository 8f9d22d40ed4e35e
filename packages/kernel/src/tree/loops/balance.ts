// Closes a compact table under one rule: if an element is split, its neighbours of the same level exist. So all
// elements round each entity of its parent that it touches are split. New branches join the end of the table, and have
// their turn too. The spare word of a branch holds a bit for each of its entities whose star is done.
import { MAX_ENTITIES } from '../../constants.js';
import { CHILDREN, FAMILY, FOREIGN, META, PARENT, SPARE, slotOfBranch } from '../branch.js';
import { NO_INTS } from './blanks.js';
import { host } from './host.js';
import { rules } from './rules.js';
import { splitStar, star } from './star.js';
import { isInFocus, split, table } from './table.js';

class Balance {
  /** By slot: a bit for each entity of the parent that the child touches. */
  touched: Int32Array = NO_INTS;
  /** Set if those are all faces with one other side at most, which need no star. */
  inPairs: number = 0;
  /** By slot * MAX_ENTITIES + entity: the entry of the sibling across that face, or -1 if it lies in the parent's. */
  siblingEntry: Int32Array = NO_INTS;
  /** Set if the host has rules of its own. */
  asksHost: number = 0;
  /** What `splitAcross` found: the other side, or 0 at the boundary, and its incidence. */
  other: number = 0;
  otherIncidence: number = 0;
}

export const balance = new Balance();

/** `splitStar` for a face. Returns the element's orientation to the face, or anything at the boundary. */
function splitAcross(parent: number, slot: number, entity: number, isLast: boolean): number {
  if (parent < 0) {
    const own = splitStar(parent, slot, entity, isLast);
    const { members } = star;
    const at = members[0]! === table.words[~parent]! && members[1]! === own ? 2 : 0;
    balance.other = at < star.end ? members[at]! : 0;
    balance.otherIncidence = members[at + 1]!;
    return rules.incidenceOrientation[own]!;
  }
  const row = slot * MAX_ENTITIES + entity;
  let pieceRow = rules.firstPieceRow[row]!;
  let entry = balance.siblingEntry[row]!;
  let across = parent;
  if (entry < 0) {
    const { words } = table;
    pieceRow += splitAcross(words[parent + PARENT]!, slotOfBranch(words, parent), rules.parentEntity[row]!, false);
    across = balance.other;
    if (across === 0) return 0;
    entry = rules.firstEntry[rules.firstPiece[balance.otherIncidence]!]! + rules.pieceLabel[pieceRow]!;
  }
  const child = table.words[across + CHILDREN + rules.entryChild[entry]!]!;
  balance.other = child < 0 || (child >= FAMILY && !isLast) ? split(across, rules.entrySlot[entry]!) : child;
  balance.otherIncidence = rules.entryIncidence[entry]!;
  return isLast ? 0 : rules.incidenceOrientation[rules.pieceIncidence[pieceRow]!]!;
}

function noteDone(reference: number, incidence: number): void {
  const { words } = table;
  if (reference > 0 && reference < FAMILY)
    words[reference + SPARE] = words[reference + SPARE]! | (1 << rules.incidenceEntity[incidence]!);
}

/** Splits all elements round the entities of a branch whose bits are set, and notes on each that it is done. */
function splitAround(branch: number, entities: number): void {
  const { words } = table;
  let open = entities & ~words[branch + SPARE]!;
  if (open === 0) return;
  words[branch + SPARE] = words[branch + SPARE]! | open;
  const parent = words[branch + PARENT]!;
  const slot = slotOfBranch(words, branch);
  while (open !== 0) {
    const entity = 31 - Math.clz32(balance.inPairs === 0 ? open : open & -open);
    open ^= 1 << entity;
    if (balance.inPairs !== 0) {
      splitAcross(parent, slot, entity, true);
      noteDone(balance.other, balance.otherIncidence);
    } else {
      splitStar(parent, slot, entity, true);
      const { members, end } = star;
      for (let at = star.start; at < end; at += 2) noteDone(members[at]!, members[at + 1]!);
    }
  }
}

/** The union of `touched` over the split children of a branch. */
function splitChildren(branch: number): number {
  const { words } = table;
  const { touched } = balance;
  const slot = slotOfBranch(words, branch);
  const first = rules.slotBelow[slot]!;
  let union = 0;
  // A reference to a branch is positive, and no jump is needed to tell.
  for (let child = 0, count = rules.slotChildCount[slot]!; child < count; child++)
    union |= touched[first + child]! & ~(words[branch + CHILDREN + child]! >> 31);
  return union;
}

/** Applies the rule to the split children of some of the grandparents. */
export function closeOldBranches(first: number, end: number): void {
  for (let grandparent = first; grandparent < end; grandparent++) {
    const branch = table.grandparents[grandparent]!;
    if ((table.words[branch + META]! & FOREIGN) !== 0 || !isInFocus(branch)) continue;
    splitAround(branch, splitChildren(branch));
    if (balance.asksHost !== 0) host.closeOldBranch(branch);
  }
}

/** Applies the rule to the branches from `branch` on, until it makes no more or has passed `end`. Returns the next. */
export function closeNewBranches(branch: number, end: number): number {
  while (branch < table.size && branch < end) {
    const parent = table.words[branch + PARENT]!;
    const slot = slotOfBranch(table.words, branch);
    if (parent >= 0) splitAround(parent, balance.touched[slot]!);
    if (balance.asksHost !== 0) host.closeNewBranch(branch);
    branch += CHILDREN + rules.slotChildCount[slot]!;
  }
  return branch;
}
