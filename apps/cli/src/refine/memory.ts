import { freemem, hostname } from 'node:os';
import { InputError, uniform, type CoarseMesh, type Communicator } from '@coppice/facade';
import type { ElementScheme } from '@coppice/scheme';
import { formatCount, rounded } from '../print.js';
import type { Job } from './job.js';
import type { Plan } from './plan.js';

/** The kernel's limit. */
const MOST_LEAVES_OF_A_RANK = 1e9;

/** What this process may still take: the machine's free memory, or less inside a container. */
function freeBytes(): number {
  const limit = process.constrainedMemory() || Infinity;
  return Math.max(0, Math.min(freemem(), limit - process.memoryUsage.rss()));
}

/** How many ranks draw on this machine's memory. Collective. */
export function countRanksOnMachine(communicator: Communicator): number {
  const hosts = communicator.allGather(Buffer.from(hostname())).map((name) => Buffer.from(name).toString());
  return hosts.filter((host) => host === hosts[communicator.rank]).length;
}

/** The memory that the ranks can share out evenly. Collective. */
function sharedFreeBytes(communicator: Communicator): number {
  const share = freeBytes() / countRanksOnMachine(communicator);
  return communicator.size * communicator.allReduce(Float64Array.of(share), 'min')[0]!;
}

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

const gigabytes = (bytes: number): string => `${bytes < 1e11 ? rounded(bytes / 1e9, 2) : formatCount(bytes / 1e9)} GB`;

/** How many cells a run can afford. */
export class Budget {
  /** Over all ranks. */
  readonly mostCells: number;

  constructor(
    private readonly bytes: number,
    private readonly bytesPerCell: number,
    private readonly ranks: number,
  ) {
    this.mostCells = Math.floor(Math.min(bytes / bytesPerCell, MOST_LEAVES_OF_A_RANK * ranks));
  }

  /** Refuses a count that is known. `what` is such as "Level 9". */
  check(what: string, count: number, things: string = 'leaves'): void {
    if (count <= this.mostCells) return;
    const cause = this.isMemoryBound ? `which need about ${gigabytes(count * this.bytesPerCell)} of memory` : '';
    throw new InputError(`${what} gives ${formatCount(count)} ${things}, ${cause ? `${cause}, ` : ''}${this.remedy()}`);
  }

  /** Runs a refinement that is given `maxLeaves`, and says in the user's terms why it was stopped. */
  guard<Result>(refine: (maxLeaves: number) => Result): Result {
    try {
      return refine(this.mostCells);
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes('leaves on one rank'))) throw error;
      const count = formatCount(Math.min(this.mostCells, MOST_LEAVES_OF_A_RANK));
      const cause = this.isMemoryBound ? 'More would outgrow memory, ' : 'There are more to come, ';
      throw new InputError(`Refinement was stopped at ${count} leaves. ${cause}${this.remedy()}`);
    }
  }

  private get isMemoryBound(): boolean {
    return this.mostCells < MOST_LEAVES_OF_A_RANK * this.ranks;
  }

  private remedy(): string {
    const limit = this.isMemoryBound
      ? `${gigabytes(this.bytes)} can be had`
      : `a rank holds at most ${formatCount(MOST_LEAVES_OF_A_RANK)}`;
    return `but ${limit}. Refine less, or to a lower level.`;
  }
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

/** What a run can afford, from the memory that is free and the steps that are asked for. Collective. */
export function budgetsFor(needs: Needs): Pick<Job, 'budget' | 'cellBudget'> {
  const { plan, communicator } = needs;
  const bytes = plan.maxMemory === undefined ? sharedFreeBytes(communicator) : 1e9 * plan.maxMemory;
  const toWrite = bytesPerWrittenCell(needs);
  return {
    budget: new Budget(bytes, bytesPerLeaf(needs) + toWrite, communicator.size),
    cellBudget: new Budget(bytes, BYTES.forest + toWrite, communicator.size),
  };
}

/** Refuses a coarse mesh of which this machine cannot hold that many copies. */
export function checkTreeCount({ mesh, maxMemory }: Plan, trees: number, copies: number): void {
  const [needed, bytes] = [BYTES.tree * trees * copies, maxMemory === undefined ? freeBytes() : 1e9 * maxMemory];
  if (needed <= bytes) return;
  const need = `${gigabytes(needed)} of memory${copies > 1 ? ` on ${copies} ranks` : ''}`;
  const remedy = copies > 1 ? 'Add --partition-mesh, or use fewer ranks' : 'Use a coarser mesh, and refine that';
  throw new InputError(
    `${mesh}: its ${formatCount(trees)} cells need about ${need}, but ${gigabytes(bytes)} can be had. ${remedy}.`,
  );
}
