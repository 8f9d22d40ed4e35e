// A weak form is linear in each of its functions. So it is known at a point once it has been called with functions that
// have one unit value or one unit derivative there, however many basis functions a cell has.
import type { Cell } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { MOST_FUNCTIONS, formatPoint } from '../cell-map.js';
import type { CellValues } from '../cell-values.js';
import { componentsOf } from '../space.js';

/** A trial or a test function at a point. */
export interface FormFunction {
  /** One number for each component. */
  readonly value: Float64Array;
  /** The derivatives along x, y and z of each component in turn. */
  readonly grad: Float64Array;
  /** The divergence of the first three components. */
  readonly div: number;
  /** The symmetric part of their gradient, as 9 numbers. */
  readonly strain: Float64Array;
}

/** The point at which a form is evaluated. It is a cursor: copy what you want to keep. */
export interface FormPoint {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** The outward unit normal, on the boundary. */
  readonly normal: Float64Array;
  readonly cell: Cell;
  /** A known function of the space at this point, as from the last step of an iteration. The result is reused. */
  of(vector: Float64Array): FormFunction;
}

/** What is integrated for a matrix: linear in u and in v. It must depend on nothing that changes during assembly. */
export type BilinearForm = (u: FormFunction, v: FormFunction, at: FormPoint) => number;
/** What is integrated for a load: linear in v. */
export type LinearForm = (v: FormFunction, at: FormPoint) => number;

/** The sum of the products of two lists' entries. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i]! * b[i]!;
  return sum;
}

/** Each component has this many terms: its value and three derivatives. */
export const TERMS = 4;

export class FunctionAtPoint implements FormFunction {
  /** Whether a form has read the value, or a derivative. */
  private usedValue = false;
  private usedSlopes = false;
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  private readonly symmetric = new Float64Array(9);

  constructor(components: number) {
    [this.values, this.slopes] = [new Float64Array(components), new Float64Array(3 * components)];
  }

  get value(): Float64Array {
    this.usedValue = true;
    return this.values;
  }

  get grad(): Float64Array {
    this.usedSlopes = true;
    return this.slopes;
  }

  get div(): number {
    const { strain } = this;
    return strain[0]! + strain[4]! + strain[8]!;
  }

  get strain(): Float64Array {
    this.usedSlopes = true;
    return this.symmetric;
  }

  /** Whether a form has read a term of that kind so far. If it has not, that term's factor is 0. */
  wasRead(term: number): boolean {
    return term % TERMS === 0 ? this.usedValue : this.usedSlopes;
  }

  /** Call it when the slopes have changed. */
  update(): this {
    const { slopes, symmetric } = this;
    const slope = (at: number): number => (at < slopes.length ? slopes[at]! : 0);
    for (let i = 0; i < 3; i++)
      for (let j = 0; j < 3; j++) symmetric[3 * i + j] = (slope(3 * i + j) + slope(3 * j + i)) / 2;
    return this;
  }
}

function functionWith(components: number, termOf: (term: number) => number): FunctionAtPoint {
  const made = new FunctionAtPoint(components);
  for (let component = 0; component < components; component++) {
    made.values[component] = termOf(TERMS * component);
    for (let axis = 0; axis < 3; axis++) made.slopes[3 * component + axis] = termOf(TERMS * component + 1 + axis);
  }
  return made.update();
}

/** For each term, the function in which it is 1 and the others are 0. */
const unitFunctions = (components: number): FunctionAtPoint[] =>
  Array.from({ length: TERMS * components }, (_, unit) => functionWith(components, (term) => Number(term === unit)));

/** At so many points, a form is tried with functions whose terms are these numbers without a pattern. */
const CHECKED_POINTS = 8;
const mixedTerm = (term: number): number => 2 * Math.cos(2 + term * term);

/** On what a form was seen to depend. */
export const [ON_NOTHING, ON_CELL, ON_POINT] = [0, 1, 2];

interface KnownFunction {
  readonly local: Float64Array;
  readonly atPoint: FunctionAtPoint;
  cell: number;
  visit: number;
}

/** Finds the coefficients of a form, point by point. */
export class FormProbe implements FormPoint {
  /** For a bilinear form, by the test function's term and then the trial function's. */
  readonly coefficients: Float64Array;
  /** Of the last call of the form. */
  dependence = ON_POINT;
  private current: Cell | undefined = undefined;
  private visit = 0;
  private readonly trial: readonly FunctionAtPoint[];
  private readonly test: readonly FunctionAtPoint[];
  private readonly known = new Map<Float64Array, KnownFunction>();

