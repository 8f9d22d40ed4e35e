import { extrude, revolve, type RevolveOptions } from '@coppice/compose';
import { InputError } from '@coppice/facade';
import { decimal, numberAbove, repeated, wholeNumber } from '@coppice/terminal';
import type { Command } from 'commander';
import { MESH_ARGUMENT } from '../options.js';
import { addFileOptions, composeFiles, type FileOptions } from './files.js';

interface Options extends FileOptions, RevolveOptions {
  readonly by?: readonly number[];
  readonly revolve?: number;
  readonly vector?: readonly string[];
}

const AXES = new Map([
  ['x', [1, 0, 0]],
  ['y', [0, 1, 0]],
  ['z', [0, 0, 1]],
]);

const numbers =
  (option: string, example: string, most: number) =>
  (text: string): number[] => {
    const values = text.split(',').map(decimal);
    if (values.length > most || values.some(Number.isNaN))
      throw new InputError(`${option} must be like ${example}, not "${text}".`);
    return values;
  };

function parseLayers(text: string): number | number[] {
  return text.includes(',') ? numbers('--layers', '8, or 1,2,4', Infinity)(text) : wholeNumber('--layers', 1)(text);
}

function run(path: string, options: Options): Promise<void> {
  const { by, revolve: degrees, vector: vectors } = options;
  if ((by === undefined) === (degrees === undefined))
    throw new InputError('Give either --by X,Y,Z or --revolve DEGREES.');
  const stray = (['axis', 'about', 'vector'] as const).find((name) => options[name] !== undefined);
  if (by !== undefined && stray !== undefined) throw new InputError(`--${stray} goes with --revolve, not with --by.`);
  return composeFiles([path], options, ([part], onNote) =>
    by === undefined
      ? revolve(part!, degrees!, { ...options, vectors, onNote })
      : extrude(part!, by, { ...options, onNote }),
  );
}

export function addExtrudeCommand(program: Command): void {
  const command = program
    .command('extrude')
    .description(
      'Sweep lines, quads and triangles along a vector or round an axis. The ends become the groups start and end.',
    )
    .argument(
      MESH_ARGUMENT[0],
      'a mesh file, a checkpoint, or a built-in mesh such as square:triangle',
      MESH_ARGUMENT[2],
    )
    .option('--by <x,y,z>', 'the vector', numbers('--by', '0,0,1', 3))
    .option(
      '--revolve <degrees>',
      'the angle, by the right-hand rule; 360 closes the ring',
      numberAbove('--revolve', -361, 360),
    )
    .option(
      '--axis <direction>',
      'x, y, z or a vector (default: y)',
      (text) => AXES.get(text) ?? numbers('--axis', 'x, or 1,1,0', 3)(text),
    )
    .option('--about <x,y,z>', 'a point on the axis (default: 0,0,0)', numbers('--about', '0,1,0', 3))
    .option('--vector <field>', 'a field that turns too; may be repeated', repeated)
    .option(
      '--layers <n>',
      'their number, or their thicknesses as in 1,2,4 (default: 1, or one for 15 degrees)',
      parseLayers,
    )
    .option('--growth <ratio>', 'of each layer over the one before', numberAbove('--growth', 0))
    .option('--first <thickness>', 'of the first layer, in place of --growth', numberAbove('--first', 0))
    .option(
      '--order <order>',
      '2 gives middle nodes, by which refinement follows the circle (default: as the input)',
      wholeNumber('--order', 1, 2),
    );
  addFileOptions(command).action(run);
}
