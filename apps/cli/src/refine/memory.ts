import { freeMemory, MemoryBudget, uniform, type CoarseMesh, type Communicator } from '@coppice/facade';
import type { ElementScheme } from '@coppice/scheme';
import type { Job } from './job.js';
import type { Plan } from './plan.js';

/** The leaves of the uniform forest, without building it. Collective. */
export function uniformLeafCount(mesh: CoarseMesh, level: number, communicator: Communicator): number {
  const perTree = new Map<ElementScheme, number>();
  for (const scheme of mesh.schemes) {
    let counts = scheme.rule.types.map(() => 1);
    for (let depth = 0; depth < level; depth++) {
      const below = counts;
      counts = scheme.rule.children.map((family) => family.reduce((sum, [, type]) => sum + below[type]!, 0));
    }
    perTree.set(scheme, counts[scheme.rule.rootType]!);
  }
  let total = 0;
  uniform(mesh, 0, { communicator }).forEachCell((root) => void (total += perTree.get(root.scheme)!));
  return communicator.allReduce(Float64Array.of(total), 'sum')[0]!;
}

type Needs = Pick<Job, 'plan' | 'communicator' | 'source' | 'transition' | 'outputs'>;

/** Peak memory by step, in bytes for each tree, leaf or cell: the rise of a process's resident size, with a margin. */
const BYTES = {
  tree: 400,
  forest: 8,
  ranks: 8,
  transition: 24,
  subdivide: 200,
  adaptToField: 200,
  flatten: 128,
  quality: 16,
  value: 24,
};

function bytesPerLeaf({ plan, communicator, transition }: Needs): number {
  return (
    BYTES.forest +
    (communicator.size > 1 ? BYTES.ranks : 0) +
    (transition === undefined ? 0 : transition.subdivide === undefined ? BYTES.transition : BYTES.subdivide) +
    (plan.field === undefined ? 0 : BYTES.adaptToField)
  );
}

function bytesPerWrittenCell({ plan, source, outputs }: Needs): number {
  const { cellData = [], pointData = [] } = source.mesh.data;
  const flattens = outputs.some(({ format }) => format !== 'coppice');
  const fields =
    outputs.length === 0 ? [] : [...(source.fields ?? []), ...(flattens ? [...cellData, ...pointData] : [])];
  const values = fields.reduce((sum, { components }) => sum + components, 0);
  return (flattens || values > 0 ? BYTES.flatten : 0) + (plan.quality ? BYTES.quality : 0) + values * BYTES.value;
}

/** What a run may take, over all ranks. Collective. */
export function memoryFor({ maxMemory }: Plan, communicator: Communicator): number {
  return maxMemory === undefined ? freeMemory(communicator) : 1e9 * maxMemory;
}

/** What a run can afford, from the memory that is free and the steps that are asked for. Collective. */
export function budgetsFor(needs: Needs): Pick<Job, 'budget' | 'cellBudget'> {
  const memory = { bytes: memoryFor(needs.plan, needs.communicator), ranks: needs.communicator.size };
  const toWrite = bytesPerWrittenCell(needs);
  return {
    budget: new MemoryBudget({ ...memory, bytesPerCell: bytesPerLeaf(needs) + toWrite }),
    cellBudget: new MemoryBudget({ ...memory, bytesPerCell: BYTES.forest + toWrite }),
  };
}

/** Refuses a coarse mesh of which the memory cannot hold that many copies. */
export function checkTreeCount(path: string, trees: number, copies: number, bytes: number): void {
  const remedy = copies > 1 ? 'Add --partition-mesh, or use fewer ranks' : 'Use a coarser mesh, and refine that';
  new MemoryBudget({ bytes, bytesPerCell: BYTES.tree * copies, remedy }).check(path, trees, 'cells');
}
