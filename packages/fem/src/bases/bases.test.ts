import { SHAPES, lagrangeBasis, quadrature } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import { tabulate } from './basis.js';
import { modalBasis } from './modal-basis.js';
import { nodalBasis } from './nodal-basis.js';

const worst = (length: number, error: (i: number) => number): number =>
  Array.from({ length }, (_, i) => Math.abs(error(i))).reduce((a, b) => Math.max(a, b), 0);

function sum(length: number, term: (i: number) => number): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += term(i);
  return total;
}

describe.each(SHAPES.slice(1))('on a $name', ({ id, dimension }) => {
  test('the modes are orthonormal', () => {
    const order = dimension === 3 ? 4 : 8;
    const rule = quadrature(id, 2 * order);
    const { size, values } = tabulate(modalBasis(id, order), rule);
    const product = (i: number, j: number): number =>
      sum(rule.count, (q) => rule.weights[q]! * values[q * size + i]! * values[q * size + j]!);
    expect(worst(size * size, (k) => product(k % size, Math.floor(k / size)) - +(k % (size + 1) === 0))).toBeLessThan(
      1e-12,
    );
  });

  test.each([1, 2, 3, 8])('order %i interpolates a polynomial of that degree, and its gradient', (order) => {
    const basis = nodalBasis(id, order);
    const slopes = [0.3, -0.5, 0.4].map((slope, axis) => (axis < dimension ? slope : 0));
    const linear = (at: Float64Array, i: number): number => 0.7 + sum(3, (axis) => slopes[axis]! * at[3 * i + axis]!);
    const rule = quadrature(id, 3);
    const { size, values, gradients } = tabulate(basis, rule);
    const of = (table: Float64Array, first: number, step: number): number =>
      sum(size, (i) => linear(basis.points, i) ** order * table[first + step * i]!);
    expect(worst(rule.count, (q) => of(values, q * size, 1) - linear(rule.points, q) ** order)).toBeLessThan(1e-13);
    for (let axis = 0; axis < 3; axis++) {
      const exact = (q: number): number => order * slopes[axis]! * linear(rule.points, q) ** (order - 1);
      expect(worst(rule.count, (q) => of(gradients, 3 * q * size + axis, 3) - exact(q))).toBeLessThan(1e-11);
    }
  });

  test('up to order 2, the nodes are those of the kernel', () => {
    for (const order of [1, 2]) expect(nodalBasis(id, order).points).toEqual(lagrangeBasis(id, order).points);
  });

  test('interpolation at order 8 magnifies errors less than 25 times', () => {
    const rule = quadrature(id, dimension === 3 ? 11 : 40);
    const { size, values } = tabulate(nodalBasis(id, 8), rule);
    expect(worst(rule.count, (q) => sum(size, (i) => Math.abs(values[q * size + i]!)))).toBeLessThan(25);
  });
});

test('an order out of range is refused', () => {
  expect(() => nodalBasis(3, 9)).toThrow('Use an order from 1 to 8');
  expect(() => modalBasis(3, 1.5)).toThrow('Use an order from 0 to 8');
});
