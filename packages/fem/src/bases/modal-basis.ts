// Orthonormal polynomials: Legendre's on boxes, Dubiner's on simplices, and on the pyramid those of Bergot, Cohen and
// Duruflé (2010). Each is a product of three scaled Jacobi polynomials tⁿ P(a / t), which have no poles.
import { SHAPES, type ShapeName } from '@coppice/scheme';
import { byShapeAndOrder, type Basis } from './basis.js';

/** c0 + c1 xi + c2 eta + c3 zeta. */
type Linear = readonly [number, number, number, number];

/** The arguments a and t of a scaled polynomial. With `ratio`, they are a / t and 1. */
interface Argument {
  readonly a: Linear;
  readonly t: Linear;
  readonly ratio?: boolean;
}

/** An argument, the power in the weight of the Jacobi polynomial, and its degree. */
type Factor = readonly [argument: Argument, power: number, degree: number];

/** A shape's function with three indices: the least order that has it, and its factors. */
type Recipe = (i: number, j: number, k: number) => readonly [order: number, ...factors: Factor[]];

const ONE: Linear = [1, 0, 0, 0];
const X: Argument = { a: [-1, 2, 0, 0], t: ONE };
const Y: Argument = { a: [-1, 0, 2, 0], t: ONE };
const Z: Argument = { a: [-1, 0, 0, 2], t: ONE };
const ACROSS_TRIANGLE: Argument = { a: [-1, 2, -1, 0], t: [1, 0, -1, 0] };
const ACROSS_TET: Argument = { a: [-1, 2, 0, -1], t: [1, 0, 0, -1] };
const UP_TET: Argument = { a: [-1, 0, -1, 2], t: [1, 0, -1, 0] };
const PYRAMID_X: Argument = ACROSS_TET;
const PYRAMID_Y: Argument = { a: [-1, 0, 2, -1], t: [1, 0, 0, -1] };
const RATIO_X: Argument = { ...PYRAMID_X, ratio: true };
const RATIO_Y: Argument = { ...PYRAMID_Y, ratio: true };

const box: Recipe = (i, j, k) => [Math.max(i, j, k), [X, 0, i], [Y, 0, j], [Z, 0, k]];
const prism: Recipe = (i, j, k) => [Math.max(i + j, k), [ACROSS_TRIANGLE, 0, i], [Y, 2 * i + 1, j], [Z, 0, k]];
const RECIPES: Readonly<Record<ShapeName, Recipe>> = {
  vertex: box,
  line: box,
  quad: box,
  hex: box,
  triangle: prism,
  prism,
  tet: (i, j, k) => [i + j + k, [ACROSS_TET, 0, i], [UP_TET, 2 * i + 1, j], [Y, 2 * (i + j) + 2, k]],
  pyramid: (i, j, k) => [
    Math.max(i, j) + k,
    [i >= j ? PYRAMID_X : RATIO_X, 0, i],
    [i >= j ? RATIO_Y : PYRAMID_Y, 0, j],
    [Z, 2 * Math.max(i, j) + 2, k],
  ],
};

/** Nearer to a pyramid's apex than this, a point counts as on its axis. */
const AT_APEX = 1e-14;

/** The polynomials of one argument and weight, by degree: the value and three derivatives of each. */
interface Family {
  readonly argument: Argument;
  readonly power: number;
  readonly start: number;
}

class ModalBasis implements Basis {
  readonly count: number;
  private readonly families: Family[] = [];
  /** Where each function's three factors are in `factors`. */
  private readonly picks: Int32Array;
  private readonly scales: Float64Array;
  private readonly factors: Float64Array;
  private readonly a = new Float64Array(4);
  private readonly t = new Float64Array(4);

  constructor(
    readonly shapeId: number,
    readonly order: number,
  ) {
    const { name, dimension } = SHAPES[shapeId]!;
    const side = order + 1;
    const functions = Array.from({ length: side ** dimension }, (_, n) =>
      RECIPES[name](n % side, Math.floor(n / side) % side, Math.floor(n / side ** 2)),
    )
      .filter(([least]) => least <= order)
      .toSorted((first, second) => first[0] - second[0])
      .map(([, ...factors]) => factors);
    this.count = functions.length;
    this.picks = Int32Array.from(functions.flat(), (factor) => this.placeOf(factor));
    this.scales = Float64Array.from(functions, (factors) =>
      Math.sqrt(factors.reduce((product, [, power, degree]) => product * (2 * degree + power + 1), 1)),
    );
    this.factors = new Float64Array(4 * side * this.families.length);
  }

