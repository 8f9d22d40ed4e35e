import { decimal, numberAbove, oneOf, repeated, runWithProgress, wholeNumber } from '@coppice/terminal';
import { InputError } from '@coppice/facade';
import type { Command } from 'commander';
import { addMarchingOptions, type MarchingOptions } from '../common/marching.js';
import { addSharedOptions } from '../common/options.js';
import { printReport } from '../common/report.js';
import type { FlowReport } from './report.js';
import type { Settings } from './settings.js';

export const CASE_NAMES = ['cavity', 'cylinder', 'heated-cavity', 'dam-break'] as const;
export type CaseName = (typeof CASE_NAMES)[number];
export const INDICATORS = ['vorticity', 'face-error', 'recovery', 'none'] as const;
const SHAPE_NAMES = ['quad', 'triangle', 'hex', 'tet', 'prism', 'pyramid', 'hybrid'] as const;
export type ShapeOption = (typeof SHAPE_NAMES)[number];

/** Most options are settings, under the same names. */
export interface FlowOptions extends MarchingOptions, Omit<Partial<Settings>, keyof MarchingOptions> {
  readonly shape?: ShapeOption | undefined;
  readonly steady?: boolean | undefined;
  readonly maxSteps?: number | undefined;
  readonly checkpointEvery?: number | undefined;
  readonly restart?: string | undefined;
}

function numbers(option: string, text: string): number[] {
  const values = text.split(',').map(decimal);
  if (values.some(Number.isNaN)) throw new InputError(`${option} must be numbers between commas, not "${text}".`);
  return values;
}

const anyNumber = (option: string): ((text: string) => number) => numberAbove(option, -Infinity);

function addProblemOptions(command: Command): void {
  command
    .option('--case <name>', `${CASE_NAMES.join(', ')} (default: cavity)`, oneOf('--case', CASE_NAMES))
    .option(
      '--shape <name>',
      `the cells of a case: ${SHAPE_NAMES.join(', ')} (default: quad)`,
      oneOf('--shape', SHAPE_NAMES),
    )
    .option(
      '--reynolds <number>',
      'of the cavity (default: 100), the cylinder (20) or the dam (6e4)',
      numberAbove('--reynolds', 0),
    )
    .option('--rayleigh <number>', 'of the heated cavity (default: 1e4)', numberAbove('--rayleigh', 0))
    .option('--mesh <mesh>', 'a file or a built-in mesh, in place of a case')
    .option('--viscosity <nu>', 'the kinematic viscosity of the fluid in that mesh', numberAbove('--viscosity', 0))
    .option('--density <rho>', 'its density (default: 1)', numberAbove('--density', 0))
    .option(
      '--boundary <[group=]condition>',
      'wall (the default), wall:VELOCITY, slip, inflow:VELOCITY, outflow[:PRESSURE] or pressure:PRESSURE; may be repeated',
      repeated,
    )
    .option('--initial <velocity>', 'at time 0 (default: at rest)')
    .option('--gravity <x,y[,z]>', 'the acceleration of gravity', (text) => numbers('--gravity', text))
    .option('--force <vector>', 'a further force per mass')
    .option('--exact <velocity>', 'the solution, to report the error')
    .option('--diffusivity <alpha>', 'adds a temperature with this diffusivity', numberAbove('--diffusivity', 0))
    .option('--temperature <[group=]value>', 'on the boundary, which is else insulated; may be repeated', repeated)
    .option('--heat-flux <[group=]value>', 'into the fluid, over density and specific heat; may be repeated', repeated)
    .option('--initial-temperature <value>', 'at time 0 (default: the reference)')
    .option('--expansion <beta>', 'thermal expansion, for buoyancy (default: 0)', anyNumber('--expansion'))
    .option(
      '--reference-temperature <value>',
      'at which the fluid has its density (default: 0)',
      anyNumber('--reference-temperature'),
    )
    .option(
      '--liquid <test>',
      'adds a free surface: the fluid is where this holds at time 0 or flows in, and a gas is elsewhere',
    )
    .option('--gas <density,viscosity>', 'that gas (default: as air is to water)', (text) => numbers('--gas', text))
    .option('--body <group>', 'report the forces on these faces along x and y as drag and lift')
    .option('--body-scales <speed,length[,area]>', 'make those coefficients', (text) => numbers('--body-scales', text))
    .option('--probe <x,y[,z]>', 'report the flow at a point; may be repeated', (text, earlier: number[][] = []) => [
      ...earlier,
      numbers('--probe', text),
    ]);
}

export function addFlowCommand(solve: Command): void {
  const command = solve
    .command('flow')
    .summary('incompressible flow and heat by second-order finite volumes')
    .description(
      'Solves the Navier-Stokes equations, for a steady flow unless --end-time is given. A velocity is u,v[,w]. Values are expressions in x, y, z and t.',
    );
  addProblemOptions(command);
  addMarchingOptions(command, {
    level: "the case's, or by the number of trees",
    maxLevel: 'likewise; on --mesh with --level, three more',
    cfl: "the case's, or 1",
    endTime: "the case's, or none: the flow is steady",
    adaptEvery: "the case's, or 10",
  })
    .option('--steady', 'find the steady flow of a case that is unsteady by default')
    .option('--time-step <dt>', 'a fixed step, in place of --cfl', numberAbove('--time-step', 0))
    .option(
      '--indicator <name>',
      `what the mesh follows: ${INDICATORS.join(', ')} (default: the case's, or recovery)`,
      oneOf('--indicator', INDICATORS),
    )
    .option('--target-cells <n>', 'the most cells that the indicator asks for', wholeNumber('--target-cells', 1))
    .option(
      '--tolerance <share>',
      'for recovery: the error in the strain to stop at (default: 0.01)',
      numberAbove('--tolerance', 0),
    )
    .option('--where <test>', 'give the finest level to the cells where this holds')
    .option('--remesh', "adapt a steady flow's triangles or tets by remeshing, with Sari's metric")
    .option(
      '--max-steps <n>',
      'stop after this time step, or this mesh of a steady flow',
      wholeNumber('--max-steps', 1),
    )
    .option(
      '--checkpoint-every <n>',
      'steps between checkpoints (default: only at the end)',
      wholeNumber('--checkpoint-every', 1),
    )
    .option('--restart <file.coppice>', 'carry on from a checkpoint, with its settings');
  addSharedOptions(
    command,
    'write a time series (.pvd), a plot (.svg), a checkpoint (.coppice) or the last state (.vtu, ...)',
  ).action(async (options: FlowOptions) => {
    const report = await runWithProgress<FlowReport>(new URL('./flow.rank.js', import.meta.url), options, options);
    printReport(report, options, (await import('./report.js')).describeFlow);
  });
}
