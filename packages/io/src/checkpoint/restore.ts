import {
  directionalFrom,
  forestFromLevels,
  type CellMesh,
  type CoarseMesh,
  type Communicator,
  type Forest,
  type Nodes,
} from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { quoted } from '../read/mesh-format-error.js';
import { bytesOf } from '../write/chunks.js';
import { inStep, sumCounts } from '../write/collectives.js';
import { ARRAY_TYPES } from '../write/field-values.js';
import type { CheckpointFile } from './checkpoint-file.js';
import { decodeLevels } from './level-blocks.js';
import { ownedRuns, type NodeRun } from './node-runs.js';

/** A field as a checkpoint gives it back. */
export type RestoredField = { readonly name: string; readonly components: number; readonly values: Float64Array } & (
  { readonly cells: CellMesh } | { readonly nodes: Nodes }
);

/** A field of any order, as a checkpoint holds it. `restoreFemField` of `coppice/fem` makes it a field again. */
export interface SavedPolynomials {
  readonly name: string;
  readonly components: number;
  /** Its kind of space. */
  readonly space: string;
  /** By local cell. */
  readonly orders: Uint8Array;
  /** Those of the local cells, end to end. */
  readonly coefficients: Float64Array;
}

/** On as many ranks as saved it, each gets its own leaves back. On any other number they are dealt out evenly. Collective. */
export function restoreForest(
  file: CheckpointFile,
  mesh: CoarseMesh,
  communicator: Communicator,
  partitionMesh: boolean,
): Forest {
  const { rank, size } = communicator;
  const run = file.layout.levels;
  const offsets = file.header.leaves.length === size ? run.offsets : undefined;
  const startOf = (reader: number): number =>
    offsets?.[reader] ?? (reader === size ? run.total : Math.floor((run.total / size) * reader));
  const share = inStep(communicator, () => {
    // A rank reads the blocks that start in its share, and the kernel then moves the few leaves that are in excess.
    const blocks = [...run.blocks(startOf(rank), startOf(rank + 1))].filter(({ first }) => first >= startOf(rank));
    const levels = new Uint8Array(blocks.reduce((sum, { count }) => sum + count, 0));
    const starts = blocks.map((block) => {
      const at = block.first - blocks[0]!.first;
      return decodeLevels(file.block(block, 'its forest'), levels.subarray(at, at + block.count));
    });
    return { start: starts[0], levels };
  });
  try {
    return forestFromLevels(mesh, communicator, share, { offsets, partitionMesh });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const schemes = file.header.schemes.join(', ');
    return file.fail(
      "the checkpoint's leaves do not tile its trees",
      `Load the plugins for ${schemes} as they were when it was saved`,
    );
  }
}

function readRows(file: CheckpointFile, field: number, wanted: readonly NodeRun[], rows: number): Float64Array {
  const { name, type, components } = file.header.fields[field]!;
  const runs = file.layout.fields[field]!;
  const what = `the field ${quoted(name)}`;
  if (runs.some((run, i) => run.total !== wanted[i]!.total))
    file.fail(`${what} does not fit the cells`, 'Load the checkpoint with the plugins that saved it');
  const values = new Float64Array(rows * components);
  wanted.forEach(({ local, first, count }, i) => {
    for (const block of runs[i]!.blocks(first, first + count)) {
      const stored = new ARRAY_TYPES[type](block.count * components);
      bytesOf(stored).set(file.block(block, what));
      const [from, to] = [Math.max(first, block.first), Math.min(first + count, block.first + block.count)];
      const overlap = stored.subarray((from - block.first) * components, (to - block.first) * components);
      values.set(overlap, (local + from - first) * components);
    }
  });
  return values;
}

/** Reads this rank's rows of a field with one run. Collective. */
const runReader =
  (file: CheckpointFile, communicator: Communicator) =>
  (field: number, first: number, count: number, total: number): Float64Array =>
    inStep(communicator, () => readRows(file, field, [{ local: 0, first, count, total }], count));

/** The directional mesh that the first two fields describe. Collective. */
export function restoreDirectional(file: CheckpointFile, forest: Forest): CellMesh {
  const { communicator, firstCell, leafCount, globalLeafCount } = forest;
  const read = runReader(file, communicator);
  const counts = read(0, firstCell, leafCount, globalLeafCount);
  const own = counts.reduce((sum, count) => sum + count, 0);
  const { before, total } = sumCounts(communicator, [own]);
  const boxes = Int32Array.from(read(1, before[0]!, own, total[0]!));
  return directionalFrom(forest, counts, boxes, (build) => inStep(communicator, build));
}

/** Fields that were saved on nodes of one order share one `Nodes`. Collective. */
export function restoreFields(file: CheckpointFile, all: CellMesh): RestoredField[] {
  const { communicator } = all;
  const known = new Map<number, Nodes>();
  const skipped = file.header.directional ? 2 : 0;
  const { fields } = file.header;
  const isPart = (field: number): boolean => [1, 2].some((back) => fields[field - back]?.space !== undefined);
  const wanted = [...fields.keys()].filter((field) => field >= skipped && !isPart(field));
  return wanted.map((field) => {
    const { name, components, on, order } = fields[field]!;
    if (on === 'cells' || on === 'leaves') {
      const cells = on === 'cells' ? all : all.forest;
      const run = { local: 0, first: cells.firstCell, count: cells.cellCount, total: cells.globalCellCount };
      return { name, components, values: inStep(communicator, () => readRows(file, field, [run], run.count)), cells };
    }
    const key = on === 'points' ? -order : order;
    const nodes = known.get(key) ?? (on === 'points' ? all.points(order) : all.nodes(order));
    known.set(key, nodes);
    const values = inStep(communicator, () => readRows(file, field, ownedRuns(nodes), nodes.count));
    nodes.share(values);
    return { name, components, values, nodes };
  });
}

/** Collective. */
export function restorePolynomials(file: CheckpointFile, cells: CellMesh): SavedPolynomials[] {
  const { communicator, firstCell, cellCount, globalCellCount } = cells;
  const read = runReader(file, communicator);
  return file.header.fields.flatMap(({ name, components, space }, field) => {
    if (space === undefined) return [];
    const pairs = read(field + 1, firstCell, cellCount, globalCellCount);
    const own = pairs.reduce((sum, size, i) => sum + (i % 2) * size, 0);
    const { before, total } = sumCounts(communicator, [own]);
    const orders = new Uint8Array(cellCount).map((_, cell) => pairs[2 * cell]!);
    return { name, components, space, orders, coefficients: read(field + 2, before[0]!, own, total[0]!) };
  });
}
