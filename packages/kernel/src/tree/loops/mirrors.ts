// Finds the local leaves that share an entity with a leaf of another rank, and puts out pairs of a leaf and such a rank,
// some more than once. Only stars with members on both sides are followed, so the cost goes with the partition's surface.
import { FAMILY, FOREIGN, META, MIXED, REMOTE, childOf } from '../branch.js';
import { host } from './host.js';
import { output } from './output.js';
import { rules } from './rules.js';
import { star } from './star.js';
import { table } from './table.js';

function addRanks(leaf: number, start: number, end: number): void {
  let last = -1;
  for (let at = start; at < end; at += 2) {
    const rank = ~star.members[at]! - REMOTE;
    if (star.members[at]! >= 0 || rank < 0 || rank === last) continue;
    if (output.length > output.limit) host.flush();
    output.ints[output.length] = leaf;
    output.ints[output.length + 1] = rank;
    output.length += 2;
    last = rank;
  }
}

/**
 * Visits the stars of the pieces of a star that have the `least` dimension or more, from a label on. `incidence` is that of
 * a member that is split. A coarser leaf stands in for a member that is missing.
 */
export function mirrorsInPieces(
  start: number,
  end: number,
  least: number,
  incidence: number,
  firstLabel: number,
): void {
  const { words } = table;
  const { firstPiece, firstEntry, entryChild, entryIncidence } = rules;
  // No element has more than 64 children.
  if (end + 64 * (end - start) > star.capacity) host.growStar(end + 64 * (end - start));
  for (let label = firstLabel; label < rules.piecesFrom[4 * incidence + least]!; label++) {
    const { members } = star;
    let next = end;
    for (let at = start; at < end; at += 2) {
      if (members[at]! < 0) {
        members[next] = members[at]!;
        next += 2;
        continue;
      }
      const piece = firstPiece[members[at + 1]!]! + label;
      for (let entry = firstEntry[piece]!; entry < firstEntry[piece + 1]!; entry++, next += 2) {
        members[next] = childOf(words, members[at]!, entryChild[entry]!);
        members[next + 1] = entryIncidence[entry]!;
      }
    }
    mirrorsInStar(end, next, least);
  }
}

/** The star whose members lie between these two places. */
export function mirrorsInStar(start: number, end: number, least: number): void {
  const { members } = star;
  let hasLocal = false;
  let hasOthers = false;
  let incidence = -1;
  for (let at = start; at < end; at += 2) {
    const reference = members[at]!;
    const flags = reference > 0 && reference < FAMILY ? table.words[reference + META]! : 0;
    if (reference > 0) incidence = members[at + 1]!;
    if (~reference >= REMOTE || (flags & MIXED) !== 0) hasOthers = true;
    if (~reference < REMOTE && (flags & FOREIGN) === 0) hasLocal = true;
  }
  if (!hasLocal || !hasOthers) return;
  for (let at = start; at < end; at += 2)
    if (members[at]! < 0 && ~members[at]! < REMOTE) addRanks(~members[at]!, start, end);
  if (incidence >= 0) mirrorsInPieces(start, end, least, incidence, 0);
}
