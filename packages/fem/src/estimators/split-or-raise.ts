import type { CellMesh } from '@coppice/kernel';
import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { MAX_ORDER, checkOrder, type Basis } from '../bases/basis.js';
import { modalBasis } from '../bases/modal-basis.js';
import { modesOfNodes } from '../bases/nodal-basis.js';
import { MOST_FUNCTIONS } from '../cell-map.js';
import type { ContinuousSpace } from '../continuous/continuous-space.js';
import { componentsOf } from '../space.js';

/**
 * A function is smooth in a cell if its modes fall by this factor from one degree to the next. It is calibrated on the
 * L-shape: at order 4 they fall by 0.3 to 0.4 in the cells at the corner, and by 0.1 to 0.2 in the cells next to those.
 */
const SMOOTH = 0.24;

/** The limits of `splitOrRaise`. */
export interface SplitOrRaiseOptions {
  /** A marked cell that has reached one limit gets the other kind of refinement. By default 30 and 8. */
  readonly maxLevel?: number | undefined;
  readonly maxOrder?: number | undefined;
}

/** The factor by which the highest modes of a function fall from one degree to the next, in a cell of order 2 or more. */
function decayOf({ shapeId, order, count }: Basis, local: Float64Array, components: number): number {
  const weights = modesOfNodes(shapeId, order);
  const sizeOf = (degree: number): number => {
    let sum = 0;
    for (let mode = modalBasis(shapeId, degree - 1).count; mode < modalBasis(shapeId, degree).count; mode++) {
      for (let component = 0; component < components; component++) {
        let amount = 0;
        for (let i = 0; i < count; i++)
          amount += weights[count * mode + i]! * (local[components * i + component]! - local[component]!);
        sum += amount * amount;
      }
    }
    return Math.sqrt(sum);
  };
  // It looks two degrees back if it can, since a function that is even or odd in the cell lacks every other one.
  return order === 2 ? sizeOf(2) / sizeOf(1) : Math.sqrt(sizeOf(order) / sizeOf(order - 2));
}

/** For each local cell, the least or the greatest of its own value and those across its faces. Collective. */
function acrossFaces(cells: CellMesh, values: Uint8Array, pick: (a: number, b: number) => number): Uint8Array {
  const given = cells.ghosts().extend(values);
  const picked = given.slice();
  cells.forEachFace(({ cell, neighbour }) => {
    if (neighbour < 0) return;
    picked[cell] = pick(picked[cell]!, given[neighbour]!);
    picked[neighbour] = pick(picked[neighbour]!, given[cell]!);
  });
  return picked;
}

/**
 * Chooses for each cell with a positive mark between splitting it and raising its order. The order is raised where u
 * is smooth, which the decay of its orthonormal modes shows. A face has the lower order of its two cells, so neighbours
 * are raised with the cell, and those that lag behind it first. Returns the marks that are left for `adapt`, and the
 * new order of each cell, which is higher by one at most. Collective.
 */
export function splitOrRaise(
  space: ContinuousSpace,
  u: Float64Array,
  marks: ArrayLike<number>,
  { maxLevel = MAX_LEVEL, maxOrder = MAX_ORDER }: SplitOrRaiseOptions = {},
): { marks: Int8Array; orders: Uint8Array } {
  const { cells, orders } = space;
  if (marks.length !== cells.cellCount)
    throw new InputError(`Expected ${cells.cellCount} marks, one per cell, but got ${marks.length}.`);
  checkOrder(maxOrder, 1);
  const components = componentsOf(space, u);
  const [left, wishes] = [Int8Array.from(marks, Math.sign), new Uint8Array(cells.cellCount)];
  const [least, local] = [acrossFaces(cells, orders, Math.min), new Float64Array(components * MOST_FUNCTIONS)];
  cells.forEachCell(({ index, level }) => {
    if (left[index]! <= 0) return;
    const order = orders[index]!;
    space.gather(index, u, local, components);
    const isRough = order > 1 && decayOf(space.basis(index), local, components) > SMOOTH;
    if (level < maxLevel && (isRough || order >= maxOrder)) return;
    left[index] = 0;
    wishes[index] = Math.min(least[index]! < order ? order : order + 1, maxOrder);
  });
  const wanted = acrossFaces(cells, wishes, Math.max);
  return {
    marks: left,
    orders: orders.map((order, cell) => order + Number(left[cell]! <= 0 && wanted[cell]! > order)),
  };
}
