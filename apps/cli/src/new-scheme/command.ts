import { lstatSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize } from 'node:path';
import { checkWritable, InputError, pluginsFrom, SHAPES, type ShapeName } from '@coppice/facade';
import { named, oneOf, print } from '@coppice/terminal';
import type { Command } from 'commander';
import { meshFor, pluginFiles } from './templates.js';

const SHAPE_NAMES = SHAPES.filter(({ dimension }) => dimension > 0).map(({ name }) => name);

/** The folder appears whole or not at all. */
function writeFolder(folder: string, files: Readonly<Record<string, string>>): void {
  const scratch = mkdtempSync(join(dirname(folder), '.coppice-'));
  try {
    mkdirSync(join(scratch, 'draft'));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(scratch, 'draft', name), text);
    renameSync(join(scratch, 'draft'), folder);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function newScheme(path: string, options: { readonly shape?: ShapeName; readonly from?: string }): void {
  const name = basename(path);
  if (!/^[a-z0-9][a-z0-9._-]{0,99}$/.test(name)) {
    const rule = 'up to 100 small letters, digits and hyphens, as in quad-spiral';
    throw new InputError(`"${name}" cannot name a scheme and its package. Use ${rule}.`);
  }
  const { schemes } = pluginsFrom();
  if (['coppice', 'node_modules', ...schemes.map((scheme) => scheme.name)].includes(name)) {
    throw new InputError(`The name "${name}" is taken. Choose another.`);
  }
  const folder = join(dirname(path), name);
  if (lstatSync(folder, { throwIfNoEntry: false })) {
    throw new InputError(`${folder} exists already. Choose another name, or move it away.`);
  }
  checkWritable(folder);
  const given = options.from === undefined ? undefined : named('scheme', options.from, schemes);
  const shape =
    options.shape ?? given?.shape.name ?? SHAPE_NAMES.find((each) => name.split('-').includes(each)) ?? 'quad';
  const model = given ?? schemes.find((scheme) => scheme.shape.name === shape)!;
  if (model.shape.name !== shape)
    throw new InputError(`--from ${model.name} serves the shape ${model.shape.name}, not ${shape}. Leave out --shape.`);
  writeFolder(folder, pluginFiles(name, model));

  const plugin = isAbsolute(folder) || folder.startsWith('..') ? folder : `./${normalize(folder)}`;
  print(`Wrote the ${shape} scheme ${name} to ${plugin}. Its rule is in index.js. Next:

  npm test --prefix ${plugin}
  npx coppice refine ${meshFor(model.shape)} --plugin ${plugin} --scheme ${name} --level 3`);
}

export function addNewSchemeCommand(program: Command): void {
  program
    .command('new-scheme')
    .description('Write a plugin package with a working scheme and its test, in a new folder.')
    .argument('<name>', 'of the scheme, the package and the folder, such as quad-spiral')
    .option(
      '--shape <shape>',
      `${SHAPE_NAMES.join(', ')} (default: the one in the name, else quad)`,
      oneOf('--shape', SHAPE_NAMES),
    )
    .option(
      '--from <scheme>',
      "start from this scheme's rule, such as hex-peano or tet-bisection (default: the shape's own)",
    )
    .action(newScheme);
}
