import { inspectMesh } from '@coppice/facade';
import type { Job } from './job.js';

/** An input of up to so many cells is inspected whenever its refinement is written. That takes a fraction of a second. */
const ALWAYS_INSPECTED = 50_000;

/** Notes on what is wrong with the cells, and on whether the input is to blame. Not collective. */
export function describeFaults({ source: { mesh }, outputs }: Job, worstJacobian: number): string[] {
  const isTangled = !(worstJacobian > 0);
  if (mesh.heldTreeCount < mesh.treeCount)
    return isTangled ? ['Some cells are flat or tangled. "coppice info" names those of the input.'] : [];
  if (!isTangled && (outputs.length === 0 || mesh.treeCount > ALWAYS_INSPECTED)) return [];
  // Nodes are doubled on purpose at cracks and contacts, and a stray member of a group spoils no cell.
  const problems = inspectMesh(mesh.data).problems.filter(
    ({ kind }) => kind !== 'duplicate-node' && kind !== 'stray-group-member',
  );
  const [first] = problems;
  const notes = first
    ? [`The input is faulty, and so is the result. ${first.message} "coppice info" lists all faults.`]
    : [];
  if (!isTangled || problems.some(({ kind }) => kind === 'flat' || kind === 'tangled')) return notes;
  const remedy =
    'Raise --level if it is strongly twisted or curved, or lower --max-level if they are too small for their coordinates';
  return [...notes, `Some cells are flat or tangled, though none of the input is. ${remedy}.`];
}
