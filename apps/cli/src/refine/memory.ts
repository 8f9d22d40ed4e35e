import { statSync } from 'node:fs';
import { freeMemory, LimitError, MemoryBudget, uniform, type CoarseMesh, type Communicator } from '@coppice/facade';
import type { ElementScheme } from '@coppice/scheme';
import { formatCount } from '@coppice/terminal';
import type { Job } from './job.js';
import { orderOf, type Plan } from './plan.js';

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
  /** Node with this program in it, and each further rank. */
  program: 75e6,
  rank: 45e6,
  /** For each byte of the input, on each rank that reads it: at the peak, and what the trees cannot use again. */
  reading: 5,
  read: 2,
  tree: 450,
  forest: 8,
  ranks: 8,
  transition: 24,
  subdivide: 200,
  adaptToField: 200,
  /** For each cell that the field is given on. */
  recovery: 1250,
  flatten: 160,
  /** Each rank holds its share of a file's section until it knows its place. */
  shares: 48,
  /** For an OpenFOAM case in 3D. Each extruded direction adds as much. */
  polyhedra: 400,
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

/** A second-order hex has eight nodes of its own, where a first-order one has one. Not all arrays go by nodes. */
const SECOND_ORDER = 4;

function bytesPerWrittenCell({ plan, source, outputs, communicator }: Needs): number {
  const { cellData = [], pointData = [] } = source.mesh.data;
  const flatFiles = outputs.filter(({ format }) => format !== 'coppice').length;
  const flattens = flatFiles > 0;
  const fields =
    outputs.length === 0 ? [] : [...(source.fields ?? []), ...(flattens ? [...cellData, ...pointData] : [])];
  const values = fields.reduce((sum, { components }) => sum + components, 0);
  // The arrays of one file may not be collected yet when the next is written.
  const flat = (BYTES.flatten + (communicator.size > 1 ? BYTES.shares : 0)) * (flatFiles > 1 ? 2 : 1);
  const polyhedra = outputs.some(({ format }) => format === 'foam') ? BYTES.polyhedra * (4 - source.mesh.dimension) : 0;
  const bytes =
    polyhedra + (flattens || values > 0 ? flat : 0) + (plan.quality ? BYTES.quality : 0) + values * BYTES.value;
  return orderOf(plan, source.mesh) === 2 ? SECOND_ORDER * bytes : bytes;
}

type Limits = Pick<Plan, 'mesh' | 'maxMemory' | 'partitionMesh' | 'field'>;

/** What is left of `bytes` after a need that does not grow with the result. */
function less(bytes: number, need: number, cause: string, remedy: string): number {
  if (need <= bytes) return bytes - need;
  const [needed, left] = [need, bytes].map((each) => Number((each / 1e9).toPrecision(2)));
  throw new LimitError('memory', `${cause} needs about ${needed} GB of memory, but ${left} GB can be had. ${remedy}.`);
}

const copiesOf = ({ partitionMesh }: Limits, { size }: Communicator): number => (partitionMesh ? 1 : size);

/** What a run may take for its trees and cells, over all ranks. `--max-memory` also holds the program and its reading. Collective. */
export function memoryFor(plan: Limits, communicator: Communicator): number {
  if (plan.maxMemory === undefined) return freeMemory(communicator);
  const { size } = communicator;
  const raise = size > 1 ? 'Raise --max-memory, or use fewer ranks' : 'Raise --max-memory';
  const program = BYTES.program + (size > 1 ? size * BYTES.rank : 0);
  const bytes = less(
    1e9 * plan.maxMemory,
    program,
    `The program itself${size > 1 ? `, on ${size} ranks,` : ''}`,
    raise,
  );
  let fileBytes = 0;
  try {
    fileBytes = statSync(plan.mesh).size;
  } catch {
    // It is a built-in mesh, or the reader will say what is wrong.
  }
  const largest = communicator.allReduce(Float64Array.of(fileBytes), 'max')[0]!;
  const read = largest * copiesOf(plan, communicator);
  less(bytes, BYTES.reading * read, `${plan.mesh}: reading it`, raise);
  return bytes - BYTES.read * read;
}

/** What is left for new cells once a mesh is open, and the error of a field on `cells` of its cells is estimated. Collective. */
export function memoryForCells(
  plan: Limits,
  communicator: Communicator,
  { treeCount }: CoarseMesh,
  cells: number,
): number {
  let bytes = memoryFor(plan, communicator);
  // What is free has been measured with the trees in place.
  if (plan.maxMemory !== undefined)
    bytes = less(
      bytes,
      BYTES.tree * treeCount * copiesOf(plan, communicator),
      `${plan.mesh}: its mesh`,
      'Raise --max-memory',
    );
  if (plan.field === undefined) return bytes;
  const cause = `--field: estimating the error on ${formatCount(cells)} cells`;
  return less(bytes, BYTES.recovery * cells, cause, 'Allow more memory, or refine by --where');
}

/** What a run can afford, from the memory that is free and the steps that are asked for. Collective. */
export function budgetsFor(needs: Needs): Pick<Job, 'budget' | 'cellBudget'> {
  const { plan, communicator, source } = needs;
  const given = source.forest?.globalLeafCount ?? source.mesh.treeCount;
  const memory = { bytes: memoryForCells(plan, communicator, source.mesh, given), ranks: communicator.size };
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
