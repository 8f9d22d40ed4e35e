import { isLeadProcess, runRanks } from '@coppice/facade';
import type { SharedOptions } from './options.js';
import { ProgressLine } from './progress.js';

/**
 * Runs `NAME.rank.ts` on the ranks that the options ask for, and returns this process's first result. The lines of
 * text that rank 0 reports are shown as progress. The build puts rank programs beside this module.
 */
export async function runSolver<Result>(name: string, input: unknown, options: SharedOptions): Promise<Result> {
  const line = new ProgressLine();
  const onProgress = (text: string, rank: number): void => {
    if (rank === 0 && isLeadProcess()) line.show(text);
  };
  const program = new URL(`./${name}.rank.js`, import.meta.url);
  try {
    const results = await runRanks<Result, string>(program, {
      ranks: options.ranks,
      mpi: options.mpi,
      input,
      onProgress,
    });
    return results[0]!;
  } finally {
    line.clear();
  }
}
