import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { guardInputs, InputError } from '@coppice/facade';
import type { Start } from '../start.js';
import type { Site } from './site.js';

/** What an export holds besides the page: the user's mesh and plugins, and the page's chunks, whose names vary. */
const PART = /^(mesh-\d+\.bin|plugin-\d+\.js|chunk-\w{8}\.js)$/;

/** A published page should not tell where its mesh once lay. */
function withoutFolder({ builtIn, file, plugins, schemes }: Start): Start {
  return {
    builtIn,
    plugins: plugins?.map((plugin) => basename(plugin)),
    schemes,
    file: file && { ...file, argument: file.parts[0]!.path },
  };
}

/** Copies the site to a folder that is new, empty, or an earlier export. */
export function exportSite({ files, texts, start }: Site, folder: string): void {
  try {
    const present = existsSync(folder) ? readdirSync(folder) : [];
    const isEarlierExport = present.includes('start.json') && present.includes('worker.js');
    const clash = present.find((name) => files.has(name) || texts.has(name) || name === 'start.json');
    if (clash !== undefined && !isEarlierExport) {
      throw new InputError(`${join(folder, clash)} would be overwritten. Give --export a folder of its own.`);
    }
    const replaced = present.filter((name) => files.has(name) || name === 'start.json' || PART.test(name));
    files.forEach(guardInputs(replaced.map((name) => join(folder, name))));
    mkdirSync(folder, { recursive: true });
    // An earlier export's mesh must not stay on the site.
    if (isEarlierExport) for (const name of present) if (PART.test(name)) rmSync(join(folder, name));
    for (const [name, path] of files) copyFileSync(path, join(folder, name));
    for (const [name, text] of texts) writeFileSync(join(folder, name), text);
    writeFileSync(join(folder, 'start.json'), JSON.stringify(withoutFolder(start)));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof InputError || code === undefined) throw error;
    const cause = code === 'ENOTDIR' ? 'this is not a folder' : `the site cannot be written there (${code})`;
    throw new InputError(`${folder}: ${cause}. Give --export another folder.`, { cause: error });
  }
}
