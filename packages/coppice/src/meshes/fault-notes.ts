import type { CoarseMesh } from '@coppice/kernel';
import type { Note } from '@coppice/scheme';
import { inspectMesh } from './inspect-mesh.js';

const badCell = (code: string, message: string): Note => ({ kind: 'bad-cell', code, message });

/** Notes on what is wrong with a mesh's refinement, and on whether the mesh itself is to blame. Not collective. */
export function faultNotes(mesh: CoarseMesh, isTangled: boolean): Note[] {
  const tangled = 'Some cells are flat or tangled';
  if (mesh.heldTreeCount < mesh.treeCount)
    return isTangled ? [badCell('tangled', `${tangled}. "coppice info" names those of the input.`)] : [];
  // Nodes are doubled on purpose at cracks and contacts, and a stray member of a group spoils no cell.
  const problems = inspectMesh(mesh.data).problems.filter(
    ({ kind }) => kind !== 'duplicate-node' && kind !== 'stray-group-member',
  );
  const notes = problems
    .slice(0, 1)
    .map(({ message }) => `The input is faulty, and so is the result. ${message} "coppice info" lists all faults.`)
    .map((message) => badCell('faulty-input', message));
  if (!isTangled || problems.some(({ kind }) => kind === 'flat' || kind === 'tangled')) return notes;
  const remedy =
    'Raise --level if it is strongly twisted or curved, or lower --max-level if they are too small for their coordinates';
  return [...notes, badCell('tangled', `${tangled}, though none of the input is. ${remedy}.`)];
}
