import { grown, type Cell, type CellChanges } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { checkField, type CellField } from '../field.js';
import type { BlockSide } from './block.js';
import type { BlockCells, TransferRule } from './rule.js';
import { flagSpreading } from './slopes.js';

/** The numbers that a cell's corners take up. */
const CORNERS = 24;

/** A field's values before and after, in the numbering of the runs. */
interface Values {
  readonly components: number;
  readonly from: Float64Array;
  readonly to: Float64Array;
}

/** One side of a block, as a rule sees it. */
class RuleCells implements BlockCells {
  count = 0;
  components = 1;
  values: Float64Array = new Float64Array(8);
  volumes = new Float64Array(8);
  centroids = new Float64Array(3 * 8);
  shapeIds = new Uint8Array(8);
  corners = new Float64Array(CORNERS * 8);
  treeCorners = new Float64Array(CORNERS * 8);
  /** Each cell's index in its run. */
  private indices = new Int32Array(8);
  private readonly point = new Float64Array(3);

  add(cell: Cell): void {
    if (this.count === this.volumes.length) this.reserve(2 * this.count);
    const { corners } = SHAPES[cell.shapeId]!;
    const at = CORNERS * this.count;
    this.corners.set(cell.corners, at);
    for (let i = 0; i < corners.length; i++) {
      const bits = corners[i]!;
      this.treeCorners.set(cell.treePointAt(bits & 1, (bits >> 1) & 1, bits >> 2, this.point), at + 3 * i);
    }
    this.shapeIds[this.count++] = cell.shapeId;
  }

  /** Keeps the cells that have no twin, and takes their measures from `side`, which holds the same cells. */
  close(side: BlockSide): void {
    this.count = 0;
    for (let from = 0; from < side.count; from++) {
      if (side.twins[from]! >= 0) continue;
      const to = this.count++;
      this.indices[to] = side.first + from;
      this.volumes[to] = side.volumes[from]!;
      for (let axis = 0; axis < 3; axis++) this.centroids[3 * to + axis] = side.centroids[3 * from + axis]!;
      if (to === from) continue;
      this.shapeIds[to] = this.shapeIds[from]!;
      this.corners.copyWithin(CORNERS * to, CORNERS * from, CORNERS * (from + 1));
      this.treeCorners.copyWithin(CORNERS * to, CORNERS * from, CORNERS * (from + 1));
    }
  }

  /** Copies these cells' values into `out`, or into a longer array, which it returns. */
  pick(values: Float64Array, components: number, out: Float64Array): Float64Array {
    const picked = out.length < components * this.count ? new Float64Array(2 * components * this.count) : out;
    for (let cell = 0, at = 0; cell < this.count; cell++)
      for (let i = 0; i < components; i++) picked[at++] = values[components * this.indices[cell]! + i]!;
    return picked;
  }

  load(values: Float64Array, components: number): void {
    this.components = components;
    this.values = this.pick(values, components, this.values);
  }

  store(values: Float64Array): void {
    const { components } = this;
    for (let cell = 0, at = 0; cell < this.count; cell++)
      for (let i = 0; i < components; i++) values[components * this.indices[cell]! + i] = this.values[at++]!;
  }

  private reserve(count: number): void {
    this.volumes = grown(this.volumes, count);
    this.centroids = grown(this.centroids, 3 * count);
    this.shapeIds = grown(this.shapeIds, count);
    this.corners = grown(this.corners, CORNERS * count);
    this.treeCorners = grown(this.treeCorners, CORNERS * count);
    this.indices = grown(this.indices, count);
  }
}

/** Hands each block of a transfer to a user's rule. */
export class RuleBlocks {
  readonly source = new RuleCells();
  readonly target = new RuleCells();
  /** By field, what the rule prepared, in the numbering of the source run. */
  private readonly extras: { readonly components: number; readonly values: Float64Array }[] = [];
  private prepared: Float64Array = new Float64Array(0);

  /** Collective. */
  constructor(
    private readonly rule: TransferRule,
    fields: readonly CellField[],
    changes: CellChanges,
  ) {
    if (rule.prepare === undefined) return;
    const splitting = flagSpreading(changes, 2);
    for (const field of fields) {
      const extra = rule.prepare(field, splitting);
      if (extra?.cells !== field.cells)
        throw new InputError(`A rule's prepare must return a cell field on the cells of "${field.name}".`);
      this.extras.push({ components: checkField(extra).components, values: changes.source.fetch(extra.values) });
    }
  }

  /** After `close` on both sides, and once the usual transfer has filled the block. */
  fill(fields: readonly Values[]): void {
    const { source, target } = this;
    for (let i = 0; i < fields.length; i++) {
      const { components, from, to } = fields[i]!;
      const extra = this.extras[i];
      source.load(from, components);
      target.load(to, components);
      if (extra !== undefined) this.prepared = source.pick(extra.values, extra.components, this.prepared);
      this.rule.fill(source, target, this.prepared);
      target.store(to);
    }
  }

  clear(): void {
    this.source.count = this.target.count = 0;
  }
}