  values(xi: number, eta: number, zeta: number, out: Float64Array): void {
    const { factors: f, picks, scales } = this;
    this.evaluate(xi, eta, zeta);
    for (let n = 0; n < scales.length; n++)
      out[n] = scales[n]! * f[picks[3 * n]!]! * f[picks[3 * n + 1]!]! * f[picks[3 * n + 2]!]!;
  }

  gradients(xi: number, eta: number, zeta: number, out: Float64Array): void {
    const { factors: f, picks, scales } = this;
    this.evaluate(xi, eta, zeta);
    for (let n = 0; n < scales.length; n++) {
      const i = picks[3 * n]!;
      const j = picks[3 * n + 1]!;
      const k = picks[3 * n + 2]!;
      for (let d = 1; d <= 3; d++)
        out[3 * n + d - 1] = scales[n]! * ((f[i + d]! * f[j]! + f[i]! * f[j + d]!) * f[k]! + f[i]! * f[j]! * f[k + d]!);
    }
  }

  private placeOf([argument, power, degree]: Factor): number {
    const { families, order } = this;
    let family = families.find((known) => known.argument === argument && known.power === power);
    if (family === undefined) families.push((family = { argument, power, start: 4 * (order + 1) * families.length }));
    return family.start + 4 * degree;
  }

  /** Runs the three-term recurrence of each family, and of its derivatives. */
  private evaluate(xi: number, eta: number, zeta: number): void {
    const { factors: f, order, a, t } = this;
    const isAtApex = SHAPES[this.shapeId]!.name === 'pyramid' && Math.abs(1 - zeta) < AT_APEX;
    if (isAtApex) [xi, eta, zeta] = [1 - 2 ** -51, 1 - 2 ** -51, 1 - 2 ** -50];
    for (const { argument, power, start } of this.families) {
      this.setArgument(argument, xi, eta, zeta);
      f[start] = 1;
      if (order > 0) for (let d = 0; d < 4; d++) f[start + 4 + d] = ((power + 2) * a[d]! + power * t[d]!) / 2;
      for (let n = 2, at = start + 8; n <= order; n++, at += 4) {
        const s = 2 * n + power;
        const divisor = 2 * n * (n + power) * (s - 2);
        const ofA = ((s - 1) * s * (s - 2)) / divisor;
        const ofT = ((s - 1) * power * power) / divisor;
        const back = (2 * (n - 1) * (n + power - 1) * s * t[0]!) / divisor;
        const step = ofA * a[0]! + ofT * t[0]!;
        for (let d = 0; d < 4; d++) f[at + d] = step * f[at - 4 + d]! - back * t[0]! * f[at - 8 + d]!;
        for (let d = 1; d < 4; d++)
          f[at + d]! += (ofA * a[d]! + ofT * t[d]!) * f[at - 4]! - 2 * back * t[d]! * f[at - 8]!;
      }
    }
  }

  private setArgument({ a: ofA, t: ofT, ratio }: Argument, xi: number, eta: number, zeta: number): void {
    const { a, t } = this;
    a[0] = ofA[0] + ofA[1] * xi + ofA[2] * eta + ofA[3] * zeta;
    t[0] = ofT[0] + ofT[1] * xi + ofT[2] * eta + ofT[3] * zeta;
    for (let d = 1; d < 4; d++) {
      a[d] = ofA[d]!;
      t[d] = ofT[d]!;
    }
    if (ratio !== true) return;
    a[0] /= t[0];
    for (let d = 1; d < 4; d++) a[d] = (a[d]! - a[0] * t[d]!) / t[0];
    t.fill(0)[0] = 1;
  }
}

/**
 * The basis of a shape id that is orthonormal on the reference shape, for orders 0 to 8. It spans the same functions
 * as `nodalBasis`. The basis of a lower order is the start of it, so the first function is constant.
 */
export const modalBasis: (shapeId: number, order: number) => Basis = byShapeAndOrder(
  0,
  (shapeId, order) => new ModalBasis(shapeId, order),
);
