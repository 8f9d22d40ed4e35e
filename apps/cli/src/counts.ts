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
  for (let leaf = 0; leaf < levels.length; leaf++) counts[levels[leaf]!]!++;
  return communicator.allReduce(counts, 'sum');
}

/** The name of the transition that made the cells, as `--transition` takes it. */
export function transitionOf(cells: CellMesh): string {
  return cells === cells.forest ? 'none' : (cells as TransitionMesh).scheme.name;
}
