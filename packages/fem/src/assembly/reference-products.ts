// Integrals over a reference shape of products of basis functions. Term 0 of a function is its value, and terms 1 to 3
// are its derivatives.
import type { BasisTable } from '../bases/basis.js';
import { transpose } from '../bases/dense.js';
import { TERMS } from './forms.js';

/** The pairs of terms in a symmetric form that does not mix values with derivatives. */
const SYMMETRIC_PAIRS: readonly (readonly [number, number])[] = [
  [0, 0],
  [1, 1],
  [2, 2],
  [3, 3],
  [1, 2],
  [1, 3],
  [2, 3],
];

const known = new WeakMap<BasisTable, Float64Array[]>();

const productsOf = (table: BasisTable): Float64Array[] => known.get(table) ?? known.set(table, []).get(table)!;

/** One term of each function, by function and then by point, times the root of the point's weight. */
function weighted({ size, values, gradients }: BasisTable, weights: Float64Array, term: number): Float64Array {
  const terms = new Float64Array(size * weights.length);
  weights.forEach((weight, q) => {
    for (let i = 0, k = q * size; i < size; i++, k++)
      terms[i * weights.length + q] = Math.sqrt(weight) * (term === 0 ? values[k]! : gradients[3 * k + term - 1]!);
  });
  return terms;
}

function integrate(table: BasisTable, weights: Float64Array, a: number, b: number): Float64Array {
  const { size } = table;
  const count = weights.length;
  if (a > b) return transpose(referenceProducts(table, weights, b, a), size, size, new Float64Array(size * size));
  const [left, right] = [weighted(table, weights, a), weighted(table, weights, b)];
  const sums = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let sum = 0;
      if (a === b && j < i) sum = sums[size * j + i]!;
      else for (let q = 0; q < count; q++) sum += left[count * i + q]! * right[count * j + q]!;
      sums[size * i + j] = sum;
    }
  }
  return sums;
}

/** By rows, the integrals of term a of each function times term b of each. `weights` are those of the table's rule. */
export function referenceProducts(table: BasisTable, weights: Float64Array, a: number, b: number): Float64Array {
  return (productsOf(table)[TERMS * a + b] ??= integrate(table, weights, a, b));
}

/** For each entry of the lower triangle, by rows: the integrals for all `SYMMETRIC_PAIRS`, each with its mirror image. */
export function symmetricProducts(table: BasisTable, weights: Float64Array): Float64Array {
  const products = productsOf(table);
  if (products[TERMS * TERMS] !== undefined) return products[TERMS * TERMS]!;
  const { size } = table;
  const packed = new Float64Array((SYMMETRIC_PAIRS.length * size * (size + 1)) / 2);
  SYMMETRIC_PAIRS.forEach(([a, b], pair) => {
    const sums = integrate(table, weights, a, b);
    for (let i = 0, at = pair; i < size; i++) {
      for (let j = 0; j <= i; j++, at += SYMMETRIC_PAIRS.length)
        packed[at] = sums[size * i + j]! + (a === b ? 0 : sums[size * j + i]!);
    }
  });
  return (products[TERMS * TERMS] = packed);
}
