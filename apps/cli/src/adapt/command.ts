import { isLeadProcess } from '@coppice/facade';
import { MAX_LEVEL } from '@coppice/scheme';
import {
  formatCount,
  JSON_OPTION,
  MPI_OPTION,
  numberAbove,
  oneOf,
  PLUGIN_OPTION,
  print,
  printJson,
  printNote,
  RANKS_OPTION,
  repeated,
  runWithProgress,
  STRICT_OPTION,
  wholeNumber,
} from '@coppice/terminal';
import type { Command } from 'commander';
import { MEMORY_OPTION, outputsFor, WEDGE_ORDER_OPTION, type CommandOptions } from '../options.js';
import { GEOMETRY_OPTION, parseLayers, PERIODIC_OPTION } from '../refine/mesh-options.js';
import { describeReport } from '../refine/report.js';
import type { Plan, Report } from './plan.js';

async function adapt(mesh: string, { ranks, mpi, json, ...options }: CommandOptions<Plan>): Promise<void> {
  const plan: Plan = { mesh, ...options, output: outputsFor(mesh, options.output) };
  const report = await runWithProgress<Report>(new URL('./adapt.rank.js', import.meta.url), plan, { ranks, mpi });
  if (mpi && !isLeadProcess()) return;
  for (const { message } of report.notes) printNote(message);
  if (json) return printJson(report);
  const forest = report.resumed ? 'with the forest of the last step' : 'the roots of a new forest';
  const head = [['input', `${formatCount(report.cellsBefore)} cell${report.cellsBefore === 1 ? '' : 's'}, ${forest}`]];
  if (report.fields.length > 0) head.push(['fields', report.fields.join(', ')]);
  print(describeReport(report, plan.output ?? [], head));
}

const EXAMPLES = `
Expressions are those of "coppice refine", and may use the fields' names.
With no option of where or how many, the mesh comes out as it went in.
The forest is kept in OUTPUT.coppice, where the next step finds it.

Examples:
  coppice adapt job1.inp --data job1.frd --field mises --target-cells 2e4 -o job2.inp
  coppice adapt wing1.su2 --data flow.vtu --data restart.csv --field Mach \\
    --target-cells 1e5 -o wing2.su2 -o restart2.csv
  coppice adapt m1.msh --data t.vtu --where "T > 900" --coarsen-where "T < 400" -o m2.msh`;

export function addAdaptCommand(program: Command): void {
  const level = (option: string) => wholeNumber(option, 0, MAX_LEVEL);
  // prettier-ignore
  program
    .command('adapt')
    .description("One step of a solver's loop: read its mesh and results, refine and coarsen, and write its next input.")
    .argument('<mesh>', "the solver's mesh file, deck or case")
    .optionsGroup('Results:')
    .option('--data <file>', 'attach an .frd file, a restart of SU2, or a mesh with fields; may be repeated', repeated)
    .option('--step <n>', 'take this step of an .frd file (default: the last)', wholeNumber('--step', 1))
    .optionsGroup('Where:')
    .option('--field <name>', 'resolve this field, such as mises or Mach')
    .option('--criterion <name>', 'with --field: hessian or gradient (default: hessian)', oneOf('--criterion', ['hessian', 'gradient']))
    .option('--directional', 'with --field and --target-cells: halve quads, hexes and prisms only in the directions in which it varies')
    .option('--indicator <name>', "take this field as each cell's error")
    .option('--marks <file>', "1, 0 or -1 for each cell; or lines of a cell's number and its mark; or the numbers of the cells to refine")
    .option('--where <expression>', 'refine each leaf for which this holds: once, or up to --max-level', repeated)
    .option('--coarsen-where <expression>', 'coarsen where this holds, as far as it does', repeated)
    .option('--level <n>', 'leave no leaf below this level', level('--level'))
    .option('--max-level <n>', 'refine no leaf past this level', level('--max-level'))
    .optionsGroup('How many, with --field or --indicator:')
    .option('--target-cells <n>', 'refine and coarsen to just under this number of cells', wholeNumber('--target-cells', 1, 1e12))
    .option('--doerfler <theta>', 'refine the fewest cells that hold this share of the squared error (default: 0.5)', numberAbove('--doerfler', 0, 1))
    .option('--fraction <share>', 'refine this share of the cells', numberAbove('--fraction', 0, 1))
    .optionsGroup('The cells:')
    .option('--order <order>', '1 or 2 (default: as the input)', oneOf('--order', ['1', '2']))
    .option('--serendipity', 'with order 2: middle nodes on the edges alone (default: as the input)')
    .option('--no-serendipity', 'with order 2: middle nodes inside quads and hexes too')
    .option('--scheme <name>', 'refine its shape by this scheme, such as hex-peano or tet-bisection; may be repeated', repeated)
    .option('--tet-order <order>', "best cuts each tet along its shortest diagonal; given goes by the file's corners (default: best)", oneOf('--tet-order', ['best', 'given']))
    .option('--hanging <way>', 'transition, equations, polyhedra or keep (default: what the solver takes)', oneOf('--hanging', ['transition', 'equations', 'polyhedra', 'keep']))
    .option('--transition <name>', 'conforming, simplex, hexes, bisection or a plugin (default: one that suits the scheme)')
    .option('--layers <walls>', 'refine wall layers along the wall only: auto, none or a group; may be repeated (default: auto)', parseLayers)
    .option(...GEOMETRY_OPTION)
    .option(...PERIODIC_OPTION)
    .option(...PLUGIN_OPTION)
    .optionsGroup('Ranks and memory:')
    .option(...RANKS_OPTION)
    .option(...MPI_OPTION)
    .option(...MEMORY_OPTION)
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write a mesh, a deck, an OpenFOAM case (DIR/), or a restart of SU2 (.csv, .dat); may be repeated', repeated)
    .option('--msh-version <version>', "4.1 or 2.2 (default: the input's, else 4.1)", oneOf('--msh-version', ['4.1', '2.2']))
    .option(...WEDGE_ORDER_OPTION)
    .option(...STRICT_OPTION)
    .option(...JSON_OPTION)
    .addHelpText('after', EXAMPLES)
    .action(adapt);
}
