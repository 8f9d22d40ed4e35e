import {
  accessSync,
  constants,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  statSync,
} from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '@coppice/scheme';
import { heldFiles } from './atomic-file.js';
import { releaseDraft, reserveDraft } from './drafts.js';
import { asWriteError } from './output-path.js';

/** In a folder that we wrote: the size and time of each of its files then. */
const RECORD = '.coppice-files';

/** Whether an output is meant as a folder. */
export const namesFolder = (path: string): boolean => /[/\\]$/.test(path);

function* stampsIn(root: string, folder: string = ''): Generator<[string, string]> {
  for (const name of readdirSync(join(root, folder))) {
    const stats = lstatSync(join(root, folder, name));
    if (stats.isDirectory()) yield* stampsIn(root, `${folder}${name}/`);
    else if (folder + name !== RECORD) yield [folder + name, `${stats.size} ${stats.mtimeMs}`];
  }
}

function recordOf(folder: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(readFileSync(join(folder, RECORD), 'utf8')) };
  } catch {
    return {};
  }
}

/**
 * Throws an `InputError` unless a folder can be written at `path`. One that is there may hold only files that we wrote,
 * and that nobody has changed. Returns the folder that is meant, past any links.
 */
export function writableFolder(path: string): string {
  if (path.includes('\0')) throw new InputError('The output has no valid name. Name a folder.');
  try {
    const bare = path.replace(/(?<=.)[/\\]+$/, '');
    const stats = statSync(bare, { throwIfNoEntry: false });
    if (stats?.isDirectory() === false) throw new InputError(`${path}: this is a file. Name a new folder.`);
    const target = stats ? realpathSync.native(bare) : join(realpathSync.native(dirname(bare)), basename(bare));
    const record = recordOf(target);
    for (const [name, stamp] of stats ? stampsIn(target) : []) {
      if (record[name] !== stamp)
        throw new InputError(
          `${path}: this folder holds ${name}, which would be lost. Name a new folder, or remove this one.`,
        );
    }
    if (target === realpathSync.native('.'))
      throw new InputError(`${path}: this is the working folder, which cannot be replaced. Name a new folder.`);
    accessSync(dirname(target), constants.W_OK);
    return target;
  } catch (error) {
    throw asWriteError(path, error);
  }
}

/** A folder that is filled under another name beside its target, and takes the target's place only when it is whole. */
export class AtomicFolder {
  private readonly target: string;
  private readonly draft: string;

  constructor(readonly path: string) {
    this.target = writableFolder(path);
    this.draft = reserveDraft(this.target);
  }

  async write(fill: (folder: string) => Promise<void>): Promise<void> {
    try {
      await mkdir(this.draft);
      await fill(this.draft);
      await writeFile(join(this.draft, RECORD), JSON.stringify(Object.fromEntries(stampsIn(this.draft))));
      await this.commit();
    } finally {
      await this.release();
    }
  }

  async commit(): Promise<void> {
    const held = heldFiles.getStore();
    if (held !== undefined) return void held.push(this);
    // A solver may have started in the folder meanwhile.
    writableFolder(this.path);
    if (!lstatSync(this.target, { throwIfNoEntry: false })) return renameSync(this.draft, this.target);
    const earlier = reserveDraft(this.target);
    try {
      renameSync(this.target, earlier);
      renameSync(this.draft, this.target);
    } finally {
      releaseDraft(earlier);
    }
  }

  async release(): Promise<void> {
    if (!heldFiles.getStore()?.includes(this)) releaseDraft(this.draft);
  }
}
