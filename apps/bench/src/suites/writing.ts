import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createMesh, writeVtu } from '@coppice/facade';
import { runP4est } from '../p4est.js';
import { medians, runJob, speedUp, type Suite } from '../suite.js';
import { adaptShell, cpuMs, type Figures } from '../workload.js';

async function vtuJob(level: string): Promise<Figures> {
  const forest = adaptShell(createMesh('cube:hex'), Number(level)).balance();
  const folder = mkdtempSync(join(tmpdir(), 'coppice-bench-'));
  try {
    const start = cpuMs();
    await writeVtu(join(folder, 'shell.vtu'), forest);
    return { own: cpuMs() - start, bytes: statSync(join(folder, 'shell.vtu')).size, leaves: forest.leafCount };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Writing VTU beside p4est. The shell is two levels smaller here, or p4est would take minutes. */
export const writing: Suite = {
  jobs: { vtu: vtuJob },
  measure({ level, runs }, note) {
    const { own, bytes, leaves, p4est, p4estBytes } = medians(runs, (): Figures => {
      const figures = runJob('vtu', [level - 2]);
      const peer = runP4est({ level: level - 2, phases: ['vtu'] });
      if (!peer.available) note(peer.reason);
      return peer.available ? { ...figures, p4est: peer.phases.vtu.cpuMs, p4estBytes: peer.vtuBytes } : figures;
    });
    const megabytes = (size: number): string => `${(size / 1e6).toFixed(1)} MB`;
    const theirs = p4estBytes === undefined ? '' : `; p4est compresses its own to ${megabytes(p4estBytes)}`;
    note(`The VTU file of ${leaves!.toLocaleString('en')} hexes has ${megabytes(bytes!)}${theirs}.`);
    return [speedUp('Writing VTU, speed-up', own!, 'p4est', p4est, 2)];
  },
};
