import { encodeParts, findFormat, streamParts, writersIn, type WriteOptions } from '@coppice/io';
import type { CellMesh } from '@coppice/kernel';
import { InputError, type ContainerModule } from '@coppice/scheme';
import { createContainer } from '../container.js';

/** What to write beside the cells, and where to find further formats. */
export interface EncodeOptions extends WriteOptions {
  /** Plugins that bind writers beside the standard ones. */
  readonly plugins?: readonly ContainerModule[] | undefined;
}

/**
 * The bytes of a mesh file, a chunk at a time, without a file system. `format` is 'vtu', 'vtk', 'msh', 'msh2', 'inp',
 * 'su2', 'mesh', 'json' or 'coppice', or after `loadFormat` 'exo', 'xdmf' or 'cgns'. A chunk may be a view of a field's
 * values. Collective: all ranks go through the result, and rank 0 gets the chunks.
 */
export function encodeMesh(format: string, cells: CellMesh, options: EncodeOptions = {}): Iterable<Uint8Array> {
  const writers = writersIn(createContainer(options.plugins));
  const writer = findFormat(writers, format);
  if (writer !== undefined) return streamParts(cells.communicator, encodeParts(writer, cells, options));
  throw new InputError(`No format is named "${format}". Use one of: ${writers.map(({ name }) => name).join(', ')}.`);
}
