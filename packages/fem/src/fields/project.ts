import type { Cell } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { tabulate, type BasisTable } from '../bases/basis.js';
import { MOST_FUNCTIONS, type CellMap } from '../cell-map.js';
import { CellValues } from '../cell-values.js';
import { writeValues, type ContinuousSpace, type PointValues } from '../continuous/continuous-space.js';
import { massDegree, massOf } from '../dg/cell-mass.js';
import { DiscontinuousSpace } from '../dg/discontinuous-space.js';
import { ConjugateGradients } from '../solvers/conjugate-gradients.js';
import type { Space } from '../space.js';

/** Of the residual, relative to the function. */
const TOLERANCE = 1e-14;
const MOST_ITERATIONS = 5000;

/** A continuous space with its cells taken apart. It holds the continuous one, so a projection may go by way of it. */
class BrokenSpace extends DiscontinuousSpace {
  constructor(private readonly whole: Space) {
    super(whole.cells, whole.orders, {});
  }

  override mapCell(cell: Cell, map: CellMap): void {
    this.whole.mapCell(cell, map);
  }
}

/** Adds the weight times `amounts` times each basis function at a point to a cell's integrals. */
export function addIntegrals(
  table: BasisTable,
  q: number,
  weight: number,
  amounts: Float64Array,
  out: Float64Array,
): void {
  const { size, values } = table;
  for (let i = 0, at = 0; i < size; i++) {
    const factor = weight * values[q * size + i]!;
    for (let c = 0; c < amounts.length; c++) out[at++]! += factor * amounts[c]!;
  }
}

/** Writes each component, at a point of a table, of the function with these coefficients. */
export function evaluate(
  { size, values }: Pick<BasisTable, 'size' | 'values'>,
  q: number,
  coefficients: Float64Array,
  out: Float64Array,
): void {
  for (let c = 0; c < out.length; c++) {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += coefficients[i * out.length + c]! * values[q * size + i]!;
    out[c] = sum;
  }
}

/** Writes the L2 projection of a function of x, y and z onto each cell of a discontinuous space. */
export function projectFunction(
  exact: PointValues,
  space: DiscontinuousSpace,
  components: number,
  vector: Float64Array,
): void {
  const values = new CellValues(space, { degree: (order) => massDegree(order) + 2 });
  const state = new Float64Array(components);
  space.cells.forEachCell((cell) => {
    values.enter(cell);
    const out = vector.subarray(components * space.starts[cell.index]!);
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      writeValues(exact, values.point, state);
      addIntegrals(values.table, q, values.weight, state, out);
    }
    massOf(values).solve(out, 0, components);
  });
}

/** The vector whose rows have the values at their nodes of a function that is given cell by cell in the bases of `of`. Collective. */
export function interpolateCells(
  space: ContinuousSpace,
  of: Space,
  components: number,
  coefficientsOf: (cell: number) => Float64Array,
): Float64Array {
  const vector = new Float64Array(components * space.count);
  const values = new Float64Array(MOST_FUNCTIONS);
  space.forEachOwnedRow((row, { index }, points, at) => {
    const [basis, coefficients] = [of.basis(index), coefficientsOf(index)];
    const out = vector.subarray(components * row, components * (row + 1));
    if ('points' in basis && basis.points === points)
      out.set(coefficients.subarray((components * at) / 3).subarray(0, components));
    else {
      basis.values(points[at]!, points[at + 1]!, points[at + 2]!, values);
      evaluate({ size: basis.count, values }, 0, coefficients, out);
    }
  });
  space.share(vector);
  return vector;
}

/** The mass matrix of a continuous space, applied cell by cell. */
class MassMatrix {
  readonly size: number;
  private readonly cells: { table: BasisTable; brokenTable: BasisTable; weights: Float64Array }[] = [];
  private readonly local: Float64Array;
  private readonly integrals: Float64Array;
  private readonly state: Float64Array;

