import { InputError } from '@coppice/facade';
import { lagrangeBasis } from '@coppice/scheme';
import { invert } from './jacobian.js';
import { formatPoint } from './problem.js';
import { gaussTable, type FaceRule, type Table } from './reference.js';
import type { Space } from './space.js';

/** The most nodes of a cell: those of a hex of order 2. */
export const MOST_NODES = 27;

/**
 * A cursor over the points of a rule in one cell, which maps the reference shape by the cell's own basis. Call
 * `enter` for the cell and then `moveTo` for each point.
 */
export class CellValues {
  /** The cell's nodes, of which `table.size` count. */
  readonly nodes = new Int32Array(MOST_NODES);
  /** x, y, z of each node, measured from the first, so that a small cell far from the origin keeps its digits. */
  readonly offsets = new Float64Array(3 * MOST_NODES);
  /** x, y, z of the point, and after `moveToFacePoint` the outward unit normal. */
  readonly at = new Float64Array(6);
  /** The gradient of each reference coordinate: the inverse of the Jacobian matrix, by rows. */
  readonly inverse = new Float64Array(9);
  /** The point's share of the cell's volume, or of the face's area. */
  weight = 0.5;
  /** Whether `inverse` is the same all over the cell. */
  affine = false;
  table: Table = gaussTable(0, 1, 0);
  private point = 0;
  private determinant = 0.5;
  private readonly origin = new Float64Array(3);
  /** The derivative of the position along each reference axis. */
  private readonly tangents = new Float64Array(9);
  private readonly dimension: number;

  constructor(private readonly space: Space) {
    this.dimension = space.cells.mesh.dimension;
  }

  enter(cell: number, table: Table): void {
    const { nodes, offsets, origin } = this;
    const { positions, shapes, order } = this.space;
    const { cellStarts, cellNodes } = this.space.nodes;
    const first = cellStarts[cell]!;
    for (let axis = 0; axis < 3; axis++) origin[axis] = positions[3 * cellNodes[first]! + axis]!;
    for (let i = 0; i < table.size; i++) {
      const node = (nodes[i] = cellNodes[first + i]!);
      for (let axis = 0; axis < 3; axis++) offsets[3 * i + axis] = positions[3 * node + axis]! - origin[axis]!;
    }
    this.table = table;
    this.point = 0;
    this.findJacobian();
    this.affine = this.followsTangents(lagrangeBasis(shapes[cell]!, order).points);
  }

  moveTo(point: number): void {
    const { at, origin, tangents, offsets } = this;
    const { size, values, points, weights } = this.table;
    this.point = point;
    if (!this.affine) this.findJacobian();
    // An affine cell needs only three terms.
    const terms = this.affine ? 3 : size;
    const factors = this.affine ? points : values;
    const vectors = this.affine ? tangents : offsets;
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = 0; i < terms; i++) {
      const factor = factors[terms * point + i]!;
      x += factor * vectors[3 * i]!;
      y += factor * vectors[3 * i + 1]!;
      z += factor * vectors[3 * i + 2]!;
    }
    at[0] = origin[0]! + x;
    at[1] = origin[1]! + y;
    at[2] = origin[2]! + z;
    this.weight = weights[point]! * this.determinant;
  }

  moveToFacePoint({ normal }: FaceRule, point: number): void {
    const { at } = this;
    this.moveTo(point);
    this.toSpace(normal[0]!, normal[1]!, normal[2]!, at, 3);
    const stretch = Math.sqrt(at[3]! * at[3]! + at[4]! * at[4]! + at[5]! * at[5]!);
    for (let axis = 3; axis < 6; axis++) at[axis]! /= stretch;
    this.weight *= stretch;
  }

  /** Writes the gradient of each basis function. */
  basisGradients(out: Float64Array): void {
    const { size, gradients } = this.table;
    for (let i = 0, k = 3 * size * this.point; i < size; i++, k += 3) {
      this.toSpace(gradients[k]!, gradients[k + 1]!, gradients[k + 2]!, out, 3 * i);
    }
  }

  /** Writes the gradient of a function that is given at the nodes of the space. */
  gradientOf(u: Float64Array, out: Float64Array, at: number = 0): void {
    const { nodes } = this;
    const { size, gradients } = this.table;
    const base = u[nodes[0]!]!;
    let a = 0;
    let b = 0;
    let c = 0;
    for (let i = 1, k = 3 * size * this.point + 3; i < size; i++, k += 3) {
      const value = u[nodes[i]!]! - base;
      a += value * gradients[k]!;
      b += value * gradients[k + 1]!;
      c += value * gradients[k + 2]!;
    }
    this.toSpace(a, b, c, out, at);
  }

  /** Drops the part of a vector that points out of a curve or a surface. */
  keepTangential(vector: Float64Array): void {
    if (this.dimension === 3) return;
    const { tangents } = this;
    const first = vector[0]! * tangents[0]! + vector[1]! * tangents[1]! + vector[2]! * tangents[2]!;
    const second = vector[0]! * tangents[3]! + vector[1]! * tangents[4]! + vector[2]! * tangents[5]!;
    this.toSpace(first, second, 0, vector, 0);
  }

  /** Adds the point's share of the integral of `value` times each basis function. */
  addIntegrals(value: number, integrals: Float64Array): void {
    const { size, values } = this.table;
    for (let i = 0; i < size; i++) integrals[this.nodes[i]!]! += this.weight * value * values[size * this.point + i]!;
  }

  /** The chain rule, from derivatives along the reference axes to a gradient. */
  private toSpace(a: number, b: number, c: number, out: Float64Array, at: number): void {
    const { inverse } = this;
    out[at] = a * inverse[0]! + b * inverse[3]! + c * inverse[6]!;
    out[at + 1] = a * inverse[1]! + b * inverse[4]! + c * inverse[7]!;
    out[at + 2] = a * inverse[2]! + b * inverse[5]! + c * inverse[8]!;
  }

  private findJacobian(): void {
    const { tangents, offsets, inverse, dimension } = this;
    const { size, gradients } = this.table;
    for (let along = 0; along < dimension; along++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let i = 3, k = 3 * size * this.point + along; i < 3 * size; i += 3) {
        const slope = gradients[k + i]!;
        x += slope * offsets[i]!;
        y += slope * offsets[i + 1]!;
        z += slope * offsets[i + 2]!;
      }
      tangents[3 * along] = x;
      tangents[3 * along + 1] = y;
      tangents[3 * along + 2] = z;
    }
    this.determinant = invert(tangents, dimension, inverse);
    if (!(this.determinant > 0)) {
      throw new InputError(`${this.space.problem.name}: the cell at ${formatPoint(this.origin)} is flat.`);
    }
  }

  /** Whether each node lies, up to rounding, where the tangents alone would put it. */
  private followsTangents(reference: Float64Array): boolean {
    const { tangents, offsets, origin } = this;
    for (let axis = 0; axis < 3; axis++) {
      const a = tangents[axis]!;
      const b = tangents[3 + axis]!;
      const c = tangents[6 + axis]!;
      const rounding = 4e-15 * (Math.abs(origin[axis]!) + Math.abs(a) + Math.abs(b) + Math.abs(c));
      for (let i = 3; i < 3 * this.table.size; i += 3) {
        const expected = a * reference[i]! + b * reference[i + 1]! + c * reference[i + 2]!;
        if (Math.abs(offsets[i + axis]! - expected) > rounding) return false;
      }
    }
    return true;
  }
}
