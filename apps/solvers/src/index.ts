import type { Command } from 'commander';
import { addAdvectionCommand } from './advection/command.js';
import { addEulerCommand } from './euler/command.js';
import { addFlowCommand } from './flow/command.js';
import { addPoissonCommand } from './poisson/command.js';

/** Adds each reference solver as a subcommand of `coppice solve`. A solver's code loads only when it runs. */
export function addSolveCommands(solve: Command): void {
  solve.description('run a reference solver');
  addAdvectionCommand(solve);
  addEulerCommand(solve);
  addFlowCommand(solve);
  addPoissonCommand(solve);
}
