import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { consoleListener, encodeFiles, findFormat, inFile, loadFormat, writersIn, type MeshWriter } from '@coppice/io';
import {
  inFileStep,
  namesFolder,
  writableFolder,
  writableTarget,
  writeAllOrNone,
  writeParts,
  writePieces,
} from '@coppice/io/node';
import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { createContainer } from '../container.js';
import type { EncodeOptions } from './encode-mesh.js';
import { writeFoamCase } from './foam-case.js';

/** How a mesh is written. */
export interface WriteMeshOptions extends EncodeOptions {
  /** 'vtu', 'pvtu', 'vtk', 'msh', 'msh2', 'inp', 'su2', 'mesh', 'exo', 'xdmf', 'cgns', 'json' or 'coppice'. By default the extension decides. */
  readonly format?: string | undefined;
}

/** A format, as `checkOutput` finds it. */
export type OutputFormat = Pick<MeshWriter, 'name' | 'holdsHangingNodes'>;

/** Not a writer, since it is several files. */
const PIECES = { name: 'pvtu', extensions: ['.pvtu'], holdsHangingNodes: true };

/** A slash at the end asks for an OpenFOAM case, unless the name or the options ask for a file's format. */
const namesCase = (path: string, { format = 'foam', plugins }: WriteMeshOptions): boolean =>
  namesFolder(path) &&
  format === 'foam' &&
  !findFormat([PIECES, ...writersIn(createContainer(plugins))], extname(path));

function formatFor(path: string, { format, plugins }: WriteMeshOptions): MeshWriter | typeof PIECES {
  const formats = [PIECES, ...writersIn(createContainer(plugins))];
  const extension = extname(path);
  const found = findFormat(formats, format ?? extension);
  if (found !== undefined) return found;
  if (format !== undefined)
    throw new InputError(
      `${path}: no format is named "${format}". Use one of: ${formats.map(({ name }) => name).join(', ')}.`,
    );
  const cause = extension === '' ? 'the name has no extension' : `no format has the extension ${extension}`;
  const known = formats.map(({ extensions }) => extensions[0]).join(', ');
  throw new InputError(`${path}: ${cause}. Use one of: ${known}. For an OpenFOAM case, end the name with a slash.`);
}

/**
 * Throws the `InputError` that `writeMesh` would give for this path and format, so that no work is done in vain.
 * It writes nothing, and is not collective.
 */
export function checkOutput(path: string, options: WriteMeshOptions = {}): OutputFormat {
  if (namesCase(path, options)) {
    writableFolder(path);
    return { name: 'foam', holdsHangingNodes: true };
  }
  writableTarget(path);
  const { name, holdsHangingNodes } = formatFor(path, options);
  return { name, holdsHangingNodes };
}

/**
 * Writes the cells in the format of the path's extension. The file appears whole or not at all. Several ranks write one
 * file together, or for `.pvtu` a piece each. A format for conforming meshes refuses hanging nodes. A path that ends
 * in a slash becomes an OpenFOAM case with only a mesh; `writeFoamCase` does more. Collective.
 */
export async function writeMesh(path: string, cells: CellMesh, options: WriteMeshOptions = {}): Promise<void> {
  const { communicator } = cells;
  if (namesCase(path, options))
    return writeFoamCase(path, cells, {
      fieldNames: options.fields?.map(({ name }) => name),
      order: options.order,
      onNote: options.onNote,
    });
  await inFileStep(communicator, path, () => communicator.rank === 0 && writableTarget(path));
  const format = formatFor(path, options);
  if (!('encode' in format)) return writePieces(path, cells, options);
  await loadFormat(format.name);
  const stem = path.slice(0, path.length - extname(path).length);
  const files = inFile(path, () => encodeFiles(format, cells, options, basename(stem)));
  for (const stale of (format.companions ?? []).filter((end) => !files.has(end) && existsSync(stem + end))) {
    const message = `${stem + stale} is left from another mesh, and its tags do not fit ${path}. Remove it.`;
    (options.onNote ?? consoleListener(communicator))({ kind: 'remark', code: 'stale-file', message });
  }
  const writeAll = async (): Promise<void> => {
    for (const [suffix, parts] of files)
      await writeParts(suffix === '' ? path : stem + suffix, communicator, parts, format.name === 'coppice');
  };
  await (files.size > 1 ? writeAllOrNone(communicator, writeAll) : writeAll());
}

/** `writeMesh` as VTU whatever the extension, or in pieces if that is `.pvtu`. Collective. */
export function writeVtu(path: string, cells: CellMesh, options: EncodeOptions = {}): Promise<void> {
  return writeMesh(path, cells, { ...options, format: /\.pvtu$/i.test(path) ? 'pvtu' : 'vtu' });
}
