import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { medians, type Suite } from '../suite.js';

interface Report {
  readonly meanCells: number;
  readonly adaptEvery: number;
  readonly seconds: { readonly mesh: number; readonly solve: number };
}

/** The share of mesh handling in `coppice solve advection` on the cube of hexes, as a user runs it. */
export const advection: Suite = {
  jobs: {},
  measure({ level, runs }) {
    const cli = fileURLToPath(new URL('./cli.js', import.meta.url));
    const levels = ['--level', String(level - 6), '--max-level', String(level - 3)];
    const { mesh, solve, meanCells, adaptEvery } = medians(runs, () => {
      const args = [cli, 'solve', 'advection', '--mesh', 'cube:hex', ...levels, '--json'];
      const report = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Report;
      return { ...report.seconds, meanCells: report.meanCells, adaptEvery: report.adaptEvery };
    });
    const cells = Math.round(meanCells!).toLocaleString('en');
    const detail = `${mesh!.toFixed(1)} s, solving ${solve!.toFixed(1)} s; ${cells} cells, adapted every ${adaptEvery} steps`;
    return [
      { what: 'Mesh handling in 3D advection, per cent', detail, value: (100 * mesh!) / (mesh! + solve!), atMost: 15 },
    ];
  },
};
