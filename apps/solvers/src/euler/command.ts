import { numberAbove, oneOf, repeated, runWithProgress, wholeNumber } from '@coppice/terminal';
import type { Command } from 'commander';
import { addMarchingOptions, type MarchingOptions } from '../common/marching.js';
import { addSharedOptions } from '../common/options.js';
import { printReport } from '../common/report.js';
import type { EulerReport } from './report.js';

export const CASE_NAMES = ['sod', 'wedge', 'ramp', 'sedov'] as const;
export type CaseName = (typeof CASE_NAMES)[number];
export const METHODS = ['fv', 'dg'] as const;
export type Method = (typeof METHODS)[number];
const SHAPE_NAMES = ['line', 'quad', 'triangle', 'hex', 'tet', 'prism', 'pyramid', 'hybrid'] as const;

export interface EulerOptions extends MarchingOptions {
  readonly case?: CaseName | undefined;
  readonly method?: Method | undefined;
  readonly shape?: (typeof SHAPE_NAMES)[number] | undefined;
  readonly initial?: string | undefined;
  readonly boundary?: readonly string[] | undefined;
  readonly gamma?: number | undefined;
  readonly tolerance?: number | undefined;
  readonly directional?: boolean | undefined;
  readonly maxSteps?: number | undefined;
  readonly checkpointEvery?: number | undefined;
  readonly restart?: string | undefined;
}

export function addEulerCommand(solve: Command): void {
  const command = solve
    .command('euler')
    .summary('compressible flow by finite volumes or discontinuous Galerkin')
    .description(
      'Solves the Euler equations of an ideal gas. A state is density,u[,v[,w]],pressure: expressions in x, y, z and t.',
    )
    .option('--case <name>', `${CASE_NAMES.join(', ')} (default: sod)`, oneOf('--case', CASE_NAMES))
    .option(
      '--method <name>',
      "fv: finite volumes (the default); dg: van der Vegt's discontinuous Galerkin",
      oneOf('--method', METHODS),
    )
    .option(
      '--shape <name>',
      `the cells of a case: ${SHAPE_NAMES.join(', ')} (default: quad)`,
      oneOf('--shape', SHAPE_NAMES),
    )
    .option('--mesh <mesh>', 'a file or a built-in mesh, in place of a case')
    .option('--initial <state>', 'the gas in that mesh at time 0')
    .option(
      '--boundary <[group=]condition>',
      'wall (the default), outflow, inflow or inflow:STATE; may be repeated',
      repeated,
    )
    .option('--gamma <ratio>', 'of the specific heats of that gas (default: 1.4)', numberAbove('--gamma', 1));
  addMarchingOptions(command, {
    level: "the case's, or by the number of trees",
    maxLevel: 'likewise; on --mesh with --level, three more',
    cfl: '0.8, or 0.7 for dg',
    endTime: "the case's, or 1",
    adaptEvery: "the case's, or 8; twice that for dg",
  })
    .option(
      '--tolerance <share>',
      "refine where a linear fit misses by more (default: the case's, or 0.01)",
      numberAbove('--tolerance', 0),
    )
    .option('--directional', "halve cells one direction at a time, by van der Vegt's sensor")
    .option('--max-steps <n>', 'stop after this step', wholeNumber('--max-steps', 1))
    .option(
      '--checkpoint-every <n>',
      'steps between checkpoints (default: only at the end)',
      wholeNumber('--checkpoint-every', 1),
    )
    .option('--restart <file.coppice>', 'carry on from a checkpoint, with its settings');
  addSharedOptions(
    command,
    'write a time series (.pvd), a convergence plot (.svg), a checkpoint (.coppice) or the last state (.vtu, ...)',
  ).action(async (options: EulerOptions) => {
    const report = await runWithProgress<EulerReport>(new URL('./euler.rank.js', import.meta.url), options, options);
    printReport(report, options, (await import('./report.js')).describeEuler);
  });
}
