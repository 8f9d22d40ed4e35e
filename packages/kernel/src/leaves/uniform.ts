import { InputError, MAX_LEVEL } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { ledTrees } from '../coarse/parts/tree-offsets.js';
import { MAX_LEAVES } from '../constants.js';
import type { Communicator } from '../ranks/communicator.js';
import { gatherOffsets, equalOffsets } from '../ranks/offsets.js';
import type { Tables } from '../tables/tables.js';
import { tooManyLeaves, type Leaves } from './leaves.js';
import { decodeMarkers, encodeMarkers, type Marker } from './markers.js';

export function checkLevel(what: string, level: number): void {
  if (Number.isInteger(level) && level >= 0 && level <= MAX_LEVEL) return;
  throw new InputError(`${what} must be a whole number from 0 to ${MAX_LEVEL}, not ${level}.`);
}

/** By depth and type: how many descendants an element has that many levels down. */
export function descendantCounts(tables: Tables, level: number): Float64Array[] {
  const counts = [new Float64Array(tables.types.length).fill(1)];
  for (let depth = 1; depth <= level; depth++) {
    counts[depth] = Float64Array.from(tables.firstSlot, (first, type) =>
      tables.slotType
        .subarray(first, first + tables.childCount[type]!)
        .reduce((sum, child) => sum + counts[depth - 1]![child]!, 0),
    );
  }
  return counts;
}

/** The marker path of leaf number `index` in a uniform tree. */
export function uniformPath(
  tables: Tables,
  counts: readonly Float64Array[],
  rootType: number,
  index: number,
): Uint8Array {
  const path: number[] = [];
  for (let depth = counts.length - 2, type = rootType, rest = index; rest > 0; depth--) {
    let slot = tables.firstSlot[type]!;
    while (rest >= counts[depth]![tables.slotType[slot]!]!) rest -= counts[depth]![tables.slotType[slot++]!]!;
    path.push(tables.slotChild[slot]!);
    type = tables.slotType[slot]!;
  }
  return new Uint8Array(path);
}

/**
 * Holke 2018, New. On a whole mesh it sends nothing, since every rank works out all markers. On a partitioned one, the
 * lowest owner of each tree counts its leaves and finds the markers in it; the trees are still to be moved.
 */
export function uniformLeaves(mesh: CoarseMesh, level: number, communicator: Communicator): Leaves {
  checkLevel('The level', level);
  const { tables, part } = mesh;
  const { rank, size } = communicator;
  if (part !== undefined && (part.communicator.rank !== rank || part.communicator.size !== size))
    throw new InputError('The mesh is partitioned over other ranks. Leave out the communicator.');
  const [firstTree, endTree] = part === undefined ? [0, mesh.treeCount] : ledTrees(part.treeOffsets, rank);
  const firstHeld = mesh.localTree(firstTree);
  const types = mesh.treeTypes.subarray(firstHeld, firstHeld + endTree - firstTree);
  const counts = descendantCounts(tables, level);
  const perTree = counts[level]!;
  const counted = types.reduce((sum, type) => sum + perTree[type]!, 0);
  const sums = part === undefined ? undefined : gatherOffsets(communicator, counted);
  const [first, total] = [sums?.[rank] ?? 0, sums?.[size] ?? counted];
  if (total > MAX_LEAVES * size) throw tooManyLeaves(MAX_LEAVES);
  const offsets = equalOffsets(total, size);
  let [tree, before] = [0, first];
  const found = Array.from(
    offsets.filter((offset) => offset >= first && offset < first + counted),
    (offset): Marker => {
      while (before + perTree[types[tree]!]! <= offset) before += perTree[types[tree++]!]!;
      return { tree: firstTree + tree, path: uniformPath(tables, counts, types[tree]!, offset - before) };
    },
  );
  const markers = part === undefined ? found : communicator.allGather(encodeMarkers(found)).flatMap(decodeMarkers);
  markers.push({ tree: mesh.treeCount, path: new Uint8Array() });
  const levels = new Uint8Array(offsets[rank + 1]! - offsets[rank]!).fill(level);
  return { mesh, communicator, levels, markers, offsets };
}
