// The table of operations. Their names and arguments are those of the library's calls.
import type { Operation } from '../operation.js';
import { CELL_OPERATIONS } from './cells.js';
import { FIELD_OPERATIONS } from './fields.js';
import { FILE_OPERATIONS } from './files.js';
import { FOREST_OPERATIONS } from './forests.js';
import { MESH_OPERATIONS } from './meshes.js';
import { NODE_OPERATIONS } from './nodes.js';
import { RANK_OPERATIONS } from './ranks.js';
import { SOLVER_OPERATIONS } from './solver.js';

const OPERATIONS = new Map<string, Operation>(
  Object.entries<Operation>({
    echo: ({ value }) => value,
    ...MESH_OPERATIONS,
    ...FOREST_OPERATIONS,
    ...CELL_OPERATIONS,
    ...RANK_OPERATIONS,
    ...NODE_OPERATIONS,
    ...FIELD_OPERATIONS,
    ...FILE_OPERATIONS,
    ...SOLVER_OPERATIONS,
  }),
);

/** The tables of the libraries that a program which only refines must not wait for. */
const UNLOADED = [
  async () => (await import('./remeshing.js')).REMESHING_OPERATIONS,
  async () => (await import('./composing.js')).COMPOSING_OPERATIONS,
  async () => (await import('./models.js')).MODEL_OPERATIONS,
];

/** The operation of this name, if there is one. It is a promise while its module has yet to load. */
export function findOperation(name: string): Operation | undefined | Promise<Operation | undefined> {
  if (OPERATIONS.has(name) || UNLOADED.length === 0) return OPERATIONS.get(name);
  return UNLOADED.shift()!().then((table) => {
    for (const [each, operation] of Object.entries(table)) OPERATIONS.set(each, operation);
    return findOperation(name);
  });
}
