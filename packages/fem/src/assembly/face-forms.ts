import type { Face } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { formatPoint, MOST_FUNCTIONS } from '../cell-map.js';
import type { FaceSide, FaceValues } from '../face-values.js';
import { FunctionAtPoint, TERMS, type FormFunction } from './forms.js';

/** A trial or a test function at a point of a face. On the boundary `outside` is 0, and means are the inside's values. */
export interface FaceFunction {
  readonly inside: FormFunction;
  readonly outside: FormFunction;
  /** The inside's value less the outside's, for each component. */
  readonly jump: Float64Array;
  readonly mean: Float64Array;
  /** The mean of the two sides' derivatives along the normal, for each component. */
  readonly meanSlope: Float64Array;
}

/** The point at which a form on faces is evaluated. It is a cursor: copy what you want to keep. */
export interface FacePoint {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** The unit normal from the inside to the outside. */
  readonly normal: Float64Array;
  /** For penalties: the lesser of the two cells' volumes over their faces' areas, and the higher of their orders. */
  readonly h: number;
  readonly order: number;
  readonly face: Face;
}

/** What is integrated over faces for a matrix: linear in u and in v. */
export type BilinearFaceForm = (u: FaceFunction, v: FaceFunction, at: FacePoint) => number;
/** What is integrated over faces for a load: linear in v. */
export type LinearFaceForm = (v: FaceFunction, at: FacePoint) => number;

/** A function that has, on one side, one value or one derivative of 1. */
class UnitFunction implements FaceFunction {
  readonly inside: FunctionAtPoint;
  readonly outside: FunctionAtPoint;
  readonly jump: Float64Array;
  readonly mean: Float64Array;
  readonly meanSlope: Float64Array;

  constructor(
    components: number,
    private readonly isOutside: boolean,
    private readonly term: number,
  ) {
    [this.inside, this.outside] = [new FunctionAtPoint(components), new FunctionAtPoint(components)];
    [this.jump, this.mean, this.meanSlope] = [
      this.inside.values.slice(),
      this.inside.values.slice(),
      this.inside.values.slice(),
    ];
    const [own, component] = [isOutside ? this.outside : this.inside, Math.floor(term / TERMS)];
    if (term % TERMS > 0) own.slopes[3 * component + (term % TERMS) - 1] = 1;
    else [own.values[component], this.jump[component]] = [1, isOutside ? -1 : 1];
    own.update();
  }

  moveTo({ isBoundary, inside, outside }: FaceValues): void {
    const [component, axis] = [Math.floor(this.term / TERMS), (this.term % TERMS) - 1];
    const share = isBoundary ? 1 : 0.5;
    // Each side goes by its own normal, which keeps the mean right across a kink or a periodic turn.
    if (axis < 0) this.mean[component] = share;
    else this.meanSlope[component] = share * (this.isOutside ? -outside.normal[axis]! : inside.normal[axis]!);
  }
}

/** One side's unit functions, and the value and gradient of each of its basis functions at the point. */
class SideTerms {
  readonly units: readonly UnitFunction[];
  /** By term and then function. */
  readonly terms = new Float64Array(TERMS * MOST_FUNCTIONS);
  private readonly gradients = new Float64Array(3 * MOST_FUNCTIONS);

  constructor(
    readonly side: FaceSide,
    components: number,
    isOutside: boolean,
  ) {
    this.units = Array.from({ length: TERMS * components }, (_, term) => new UnitFunction(components, isOutside, term));
  }

  moveTo(values: FaceValues): void {
    const { side, terms, gradients } = this;
    side.gradients(gradients);
    for (let i = 0; i < side.size; i++) {
      terms[i] = side.value(i);
      for (let axis = 0; axis < 3; axis++) terms[(1 + axis) * side.size + i] = gradients[3 * i + axis]!;
    }
    for (const unit of this.units) unit.moveTo(values);
  }
}

