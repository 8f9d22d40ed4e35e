import { runRanks } from '@coppice/facade';
import { runP4est } from '../p4est.js';
import { checkEqual, medians, runJob, speedUp, type Suite } from '../suite.js';
import type { Figures } from '../workload.js';

async function ranksJob(level: string, ranks: string, mode: string): Promise<Figures> {
  const program = new URL('./pipeline.rank.js', import.meta.url);
  const [first] = await runRanks<Figures>(program, {
    ranks: Number(ranks),
    input: { level: Number(level), apart: mode === 'apart' },
  });
  return first!;
}

/** Two threads, beside one and beside p4est on two MPI ranks. */
export const ranks: Suite = {
  jobs: { ranks: ranksJob },
  measure({ level, runs }, note) {
    const { one, two, apart, p4est } = medians(runs, (): Figures => {
      const [single, pair] = [runJob('ranks', [level, 1]), runJob('ranks', [level, 2])];
      checkEqual('two ranks', pair.leaves, single.leaves);
      const times = { one: single.wallMs!, two: pair.wallMs!, apart: runJob('ranks', [level, 2, 'apart']).wallMs! };
      const peer = runP4est({ level, phases: ['pipeline'], ranks: 2 });
      if (!peer.available) note(peer.reason);
      return peer.available ? { ...times, p4est: peer.phases.pipeline.wallMs } : times;
    });
    note(`Two threads that share nothing get ${((2 * one!) / apart!).toFixed(2)} times as much done here as one.`);
    return [
      speedUp('Two ranks over one, speed-up', two!, 'one rank', one, 1.7),
      speedUp('Two ranks over p4est on two, speed-up', two!, 'p4est', p4est, 3),
    ];
  },
};
