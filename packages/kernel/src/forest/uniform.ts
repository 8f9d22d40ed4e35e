import { InputError, MAX_LEVEL } from '@coppice/scheme';
import type { CoarseMesh } from '../mesh/coarse-mesh.js';
import type { Communicator } from '../ranks/communicator.js';
import type { Tables } from '../tables/tables.js';
import { MAX_LEAVES } from './branch.js';
import { tooManyLeaves, type Leaves } from './leaves.js';
import type { Marker } from './markers.js';

export function checkLevel(what: string, level: number): void {
  if (Number.isInteger(level) && level >= 0 && level <= MAX_LEVEL) return;
  throw new InputError(`${what} must be a whole number from 0 to ${MAX_LEVEL}, not ${level}.`);
}

/** Rank p starts at floor(p N / P), where p N may pass 2^53. */
export function equalOffsets(count: number, ranks: number): Float64Array {
  return Float64Array.from({ length: ranks + 1 }, (_, rank) => Number((BigInt(rank) * BigInt(count)) / BigInt(ranks)));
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
  return Uint8Array.from(path);
}

/** Holke 2018, New. It sends nothing: every rank works out all markers. */
export function uniformLeaves(mesh: CoarseMesh, level: number, communicator: Communicator): Leaves {
  checkLevel('The level', level);
  const { tables, treeTypes } = mesh;
  const counts = descendantCounts(tables, level);
  const perTree = counts[level]!;
  const total = treeTypes.reduce((sum, type) => sum + perTree[type]!, 0);
  if (total > MAX_LEAVES * communicator.size) throw tooManyLeaves(MAX_LEAVES);
  const offsets = equalOffsets(total, communicator.size);
  let [tree, before] = [0, 0];
  const markers = Array.from(offsets, (offset): Marker => {
    while (tree < treeTypes.length && before + perTree[treeTypes[tree]!]! <= offset)
      before += perTree[treeTypes[tree++]!]!;
    return { tree, path: uniformPath(tables, counts, treeTypes[tree] ?? 0, offset - before) };
  });
  const levels = new Uint8Array(offsets[communicator.rank + 1]! - offsets[communicator.rank]!).fill(level);
  return { mesh, communicator, levels, markers, offsets };
}
