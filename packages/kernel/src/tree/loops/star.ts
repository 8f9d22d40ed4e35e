// `Star` for balance: it makes a branch of every member on its way.
import { MAX_ENTITIES } from '../../constants.js';
import { CHILDREN, FAMILY, PARENT, slotOfBranch } from '../branch.js';
import { NO_INTS } from './blanks.js';
import { host } from './host.js';
import { rules } from './rules.js';
import { rootSlot, split, table } from './table.js';

class Star {
  /** Pairs (reference, incidence). The current star lies from `start` up to `end`, after those of its ancestors. */
  members: Int32Array = NO_INTS;
  start: number = 0;
  end: number = 0;
  capacity: number = 0;
  /** Elements of a higher dimension are left out. */
  highest: number = 0;
}

export const star = new Star();

/** Puts the star of a piece after the current one. */
function descend(label: number, isLast: boolean): void {
  const { firstPiece, firstEntry, entryChild, entryIncidence } = rules;
  const { start, end } = star;
  // No element has more than 64 children.
  if (end + 64 * (end - start) > star.capacity) host.growStar(end + 64 * (end - start));
  const { members } = star;
  let next = end;
  for (let at = start; at < end; at += 2) {
    const branch = members[at]!;
    const piece = firstPiece[members[at + 1]!]! + label;
    for (let entry = firstEntry[piece]!, last = firstEntry[piece + 1]!; entry < last; entry++) {
      const child = table.words[branch + CHILDREN + entryChild[entry]!]!;
      // A compact family is split already. It needs words only if its children are to be split too.
      members[next] = child < 0 || (child >= FAMILY && !isLast) ? split(branch, rules.entrySlot[entry]!) : child;
      members[next + 1] = entryIncidence[entry]!;
      next += 2;
    }
  }
  star.start = end;
  star.end = next;
}

function splitAmongTrees(tree: number, entity: number): number {
  const own = host.starOfRoot(tree, entity);
  const { members } = star;
  star.start = 0;
  for (let at = 0; at < star.end; at += 2) members[at] = split(~members[at]!, rootSlot(members[at]!));
  return own;
}

/** Splits all elements round one entity of an element, and returns the element's own incidence. */
export function splitStar(parent: number, slot: number, entity: number, isLast: boolean): number {
  if (parent < 0) return splitAmongTrees(~parent, entity);
  const parentEntity = rules.parentEntity[slot * MAX_ENTITIES + entity]!;
  const parentSlot = slotOfBranch(table.words, parent);
  const parentType = rules.slotType[parentSlot]!;
  let row = rules.firstPieceRow[slot * MAX_ENTITIES + entity]!;
  if (parentEntity === rules.sharedEntities[parentType]!) {
    star.members[0] = parent;
    star.members[1] = rules.insideIncidence[parentType]!;
    star.start = 0;
    star.end = star.highest < rules.dimension ? 0 : 2;
  } else {
    const above = splitStar(table.words[parent + PARENT]!, parentSlot, parentEntity, false);
    row += rules.incidenceOrientation[above]!;
  }
  descend(rules.pieceLabel[row]!, isLast);
  return rules.pieceIncidence[row]!;
}
