import type { CellMesh, TransitionMesh } from '@coppice/facade';
import { MAX_LEVEL } from '@coppice/scheme';

/** The counts that are not 0, by name. */
export function nonZero(counts: Float64Array, nameOf: (index: number) => string): Record<string, number> {
  return Object.fromEntries([...counts].flatMap((count, index) => (count > 0 ? [[nameOf(index), count]] : [])));
}

/** The leaves of all ranks, by level. Collective. */
export function countLevels({ forest, communicator }: CellMesh): Float64Array {
  const { levels } = forest;
  const counts = new Float64Array(MAX_LEVEL + 1);
  // Levels come in long runs, and adding to one counter again and again is slow.
  for (let from = 0, to = 0; from < levels.length; from = to) {
    const level = levels[from]!;
    while (++to < levels.length && levels[to] === level);
    counts[level]! += to - from;
  }
  return communicator.allReduce(counts, 'sum');
}

/** The name of the transition that made the cells, as `--transition` takes it. */
export function transitionOf(cells: CellMesh): string {
  return (cells as Partial<TransitionMesh>).scheme?.name ?? 'none';
}
