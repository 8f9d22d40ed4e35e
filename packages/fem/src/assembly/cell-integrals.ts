import type { Cell } from '@coppice/kernel';
import type { BasisTable } from '../bases/basis.js';
import type { CellValues } from '../cell-values.js';
import { FormProbe, ON_NOTHING, ON_POINT, TERMS, type BilinearForm, type LinearForm } from './forms.js';
import { referenceProducts, symmetricProducts } from './reference-products.js';

/** Integrates forms against the basis of one cell at a time, over the cell or over one of its faces. */
export class CellIntegrals {
  /** A matrix by rows, or a vector. The components of a basis function lie side by side. */
  result = new Float64Array(0);
  private readonly probe: FormProbe;
  /** The probe's coefficients for derivatives along the reference axes, times the point's weight. */
  private readonly weighted: Float64Array;
  private readonly lastWeighted: Float64Array;
  /** Set while `result` is that of an affine cell with `lastWeighted`. */
  private lastTable: BasisTable | undefined = undefined;
  private trialTerms = new Float64Array(0);

  /** `normal` is that of the face, if `values` runs over one. */
  constructor(
    private readonly values: CellValues,
    private readonly normal: Float64Array | undefined,
    private readonly components: number,
  ) {
    this.probe = new FormProbe(values, normal, components);
    this.weighted = this.probe.coefficients.slice();
    this.lastWeighted = this.weighted.slice();
  }