  constructor(
    private readonly values: CellValues,
    private readonly outward: Float64Array | undefined,
    private readonly components: number,
  ) {
    [this.trial, this.test] = [unitFunctions(components), unitFunctions(components)];
    this.coefficients = new Float64Array((TERMS * components) ** 2);
  }

  get x(): number {
    return this.fromPoint(this.values.point)[0]!;
  }

  get y(): number {
    return this.fromPoint(this.values.point)[1]!;
  }

  get z(): number {
    return this.fromPoint(this.values.point)[2]!;
  }

  get normal(): Float64Array {
    if (this.outward === undefined) throw new InputError('A form has a normal only on the boundary.');
    return this.fromPoint(this.outward);
  }

  get cell(): Cell {
    this.dependence = Math.max(this.dependence, ON_CELL);
    return this.current!;
  }

  of(vector: Float64Array): FormFunction {
    const { values } = this;
    const known = this.known.get(vector) ?? this.learn(vector);
    const { local, atPoint } = known;
    const components = atPoint.values.length;
    if (known.cell !== this.current!.index)
      values.space.gather((known.cell = this.current!.index), vector, local, components);
    if (known.visit !== this.visit) {
      known.visit = this.visit;
      values.valuesOf(local, atPoint.values, components);
      values.gradientsOf(local, atPoint.slopes, components);
      atPoint.update();
    }
    return this.fromPoint(atPoint);
  }

  bilinear(form: BilinearForm, cell: Cell): void {
    const { trial, test, coefficients } = this;
    const size = trial.length;
    this.moveOn(cell);
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < size; b++) {
        const isNeeded = a + b === 0 || (test[0]!.wasRead(a) && trial[0]!.wasRead(b));
        coefficients[size * a + b] = isNeeded ? this.finite(form(trial[b]!, test[a]!, this)) : 0;
      }
    }
    if (this.visit > CHECKED_POINTS) return;
    const [u, v] = [
      functionWith(this.components, (term) => mixedTerm(size + term)),
      functionWith(this.components, mixedTerm),
    ];
    this.checkLinear(
      form(u, v, this),
      size * size,
      (k) => mixedTerm(Math.floor(k / size)) * mixedTerm(size + (k % size)),
    );
  }

  linear(form: LinearForm, cell: Cell): void {
    const { test, coefficients } = this;
    this.moveOn(cell);
    for (let a = 0; a < test.length; a++)
      coefficients[a] = a === 0 || test[0]!.wasRead(a) ? this.finite(form(test[a]!, this)) : 0;
    if (this.visit <= CHECKED_POINTS)
      this.checkLinear(form(functionWith(this.components, mixedTerm), this), test.length, mixedTerm);
  }

  private moveOn(cell: Cell): void {
    this.current = cell;
    this.dependence = ON_NOTHING;
    this.visit++;
  }

  /** The coefficients must give the form's value for other functions too, in which each has this factor. */
  private checkLinear(value: number, count: number, factor: (coefficient: number) => number): void {
    const terms = this.coefficients.subarray(0, count).map((coefficient, k) => coefficient * factor(k));
    const [sum, size] = [terms.reduce((a, b) => a + b), terms.reduce((a, b) => a + Math.abs(b), 0)];
    if (Math.abs(value - sum) <= 1e-6 * size) return;
    throw new InputError('A form must be linear: each term has v as a factor once, and in a matrix also u.');
  }

  private finite(value: number): number {
    if (Number.isFinite(value)) return value;
    const hint = `Are its coefficients finite, and its indices below ${this.components} in .value and ${3 * this.components} in .grad`;
    throw new InputError(`A form gives ${value} at ${formatPoint(this.values.point)}. ${hint}?`);
  }

  private fromPoint<T>(value: T): T {
    this.dependence = ON_POINT;
    return value;
  }

  private learn(vector: Float64Array): KnownFunction {
    const components = componentsOf(this.values.space, vector);
    const local = new Float64Array(components * MOST_FUNCTIONS);
    return this.known
      .set(vector, { local, atPoint: new FunctionAtPoint(components), cell: -1, visit: -1 })
      .get(vector)!;
  }
}
