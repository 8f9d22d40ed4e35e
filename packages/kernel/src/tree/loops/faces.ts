// Lists every face once, with no search. Each face lies in a face between two siblings or two trees, and is found by
// following that pair down: both sides are split (`listPair`), one is (`hang`), or neither, which is a face
// between two leaves. Faces with no local side are left out.
import { RUN_WORDS, STEP_END, STEP_FIRST, STEP_SHIFT } from '../../constants.js';
import { CHILDREN, childOf, isShort, slotOfBranch } from '../branch.js';
import { NO_INTS } from './blanks.js';
import { host } from './host.js';
import { output } from './output.js';
import { rules } from './rules.js';
import { table } from './table.js';

class Faces {
  /** As `faceSteps` makes them. */
  steps: Int32Array = NO_INTS;
  /** A reference below this one is to a ghost, or to an element of another rank that we do not know. */
  lastLocal: number = 0;
  /** The labels that lead from a coarse leaf's face down to the parent of a finer one. */
  labels: Int32Array = NO_INTS;
  /** The leaf on which faces hang just now, or -1 on the boundary, with its parent and its entry. */
  leaf: number = 0;
  parent: number = 0;
  entry: number = 0;
}

export const faces = new Faces();

/** Starts a run with its cells' side, and returns its place. A cell is `firstLeaf` plus the child id of its entry. */
function startRun(parent: number, entry: number, end: number, firstLeaf: number): number {
  if (output.length > output.limit) host.flush();
  const { ints, length } = output;
  output.length = length + RUN_WORDS;
  ints[length] = parent;
  ints[length + 1] = entry;
  ints[length + 2] = end;
  ints[length + 3] = firstLeaf;
  return length;
}

/** Most faces lie inside a local family or between two. A family's leaves are in a row, so none need be looked up. */
function addFamilies(
  familyA: number,
  entryA: number,
  end: number,
  familyB: number,
  entryB: number,
  step: number,
): void {
  const { words } = table;
  const at = startRun(familyA, entryA, end, ~words[familyA + CHILDREN]!);
  const { ints } = output;
  ints[at + 4] = familyB;
  ints[at + 5] = entryB;
  ints[at + 6] = ~words[familyB + CHILDREN]!;
  ints[at + 7] = step;
  ints[at + 8] = 0;
}

/** Ends a run whose faces all meet one leaf. */
function endOnLeaf(at: number, depth: number, firstPart: number): void {
  const { ints } = output;
  ints[at + 4] = faces.parent;
  ints[at + 5] = faces.entry;
  ints[at + 6] = faces.leaf - faces.steps[faces.entry << STEP_SHIFT]!;
  ints[at + 7] = 0;
  ints[at + 8] = depth;
  ints[at + 9] = firstPart;
}

function addOne(leaf: number, parent: number, entry: number, depth: number, firstPart: number): void {
  endOnLeaf(startRun(parent, entry, entry + 1, leaf - faces.steps[entry << STEP_SHIFT]!), depth, firstPart);
}

/** A branch whose face meets `faces.leaf`. */
function hang(branch: number, whole: number, depth: number, leafIsLocal: boolean): void {
  const { words } = table;
  const { steps } = faces;
  const first = steps[(whole << STEP_SHIFT) + STEP_FIRST]!;
  const end = steps[(whole << STEP_SHIFT) + STEP_END]!;
  if (isShort(words, branch)) {
    endOnLeaf(startRun(branch, first, end, ~words[branch + CHILDREN]!), depth + 1, first);
    return;
  }
  for (let entry = first; entry < end; entry++) {
    const child = words[branch + CHILDREN + steps[entry << STEP_SHIFT]!]!;
    if (child > 0) {
      // Runs do not hold labels, so those that need the old ones go first. A balanced forest never comes here.
      if (faces.leaf >= 0) host.flush();
      faces.labels[depth] = entry - first;
      hang(child, entry, depth + 1, leafIsLocal);
    } else if (leafIsLocal || child >= faces.lastLocal) addOne(~child, branch, entry, depth + 1, first);
  }
}

/** The faces of a root on the boundary. */
export function listBoundary(tree: number, entry: number): void {
  const root = table.words[tree]!;
  faces.leaf = -1;
  if (root > 0) hang(root, entry, 0, false);
  else if (root >= faces.lastLocal) addOne(~root, ~tree, entry, 0, 0);
}

/** Two branches of one level that share a face. Their parts have the same labels, so they pair up in order. */
function listPair(branchA: number, wholeA: number, branchB: number, wholeB: number): void {
  const { words } = table;
  const { steps } = faces;
  let entryA = steps[(wholeA << STEP_SHIFT) + STEP_FIRST]!;
  let entryB = steps[(wholeB << STEP_SHIFT) + STEP_FIRST]!;
  const end = steps[(wholeA << STEP_SHIFT) + STEP_END]!;
  if (isShort(words, branchA) && isShort(words, branchB)) {
    addFamilies(branchA, entryA, end, branchB, entryB, 1);
    return;
  }
  for (; entryA < end; entryA++, entryB++) {
    const a = childOf(words, branchA, steps[entryA << STEP_SHIFT]!);
    const b = childOf(words, branchB, steps[entryB << STEP_SHIFT]!);
    listMeeting(a, branchA, entryA, b, branchB, entryB);
  }
}

/** Any two elements of one level that share a face. */
export function listMeeting(
  a: number,
  parentA: number,
  entryA: number,
  b: number,
  parentB: number,
  entryB: number,
): void {
  if ((a | b) > 0) {
    listPair(a, entryA, b, entryB);
    return;
  }
  const { lastLocal } = faces;
  const leaf = b < 0 ? b : a;
  faces.leaf = ~leaf;
  faces.parent = b < 0 ? parentB : parentA;
  faces.entry = b < 0 ? entryB : entryA;
  if ((a & b) >= 0) hang(b < 0 ? a : b, b < 0 ? entryA : entryB, 0, leaf >= lastLocal);
  else if (a >= lastLocal || b >= lastLocal) addOne(~a, parentA, entryA, 0, 0);
}

/** The place in `steps` of the inside of an element. */
function insideOf(slot: number): number {
  return (rules.firstRootEntry + rules.insideIncidence[rules.slotType[slot]!]!) << STEP_SHIFT;
}

/** The faces inside each child of a branch, and then those between its children. */
export function listInside(branch: number): void {
  const { words } = table;
  const { steps } = faces;
  const slot = slotOfBranch(words, branch);
  if (isShort(words, branch)) {
    const whole = insideOf(slot);
    const first = steps[whole + STEP_FIRST]!;
    addFamilies(branch, first, steps[whole + STEP_END]!, branch, first + 1, 2);
    return;
  }
  const children = branch + CHILDREN;
  for (let place = children, last = children + rules.slotChildCount[slot]!; place < last; place++)
    if (words[place]! > 0) listInside(words[place]!);
  listBetween(branch);
}

/** The faces between the children of a branch that is not short. */
export function listBetween(branch: number): void {
  const { words } = table;
  const { steps } = faces;
  const whole = insideOf(slotOfBranch(words, branch));
  const children = branch + CHILDREN;
  for (let entry = steps[whole + STEP_FIRST]!, end = steps[whole + STEP_END]!; entry < end; entry += 2) {
    const a = words[children + steps[entry << STEP_SHIFT]!]!;
    const b = words[children + steps[(entry + 1) << STEP_SHIFT]!]!;
    listMeeting(a, branch, entry, b, branch, entry + 1);
  }
}
