import { transposed, unions } from '../assembly/lists.js';
import { SparseMatrix } from '../assembly/sparse-matrix.js';
import type { Rows } from '../row-builder.js';
import { SharedRows, placesOfMarks } from '../shared-rows.js';
import { Level } from './level.js';

/** Gives local numbers to the rows of a coarse space that a rank turns out to need. */
export class CoarseRows {
  readonly foreign: number[] = [];
  private readonly places = new Map<number, number>();

  constructor(readonly space: SharedRows) {}

  get count(): number {
    return this.space.ownedCount + this.foreign.length;
  }

  localOf(global: number): number {
    const { firstOwned, ownedCount } = this.space;
    if (global >= firstOwned && global < firstOwned + ownedCount) return global - firstOwned;
    if (!this.places.has(global)) this.places.set(global, ownedCount + this.foreign.push(global) - 1);
    return this.places.get(global)!;
  }

  globalOf(local: number): number {
    const { firstOwned, ownedCount } = this.space;
    return local < ownedCount ? firstOwned + local : this.foreign[local - ownedCount]!;
  }
}

/** Adds the rows of the copies, which their owners know. Collective. */
function withCopies(owned: Rows, fine: SharedRows, coarse: CoarseRows): Rows {
  const lists = fine.fetchLists((row) => {
    const list: number[] = [];
    for (let k = owned.starts[row]!; k < owned.starts[row + 1]!; k++)
      list.push(coarse.globalOf(owned.columns[k]!), owned.weights[k]!);
    return list;
  });
  if (lists.length === 0) return owned;
  let end = owned.columns.length;
  const length = lists.reduce((sum, list) => sum + list.length / 2, end);
  const all = {
    starts: new Int32Array(fine.count + 1),
    columns: new Int32Array(length),
    weights: new Float64Array(length),
  };
  for (const name of ['starts', 'columns', 'weights'] as const) all[name].set(owned[name]);
  lists.forEach((list, copy) => {
    for (let at = 0; at < list.length; at += 2)
      [all.columns[end], all.weights[end++]] = [coarse.localOf(list[at]!), list[at + 1]!];
    all.starts[fine.ownedCount + copy + 1] = end;
  });
  return all;
}

/**
 * The matrix P that interpolates from a coarse level to a fine one, and the coarse level's matrix Pᵀ A P. Each rank
 * multiplies its own share of A, and keeps the coarse rows that this share needs.
 */
export class Prolongation {
  readonly coarse: Level;
  private readonly rows: Rows;
  private readonly components: number;

  /** `owned` has a row for each that this rank owns. Collective. */
  constructor(
    private readonly fine: Level,
    owned: Rows,
    columns: CoarseRows,
  ) {
    this.components = fine.matrix.components;
    this.rows = withCopies(owned, fine.shared, columns);
    const shared = new SharedRows(fine.shared.communicator, columns.space.offsets, columns.foreign);
    this.coarse = new Level(this.product(shared.count), shared, this.coarseFixed(shared));
  }

  /** out = P x. */
  prolong(x: Float64Array, out: Float64Array): void {
    const { components } = this;
    const { starts, columns, weights } = this.rows;
    for (let component = 0; component < components; component++) {
      for (let row = 0, k = 0; row + 1 < starts.length; row++) {
        let sum = 0;
        for (const end = starts[row + 1]!; k < end; k++) sum += weights[k]! * x[components * columns[k]! + component]!;
        out[components * row + component] = sum;
      }
    }
  }

  /** out = Pᵀ r. Collective. */
  restrict(r: Float64Array, out: Float64Array): void {
    const { components } = this;
    const { starts, columns, weights } = this.rows;
    out.fill(0);
    for (let component = 0; component < components; component++) {
      for (let row = 0, k = 0, last = this.fine.shared.ownedCount; row < last; row++) {
        const value = r[components * row + component]!;
        for (const end = starts[row + 1]!; k < end; k++)
          out[components * columns[k]! + component]! += weights[k]! * value;
      }
    }
    this.coarse.shared.sum(out);
    this.coarse.clearFixed(out);
  }

  /** A coarse entry is fixed if it would move a fine one that is. */
  private coarseFixed(shared: SharedRows): Int32Array {
    const { components } = this;
    const { starts, columns } = this.rows;
    const marks = new Float64Array(components * shared.count);
    for (const entry of this.fine.fixed) {
      const row = Math.floor(entry / components);
      for (let k = starts[row]!; k < starts[row + 1]!; k++) marks[components * columns[k]! + (entry % components)] = 1;
    }
    shared.sum(marks);
    return placesOfMarks(marks);
  }

  private product(count: number): SparseMatrix {
    const { components, rowStarts, columns, entries } = this.fine.matrix;
    const { starts, columns: targets, weights } = this.rows;
    const area = components * components;
    const fineCount = starts.length - 1;
    const sources = new Int32Array(targets.length);
    const byColumn = transposed({ starts, items: targets }, count, sources);
    const halfway = unions(byColumn, { starts: rowStarts, items: columns }, fineCount);
    const pattern = unions(halfway, { starts, items: targets }, count);
    const product = new Float64Array(area * pattern.items.length);
    // One row of Pᵀ A, and one of Pᵀ A P, for one entry of the blocks.
    const [left, whole] = [new Float64Array(fineCount), new Float64Array(count)];
    for (let row = 0; row < count; row++) {
      for (let entry = 0; entry < area; entry++) {
        for (let i = byColumn.starts[row]!; i < byColumn.starts[row + 1]!; i++) {
          const weight = weights[sources[i]!]!;
          for (let k = rowStarts[byColumn.items[i]!]!, end = rowStarts[byColumn.items[i]! + 1]!; k < end; k++)
            left[columns[k]!]! += weight * entries[area * k + entry]!;
        }
        for (let i = halfway.starts[row]!; i < halfway.starts[row + 1]!; i++) {
          const column = halfway.items[i]!;
          const value = left[column]!;
          left[column] = 0;
          for (let k = starts[column]!, end = starts[column + 1]!; k < end; k++)
            whole[targets[k]!]! += value * weights[k]!;
        }
        for (let k = pattern.starts[row]!; k < pattern.starts[row + 1]!; k++) {
          product[area * k + entry] = whole[pattern.items[k]!]!;
          whole[pattern.items[k]!] = 0;
        }
      }
    }
    return new SparseMatrix(components, pattern.starts, pattern.items, product);
  }
}
