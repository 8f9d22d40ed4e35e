import { numberAbove, runWithProgress } from '@coppice/terminal';
import type { Command } from 'commander';
import { addMarchingOptions, type MarchingOptions } from '../common/marching.js';
import { addSharedOptions } from '../common/options.js';
import { printReport } from '../common/report.js';
import type { AdvectionReport } from './report.js';

export interface AdvectionOptions extends MarchingOptions {
  /** Cells are refined where |φ| is less than this many times their size. */
  readonly band?: number | undefined;
  readonly velocity?: string | undefined;
  readonly initial?: string | undefined;
}

export function addAdvectionCommand(solve: Command): void {
  const command = solve
    .command('advection')
    .description('carry a level set through a flow and back, and measure the volume that it loses')
    .option('--mesh <mesh>', 'a file or a built-in mesh (default: square:quad)');
  addMarchingOptions(command, {
    level: '3, or less for many trees',
    maxLevel: '--level + 3',
    cfl: '0.25',
    endTime: '1',
    adaptEvery: '2 x --band / --cfl',
  })
    .option(
      '--band <b>',
      'refine where |phi| is below b cell sizes (default: 9; in 3D 7, or 12.6 on tets)',
      numberAbove('--band', 0),
    )
    .option('--velocity <u,v,w>', 'your own flow: an expression in x, y, z and t for each axis')
    .option('--initial <expression>', 'your own level set: about the signed distance to its surface');
  addSharedOptions(
    command,
    'write a time series (.pvd), a convergence plot (.svg) or the last state (.vtu, ...)',
  ).action(async (options: AdvectionOptions) => {
    const report = await runWithProgress<AdvectionReport>(
      new URL('./advection.rank.js', import.meta.url),
      options,
      options,
    );
    printReport(report, options, (await import('./report.js')).describeAdvection);
  });
}
