import type { Cell, CellMesh } from '@coppice/kernel';
import { checkOrder, MAX_ORDER, type Basis } from '../bases/basis.js';
import { modalBasis } from '../bases/modal-basis.js';
import type { CellMap } from '../cell-map.js';
import { cellOrders, type Orders } from '../cell-orders.js';
import { CellValues } from '../cell-values.js';
import { componentsOf, type CellRows, type Space } from '../space.js';
import { massDegree, massOf, type CellMass } from './cell-mass.js';

/** What `discontinuousSpace` takes besides the orders. */
export interface DiscontinuousOptions {
  /** The order at which curved cells are interpolated. By default one above the highest order, from 2 to 8. */
  readonly geometryOrder?: number | undefined;
}

/**
 * Functions that are polynomials in each cell, with no ties between cells. A vector has each cell's coefficients in
 * `modalBasis`, end to end: first those of the local cells, then copies of those of the ghosts across faces.
 */
export class DiscontinuousSpace implements Space {
  readonly continuous = false;
  /** By local cell and ghost. */
  readonly orders: Uint8Array;
  /** The first row of each local cell and ghost, and last `count`. */
  readonly starts: Int32Array;
  readonly count: number;
  readonly ownedCount: number;
  readonly firstOwned: number;
  readonly globalCount: number;
  readonly geometryOrder: number;
  private readonly shapes: Uint8Array;
  /** The most rows of a cell on any rank. */
  private readonly widest: number;
  private rows: CellRows | undefined;
  private masses: CellMass[] | undefined;

  /** @internal */
  constructor(
    readonly cells: CellMesh,
    orders: Uint8Array,
    /** @internal */
    readonly options: DiscontinuousOptions,
  ) {
    const { communicator, cellCount, mesh } = cells;
    this.orders = cells.ghosts().extend(orders);
    this.shapes = cells.ghosts().extend(cells.shapeIds());
    const starts = (this.starts = new Int32Array(this.orders.length + 1));
    let [widest, highest] = [1, mesh.data.highOrder?.order ?? 2];
    for (let cell = 0; cell < this.orders.length; cell++) {
      const { count, order } = this.basis(cell);
      starts[cell + 1] = starts[cell]! + count;
      widest = Math.max(widest, count);
      highest = Math.max(highest, order + 1);
    }
    [this.count, this.ownedCount] = [starts.at(-1)!, starts[cellCount]!];
    const owned = new Float64Array(communicator.size);
    owned[communicator.rank] = this.ownedCount;
    const all = communicator.allReduce(Float64Array.of(widest, highest, ...owned), 'max');
    const sum = (ranks: number): number => all.subarray(2, 2 + ranks).reduce((total, rows) => total + rows, 0);
    [this.widest, this.firstOwned, this.globalCount] = [all[0]!, sum(communicator.rank), sum(communicator.size)];
    // One order for all cells, so that the faces of neighbours coincide. Where a curved face hangs they do so only up
    // to the error of interpolation, which at the cells' own order would cost the method an order.
    this.geometryOrder = options.geometryOrder ?? Math.min(all[1]!, MAX_ORDER);
  }

  get cellRows(): CellRows {
    const constraints = { rowStarts: new Int32Array(1), masters: new Int32Array(), weights: new Float64Array() };
    return (this.rows ??= { starts: this.starts, rows: new Int32Array(this.count).map((_, row) => row), constraints });
  }

  /** Collective. */
  globalIndices(): Float64Array {
    const indices = new Float64Array(this.count).map((_, row) => this.firstOwned + row);
    this.share(indices);
    return indices;
  }

  basis(cell: number): Basis {
    return modalBasis(this.shapes[cell]!, this.orders[cell]!);
  }

  mapCell(cell: Cell, map: CellMap): void {
    map.enter(cell, this.geometryOrder);
  }

  gather(cell: number, vector: Float64Array, out: Float64Array, components: number = 1): void {
    const first = components * this.starts[cell]!;
    for (let at = first; at < components * this.starts[cell + 1]!; at++) out[at - first] = vector[at]!;
  }

  /** It passes over a ghost, whose owner visits the same face. */
  scatter(cell: number, local: Float64Array, vector: Float64Array, components: number = 1): void {
    if (cell >= this.cells.cellCount) return;
    const first = components * this.starts[cell]!;
    for (let at = first; at < components * this.starts[cell + 1]!; at++) vector[at]! += local[at - first]!;
  }

  share(vector: Float64Array): void {
    const { cells, starts, widest, orders } = this;
    const components = componentsOf(this, vector);
    if (cells.communicator.size === 1) return;
    if (this.count === widest * orders.length) return cells.ghosts().exchange(vector);
    // Ghosts exchange rows of one length.
    const width = widest * components;
    const padded = new Float64Array(width * orders.length);
    for (let cell = 0; cell < cells.cellCount; cell++) {
      const first = components * starts[cell]!;
      for (let at = first; at < components * starts[cell + 1]!; at++) padded[width * cell + at - first] = vector[at]!;
    }
    cells.ghosts().exchange(padded);
    for (let cell = cells.cellCount; cell < orders.length; cell++) {
      const first = components * starts[cell]!;
      for (let at = first; at < components * starts[cell + 1]!; at++) vector[at] = padded[width * cell + at - first]!;
    }
  }

  /** Only the owner adds to a row, so this is `share`. */
  sum(vector: Float64Array): void {
    this.share(vector);
  }

  /** Multiplies the owned rows by the inverse of the mass matrix, which the first call factors cell by cell. */
  solveMass(vector: Float64Array): void {
    const components = componentsOf(this, vector);
    const masses = (this.masses ??= this.factorMasses());
    for (let cell = 0; cell < masses.length; cell++)
      masses[cell]!.solve(vector, components * this.starts[cell]!, components);
  }

  private factorMasses(): CellMass[] {
    const values = new CellValues(this, { degree: massDegree });
    const masses: CellMass[] = [];
    this.cells.forEachCell((cell) => {
      values.enter(cell);
      masses.push(massOf(values));
    });
    return masses;
  }
}

/** A discontinuous space with one order, or an order for each local cell, from 0 to 8. Collective. */
export function discontinuousSpace(
  cells: CellMesh,
  order: Orders,
  options: DiscontinuousOptions = {},
): DiscontinuousSpace {
  if (options.geometryOrder !== undefined) checkOrder(options.geometryOrder, 1);
  return new DiscontinuousSpace(cells, cellOrders(cells, order, 0), options);
}
