/** Exponents of x, y and z. */
type Monomial = readonly number[];

const degreeOf = (monomial: Monomial): number => monomial[0]! + monomial[1]! + monomial[2]!;

/** By rising degree. */
function monomials(dimension: number, degree: number): Monomial[] {
  const base = degree + 1;
  return Array.from({ length: base ** dimension }, (_, i) =>
    [0, 1, 2].map((axis) => Math.floor(i / base ** axis) % base),
  )
    .filter((monomial) => degreeOf(monomial) <= degree)
    .toSorted((a, b) => degreeOf(a) - degreeOf(b));
}

/**
 * The sums from which a quadratic is fitted to a cloud of values: of each monomial up to degree 4, and then of the value
 * times each up to degree 2. Places and values are measured from an origin. Clouds merge by adding their sums.
 */
export class Moments {
  readonly width: number;
  /** Where the sums with values start, and how many there are. */
  private readonly firstValued: number;
  private readonly terms: number;
  /** By axis, pairs (to, from). Adding `step` times the second to the first, in turn, moves the cloud by that step. */
  private readonly shifts: Uint8Array[];
  /** For each entry of the normal matrix, its sum. */
  private readonly products: Uint8Array;
  /** For each entry of the Hessian, its term, or -1. */
  private readonly hessianTerms: Int8Array;
  private readonly moved: Float64Array;
  private readonly factors: Float64Array;

  constructor(dimension: number) {
    const [all, fitted] = [monomials(dimension, 4), monomials(dimension, 2)];
    const find = (list: Monomial[], wanted: Monomial): number =>
      list.findIndex((each) => each.join() === wanted.join());
    [this.firstValued, this.terms, this.width] = [all.length, fitted.length, all.length + fitted.length];
    // Pascal's triangle, one row a sweep.
    const sweeps = (list: Monomial[], first: number, axis: number): number[] =>
      [1, 2, 3, 4].flatMap((sweep) =>
        list
          .filter((monomial) => monomial[axis]! >= sweep)
          .toReversed()
          .flatMap((to) => [first + find(list, to), first + find(list, to.with(axis, to[axis]! - 1))]),
      );
    this.shifts = [0, 1, 2].map((axis) =>
      Uint8Array.from([...sweeps(all, 0, axis), ...sweeps(fitted, all.length, axis)]),
    );
    const times = (a: Monomial, b: Monomial): Monomial => a.map((power, axis) => power + b[axis]!);
    this.products = Uint8Array.from(fitted.flatMap((a) => fitted.map((b) => find(all, times(a, b)))));
    const unit = (axis: number): Monomial => [0, 0, 0].with(axis, 1);
    this.hessianTerms = Int8Array.from({ length: 9 }, (_, i) =>
      find(fitted, times(unit(i % 3), unit(Math.floor(i / 3)))),
    );
    this.moved = new Float64Array(this.width);
    this.factors = new Float64Array(this.terms * (this.terms + 1));
  }

  /** Adds a cloud whose origin lies at `step` (x, y, z and value) from that of the sums at `out[at]`. */
  add(cloud: Float64Array, from: number, step: Float64Array, out: Float64Array, at: number): void {
    const { moved, width, firstValued, terms } = this;
    for (let i = 0; i < width; i++) moved[i] = cloud[from + i]!;
    for (let i = 0; i < terms; i++) moved[firstValued + i]! += step[3]! * moved[i]!;
    for (let axis = 0; axis < 3; axis++) {
      const length = step[axis]!;
      const pairs = this.shifts[axis]!;
      if (length !== 0) for (let i = 0; i < pairs.length; i += 2) moved[pairs[i]!]! += length * moved[pairs[i + 1]!]!;
    }
    for (let i = 0; i < width; i++) out[at + i]! += moved[i]!;
  }

  /**
   * Writes the nine second derivatives of the best quadratic. Returns false instead if the cloud does not pin it down:
   * if less than the share `least` of a monomial is independent of those before it.
   */
  fit(cloud: Float64Array, from: number, least: number, out: Float64Array, at: number): boolean {
    const { factors, products, terms, hessianTerms } = this;
    // Cholesky's method, with the right-hand side as a last row.
    const last = terms * terms;
    for (let row = 0; row <= terms; row++) {
      for (let column = 0; column <= row && column < terms; column++) {
        const entry = cloud[from + (row < terms ? products[row * terms + column]! : this.firstValued + column)]!;
        let rest = entry;
        for (let k = 0; k < column; k++) rest -= factors[row * terms + k]! * factors[column * terms + k]!;
        if (column === row && !(rest > least * entry)) return false;
        factors[row * terms + column] = column === row ? Math.sqrt(rest) : rest / factors[column * terms + column]!;
      }
    }
    for (let term = terms - 1; term > 0; term--) {
      for (let k = term + 1; k < terms; k++) factors[last + term]! -= factors[k * terms + term]! * factors[last + k]!;
      factors[last + term]! /= factors[term * terms + term]!;
    }
    for (let i = 0; i < 9; i++)
      out[at + i] = hessianTerms[i]! < 0 ? 0 : (i % 4 === 0 ? 2 : 1) * factors[last + hessianTerms[i]!]!;
    return true;
  }
}
