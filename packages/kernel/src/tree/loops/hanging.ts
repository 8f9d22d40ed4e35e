// Finds the hanging edges, or faces, of the leaves of a balanced forest in a compact table. An entity hangs where its
// star has both leaves and branches. Stars are followed down only as far as some member has a split child on them.
// The output is pairs of a leaf and its case.
import { CHILDREN, FAMILY, SPARE, childOf, slotOfBranch } from '../branch.js';
import { NO_INTS } from './blanks.js';
import { host } from './host.js';
import { output } from './output.js';
import { rules } from './rules.js';
import { star } from './star.js';
import { isInFocus, table } from './table.js';

class Hanging {
  /** Of the entities that are looked at: 1 for edges, or 2 for faces. */
  dimension: number = 0;
  /** Set if they have one other side at most, and so need no star. */
  inPairs: number = 0;
  /** The rest is as in `HangingTables`. */
  caseOf: Int32Array = NO_INTS;
  touched: Int32Array = NO_INTS;
  siblingCases: Int32Array = NO_INTS;
}

export const hanging = new Hanging();

function mark(reference: number, added: number): void {
  if (output.length > output.limit) host.flush();
  const { ints, length } = output;
  ints[length] = ~reference;
  ints[length + 1] = added;
  output.length = added === 0 ? length : length + 2;
}

/** Whether a branch has a split child on an entity. */
function goesDeeper(branch: number, incidence: number): boolean {
  return branch < FAMILY && ((table.words[branch + SPARE]! >> rules.incidenceEntity[incidence]!) & 1) === 1;
}

/** The two sides of a face, of which at least one is a branch. */
function visitPair(a: number, incidenceA: number, b: number, incidenceB: number): void {
  if ((a | b) < 0) {
    mark(a < 0 ? a : b, hanging.caseOf[a < 0 ? incidenceA : incidenceB]!);
    return;
  }
  if (!goesDeeper(a, incidenceA) && !goesDeeper(b, incidenceB)) return;
  const { words } = table;
  const { firstEntry, firstPiece, entryChild, entryIncidence } = rules;
  const firstA = firstEntry[firstPiece[incidenceA]!]!;
  const firstB = firstEntry[firstPiece[incidenceB]!]!;
  for (let part = 0, parts = rules.piecesFrom[4 * incidenceA + hanging.dimension]!; part < parts; part++) {
    const childA = childOf(words, a, entryChild[firstA + part]!);
    const childB = childOf(words, b, entryChild[firstB + part]!);
    if ((childA & childB) >= 0)
      visitPair(childA, entryIncidence[firstA + part]!, childB, entryIncidence[firstB + part]!);
  }
}

/** Visits the stars of the pieces of a star whose members are all branches, from a label on. */
function visitPieces(start: number, end: number, firstLabel: number): void {
  const { words } = table;
  const { firstPiece, firstEntry, entryChild, entryIncidence } = rules;
  // No element has more than 64 children.
  if (end + 64 * (end - start) > star.capacity) host.growStar(end + 64 * (end - start));
  for (
    let label = firstLabel, labels = rules.piecesFrom[4 * star.members[start + 1]! + hanging.dimension]!;
    label < labels;
    label++
  ) {
    const { members } = star;
    let next = end;
    for (let at = start; at < end; at += 2) {
      const piece = firstPiece[members[at + 1]!]! + label;
      for (let entry = firstEntry[piece]!, last = firstEntry[piece + 1]!; entry < last; entry++, next += 2) {
        members[next] = childOf(words, members[at]!, entryChild[entry]!);
        members[next + 1] = entryIncidence[entry]!;
      }
    }
    visitStar(end, next);
  }
}

/** The star whose members lie between these two places. */
export function visitStar(start: number, end: number): void {
  const { members } = star;
  let leaves = 0;
  let isDeeper = false;
  for (let at = start; at < end; at += 2) {
    if (members[at]! < 0) leaves += 2;
    else if (goesDeeper(members[at]!, members[at + 1]!)) isDeeper = true;
  }
  if (leaves === 0 && isDeeper) visitPieces(start, end, 0);
  if (leaves === 0 || leaves === end - start) return;
  for (let at = start; at < end; at += 2) if (members[at]! < 0) mark(members[at]!, hanging.caseOf[members[at + 1]!]!);
}

/** The entities between the children of a branch. */
function visitInside(branch: number, type: number, count: number): void {
  const { words } = table;
  const { entryChild, entryIncidence, firstEntry } = rules;
  const inside = rules.insideIncidence[type]!;
  if (hanging.inPairs === 0) {
    star.members[0] = branch;
    star.members[1] = inside;
    // The inside of a shell or a beam among solids is a shared entity. The first labels are the children themselves.
    if (rules.incidenceEntity[inside]! === rules.sharedEntities[type]!) visitPieces(0, 2, count);
    return;
  }
  const first = rules.firstPiece[inside]!;
  for (
    let entry = firstEntry[first + count]!,
      end = firstEntry[first + rules.piecesFrom[4 * inside + hanging.dimension]!]!;
    entry < end;
    entry += 2
  ) {
    const a = words[branch + CHILDREN + entryChild[entry]!]!;
    const b = words[branch + CHILDREN + entryChild[entry + 1]!]!;
    if ((a & b) >= 0) visitPair(a, entryIncidence[entry]!, b, entryIncidence[entry + 1]!);
  }
}

/** With only families and leaves below a branch, the set of its split children says what hangs inside. */
function markSiblings(branch: number, below: number, count: number, split: number): void {
  const { siblingCases } = hanging;
  for (let open = ~split & ((1 << count) - 1); open !== 0; open &= open - 1) {
    const child = 31 - Math.clz32(open & -open);
    let added = 0;
    for (let other = 0; other < count; other += 4)
      added |= siblingCases[128 * (below + child) + 4 * other + ((split >> other) & 15)]!;
    mark(table.words[branch + CHILDREN + child]!, added);
  }
}

/**
 * Gives the spare word of some grandparents a bit for each of their entities on which a child is split. Those that need no
 * neighbour's word are looked into at once, and the others get the sign bit.
 */
export function prepareGrandparents(first: number, end: number): void {
  const { words, grandparents } = table;
  const { touched } = hanging;
  for (let i = first; i < end; i++) {
    const branch = grandparents[i]!;
    const slot = slotOfBranch(words, branch);
    const count = rules.slotChildCount[slot]!;
    const below = rules.slotBelow[slot]!;
    let entities = 0;
    let split = 0;
    let shallow = count < 32 ? FAMILY : 0;
    for (let child = 0; child < count; child++) {
      const reference = words[branch + CHILDREN + child]!;
      entities |= touched[below + child]! & (~reference >> 31);
      split |= (1 << child) & (~reference >> 31);
      // References to leaves and to compact families have the bit FAMILY; others lack it.
      shallow &= reference;
    }
    words[branch + SPARE] = entities;
    if (!isInFocus(branch)) continue;
    if (shallow === 0) words[branch + SPARE] = entities | (1 << 31);
    else markSiblings(branch, below, count, split);
  }
}

/** Once all are prepared, looks into those with the sign bit. */
export function visitGrandparents(first: number, end: number): void {
  const { words, grandparents } = table;
  for (let i = first; i < end; i++) {
    const branch = grandparents[i]!;
    const slot = slotOfBranch(words, branch);
    if (words[branch + SPARE]! < 0) visitInside(branch, rules.slotType[slot]!, rules.slotChildCount[slot]!);
  }
}
