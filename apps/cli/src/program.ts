import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { reportFailure } from './failure.js';

interface Entry {
  readonly name: string;
  readonly summary: string;
  /** Imports the command's code, and gives the function that adds the command to the program. */
  load(): Promise<(program: Command) => void>;
}

const COMMANDS: readonly Entry[] = [
  {
    name: 'refine',
    summary: 'build a forest, report on it, and write it',
    load: async () => (await import('./refine/command.js')).addRefineCommand,
  },
  {
    name: 'adapt',
    summary: "adapt a solver's mesh to its results, and write its next input",
    load: async () => (await import('./adapt/command.js')).addAdaptCommand,
  },
  {
    name: 'remesh',
    summary: 'make triangles or tets that fit a metric, or move nodes',
    load: async () => (await import('./remesh/command.js')).addRemeshCommand,
  },
  {
    name: 'merge',
    summary: 'weld meshes into one, with pyramids where quads meet triangles',
    load: async () => (await import('./compose/merge.js')).addMergeCommand,
  },
  {
    name: 'extrude',
    summary: 'sweep a 2D mesh into solids, along a vector or round an axis',
    load: async () => (await import('./compose/extrude.js')).addExtrudeCommand,
  },
  {
    name: 'info',
    summary: 'say what a mesh file holds, and what is wrong with it',
    load: async () => (await import('./info/command.js')).addInfoCommand,
  },
  {
    name: 'schemes',
    summary: 'list, check or draw the schemes and transitions',
    load: async () => (await import('./schemes/command.js')).addSchemesCommand,
  },
  {
    name: 'new-scheme',
    summary: 'write a plugin package to start from',
    load: async () => (await import('./new-scheme/command.js')).addNewSchemeCommand,
  },
  {
    name: 'solve',
    summary: 'run a reference solver',
    load: async () => {
      const { addSolveCommands } = await import('@coppice/solvers');
      return (program) => addSolveCommands(program.command('solve'));
    },
  },
  {
    name: 'view',
    summary: 'open the browser viewer',
    load: async () => (await import('@coppice/viewer')).addViewCommand,
  },
];

/** Only the command that is named gets its code loaded. The others are there for the help and for suggestions. */
async function makeProgram(args: readonly string[]): Promise<Command> {
  const program = new Command('coppice')
    .description('Adaptive meshes as forests of trees.')
    .version(manifest.version)
    .enablePositionalOptions()
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  const wanted = args.find((word) => word !== 'help' && !word.startsWith('-'));
  for (const { name, summary, load } of COMMANDS) {
    if (name === wanted) (await load())(program);
    else program.command(name);
    program.commands.at(-1)!.summary(summary);
  }
  return program.configureHelp({ subcommandTerm: (command) => command.name() });
}

/** Runs `coppice ARGS`, and returns the exit code: 0 for success, 2 for bad usage or bad input, and else 1. */
export async function runCommandLine(args: readonly string[]): Promise<number> {
  try {
    await (await makeProgram(args)).parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    // Commander has printed the help or the version.
    if (error instanceof CommanderError && (error.exitCode === 0 || error.code === 'commander.help')) {
      return error.exitCode === 0 ? 0 : 2;
    }
    return reportFailure(error, args.includes('--mpi'));
  }
}
