import type { Command } from 'commander';

/** Adds each reference solver as a subcommand of `coppice solve`. A solver's code loads only when it runs. */
export function addSolveCommands(solve: Command): void {
  solve.description('run a reference solver');
}
