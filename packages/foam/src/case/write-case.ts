import { createWriteStream, realpathSync } from 'node:fs';
import { access, chmod, constants, copyFile, mkdir, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { encodeCheckpoint, gatherJson, inFile, inStep, streamParts } from '@coppice/io';
import { asInputError, AtomicFolder, inFileStep, writableFolder } from '@coppice/io/node';
import { forestFromLevels, SERIAL, uniform, type CellMesh, type TransitionMesh } from '@coppice/kernel';
import { InputError, type NoteListener } from '@coppice/scheme';
import type { Match } from '../forest/match.js';
import type { CaseFolder } from './case-folder.js';
import { listed, type Draft } from './draft.js';
import { FOREST_FILE } from './layout.js';
import { newCase } from './new-case.js';
import { refinedCase } from './refined-case.js';

/** A case that was read, and how it lies on its forest if that is more than its roots. */
export interface Origin {
  readonly folder: CaseFolder;
  readonly match?: Match | undefined;
  /** By cell: 1 if merging it could change the outline of a patch, zone or set. */
  readonly outlineCells?: Uint8Array | undefined;
}

export interface CaseOptions {
  readonly from: Origin | undefined;
  /** The names of the caller's fields. Those that are not the case's own get a note. */
  readonly fieldNames: readonly string[];
  /** Whether the caller would have written middle nodes. */
  readonly isCurved: boolean;
  readonly state: unknown;
  readonly onNote: NoteListener;
}

/** Refuses an output that is the input, holds it, or lies in what is copied from it. */
function checkApart(path: string, { layout }: CaseFolder): void {
  const [output, input] = [writableFolder(path), realpathSync(layout.root)];
  if (relative(output, input).split(sep)[0] !== '..')
    throw new InputError(`${path}: this is an input, which would be lost. Write to another name.`);
  const [top, below] = relative(input, output).split(sep);
  if (below !== undefined && ['system', 'constant', layout.time].includes(top))
    throw new InputError(`${path}: this lies in ${top}/, which is a part of the input. Write to another folder.`);
}

/** All cells on rank 0, and none elsewhere. Collective. */
function gathered(cells: CellMesh): CellMesh | undefined {
  const { communicator, forest, mesh } = cells;
  if (communicator.size === 1) return cells;
  const shares = communicator.allGather(forest.levels);
  if (communicator.rank > 0) return undefined;
  const levels = new Uint8Array(Buffer.concat(shares));
  const whole = forestFromLevels(mesh, SERIAL, { start: { tree: 0, path: new Uint8Array() }, levels });
  return cells === forest ? whole : whole.transition((cells as TransitionMesh).scheme);
}

function draftFrom({ folder, match }: Origin, cells: CellMesh): Draft {
  const { mesh } = cells;
  // A geometry may move the corners of the roots.
  const laid =
    match ?? folder.lay(uniform(mesh), mesh.geometry !== undefined || mesh.data.vertices === folder.section.vertices);
  if (typeof laid === 'string') throw new InputError(`These cells were not made from ${folder.layout.path}.`);
  return refinedCase(folder, laid, cells);
}

function draftOf(path: string, cells: CellMesh, { from, fieldNames, isCurved, state }: CaseOptions): Draft {
  const { forest } = cells;
  if (forest.balance('face') !== forest)
    throw new InputError(
      "An OpenFOAM case needs face balance. Leave out --balance none, or in code call .balance('face').",
    );
  if (from !== undefined) checkApart(path, from.folder);
  const draft = from === undefined ? newCase(cells) : draftFrom(from, cells);
  const own = from?.folder.fieldsOn(new Int32Array(0)).map(({ name }) => name) ?? [];
  const others = fieldNames.filter((name) => !own.includes(name));
  if (others.length > 0)
    draft.loss(
      'fields-dropped',
      `A field of OpenFOAM needs units and boundary conditions, so these are left out: ${listed(others)}.`,
    );
  if (isCurved) draft.loss('order-dropped', 'OpenFOAM has only straight edges, so middle nodes are left out.');
  // The cells of a transition are standard ones, which the next step can start from.
  if (cells.cellCount === forest.leafCount)
    draft.files.set(FOREST_FILE, streamParts(SERIAL, encodeCheckpoint(forest, { state })));
  return draft;
}

async function copy(source: string, target: string): Promise<void> {
  await access(source, constants.R_OK).catch((error: unknown) => Promise.reject(asInputError(source, error)));
  await copyFile(source, target);
  // An installed tutorial is read-only, but its copy is there to be edited.
  await chmod(target, (await stat(target)).mode | 0o200);
}

async function fill(folder: string, { files }: Draft): Promise<void> {
  for (const [path, content] of files) {
    const target = join(folder, path);
    await mkdir(path.endsWith('/') ? target : dirname(target), { recursive: true });
    if (path.endsWith('/')) continue;
    if ('copyOf' in content) await copy(content.copyOf, target);
    else if (path.endsWith('.gz')) await pipeline(content, createGzip({ level: 3 }), createWriteStream(target));
    else await pipeline(content, createWriteStream(target));
  }
}

/** Writes the cells as a case, which appears whole or not at all. Rank 0 does the work. Collective. */
export async function writeCase(path: string, cells: CellMesh, options: CaseOptions): Promise<void> {
  const { communicator, mesh } = cells;
  if (mesh.part !== undefined)
    throw new InputError(
      `${path}: an OpenFOAM case is written from the whole coarse mesh. Leave out --partition-mesh.`,
    );
  if (mesh.mixed || mesh.branched)
    throw new InputError(`${path}: OpenFOAM has no shells or beams, which this mesh has. Leave them out.`);
  const whole = gathered(cells);
  const draft = inStep(communicator, () => whole && inFile(path, () => draftOf(path, whole, options)));
  gatherJson(communicator, draft?.notes ?? [])[0]!.forEach((note) => options.onNote(note));
  await inFileStep(communicator, path, () => draft && new AtomicFolder(path).write((folder) => fill(folder, draft)));
}
