import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { medians, ms, speedUp, type Suite } from '../suite.js';

/** The wall time of a program in milliseconds, or NaN if it is absent. */
function timeOf(cwd: string, program: string, ...args: string[]): number {
  const start = performance.now();
  const { status, error, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  if (error === undefined && status !== 0) throw new Error(`${program} has failed: ${stderr}`);
  return error === undefined ? performance.now() - start : NaN;
}

/** Whole commands, from the start of the process to its end. */
export const command: Suite = {
  jobs: {},
  measure({ runs }, note) {
    const cwd = mkdtempSync(join(tmpdir(), 'coppice-bench-'));
    const [cli, channel] = [join(dirname(process.argv[1]!), 'cli.js'), resolve('examples/hybrid-channel.msh')];
    const refine = (...args: string[]): number => timeOf(cwd, process.execPath, cli, 'refine', ...args);
    // Gmsh refines once in a run. It cuts pyramids otherwise, and so makes 0.4 % more elements.
    const inGmsh = (from: string, to: string): number => timeOf(cwd, 'gmsh', from, '-refine', '-o', to);
    try {
      const { own, gmsh } = medians(runs, () => ({
        own: refine(channel, '--level', '2', '-o', 'own.msh'),
        gmsh: inGmsh(channel, 'once.msh') + inGmsh('once.msh', 'twice.msh'),
      }));
      if (Number.isNaN(gmsh)) note('The command gmsh is absent.');
      // With --ranks, the command loads the package's modules one by one.
      const { node, script, modules } = medians(5 * runs, () => ({
        node: timeOf(cwd, process.execPath, '--eval', ''),
        script: refine('cube:hex'),
        modules: refine('cube:hex', '--ranks', '1'),
      }));
      return [
        speedUp('The channel at level 2, from MSH to MSH, speed-up', own!, 'gmsh -refine', gmsh || undefined, 6),
        {
          what: "Start-up beyond Node's, against loading the modules",
          detail: `refine cube:hex ${ms(script!)}, from the modules ${ms(modules!)}, Node alone ${ms(node!)}`,
          value: (script! - node!) / (modules! - node!),
          atMost: 0.5,
        },
      ];
    } finally {
      rmSync(cwd, { recursive: true });
    }
  },
};
