import { InputError } from '@coppice/scheme';
import { keepPart, moveTrees } from '../coarse/move-trees.js';
import { checkCount } from '../ranks/halo.js';
import { moveRanges, overlaps } from '../ranks/move-ranges.js';
import { gatherOffsets, equalOffsets } from '../ranks/offsets.js';
import { type Leaves } from './leaves.js';
import { type Marker } from './markers.js';
import { markersAt } from './markers-at.js';

/** Past this sum, weights are scaled down by a power of two, so that no sum or product overflows. */
const HUGE = 2 ** 900;

/** Whether no rank's load is more than that share above the mean. `sums` are the loads' offsets. */
function isWithin(sums: Float64Array, tolerance: number | undefined): boolean {
  if (tolerance === undefined) return false;
  const most = (1 + tolerance) * (sums.at(-1)! / (sums.length - 1));
  return sums.every((sum, rank) => rank === 0 || sum - sums[rank - 1]! <= most);
}

function countedOffsets({ offsets, communicator: { size } }: Leaves, tolerance: number | undefined): Float64Array {
  return isWithin(offsets, tolerance) ? offsets : equalOffsets(offsets[size]!, size);
}

/** Rank p starts at the first leaf whose exclusive prefix sum is at least p W / P. */
function weightedOffsets(leaves: Leaves, weights: ArrayLike<number>, tolerance: number | undefined): Float64Array {
  const { communicator, levels, offsets } = leaves;
  checkCount('weights', weights.length, levels.length);
  const { rank, size } = communicator;
  let own = 0;
  for (let leaf = 0; leaf < weights.length; leaf++) {
    const weight = weights[leaf]!;
    if (!(weight >= 0 && weight < Infinity))
      throw new InputError(`Leaf ${offsets[rank]! + leaf} has the weight ${weight}. Give a finite number, 0 or more.`);
    own += weight;
  }
  const sums = gatherOffsets(communicator, own);
  if (sums[size] === 0) return countedOffsets(leaves, tolerance);
  if (sums[size]! > HUGE)
    return weightedOffsets(
      leaves,
      Float64Array.from(weights, (weight) => weight / HUGE),
      tolerance,
    );
  if (isWithin(sums, tolerance)) return offsets;
  // Each rank counts its leaves that lie before each cut.
  const before = new Float64Array(size + 1);
  for (let cut = 0, leaf = 0, sum = sums[rank]!; cut < size; cut++) {
    while (leaf < weights.length && sum * size < cut * sums[size]!) sum += weights[leaf++]!;
    before[cut] = leaf;
  }
  before[size] = weights.length;
  return communicator.allReduce(before, 'sum');
}

/** The offsets of the trees in which the ranks have leaves. */
function treeOffsetsOf(markers: readonly Marker[], leafOffsets: Float64Array): Int32Array {
  return Int32Array.from(markers, ({ tree, path }, rank) => {
    if (path.length === 0) return tree;
    return leafOffsets[rank + 1]! > leafOffsets[rank]! ? -tree - 1 : tree + 1;
  });
}

/** The same leaves, on a mesh of which each rank holds only the part that it needs. */
export function withMeshPart(leaves: Leaves): Leaves {
  const { communicator, markers, offsets } = leaves;
  const treeOffsets = treeOffsetsOf(markers, offsets);
  const mesh = leaves.mesh.part
    ? moveTrees(leaves.mesh, treeOffsets)
    : keepPart(leaves.mesh, communicator, treeOffsets);
  return mesh === leaves.mesh ? leaves : { ...leaves, mesh };
}

/** Deals the same leaves out anew, so that each rank starts at its offset. The trees of a partitioned mesh follow. */
export function partitionAt(leaves: Leaves, offsets: Float64Array): Leaves {
  const moved = moveLeaves(leaves, offsets);
  return leaves.mesh.part === undefined ? moved : withMeshPart(moved);
}

function moveLeaves(leaves: Leaves, offsets: Float64Array): Leaves {
  if (offsets.every((offset, rank) => offset === leaves.offsets[rank])) return leaves;
  const { communicator } = leaves;
  const markers = markersAt(leaves, offsets);
  const ranges = overlaps(leaves.offsets, offsets, communicator.rank);
  return { ...leaves, levels: moveRanges(communicator, ranges, leaves.levels.length, leaves.levels), markers, offsets };
}

/** Deals the leaves out by count or by weight, unless the imbalance is within the tolerance. */
export function partitionLeaves(leaves: Leaves, weights?: ArrayLike<number>, tolerance?: number): Leaves {
  if (tolerance !== undefined && !(typeof tolerance === 'number' && tolerance >= 0))
    throw new InputError(`The tolerance for imbalance must be a number, 0 or more, not ${tolerance}. 0.05 allows 5 %.`);
  return partitionAt(
    leaves,
    weights === undefined ? countedOffsets(leaves, tolerance) : weightedOffsets(leaves, weights, tolerance),
  );
}
