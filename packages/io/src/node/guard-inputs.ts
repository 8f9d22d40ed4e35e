import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { InputError } from '@coppice/scheme';
import { XDMF } from '../databases/formats.js';
import { namesFolder } from './atomic-folder.js';
import { writableTarget } from './output-path.js';

const BESIDE_XDMF = { suffix: /^(\.h5|_(facets|edges|vertices)\.(xdmf|h5))$/, word: 'part' };

/** The outputs that are several files, and how the other files' names go on after the output's stem. */
const COMPANIONS: Readonly<Record<string, { readonly suffix: RegExp; readonly word: string }>> = {
  '.pvtu': { suffix: /^_(0|[1-9]\d*)\.vtu$/, word: 'piece' },
  '.pvd': { suffix: /^_\d{4,}(\.pvtu|(_\d+)?\.vtu)$/, word: 'step' },
  ...Object.fromEntries(XDMF.extensions.map((extension) => [extension, BESIDE_XDMF])),
};

function orElse<T>(attempt: () => T, fallback: T): T {
  try {
    return attempt();
  } catch {
    return fallback;
  }
}

/** The same for all names of one file: through links, and in any case where the file system ignores it. */
function identity(path: string): string {
  const stats = orElse(() => statSync(path, { bigint: true }), undefined);
  // Some network file systems number no files.
  if (stats !== undefined && stats.ino !== 0n) return `${stats.dev}:${stats.ino}`;
  return orElse(() => writableTarget(path), resolve(path));
}

/** The pieces or steps of an output that exist already, or that have the name of another output. */
function companionsOf(output: string, outputs: readonly string[]): { path: string; word: string }[] {
  const kind = COMPANIONS[extname(output).toLowerCase()];
  if (kind === undefined) return [];
  const [folder, stem] = [dirname(output), basename(output, extname(output))];
  const names = [...orElse(() => readdirSync(folder), []), ...outputs.map((other) => basename(other))];
  return names
    .filter((name) => name.toLowerCase().startsWith(stem.toLowerCase()))
    .map((name) => name.slice(stem.length).toLowerCase())
    .filter((suffix) => kind.suffix.test(suffix))
    .map((suffix) => ({ path: join(folder, stem + suffix), word: kind.word }));
}

/**
 * Takes the files that a run will write, and returns a check for each file that it reads: give that to `readMesh` as
 * `onFile`, and call it with any other input. The check throws an `InputError` if an output would replace the file,
 * under any of its names. The files beside a `.pvtu`, a `.pvd` or an `.xdmf` count as outputs. Two outputs that would
 * replace each other are refused at once. It writes nothing, and is not collective.
 */
export function guardInputs(outputs: readonly string[]): (input: string) => void {
  const written = new Map<string, { output: string; word?: string }>();
  for (const output of outputs) {
    const earlier = written.get(identity(output))?.output;
    if (earlier !== undefined) {
      const cause =
        earlier === output ? 'this output is named twice' : `this is the same file as the output ${earlier}`;
      throw new InputError(`${output}: ${cause}. Leave one out.`);
    }
    written.set(identity(output), { output });
  }
  for (const output of outputs) {
    for (const { path, word } of companionsOf(output, outputs)) {
      const other = written.get(identity(path))?.output ?? output;
      if (other !== output)
        throw new InputError(`${output} and ${other} clash, since both would write ${path}. Write to another name.`);
      written.set(identity(path), { output, word });
    }
  }
  const folders = outputs
    .filter(namesFolder)
    .map((output) => ({ output, real: orElse(() => realpathSync(output), '') }));
  const folderAround = (path: string): string | undefined =>
    folders.find(({ real }) => real !== '' && (orElse(() => realpathSync(path), '') + sep).startsWith(real + sep))
      ?.output;
  for (const output of outputs) {
    const folder = folderAround(dirname(output));
    if (folder !== undefined && folder !== output)
      throw new InputError(`${output} lies in the output ${folder}. Write it somewhere else.`);
  }
  return (input) => {
    const around = folderAround(input);
    if (around !== undefined)
      throw new InputError(`${around}: this holds an input (${input}), which would be lost. Write to another name.`);
    const { output, word } = written.get(identity(input)) ?? {};
    if (output === undefined) return;
    const alias = output === input ? '' : ` (${input})`;
    const cause = word === undefined ? `this is an input${alias}` : `its ${word} ${input} is an input`;
    throw new InputError(`${output}: ${cause}, which would be lost. Write to another name.`);
  };
}
