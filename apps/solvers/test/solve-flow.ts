import { SERIAL } from '@coppice/kernel';
import { Command } from 'commander';
import { addFlowCommand, type FlowOptions } from '../src/flow/command.js';
import program from '../src/flow/flow.rank.js';

export const SLOW = process.env.COPPICE_SLOW === '1';
export const HOUR = 3_600_000;

/** Runs `coppice solve flow` in this process. No argument may hold a space. */
export async function solveFlow(line: string) {
  const solve = new Command().exitOverride();
  addFlowCommand(solve);
  const command = solve.commands[0]!.action(() => undefined);
  command.parse(line.trim().split(/\s+/), { from: 'user' });
  const report = await program(SERIAL, command.opts<FlowOptions>(), () => undefined);
  return report as typeof report & { notes: { code: string }[] };
}
