import { InputError } from '@coppice/scheme';
import type { MeshData } from './mesh-data.js';

/** The file's own number for a cell. */
export const cellLabel = (data: MeshData, cell: number): number => data.cellLabels?.[cell] ?? cell;
/** The file's own number for a vertex. */
export const vertexLabel = (data: MeshData, vertex: number): number => data.vertexLabels?.[vertex] ?? vertex;

export function meshError(data: MeshData, cause: string, remedy: string): InputError {
  return new InputError(`${data.source ?? 'mesh'}: ${cause}. ${remedy}.`);
}
