import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { MAX_ORDER } from '../bases/basis.js';
import { MOST_FUNCTIONS } from '../cell-map.js';
import { CellValues } from '../cell-values.js';
import { continuousSpace, writeValues, type PointValues } from '../continuous/continuous-space.js';
import { massDegree } from '../dg/cell-mass.js';
import { discontinuousSpace, type DiscontinuousSpace } from '../dg/discontinuous-space.js';
import type { Space } from '../space.js';
import { OldCells } from './old-cells.js';
import { FieldPolynomials } from './polynomials.js';
import { evaluate, project, projectFunction } from './project.js';
import { inheritedOrders, projectOldCells } from './transfer.js';

/** A function of a space, continuous or not, with a name. Writers and checkpoints take it among their `fields`. */
export class FemField<S extends Space = Space> {
  /** @internal What the writers read. */
  readonly polynomials: FieldPolynomials;

  /** @internal */
  constructor(
    readonly space: S,
    readonly name: string,
    /** A vector of the space. It may be changed in place; keep its copies of other ranks' rows up to date. */
    readonly values: Float64Array,
    readonly components: number,
  ) {
    this.polynomials = new FieldPolynomials(this);
  }

  /**
   * Its L2 projection onto another space on the same coarse mesh: over any number of levels, across partitions, and to
   * or from transitions and directional splits. Given cells, it makes a space of the same kind, where a cell has the
   * highest order of those that it replaces. Collective.
   */
  transfer(target: CellMesh): FemField<S>;
  transfer<T extends Space>(target: T): FemField<T>;
  transfer(target: CellMesh | Space): FemField {
    const { name, values, components } = this;
    const from = new OldCells(this.space, values, components, 'orders' in target ? target.cells : target);
    const space = 'orders' in target ? target : this.spaceOn(target, from);
    const moved = project(space, components, (broken, vector) => projectOldCells(from, broken, components, vector));
    return new FemField(space, name, moved, components);
  }

  /** The mean of each component in each local cell, as a cell field for indicators and markers. */
  means(): { name: string; components: number; values: Float64Array; cells: CellMesh } {
    const { name, components, space } = this;
    const { cells } = space;
    const [sums, volumes] = [new Float64Array(components * cells.cellCount), new Float64Array(cells.cellCount)];
    this.forEachPoint(0, (cell, { weight }, state) => {
      volumes[cell]! += weight;
      for (let c = 0; c < components; c++) sums[components * cell + c]! += weight * state[c]!;
    });
    return { name, components, values: sums.map((sum, i) => sum / volumes[Math.floor(i / components)]!), cells };
  }

  /** The integral of one component over all ranks. Collective. */
  integral(component: number = 0): number {
    if (!Number.isInteger(component) || component < 0 || component >= this.components)
      throw new InputError(`The field "${this.name}" has no component ${component}. Use 0 to ${this.components - 1}.`);
    return this.sum(0, (_, state) => state[component]!);
  }

  /** The L2 norm of its difference from a function, over all components and ranks. Collective. */
  l2Error(exact: PointValues): number {
    const wanted = new Float64Array(this.components);
    const square = this.sum(4, (point, state) => {
      writeValues(exact, point, wanted);
      return wanted.reduce((sum, value, c) => sum + (value - state[c]!) ** 2, 0);
    });
    return Math.sqrt(square);
  }

  /** Each component at points given as x, y, z; NaN outside the mesh. All ranks pass the same points. Collective. */
  at(points: ArrayLike<number>): Float64Array {
    const { space, components } = this;
    const { communicator } = space.cells;
    const { cells, ranks, reference } = space.cells.locate(points);
    const found = new Float64Array(components * cells.length);
    const [local, values] = [new Float64Array(components * MOST_FUNCTIONS), new Float64Array(MOST_FUNCTIONS)];
    const hits = new Float64Array(cells.length);
    cells.forEach((cell, i) => {
      if (cell < 0 || ranks[i] !== communicator.rank) return;
      const basis = space.basis(cell);
      basis.values(reference[3 * i]!, reference[3 * i + 1]!, reference[3 * i + 2]!, values);
      space.gather(cell, this.values, local, components);
      evaluate({ size: basis.count, values }, 0, local, found.subarray(components * i, components * (i + 1)));
      hits[i] = 1;
    });
    const counts = communicator.allReduce(hits, 'sum');
    return communicator.allReduce(found, 'sum').map((sum, i) => sum / counts[Math.floor(i / components)]!);
  }

  private spaceOn(cells: CellMesh, from: OldCells): Space {
    const { space } = this;
    const isUsed = new Float64Array(MAX_ORDER + 1);
    for (const order of space.orders) isUsed[order] = 1;
    const used = cells.communicator.allReduce(isUsed, 'max');
    const orders = used.indexOf(1) === used.lastIndexOf(1) ? used.indexOf(1) : inheritedOrders(from, cells);
    if (space.continuous) return continuousSpace(cells, orders);
    return discontinuousSpace(cells, orders, (space as Space as DiscontinuousSpace).options);
  }

  /** Collective. */
  private sum(extraDegree: number, term: (point: Float64Array, state: Float64Array) => number): number {
    // Kahan's summation, so that a check of conservation sees the method and not the sum.
    let [sum, lost] = [0, 0];
    this.forEachPoint(extraDegree, (_, { weight, point }, state) => {
      const added = weight * term(point, state) - lost;
      const next = sum + added;
      lost = next - sum - added;
      sum = next;
    });
    return this.space.cells.communicator.allReduce(Float64Array.of(sum), 'sum')[0]!;
  }

  private forEachPoint(extraDegree: number, visit: (cell: number, at: CellValues, state: Float64Array) => void): void {
    const { space, components } = this;
    const values = new CellValues(space, { degree: (order) => massDegree(order) + extraDegree });
    const [local, state] = [new Float64Array(components * MOST_FUNCTIONS), new Float64Array(components)];
    space.cells.forEachCell((cell) => {
      values.enter(cell);
      space.gather(cell.index, this.values, local, components);
      for (let q = 0; q < values.pointCount; q++) {
        values.moveTo(q);
        values.valuesOf(local, state, components);
        visit(cell.index, values, state);
      }
    });
  }
}

/**
 * A field of a space. `init` is a vector of the space, and as a `Float64Array` becomes the field's own. Or it is a
 * number or a function of x, y and z, which is projected in L2; the call is then collective.
 */
export function femField<S extends Space>(
  space: S,
  name: string,
  init?: ArrayLike<number> | number | PointValues,
  components: number = 1,
): FemField<S> {
  if (!Number.isInteger(components) || components < 1)
    throw new InputError(`The field "${name}" cannot have ${components} components. Give a whole number, 1 or more.`);
  const length = components * space.count;
  if (typeof init === 'object' && init.length !== length) {
    const wanted = `${length} values, ${components} for each of ${space.count} rows`;
    throw new InputError(`The field "${name}" needs ${wanted}, but has ${init.length}.`);
  }
  if (init === undefined || init === 0) return new FemField(space, name, new Float64Array(length), components);
  if (typeof init === 'object')
    return new FemField(space, name, init instanceof Float64Array ? init : Float64Array.from(init), components);
  const exact = typeof init === 'number' ? () => init : init;
  const values = project(space, components, (broken, vector) => projectFunction(exact, broken, components, vector));
  return new FemField(space, name, values, components);
}
