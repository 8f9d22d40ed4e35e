import { expect, test } from 'vitest';
import { SHAPES } from '../shapes.js';
import { jacobianSign } from './jacobian-sign.js';
import { lagrangeBasis } from './lagrange.js';
import { distanceOutside } from './reference-shape.js';

/** The least and the greatest Jacobian on a fine grid, by differences of the map itself. */
function sampledRange(shape: number, order: number, nodes: Float64Array): [number, number] {
  const { dimension } = SHAPES[shape]!;
  const basis = lagrangeBasis(shape, order);
  const weights = new Float64Array(basis.count);
  const map = ([xi, eta, zeta]: number[]): number[] => {
    basis.values(xi!, eta!, zeta!, weights);
    return [0, 1, 2].map((axis) => weights.reduce((sum, weight, node) => sum + weight * nodes[3 * node + axis]!, 0));
  };
  const size = [0, 60, 16, 6][dimension]!;
  const range: [number, number] = [Infinity, -Infinity];
  for (let i = 0; i < (size + 1) ** dimension; i++) {
    const point = [0, 1, 2].map((axis) => (Math.floor(i / (size + 1) ** axis) % (size + 1)) / size);
    if (distanceOutside(shape, point[0]!, point[1]!, point[2]!) > 1e-12) continue;
    // A pyramid's Jacobian has many limits at its apex: one along each line from the base.
    const isPyramid = SHAPES[shape]!.name === 'pyramid';
    if (isPyramid && point[2] === 1) continue;
    for (const at of isPyramid && point[2] === 0 ? [point, point.map((x) => 0.99 + 0.01 * x)] : [point]) {
      const origin = map(at);
      const [a, b, c] = [0, 1, 2].map((axis) =>
        axis >= dimension
          ? [0, 1, 2].map((k) => +(k === axis))
          : map(at.with(axis, at[axis]! + 1e-7)).map((x, k) => (x - origin[k]!) / 1e-7),
      );
      const value = [0, 1, 2].reduce(
        (sum, k) => sum + a![k]! * (b![(k + 1) % 3]! * c![(k + 2) % 3]! - b![(k + 2) % 3]! * c![(k + 1) % 3]!),
        0,
      );
      range[0] = Math.min(range[0], value);
      range[1] = Math.max(range[1], value);
    }
  }
  return range;
}

const CASES = SHAPES.slice(1).flatMap(({ name, id }) => ([1, 2] as const).map((order) => ({ name, id, order })));

test.each(CASES)('a $name of order $order has a sign just if its sampled Jacobian has one', ({ id, order }) => {
  let seed = 7 * id + order;
  const random = (): number => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 31 - 1;
  const seen = new Set<number>();
  for (let trial = 0; trial < 40; trial++) {
    const [noise, mirror] = [(trial / 40) * (order === 1 ? 0.9 : id === 1 ? 0.5 : 0.2), trial % 2 === 0 ? 1 : -1];
    const nodes = lagrangeBasis(id, order).points.map((x, i) =>
      i % 3 < SHAPES[id]!.dimension ? (x + noise * random()) * (i % 3 === 0 ? mirror : 1) : 0,
    );
    const [least, most] = sampledRange(id, order, nodes);
    // The grid may miss a narrow dip, so a close call is left out.
    if (Math.min(Math.abs(least), Math.abs(most)) < 0.03) continue;
    const expected = least > 0 ? 1 : most < 0 ? -1 : 0;
    seen.add(expected);
    expect(jacobianSign(id, order, nodes)).toBe(expected);
    // Thin, sheared and far away, it is the same cell.
    const squeezed = nodes.map((x, i) => 100 + (i % 3 === 1 ? 1e-5 * x : i % 3 === 0 ? x + nodes[i + 1]! : x));
    expect(jacobianSign(id, order, squeezed)).toBe(expected);
  }
  const isAffine = order === 1 && SHAPES[id]!.corners.length === SHAPES[id]!.dimension + 1;
  expect(seen.size).toBe(isAffine ? 2 : 3);
});

test('a quarter-point cell is valid, and one whose middle node lies nearer to the corner is not', () => {
  const withMiddlesAt = (place: number): Float64Array =>
    lagrangeBasis(3, 2).points.map((x, i, all) => (all[i - (i % 3)] === 0.5 ? 2 * place * x : x));
  expect([0.25, 0.2].map((place) => jacobianSign(3, 2, withMiddlesAt(place)))).toEqual([1, 0]);
});
