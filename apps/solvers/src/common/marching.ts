import { InputError, type CoarseMesh } from '@coppice/facade';
import { formatCount, numberAbove, oneOf, wholeNumber } from '@coppice/terminal';
import type { Command } from 'commander';
import { type SharedOptions } from './options.js';

const AXES = ['x', 'y', 'z'] as const;
export type Axis = (typeof AXES)[number];

/** What the solvers that march in time have in common. Each fills in its own defaults. */
export interface MarchingOptions extends SharedOptions {
  readonly mesh?: string | undefined;
  readonly periodic?: readonly Axis[] | undefined;
  readonly level?: number | undefined;
  readonly maxLevel?: number | undefined;
  readonly cfl?: number | undefined;
  readonly endTime?: number | undefined;
  readonly adaptEvery?: number | undefined;
  readonly frames?: number | undefined;
}

/** The coarsest and the finest level of a run. They are equal in a uniform one. */
export interface Levels {
  readonly level: number;
  readonly maxLevel: number;
}

export const DEFAULT_FRAMES = 20;

/** Adds the options of `MarchingOptions` but `--mesh`. `defaults` is text for the help. */
export function addMarchingOptions(
  command: Command,
  defaults: Record<'level' | 'maxLevel' | 'cfl' | 'endTime' | 'adaptEvery', string>,
): Command {
  return command
    .option('--periodic <axes>', 'join the opposite sides of --mesh, as in x,y', (text) =>
      text.split(',').map(oneOf('--periodic', AXES)),
    )
    .option('--level <n>', `the coarsest level (default: ${defaults.level})`, wholeNumber('--level', 0, 30))
    .option('--max-level <n>', `the finest level (default: ${defaults.maxLevel})`, wholeNumber('--max-level', 0, 30))
    .option('--transition <name>', 'faces, conforming, or another that `coppice schemes` lists (default: none)')
    .option('--cfl <number>', `the Courant number (default: ${defaults.cfl})`, numberAbove('--cfl', 0))
    .option('--end-time <t>', `stop at this time (default: ${defaults.endTime})`, numberAbove('--end-time', 0))
    .option(
      '--adapt-every <n>',
      `steps between adaptations (default: ${defaults.adaptEvery})`,
      wholeNumber('--adapt-every', 1),
    )
    .option(
      '--frames <n>',
      `frames of a time series after the first (default: ${DEFAULT_FRAMES})`,
      wholeNumber('--frames', 1),
    );
}

/**
 * Default levels for a mesh of the user's: those that suit one tree, less the levels that its trees stand for.
 * With `--level`, three more.
 */
export function levelsFor({ treeCount, dimension }: CoarseMesh, oneTree: Levels, { level }: MarchingOptions): Levels {
  if (level !== undefined) return { level, maxLevel: Math.min(level + 3, 30) };
  const given = Math.floor(Math.log2(treeCount) / dimension);
  return { level: Math.max(0, oneTree.level - given), maxLevel: Math.max(1, oneTree.maxLevel - given) };
}

/** The levels that the user asked for. One that is left out keeps its default, as far as the other lets it. */
export function chooseLevels(options: MarchingOptions, defaults: Levels): Levels {
  const level = options.level ?? Math.min(defaults.level, options.maxLevel ?? Infinity);
  const maxLevel = options.maxLevel ?? Math.max(defaults.maxLevel, level);
  if (maxLevel < level) throw new InputError(`--max-level ${maxLevel} is below --level ${level}.`);
  return { level, maxLevel };
}

export function describeProgress(time: number, endTime: number, step: number, cells: number): string {
  const percent = Math.floor((100 * time) / endTime);
  return `${percent} %  time ${time.toPrecision(4)}  step ${formatCount(step)}  ${formatCount(cells)} cells`;
}
