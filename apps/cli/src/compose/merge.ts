import { mergeMeshes, type MergeOptions } from '@coppice/compose';
import { decimal, numberAbove, oneOf } from '@coppice/terminal';
import type { Command } from 'commander';
import { addFileOptions, composeFiles, type FileOptions } from './files.js';

const parseTolerance = (text: string): number => (decimal(text) === 0 ? 0 : numberAbove('--tolerance', 0)(text));

export function addMergeCommand(program: Command): void {
  const command = program
    .command('merge')
    .description('Weld meshes into one that conforms. Pyramids are put in where a quad meets two triangles.')
    .argument('<meshes...>', 'mesh files, checkpoints or built-in meshes. Of one alone, its own equal nodes are welded')
    .option(
      '--tolerance <length>',
      'weld nodes that are so near (default: 1e-4 of the shortest edge there)',
      parseTolerance,
    )
    .option(
      '--inner-faces <choice>',
      "keep or drop the groups' faces that now lie between parts (default: keep)",
      oneOf('--inner-faces', ['keep', 'drop']),
    );
  addFileOptions(command).action((paths: string[], options: FileOptions & MergeOptions) =>
    composeFiles(paths, options, (parts, onNote) => mergeMeshes(parts, { ...options, onNote })),
  );
}
