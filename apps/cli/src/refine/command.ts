import { isLeadProcess } from '@coppice/facade';
import { MAX_LEVEL } from '@coppice/scheme';
import {
  JSON_OPTION,
  MPI_OPTION,
  oneOf,
  PLUGIN_OPTION,
  print,
  printJson,
  printNote,
  RANKS_OPTION,
  repeated,
  runWithProgress,
  SCHEME_OPTION,
  STRICT_OPTION,
  wholeNumber,
} from '@coppice/terminal';
import type { Command } from 'commander';
import { MEMORY_OPTION, MESH_ARGUMENT, outputsFor, WEDGE_ORDER_OPTION, type CommandOptions } from '../options.js';
import { GEOMETRY_OPTION, parseLayers, parseSplitLayers, PERIODIC_OPTION } from './mesh-options.js';
import type { Outcome, Plan } from './plan.js';
import { describeReport } from './report.js';

const CONTACTS = ['none', 'face', 'edge', 'corner'] as const;

async function refine(mesh: string, { ranks, mpi, json, ...options }: CommandOptions<Plan>): Promise<void> {
  const order = options.order ?? (options.deck ? 'input' : undefined);
  const input: Plan = { mesh, ...options, ...(order && { order }), output: outputsFor(mesh, options.output) };
  const isSerial = !mpi && ranks === undefined;
  const program = isSerial ? (await import('./refine.rank.js')).default : new URL('./refine.rank.js', import.meta.url);
  const { notes, report } = await runWithProgress<Outcome, Plan>(program, input, {
    ranks,
    mpi,
  });
  if (mpi && !isLeadProcess()) return;
  for (const { message } of notes) printNote(message);
  if (json) printJson(report);
  else print(describeReport(report, input.output ?? []));
}

const EXAMPLES = `
An expression has numbers, + - * / ^, comparisons, && || !, pi, the functions
abs sqrt hypot min max sin cos tan tanh atan2 exp log floor, and a leaf's
x y z, level, h (longest edge), tag and group("name").

Examples:
  coppice refine cube:hex --level 3 --where "x < 0.5" --max-level 4 -o half.vtu
  coppice refine in.msh --where 'group("wall")' --transition conforming -o out.msh
  coppice refine flow.vtu --field pressure --target-cells 1e5 -o adapted.vtu`;

export function addRefineCommand(program: Command): void {
  const level = (option: string) => wholeNumber(option, 0, MAX_LEVEL);
  // prettier-ignore
  program
    .command('refine')
    .description('Build a forest, report on it, and write it.')
    .argument(...MESH_ARGUMENT)
    .optionsGroup('Where to refine:')
    .option('--level <n>', 'start from this uniform level (default: 0)', level('--level'))
    .option('--where <expression>', 'refine, again and again, each leaf for which this holds', repeated)
    .option('--near <file.stl>', 'refine the leaves that touch this surface', repeated)
    .option('--field <name>', "adapt to this cell or point data of the mesh's file")
    .option('--target-cells <n>', 'with --field: the number of cells to end with', wholeNumber('--target-cells', 1, 1e12))
    .option('--criterion <name>', 'with --field: hessian or gradient (default: hessian)', oneOf('--criterion', ['hessian', 'gradient']))
    .option('--directional', 'with --field: halve quads, hexes and prisms only in the directions in which it varies')
    .option('--max-level <n>', 'stop at this level (default: --level + 3; with --field, 30)', level('--max-level'))
    .option('--balance <across>', 'none, face, edge or corner (default: what the transition needs, else face)', oneOf('--balance', CONTACTS))
    .option('--transition <name>', 'none, faces, conforming, simplex, bisection or hexes (default: none)')
    .optionsGroup('The mesh:')
    .option(...PERIODIC_OPTION)
    .option(...GEOMETRY_OPTION)
    .option('--oriented', 'take the cells of a flat mesh for shells or beams, which keep their normals')
    .option('--tet-order <order>', 'best cuts each tet along its shortest diagonal (default: given)', oneOf('--tet-order', ['best', 'given']))
    .option('--layers <walls>', 'refine wall layers along the wall only: auto, none or a group; may be repeated (default: none)', parseLayers)
    .option('--split-layers <n>', 'first cut each wall layer into n of equal height; with n:first=K, only the lowest K', parseSplitLayers)
    .option(...SCHEME_OPTION)
    .option(...PLUGIN_OPTION)
    .optionsGroup('Ranks and memory:')
    .option(...RANKS_OPTION)
    .option(...MPI_OPTION)
    .option('--partition-by <what>', 'give each rank as many leaves (the default), or cells', oneOf('--partition-by', ['leaves', 'cells']))
    .option('--partition-mesh', 'let each rank keep only the trees that it needs')
    .option('--ghost <across>', 'the ghosts to count: none, face, edge or corner (default: face)', oneOf('--ghost', CONTACTS))
    .option(...MEMORY_OPTION)
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write .vtu .pvtu .vtk .msh .inp .su2 .mesh .exo .xdmf .cgns .json .coppice, or DIR/ for OpenFOAM; may be repeated', repeated)
    .option('--order <order>', 'write cells of order 1 or 2, or as the input has them (default: 1)', oneOf('--order', ['1', '2', 'input']))
    .option('--serendipity', 'with order 2: middle nodes on the edges alone (default: as the input has them)')
    .option('--no-serendipity', 'with order 2: middle nodes inside quads and hexes too')
    .option(...WEDGE_ORDER_OPTION)
    .option('--msh-version <version>', '4.1 or 2.2 (default: 4.1)', oneOf('--msh-version', ['4.1', '2.2']))
    .option('--deck', 'from .inp to .inp: keep materials, steps, supports and loads, and the order of the elements')
    .option('--hanging <way>', 'equations: tie the hanging nodes of an .inp file with *EQUATION', oneOf('--hanging', ['equations']))
    .option('--quality', "measure every cell's quality, and write it as cell data")
    .option(...STRICT_OPTION)
    .option(...JSON_OPTION)
    .addHelpText('after', EXAMPLES)
    .action(refine);
}
