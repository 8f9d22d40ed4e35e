import { MAX_CHILDREN } from '@coppice/scheme';
import { bytesOf, float64View } from '../arrays.js';
import { CellCursor } from './cell-cursor.js';
import { WILLING } from '../constants.js';
import { type Adaptation } from './adapt.js';
import type { Leaves } from './leaves.js';
import { gatherMarkers, markerOf, moveToMarker, type Marker } from './markers.js';

/** What a rank tells the others about the two ends of its leaves. */
interface Ends {
  readonly count: number;
  /** The level and the number of the willing leaves in a row at each end. */
  readonly firstLevel: number;
  readonly firstRun: number;
  readonly lastLevel: number;
  readonly lastRun: number;
  /** The size of the first leaf's family. */
  readonly family: number;
}

function describeEnds(levels: Uint8Array, family: number): Float64Array {
  const run = (from: number, step: number): number[] => {
    const mark = levels[from] ?? 0;
    let length = 0;
    while (mark >= WILLING && length < MAX_CHILDREN && levels[from + step * length] === mark) length++;
    return [mark & ~WILLING, length];
  };
  return Float64Array.of(levels.length, ...run(0, 1), ...run(levels.length - 1, -1), family);
}

function readEnds(bytes: Uint8Array): Ends {
  const [count = 0, firstLevel = 0, firstRun = 0, lastLevel = 0, lastRun = 0, family = 0] = float64View(bytes);
  return { count, firstLevel, firstRun, lastLevel, lastRun, family };
}

/** For a family that starts on `holder` and has only willing leaves: how many of them each later rank has. */
function willingShares(
  ends: readonly Ends[],
  holder: number,
  next: number,
  marker: Marker,
): Map<number, number> | undefined {
  const level = marker.path.length;
  const held = marker.path.at(-1) ?? 0;
  if (level === 0 || ends[holder]!.lastLevel !== level || ends[holder]!.lastRun < held) return undefined;
  const shares = new Map<number, number>();
  for (let rank = next, missing = ends[next]!.family - held; missing > 0; rank++) {
    const { count, firstLevel, firstRun } = ends[rank]!;
    const share = Math.min(missing, count);
    if (share > 0 && (firstLevel !== level || firstRun < share)) return undefined;
    shares.set(rank, share);
    missing -= share;
  }
  return shares;
}

/**
 * Coarsens the willing families that lie on several ranks, so that the result does not depend on the partition. The
 * rank with the first child takes the parent. Each round moves one level up. Returns the new markers.
 */
export function coarsenAcrossRanks(old: Leaves, adaptation: Adaptation): readonly Marker[] {
  const { mesh, communicator } = old;
  const me = communicator.rank;
  let { markers } = old;
  const cursor = new CellCursor(mesh);
  for (;;) {
    let family = 0;
    if (adaptation.count > 0 && markers[me]!.path.length > 0) {
      moveToMarker(cursor, markers[me]!);
      cursor.toAncestor(cursor.level - 1);
      family = mesh.tables.childCount[cursor.kernelType]!;
    }
    const own = describeEnds(adaptation.levels.subarray(0, adaptation.count), family);
    const ends = communicator.allGather(bytesOf(own)).map(readEnds);
    const filled = ends.flatMap(({ count }, rank) => (count > 0 ? [rank] : []));
    let [merged, dropped] = [false, 0];
    let parent: Marker | undefined;
    for (let i = 1; i < filled.length; i++) {
      const shares = willingShares(ends, filled[i - 1]!, filled[i]!, markers[filled[i]!]!);
      if (shares === undefined) continue;
      merged = true;
      dropped += shares.get(me) ?? 0;
      if (filled[i - 1] === me) parent = markers[filled[i]!]!;
    }
    if (!merged) return markers;

    let start = markers[me]!;
    if (dropped > 0) {
      adaptation.levels.copyWithin(0, dropped, adaptation.count);
      adaptation.count -= dropped;
      moveToMarker(cursor, start);
      cursor.toAncestor(cursor.level - 1);
      cursor.advance();
      start = markerOf(cursor);
    }
    if (parent !== undefined) {
      moveToMarker(cursor, parent);
      cursor.toAncestor(cursor.level - 1);
      cursor.index = old.levels.length - 1;
      adaptation.merge(cursor, parent.path.at(-1)!);
    }
    markers = gatherMarkers(communicator, adaptation.count > 0 ? start : undefined, mesh.treeCount);
  }
}