  constructor(
    private readonly space: ContinuousSpace,
    private readonly broken: Space,
    private readonly components: number,
  ) {
    this.size = components * space.count;
    [this.local, this.integrals] = [
      new Float64Array(components * MOST_FUNCTIONS),
      new Float64Array(components * MOST_FUNCTIONS),
    ];
    this.state = new Float64Array(components);
    const values = new CellValues(space, { degree: massDegree });
    space.cells.forEachCell((cell) => {
      values.enter(cell);
      const weights = values.rule.weights.map((_, q) => (values.moveTo(q), values.weight));
      this.cells.push({ table: values.table, brokenTable: tabulate(broken.basis(cell.index), values.rule), weights });
    });
  }

  /** Writes the integrals against each basis function of a vector of the space, or of the broken one. Collective. */
  apply(vector: Float64Array, out: Float64Array, isBroken: boolean = false): void {
    const { space, local, integrals, state, components } = this;
    out.fill(0);
    this.cells.forEach(({ table, brokenTable, weights }, cell) => {
      (isBroken ? this.broken : space).gather(cell, vector, local, components);
      integrals.fill(0, 0, components * table.size);
      for (let q = 0; q < weights.length; q++) {
        evaluate(isBroken ? brokenTable : table, q, local, state);
        addIntegrals(table, q, weights[q]!, state, integrals);
      }
      space.scatter(cell, integrals, out, components);
    });
    space.sum(out);
  }

  dot(a: Float64Array, b: Float64Array): number {
    return this.space.shared.dot(a, b);
  }

  /** By row: its diagonal, but for the products between hanging nodes. Collective. */
  diagonal(): Float64Array {
    const { count, cellRows } = this.space;
    const { rowStarts, masters, weights: shares } = cellRows.constraints;
    const diagonal = new Float64Array(count);
    this.cells.forEach(({ table: { size, values }, weights }, cell) => {
      for (let i = 0; i < size; i++) {
        const entry = weights.reduce((sum, weight, q) => sum + weight * values[q * size + i]! ** 2, 0);
        const row = cellRows.rows[cellRows.starts[cell]! + i]!;
        if (row < count) diagonal[row]! += entry;
        else
          for (let k = rowStarts[row - count]!; k < rowStarts[row - count + 1]!; k++)
            diagonal[masters[k]!]! += entry * shares[k]! ** 2;
      }
    });
    this.space.sum(diagonal);
    return diagonal;
  }
}

/** It starts from the values at the nodes, which are the answer already if the function is continuous. Collective. */
function makeContinuous(
  space: ContinuousSpace,
  broken: DiscontinuousSpace,
  components: number,
  given: Float64Array,
): Float64Array {
  const vector = interpolateCells(space, broken, components, (cell) =>
    given.subarray(components * broken.starts[cell]!),
  );
  const mass = new MassMatrix(space, broken, components);
  const diagonal = mass.diagonal();
  const precondition = (residual: Float64Array, out: Float64Array): void => {
    for (let i = 0; i < out.length; i++) out[i] = residual[i]! / diagonal[Math.floor(i / components)]!;
  };
  const [residual, scratch] = [new Float64Array(mass.size), new Float64Array(mass.size)];
  const norm = (): number => (precondition(residual, scratch), Math.sqrt(mass.dot(residual, scratch)));
  mass.apply(given, residual, true);
  const goal = TOLERANCE * norm();
  mass.apply(vector, scratch);
  for (let i = 0; i < residual.length; i++) residual[i]! -= scratch[i]!;
  const first = norm();
  if (first <= goal) return vector;
  if (new ConjugateGradients(mass, precondition).solve(vector, residual, goal / first, MOST_ITERATIONS) < Infinity)
    return vector;
  throw new InputError('The projection onto the continuous space does not converge. Are all values finite?');
}

/** The L2 projection onto any space of a function that `fill` projects onto each cell of a discontinuous one. Collective. */
export function project(
  space: Space,
  components: number,
  fill: (broken: DiscontinuousSpace, vector: Float64Array) => void,
): Float64Array {
  const broken = space instanceof DiscontinuousSpace ? space : new BrokenSpace(space);
  const vector = new Float64Array(components * broken.count);
  fill(broken, vector);
  if (space !== broken) return makeContinuous(space as ContinuousSpace, broken, components, vector);
  space.share(vector);
  return vector;
}
