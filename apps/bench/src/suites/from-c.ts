import { execFileSync, spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { runP4est } from '../p4est.js';
import { checkEqual, medians, ms, speedUp, type Suite } from '../suite.js';
import type { Figures } from '../workload.js';

/** The shell of hexes from a C program, through the engine. */
export const fromC: Suite = {
  jobs: {},
  measure({ level, runs }, note) {
    // The build holds the sources beside the benchmark and the engine.
    const cwd = dirname(process.argv[1]!);
    const compiled = spawnSync('cc', ['-O2', '-I.', 'from-c.c', 'coppice.c', '-o', 'from-c', '-lm'], { cwd });
    if (compiled.error) {
      note('There is no C compiler, so the rows from C are left out.');
      return [];
    }
    if (compiled.status !== 0) throw new Error(`from-c.c does not compile:\n${compiled.stderr}`);
    const env = { ...process.env, COPPICE_ENGINE: join(cwd, 'engine.js'), COPPICE_NODE: process.execPath };

    const all = medians(runs, () => {
      const figures = JSON.parse(String(execFileSync(join(cwd, 'from-c'), [String(level)], { env }))) as Figures;
      const peer = runP4est({ level, phases: ['adapt', 'faceBalance'] });
      if (!peer.available) {
        note(peer.reason);
        return figures;
      }
      checkEqual('The shell from C', figures.count, peer.phases.faceBalance.count);
      return { ...figures, p4est: peer.phases.adapt.cpuMs + peer.phases.faceBalance.cpuMs };
    });
    const shell = speedUp('From C: mark, adapt and balance, speed-up', all.all!, 'p4est', all.p4est, 3);
    const parts = `${ms(all.marking!)} of it to fetch centres and mark; first call ${ms(all['first all']!)}`;
    return [
      { ...shell, detail: `${shell.detail}; ${parts}` },
      { what: 'From C: a small call, µs', detail: 'the volumes of 8 hexes', value: 1000 * all.smallCall!, atMost: 100 },
      { what: 'From C: start and a first forest, s', detail: 'CPU time', value: all.start! / 1000, atMost: 0.5 },
    ];
  },
};
