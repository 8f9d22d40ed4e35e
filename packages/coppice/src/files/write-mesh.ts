import { extname } from 'node:path';
import { encodeParts, findWriter, inFile, writersIn, type MeshWriter } from '@coppice/io';
import { inFileStep, writableTarget, writeParts, writePieces } from '@coppice/io/node';
import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { createContainer } from '../container.js';
import type { EncodeOptions } from './encode-mesh.js';

/** How a mesh is written. */
export interface WriteMeshOptions extends EncodeOptions {
  /** 'vtu', 'pvtu', 'vtk', 'msh', 'msh2', 'inp', 'su2', 'json' or 'coppice'. By default the extension decides. */
  readonly format?: string | undefined;
}

/** A format, as `checkOutput` finds it. */
export type OutputFormat = Pick<MeshWriter, 'name' | 'holdsHangingNodes'>;

interface Output extends OutputFormat {
  write(path: string, cells: CellMesh, options: EncodeOptions): Promise<void>;
}

/** The formats that are more than one encoded file. */
const SPECIAL: readonly Output[] = [{ name: 'pvtu', holdsHangingNodes: true, write: writePieces }];

function outputFor(path: string, { format, plugins }: WriteMeshOptions): Output {
  const writers = writersIn(createContainer(plugins));
  const wanted = (format ?? extname(path)).toLowerCase();
  const writer = findWriter(writers, wanted);
  if (writer !== undefined) {
    const write: Output['write'] = (file, cells, options) =>
      writeParts(
        file,
        cells.communicator,
        inFile(file, () => encodeParts(writer, cells, options)),
      );
    return { name: writer.name, holdsHangingNodes: writer.holdsHangingNodes, write };
  }
  const special = SPECIAL.find(({ name }) => name === wanted.replace(/^\./, ''));
  if (special !== undefined) return special;
  if (format !== undefined) {
    const names = [...writers, ...SPECIAL].map(({ name }) => name);
    throw new InputError(`${path}: no format is named "${format}". Use one of: ${names.join(', ')}.`);
  }
  const known = [...writers.flatMap(({ extensions }) => extensions), ...SPECIAL.map(({ name }) => `.${name}`)];
  const cause = wanted === '' ? 'the name has no extension' : `no format has the extension ${wanted}`;
  throw new InputError(`${path}: ${cause}. Use one of: ${known.join(', ')}.`);
}

/**
 * Throws the `InputError` that `writeMesh` would give for this path and format, so that no work is done in vain.
 * It writes nothing, and is not collective.
 */
export function checkOutput(path: string, options: WriteMeshOptions = {}): OutputFormat {
  writableTarget(path);
  const { name, holdsHangingNodes } = outputFor(path, options);
  return { name, holdsHangingNodes };
}

/**
 * Writes the cells in the format of the path's extension. The file appears whole or not at all. Several ranks write one
 * file together, or for `.pvtu` a piece each. A format for conforming meshes refuses hanging nodes. Collective.
 */
export async function writeMesh(path: string, cells: CellMesh, options: WriteMeshOptions = {}): Promise<void> {
  const { communicator } = cells;
  await inFileStep(communicator, path, () => communicator.rank === 0 && writableTarget(path));
  await outputFor(path, options).write(path, cells, options);
}

/** `writeMesh` as VTU whatever the extension, or in pieces if that is `.pvtu`. Collective. */
export function writeVtu(path: string, cells: CellMesh, options: EncodeOptions = {}): Promise<void> {
  return writeMesh(path, cells, { ...options, format: /\.pvtu$/i.test(path) ? 'pvtu' : 'vtu' });
}
