import type { Cell, CoarseMesh } from '@coppice/kernel';
import { InputError, SHAPES, type Quadrature } from '@coppice/scheme';
import { MAX_ORDER, tabulate, type BasisTable } from './bases/basis.js';
import { nodalBasis, type NodalBasis } from './bases/nodal-basis.js';

/** The most functions of a basis: those of a hex. */
export const MOST_FUNCTIONS = (MAX_ORDER + 1) ** 3;

function cross(u: Float64Array, a: number, v: Float64Array, b: number, out: Float64Array, at: number): void {
  out[at] = u[a + 1]! * v[b + 2]! - u[a + 2]! * v[b + 1]!;
  out[at + 1] = u[a + 2]! * v[b]! - u[a]! * v[b + 2]!;
  out[at + 2] = u[a]! * v[b + 1]! - u[a + 1]! * v[b]!;
}

/** A point as messages show it. */
export function formatPoint(at: ArrayLike<number>): string {
  return `(${[0, 1, 2].map((axis) => Number(at[axis]!.toPrecision(6))).join(', ')})`;
}

/** Whether a cell's tree follows a curved geometry. */
export function isBent({ geometry }: CoarseMesh, cell: Cell): boolean {
  return geometry !== undefined && (geometry.bends?.(cell.tree) ?? true);
}

/**
 * A cursor on the map from a reference shape to one cell, which may be curved, and may be a curve or a surface in
 * space. Call `enter` for the cell, and then `moveTo` for each point.
 */
export class CellMap {
  /** x, y, z of the point. */
  readonly point = new Float64Array(3);
  /** The derivative of the point along each reference axis, three numbers each. */
  readonly tangents = new Float64Array(9);
  /** The gradient of each reference coordinate, three numbers each. */
  readonly inverse = new Float64Array(9);
  /** By how much the map stretches lengths, areas or volumes. It is positive in a mirrored cell too. */
  determinant = 0.5;
  /** Whether the three above are the same all over the cell. They then hold from `enter` on. */
  affine = false;
  private basis = nodalBasis(0, 1);
  private dimension = 0;
  private readonly origin = new Float64Array(3);
  /** The nodes, measured from the first, so that a small cell far from the origin keeps its digits. */
  private readonly offsets = new Float64Array(3 * MOST_FUNCTIONS);
  private readonly positions = new Float64Array(3 * MOST_FUNCTIONS);
  private rule: object | undefined = undefined;
  private table: BasisTable;
  private readonly atOnePoint: BasisTable;
  /** The sign of the Jacobian at the points seen so far, or 0. */
  private sign = 0;

  constructor(private readonly mesh: CoarseMesh) {
    const [values, gradients] = [new Float64Array(MOST_FUNCTIONS), new Float64Array(3 * MOST_FUNCTIONS)];
    this.table = this.atOnePoint = { size: 0, values, gradients };
  }

  /** Turns to a cell, local or ghost. If it is curved, its geometry is interpolated at this order. */
  enter(cell: Cell, order: number): void {
    if (order <= 1 || !isBent(this.mesh, cell)) return this.enterNodes(nodalBasis(cell.shapeId, 1), cell.corners);
    const basis = nodalBasis(cell.shapeId, order);
    const { point, positions } = this;
    for (let i = 0; i < 3 * basis.count; i += 3)
      positions.set(cell.pointAt(basis.points[i]!, basis.points[i + 1]!, basis.points[i + 2]!, point), i);
    this.enterNodes(basis, positions);
  }

  /** Turns to a cell that is given by x, y, z of each node of a basis. */
  enterNodes(basis: NodalBasis, positions: Float64Array): void {
    const { origin, offsets } = this;
    let isShifted = basis === this.basis;
    for (let axis = 0; axis < 3; axis++) {
      const first = (origin[axis] = positions[axis]!);
      for (let i = axis, end = 3 * basis.count; i < end; i += 3) {
        const offset = positions[i]! - first;
        if (offset !== offsets[i]) isShifted = false;
        offsets[i] = offset;
      }
    }
    // Cells that follow each other on the curve are often alike.
    if (isShifted && this.affine && this.sign !== 0) return;
    if (basis !== this.basis) {
      [this.basis, this.rule, this.dimension] = [basis, undefined, SHAPES[basis.shapeId]!.dimension];
      this.tangents.fill(0);
    }
    this.sign = 0;
    this.affine = this.followsCorners();
    if (this.affine) this.invert();
  }

  /** Moves to a point of a rule, which must not change. */
  moveTo(rule: Pick<Quadrature, 'count' | 'points'>, q: number): void {
    if (this.affine) return this.moveToPoint(rule.points[3 * q]!, rule.points[3 * q + 1]!, rule.points[3 * q + 2]!);
    if (rule !== this.rule) [this.rule, this.table] = [rule, tabulate(this.basis, rule)];
    this.interpolate(this.table, q * this.basis.count);
  }

