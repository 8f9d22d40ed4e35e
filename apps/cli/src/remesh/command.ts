import { isLeadProcess } from '@coppice/facade';
import {
  formatCount,
  formatTable,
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
import { MEMORY_OPTION, MESH_ARGUMENT, WEDGE_ORDER_OPTION, type CommandOptions } from '../options.js';
import { GEOMETRY_OPTION, PERIODIC_OPTION } from '../refine/mesh-options.js';
import type { Plan, Report } from './plan.js';

const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;

async function remesh(mesh: string, { json, ranks, mpi, ...options }: CommandOptions<Plan>): Promise<void> {
  const report = await runWithProgress<Report>(
    new URL('./remesh.rank.js', import.meta.url),
    { mesh, ...options },
    { ranks, mpi },
  );
  if (mpi && !isLeadProcess()) return;
  for (const { message } of report.notes) printNote(message);
  if (json) return printJson(report);
  const { cells, keptCells, leastQuality, meanQuality } = report;
  const rows = [
    [
      'cells',
      `${formatCount(cells)}, from ${formatCount(report.cellsBefore)}${keptCells > 0 ? `; ${formatCount(keptCells)} kept` : ''}`,
    ],
    ['unit edges', percent(report.unitEdges)],
    [
      'quality',
      `least ${leastQuality.toFixed(2)}, mean ${meanQuality.toFixed(2)}, ${percent(report.goodCells)} above 0.8`,
    ],
    ['fields', report.fields.join(', ')],
    [
      'seconds',
      Object.entries(report.seconds)
        .map(([step, seconds]) => `${step} ${seconds.toFixed(2)}`)
        .join(', '),
    ],
    ['wrote', options.output?.join(', ') ?? 'nothing; name a file with -o'],
  ];
  print(formatTable(rows.filter(([, text]) => text !== '')));
}

const parseGradation = (text: string): number | 'none' =>
  text === 'none' ? text : numberAbove('--gradation, unless it is none,', 1)(text);

const EXAMPLES = `
Triangles and tets change; cells of other shapes pass through.
Where several options ask for sizes, the least counts, in each direction.

Examples:
  coppice remesh cube.mesh --metric m.sol --gradation none -o out.mesh
  coppice remesh part.msh --size "0.01 + 0.1 * abs(z)" --keep interface -o out.msh
  coppice remesh wing1.su2 --data flow.vtu --data restart.csv --field Mach \\
    --target-cells 1e5 -o wing2.su2 -o restart2.csv
  coppice remesh block.msh --field u --move-only -o out.msh`;

export function addRemeshCommand(program: Command): void {
  // prettier-ignore
  program
    .command('remesh')
    .description('Make triangles or tets of the sizes and directions that a metric asks for. Groups, fields and a deck follow.')
    .argument(MESH_ARGUMENT[0], 'a mesh file, a deck, or a built-in mesh such as square:triangle or cube:tet', MESH_ARGUMENT[2])
    .optionsGroup('Results:')
    .option('--data <file>', 'attach an .frd file, a restart of SU2, a .sol file, or a mesh with fields; may be repeated', repeated)
    .option('--step <n>', 'take this step of an .frd file (default: the last)', wholeNumber('--step', 1))
    .optionsGroup('Sizes:')
    .option('--metric <file>', "Medit's .sol, with a size or a tensor for each vertex; may be repeated", repeated)
    .option('--size <expression>', 'the length of edges at x, y, z; may be repeated', repeated)
    .option('--field <name>', 'resolve this field, such as mises or Mach; may be repeated', repeated)
    .option('--criterion <name>', 'with --field: hessian or edges (default: hessian)', oneOf('--criterion', ['hessian', 'edges']))
    .option('--norm <p>', 'with --field: make the error least in the Lp norm (default: 2)', wholeNumber('--norm', 1))
    .option('--curvature <degrees>', 'keep edges within this angle of a curved surface or boundary, such as 4', numberAbove('--curvature', 0, 45))
    .optionsGroup('Limits:')
    .option('--target-cells <n>', 'scale the sizes to about this many cells (default with --field: as the input)', wholeNumber('--target-cells', 1, 1e12))
    .option('--min-size <length>', 'ask for no shorter edge', numberAbove('--min-size', 0))
    .option('--max-size <length>', 'ask for no longer edge', numberAbove('--max-size', 0))
    .option('--max-aspect <ratio>', 'stretch no cell further; 1 is isotropic (default with --field: 100)', wholeNumber('--max-aspect', 1))
    .option('--gradation <ratio>', 'the most that sizes grow from cell to cell, or none (default: 1.2)', parseGradation)
    .optionsGroup('What stays:')
    .option('--keep <group>', 'leave the cells, faces or nodes of this group as they are; may be repeated', repeated)
    .option('--angle <degrees>', 'faces that meet at more than this keep their ridge (default: 40)', numberAbove('--angle', 0, 80))
    .option('--move-only', 'move nodes and change no cell; for any shape')
    .option('--passes <n>', 'how often to improve the mesh (default: 8, or 100 with --move-only)', wholeNumber('--passes', 1, 1000))
    .option(...GEOMETRY_OPTION)
    .option(...PERIODIC_OPTION)
    .option(...PLUGIN_OPTION)
    .optionsGroup('Ranks and memory:')
    .option(...RANKS_OPTION)
    .option(...MPI_OPTION)
    .option(...MEMORY_OPTION)
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write a mesh, a deck, a restart of SU2 (.csv, .dat), or the metric (.sol); may be repeated', repeated)
    .option('--order <order>', '1 or 2 (default: as the input)', oneOf('--order', ['1', '2']))
    .option('--msh-version <version>', "4.1 or 2.2 (default: the input's, else 4.1)", oneOf('--msh-version', ['4.1', '2.2']))
    .option(...WEDGE_ORDER_OPTION)
    .option(...STRICT_OPTION)
    .option(...JSON_OPTION)
    .addHelpText('after', EXAMPLES)
    .action(remesh);
}
