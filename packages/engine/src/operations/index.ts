// The table of operations. Their names and arguments are those of the library's calls.
import type { Operation } from '../operation.js';
import { CELL_OPERATIONS } from './cells.js';
import { FIELD_OPERATIONS } from './fields.js';
import { FILE_OPERATIONS } from './files.js';
import { FOREST_OPERATIONS } from './forests.js';
import { MESH_OPERATIONS } from './meshes.js';
import { NODE_OPERATIONS } from './nodes.js';
import { SOLVER_OPERATIONS } from './solver.js';

const OPERATIONS = new Map<string, Operation>([
  ['echo', ({ value }) => value],
  ...[MESH_OPERATIONS, FOREST_OPERATIONS, CELL_OPERATIONS, NODE_OPERATIONS, FIELD_OPERATIONS, FILE_OPERATIONS].flatMap(
    (table) => Object.entries(table),
  ),
  ...Object.entries(SOLVER_OPERATIONS),
]);

/** The operation of this name, if there is one. It is a promise while its module has yet to load. */
export function findOperation(name: string): Operation | undefined | Promise<Operation | undefined> {
  return OPERATIONS.get(name) ?? loadRest().then(() => OPERATIONS.get(name));
}

/** The tables of the libraries that a program which only refines must not wait for. */
async function loadRest(): Promise<void> {
  const modules = await Promise.all([import('./remeshing.js'), import('./models.js')]);
  for (const [name, run] of [modules[0].REMESHING_OPERATIONS, modules[1].MODEL_OPERATIONS].flatMap(Object.entries))
    OPERATIONS.set(name, run);
}