  /** Moves to any point of the reference shape. In a curved cell, `moveTo` is faster. */
  moveToPoint(xi: number, eta: number, zeta: number): void {
    const { point, origin, tangents: t, basis, atOnePoint } = this;
    if (this.affine) {
      for (let axis = 0; axis < 3; axis++)
        point[axis] = origin[axis]! + (xi * t[axis]! + eta * t[3 + axis]! + zeta * t[6 + axis]!);
      return;
    }
    basis.values(xi, eta, zeta, atOnePoint.values);
    basis.gradients(xi, eta, zeta, atOnePoint.gradients);
    this.interpolate(atOnePoint, 0);
  }

  /** The chain rule: writes the gradient of a function that has these derivatives along the reference axes. */
  toSpace(a: number, b: number, c: number, out: Float64Array, at: number = 0): void {
    const { inverse } = this;
    out[at] = a * inverse[0]! + b * inverse[3]! + c * inverse[6]!;
    out[at + 1] = a * inverse[1]! + b * inverse[4]! + c * inverse[7]!;
    out[at + 2] = a * inverse[2]! + b * inverse[5]! + c * inverse[8]!;
  }

  /** Drops the part of a vector that points out of a curve or a surface. */
  keepTangential(vector: Float64Array, at: number = 0): void {
    if (this.dimension === 3) return;
    const { tangents: t } = this;
    const x = vector[at]!;
    const y = vector[at + 1]!;
    const z = vector[at + 2]!;
    this.toSpace(x * t[0]! + y * t[1]! + z * t[2]!, x * t[3]! + y * t[4]! + z * t[5]!, 0, vector, at);
  }

  private interpolate({ values, gradients }: BasisTable, first: number): void {
    const { offsets, tangents, point, origin } = this;
    const { count } = this.basis;
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      let a = 0;
      let b = 0;
      let c = 0;
      for (let i = 1, k = first + 1; i < count; i++, k++) {
        const offset = offsets[3 * i + axis]!;
        sum += offset * values[k]!;
        a += offset * gradients[3 * k]!;
        b += offset * gradients[3 * k + 1]!;
        c += offset * gradients[3 * k + 2]!;
      }
      point[axis] = origin[axis]! + sum;
      tangents[axis] = a;
      tangents[3 + axis] = b;
      tangents[6 + axis] = c;
    }
    this.invert();
  }

  /** Takes the tangents from the corners, and tells whether each node lies, up to rounding, where they would put it. */
  private followsCorners(): boolean {
    const { tangents, offsets, origin } = this;
    const { shapeId, count, points } = this.basis;
    const steps = AXIS_STEPS[shapeId]!;
    for (let axis = 0; axis < 3; axis++) {
      const a = (tangents[axis] = offsets[steps[1]! + axis]! - offsets[steps[0]! + axis]!);
      const b = (tangents[3 + axis] = offsets[steps[3]! + axis]! - offsets[steps[2]! + axis]!);
      const c = (tangents[6 + axis] = offsets[steps[5]! + axis]! - offsets[steps[4]! + axis]!);
      const rounding = 4e-15 * (Math.abs(origin[axis]!) + Math.abs(a) + Math.abs(b) + Math.abs(c));
      for (let i = 3; i < 3 * count; i += 3) {
        const expected = a * points[i]! + b * points[i + 1]! + c * points[i + 2]!;
        if (Math.abs(offsets[i + axis]! - expected) > rounding) return false;
      }
    }
    return true;
  }

  /** Finds the vectors that are dual to the tangents. */
  private invert(): void {
    const { tangents, inverse, dimension } = this;
    if (dimension === 1) {
      for (let axis = 0; axis < 3; axis++) inverse[axis] = tangents[axis]!;
    } else {
      cross(tangents, 0, tangents, 3, inverse, 6);
      // A surface takes its normal for the third tangent.
      const third = dimension === 3 ? tangents : inverse;
      cross(tangents, 3, third, 6, inverse, 0);
      cross(third, 6, tangents, 0, inverse, 3);
    }
    const product = tangents[0]! * inverse[0]! + tangents[1]! * inverse[1]! + tangents[2]! * inverse[2]!;
    // Below three dimensions the product is a square. A cell in a plane z = constant still has a side.
    const isLevel = dimension === 2 && inverse[6] === 0 && inverse[7] === 0;
    const sign = Math.sign(isLevel ? inverse[8]! : product);
    const scale = 1 / product;
    for (let i = 0; i < 9; i++) inverse[i] = i < 3 * dimension ? inverse[i]! * scale : 0;
    this.determinant = dimension === 3 ? Math.abs(product) : Math.sqrt(product);
    if (!(this.determinant > 0) || sign === -this.sign) {
      const fault = this.determinant > 0 ? 'folds over' : 'is flat';
      throw new InputError(`The cell at ${formatPoint(this.origin)} ${fault}.`);
    }
    this.sign = sign;
  }
}

/** By shape, for each reference axis: where two corners that lie one step apart along it are in `offsets`. */
const AXIS_STEPS = SHAPES.map(({ corners, dimension }) =>
  Int32Array.from(
    [1, 2, 4].flatMap((bit, axis) => {
      const from = corners.findIndex((id) => (id & bit) === 0 && corners.includes(id | bit));
      return axis < dimension ? [3 * from, 3 * corners.indexOf(corners[from]! | bit)] : [0, 0];
    }),
  ),
);
