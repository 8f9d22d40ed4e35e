import { InputError, checkOutput, isLeadProcess, writeFileAtomically } from '@coppice/facade';
import { numberAbove, oneOf, repeated, runWithProgress, wholeNumber } from '@coppice/terminal';
import type { Command } from 'commander';
import { addSharedOptions, type SharedOptions } from '../common/options.js';
import { isPlot } from '../common/recorder.js';
import { printReport } from '../common/report.js';
import type { Input, Report } from './poisson.rank.js';
import { describeReport, plotReport } from './report.js';
import {
  BALANCES,
  CASE_NAMES,
  CELL_SHAPES,
  DEFAULTS,
  ESTIMATORS,
  HIGHEST_ORDER,
  type ProblemOptions,
  type Settings,
} from './settings.js';

type Options = Settings & ProblemOptions & SharedOptions;

/** Refuses options that do not go together, and files that could not be written at the end. */
function check(options: Options): void {
  const { mesh, transition, balance, level, maxLevel } = options;
  if (mesh === undefined) {
    const stray = (['source', 'dirichlet', 'neumann', 'exact'] as const).find((name) => options[name] !== undefined);
    if (stray !== undefined) throw new InputError(`--${stray} needs --mesh: a case brings its own data.`);
  } else if (options.case !== undefined || options.shape !== undefined) {
    throw new InputError(`Give either --mesh or --${options.case === undefined ? 'shape' : 'case'}, not both.`);
  }
  if (transition !== 'none' && (balance === 'none' || balance === 'face')) {
    throw new InputError(`--transition ${transition} needs --balance edge or corner, not ${balance}.`);
  }
  if (level !== undefined && maxLevel !== 'auto' && level > maxLevel) {
    throw new InputError(`--level ${level} is above --max-level ${maxLevel}.`);
  }
  if (options.hp && options.uniform) throw new InputError('Give either --hp or --uniform, not both.');
  if (options.estimator === 'recovery' && (options.hp || options.order > 2)) {
    throw new InputError('--estimator recovery takes --order 1 or 2, and no --hp. Use the residual estimator.');
  }
  for (const path of options.output ?? []) {
    const { name, holdsHangingNodes } = checkOutput(
      path,
      isPlot(path) || /\.pvd$/i.test(path) ? { format: 'vtu' } : {},
    );
    if (holdsHangingNodes || transition !== 'none' || options.uniform || options.steps === 1) continue;
    throw new InputError(
      `${path}: the format ${name} holds no hanging nodes. Add --transition conforming, or write .vtu.`,
    );
  }
}

async function run(options: Options): Promise<void> {
  check(options);
  const { output = [] } = options;
  const input: Input = { ...options, output };
  const report = await runWithProgress<Report>(new URL('./poisson.rank.js', import.meta.url), input, options);
  if (!options.mpi || isLeadProcess())
    for (const path of output.filter(isPlot)) await writeFileAtomically(path, plotReport(report));
  printReport(report, options, describeReport);
}

/** Adds `coppice solve poisson`. */
export function addPoissonCommand(solve: Command): void {
  const command = solve
    .command('poisson')
    .summary("Poisson's equation by adaptive finite elements")
    .description('Solves -laplace(u) = f by adaptive finite elements. Expressions are in x, y and z.')
    .option('--case <name>', `${CASE_NAMES.join(', ')} (default: lshape)`, oneOf('--case', CASE_NAMES))
    .option('--shape <name>', `the cells of a case: ${CELL_SHAPES.join(', ')}`, oneOf('--shape', CELL_SHAPES))
    .option('--mesh <mesh>', 'a file or a built-in mesh, in place of a case')
    .option('--source <[region=]expr>', 'f, by default 0; may be repeated', repeated)
    .option('--dirichlet <[group=]expr>', 'u on a group, or on the rest of the boundary; may be repeated', repeated)
    .option('--neumann <[group=]expr>', 'the outward derivative of u; it may also use nx, ny and nz', repeated)
    .option('--exact <expr>', 'the exact solution, to measure the error; also u where no condition is given')
    .option(
      '--order <n>',
      `of the elements: 1 to ${HIGHEST_ORDER}`,
      wholeNumber('--order', 1, HIGHEST_ORDER),
      DEFAULTS.order,
    )
    .option('--hp', 'raise the order of a cell where the solution is smooth, and split it elsewhere')
    .option(
      '--transition <name>',
      'none (hanging nodes are constrained), conforming, or another that leaves none',
      DEFAULTS.transition,
    )
    .option('--balance <across>', BALANCES.join(', '), oneOf('--balance', BALANCES), DEFAULTS.balance)
    .option('--estimator <name>', ESTIMATORS.join(' or '), oneOf('--estimator', ESTIMATORS), DEFAULTS.estimator)
    .option(
      '--theta <share>',
      'refine the cells that hold this share of the squared estimate',
      numberAbove('--theta', 0, 1),
      DEFAULTS.theta,
    )
    .option('--uniform', 'refine every cell, for comparison')
    .option(
      '--level <n>',
      'start from this uniform level (default: the lowest with 8 cells)',
      wholeNumber('--level', 0, 30),
    )
    .option(
      '--max-level <n>',
      "refine no cell past this level; auto is Prouvost's cap for --max-unknowns",
      (text) => (text === 'auto' ? text : wholeNumber('--max-level', 0, 30)(text)),
      DEFAULTS.maxLevel,
    )
    .option(
      '--max-unknowns <n>',
      'stop before a mesh with more unknowns',
      wholeNumber('--max-unknowns', 1),
      DEFAULTS.maxUnknowns,
    )
    .option('--steps <n>', 'stop after this many meshes', wholeNumber('--steps', 1))
    .option(
      '--target-error <e>',
      'stop once the error, or else its estimate, is this small',
      numberAbove('--target-error', 0),
    )
    .option(
      '--tolerance <factor>',
      'by which each linear solve lowers its residual',
      numberAbove('--tolerance', 0, 0.5),
      DEFAULTS.tolerance,
    );
  addSharedOptions(
    command,
    'write every step (.pvd), the convergence plot (.svg) or the last step (.vtu, .msh, ...)',
  ).action(run);
}