/** Integrates forms over one face at a time. As in cells, a form is known at a point by its values for unit functions. */
export class FaceIntegrals implements FacePoint {
  x = 0.5;
  y = 0.5;
  z = 0.5;
  h = 0.5;
  order = 0;
  face!: Face;
  readonly normal: Float64Array;
  private readonly both: readonly SideTerms[];
  private readonly row: Float64Array;

  constructor(
    private readonly values: FaceValues,
    private readonly components: number,
  ) {
    this.normal = values.normal;
    this.both = [new SideTerms(values.inside, components, false), new SideTerms(values.outside, components, true)];
    this.row = new Float64Array(components * MOST_FUNCTIONS);
  }

  /** Gives `add` a block for each pair of sides, with rows for the test functions. */
  matrix(
    form: BilinearFaceForm,
    face: Face,
    add: (rowCell: number, columnCell: number, block: Float64Array) => void,
  ): void {
    const sides = this.enter(face);
    const pairs = sides.flatMap((test) =>
      sides.map((trial) => ({
        test,
        trial,
        block: new Float64Array(this.components ** 2 * test.side.size * trial.side.size),
      })),
    );
    for (let q = 0; q < this.values.pointCount; q++) {
      this.moveTo(q, sides);
      for (const { test, trial, block } of pairs) {
        const width = this.components * trial.side.size;
        test.units.forEach((v, term) => {
          this.row.fill(0, 0, width);
          let isUsed = false;
          trial.units.forEach(
            (u, other) => (isUsed = this.addTerm(form(u, v, this), trial, other, this.row) || isUsed),
          );
          if (isUsed) this.addRows(test, term, width, block);
        });
      }
    }
    for (const { test, trial, block } of pairs) add(test.side.cell, trial.side.cell, block);
  }

  /** Gives `add` the integrals of each side. */
  vector(form: LinearFaceForm, face: Face, add: (cell: number, integrals: Float64Array) => void): void {
    const sides = this.enter(face);
    const sums = sides.map(({ side }) => new Float64Array(this.components * side.size));
    for (let q = 0; q < this.values.pointCount; q++) {
      this.moveTo(q, sides);
      sides.forEach((test, i) => test.units.forEach((v, term) => this.addTerm(form(v, this), test, term, sums[i]!)));
    }
    sides.forEach(({ side }, i) => add(side.cell, sums[i]!));
  }

  private enter(face: Face): readonly SideTerms[] {
    const { values } = this;
    values.enter(face);
    const sides = this.both.slice(0, values.isBoundary ? 1 : 2);
    [this.face, this.order] = [face, Math.max(...sides.map(({ side }) => side.basis.order))];
    return sides;
  }

  private moveTo(q: number, sides: readonly SideTerms[]): void {
    const { values } = this;
    values.moveTo(q);
    [this.x, this.y, this.z] = [values.point[0]!, values.point[1]!, values.point[2]!];
    this.h = values.h;
    for (const side of sides) side.moveTo(values);
  }

  /** Adds the weight times a coefficient times one term of each basis function. Returns whether that is anything. */
  private addTerm(coefficient: number, { side, terms }: SideTerms, term: number, out: Float64Array): boolean {
    if (coefficient === 0) return false;
    if (!Number.isFinite(coefficient))
      throw new InputError(`At ${formatPoint(this.values.point)} a form on faces gives ${coefficient}.`);
    const factor = coefficient * this.values.weight;
    for (let i = 0, at = Math.floor(term / TERMS); i < side.size; i++, at += this.components)
      out[at]! += factor * terms[(term % TERMS) * side.size + i]!;
    return true;
  }

  /** Adds `row` times one term of each test function to that function's row of a block. */
  private addRows({ side, terms }: SideTerms, term: number, width: number, block: Float64Array): void {
    const { row, components } = this;
    for (let i = 0; i < side.size; i++) {
      const factor = terms[(term % TERMS) * side.size + i]!;
      const first = (components * i + Math.floor(term / TERMS)) * width;
      for (let j = 0; j < width; j++) block[first + j]! += factor * row[j]!;
    }
  }
}
