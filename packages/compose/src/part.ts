import { createMesh, type CoarseMesh, type MeshData, type PlainMesh } from '@coppice/facade/browser';
import { consoleListener } from '@coppice/io';
import { checkMeshData } from '@coppice/kernel';
import { InputError, type Note, type NoteListener } from '@coppice/scheme';

/** A mesh to work on: its arrays, a coarse mesh, plain lists, or the name of a built-in one. */
export type Part = MeshData | CoarseMesh | PlainMesh | string;

/** What all calls that compose meshes take. */
export interface ComposeOptions {
  /** Is told what the result lacks or changes. By default, losses go to the console. */
  readonly onNote?: NoteListener | undefined;
}

/** Tells a note, given its kind, its code, and its message without the full stop. */
export type Tell = (kind: Note['kind'], code: string, message: string) => void;

export function tellerOf({ onNote = consoleListener({ rank: 0 }) }: ComposeOptions): Tell {
  return (kind, code, message) => onNote({ kind, code, message: `${message}.` });
}

export const nameOf = ({ source }: { readonly source?: string | undefined }): string => source ?? 'The mesh';

/** The checked arrays of a part. */
export function dataOf(part: Part, tell: Tell): MeshData {
  if (typeof part === 'object' && part !== null && 'treeCount' in part) {
    const { data, geometry, treeOffsets } = part;
    if (treeOffsets !== undefined) throw new InputError(`${nameOf(data)} is partitioned. Compose whole meshes.`);
    if (geometry !== undefined && (data.midVertices ?? data.highOrder) === undefined) {
      const remedy = 'Give it to createMesh again, or keep it in middle nodes by meshOfCells with the order 2';
      tell('loss', 'geometry-dropped', `${nameOf(data)}: its curved geometry is no part of the result. ${remedy}`);
    }
    return data;
  }
  if (typeof part !== 'object' || part === null || !('cellVertices' in part))
    return createMesh(part, { onNote: () => undefined }).data;
  checkMeshData(part);
  return part;
}