  /** `values` must have entered the cell, and the form must be the same in all calls. */
  matrix(form: BilinearForm, cell: Cell): void {
    const { values, probe } = this;
    const length = (values.size * this.components) ** 2;
    if (this.result.length < length)
      [this.result, this.trialTerms] = [new Float64Array(length), new Float64Array(TERMS * values.size)];
    if (probe.dependence !== ON_NOTHING) {
      values.moveTo(0);
      probe.bilinear(form, cell);
    }
    if (values.map.affine && probe.dependence !== ON_POINT && this.normal === undefined)
      return this.affineMatrix(length);
    this.lastTable = undefined;
    this.result.fill(0, 0, length);
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      if (q > 0 && probe.dependence === ON_POINT) probe.bilinear(form, cell);
      this.weighMatrix(values.weight);
      for (let row = 0; row < this.components; row++)
        for (let column = 0; column < this.components; column++) this.addPoint(q, row, column);
    }
  }

  vector(form: LinearForm, cell: Cell): void {
    const { values, probe, weighted, components } = this;
    const { size, values: basis, gradients } = values.table;
    if (this.result.length < size * components) this.result = new Float64Array(size * components);
    const result = this.result.fill(0, 0, size * components);
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      if (probe.dependence === ON_POINT || (q === 0 && probe.dependence !== ON_NOTHING)) probe.linear(form, cell);
      for (let component = 0; component < components; component++) {
        this.toReference(probe.coefficients, TERMS * component, 1, values.weight);
        const at = TERMS * component;
        const value = weighted[at]!;
        const a = weighted[at + 1]!;
        const b = weighted[at + 2]!;
        const c = weighted[at + 3]!;
        for (let i = 0, k = q * size; i < size; i++, k++) {
          result[components * i + component]! +=
            value * basis[k]! + a * gradients[3 * k]! + b * gradients[3 * k + 1]! + c * gradients[3 * k + 2]!;
        }
      }
    }
  }

  /** With constant coefficients, the matrix is a sum of a few matrices of the reference shape. */
  private affineMatrix(length: number): void {
    const { weighted, lastWeighted, components, result } = this;
    const { table, rule, map } = this.values;
    const { size } = table;
    this.weighMatrix(map.determinant);
    // Cells that follow each other on the curve are often alike.
    let isAlike = table === this.lastTable;
    for (let i = 0; isAlike && i < weighted.length; i++) isAlike = weighted[i] === lastWeighted[i];
    if (isAlike) return;
    this.lastTable = table;
    lastWeighted.set(weighted);
    if (components === 1 && this.isPlain()) return this.plainMatrix(symmetricProducts(table, rule.weights));
    result.fill(0, 0, length);
    for (let a = 0, width = TERMS * components; a < width; a++) {
      for (let b = 0; b < width; b++) {
        const factor = weighted[width * a + b]!;
        if (factor === 0) continue;
        const sums = referenceProducts(table, rule.weights, a % TERMS, b % TERMS);
        for (let i = 0, k = 0; i < size; i++) {
          let at = (components * i + Math.floor(a / TERMS)) * components * size + Math.floor(b / TERMS);
          for (let j = 0; j < size; j++, at += components) result[at]! += factor * sums[k++]!;
        }
      }
    }
  }

  /** Whether a scalar form is symmetric and does not mix values with derivatives, as in diffusion and reaction. */
  private isPlain(): boolean {
    const { coefficients } = this.probe;
    for (let a = 1; a < TERMS; a++) {
      if (coefficients[a] !== 0) return false;
      for (let b = 0; b < a; b++) if (coefficients[TERMS * a + b] !== coefficients[TERMS * b + a]) return false;
    }
    return true;
  }

  /** The common case in a third of the work. The factors come in the order of `symmetricProducts`. */
  private plainMatrix(sums: Float64Array): void {
    const { weighted, result } = this;
    const { size } = this.values;
    const mass = weighted[0]!;
    const aa = weighted[5]!;
    const bb = weighted[10]!;
    const cc = weighted[15]!;
    const ab = weighted[6]!;
    const ac = weighted[7]!;
    const bc = weighted[11]!;
    for (let i = 0, k = 0; i < size; i++) {
      for (let j = 0; j <= i; j++, k += 7) {
        const along = mass * sums[k]! + aa * sums[k + 1]! + bb * sums[k + 2]! + cc * sums[k + 3]!;
        result[size * i + j] = result[size * j + i] =
          along + (ab * sums[k + 4]! + ac * sums[k + 5]! + bc * sums[k + 6]!);
      }
    }
  }

  /** Adds a point's share to the entries between two components. */
  private addPoint(q: number, row: number, column: number): void {
    const { weighted, trialTerms, components, result } = this;
    const { size, values, gradients } = this.values.table;
    let isZero = true;
    for (let term = 0; term < TERMS; term++) {
      const at = TERMS * (components * (TERMS * row + term) + column);
      const value = weighted[at]!;
      const a = weighted[at + 1]!;
      const b = weighted[at + 2]!;
      const c = weighted[at + 3]!;
      isZero &&= value === 0 && a === 0 && b === 0 && c === 0;
      for (let j = 0, k = q * size; j < size; j++, k++)
        trialTerms[TERMS * j + term] =
          value * values[k]! + a * gradients[3 * k]! + b * gradients[3 * k + 1]! + c * gradients[3 * k + 2]!;
    }
    if (isZero) return;
    for (let i = 0, k = q * size; i < size; i++, k++) {
      const value = values[k]!;
      const a = gradients[3 * k]!;
      const b = gradients[3 * k + 1]!;
      const c = gradients[3 * k + 2]!;
      let at = (components * i + row) * components * size + column;
      for (let j = 0; j < TERMS * size; j += TERMS, at += components)
        result[at]! +=
          value * trialTerms[j]! + a * trialTerms[j + 1]! + b * trialTerms[j + 2]! + c * trialTerms[j + 3]!;
    }
  }

  private weighMatrix(weight: number): void {
    const width = TERMS * this.components;
    for (let at = 0; at < width * width; at += TERMS) this.toReference(this.probe.coefficients, at, 1, weight);
    for (let first = 0; first < width * width; first += TERMS * width)
      for (let column = 0; column < width; column++) this.toReference(this.weighted, first + column, width, 1);
  }

  /** The chain rule: from the factors of a value and a gradient to those of the value and the reference derivatives. */
  private toReference(from: Float64Array, at: number, step: number, weight: number): void {
    const { weighted } = this;
    const { inverse } = this.values.map;
    const x = weight * from[at + step]!;
    const y = weight * from[at + 2 * step]!;
    const z = weight * from[at + 3 * step]!;
    weighted[at] = weight * from[at]!;
    weighted[at + step] = inverse[0]! * x + inverse[1]! * y + inverse[2]! * z;
    weighted[at + 2 * step] = inverse[3]! * x + inverse[4]! * y + inverse[5]! * z;
    weighted[at + 3 * step] = inverse[6]! * x + inverse[7]! * y + inverse[8]! * z;
  }
}
