import { InputError, LimitError } from '@coppice/scheme';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { remeshSimplices } from '../src/index.js';
import { audit, expectUnitBox, rows } from './audit.js';
import { box, diagonal, linear, polar, tesseract } from './cases.js';

describe('a box', () => {
  test.each([
    ['triangles', 2, polar(1)],
    ['tets', 3, polar(0.25)],
    ['pentatopes', 4, diagonal((point, axis) => (axis === 3 ? 0.25 + 0.3 * point[3]! : 0.7))],
  ])('of %s stays filled, and the report tells what an audit finds', (_, dimension, metric) => {
    const { mesh, report } = remeshSimplices(box(dimension, 2), metric, { passes: 4 });
    expectUnitBox(mesh);
    const found = audit(mesh, metric);
    expect(found.unitEdges).toBeGreaterThan(0.85);
    expect(report.unitEdges).toBeCloseTo(found.unitEdges, 2);
    expect(report.leastQuality).toBeCloseTo(found.leastQuality, 6);
    expect(report.goodCells).toBeCloseTo(found.goodCells, 2);
  });

  test('stays filled under any sizes, given at its vertices', () => {
    const sizes = fc.array(fc.double({ min: 0.15, max: 3, noNaN: true }), { minLength: 64, maxLength: 64 });
    fc.assert(
      fc.property(fc.constantFrom(2, 3), sizes, (dimension, list) =>
        expectUnitBox(remeshSimplices(box(dimension, 3), list.slice(0, 4 ** dimension), { passes: 2 }).mesh),
      ),
      { seed: 7, numRuns: 8 },
    );
  });

  test('coarsens to its corners', () => {
    expect(remeshSimplices(box(2, 12), () => 5).report.vertices).toBe(4);
    expect(remeshSimplices(box(3, 5), () => 5).report.vertices).toBeLessThanOrEqual(9);
  });

  test('gives the same result twice', () => {
    expect(remeshSimplices(box(3, 2), polar(0.15))).toEqual(remeshSimplices(box(3, 2), polar(0.15)));
  });

  test('loses its slivers', () => {
    const input = box(3, 4);
    const vertices = input.vertices.map((x) => (x === 0.25 ? 0.5 - 1e-13 : x));
    const { mesh, report } = remeshSimplices({ ...input, vertices }, () => 0.25);
    expectUnitBox(mesh);
    expect(report.leastQuality).toBeGreaterThan(0.4);
  });

  test('takes a layer of 1:100,000', () => {
    const metric = diagonal((point, axis) => (axis === 0 ? 0.2 : 2e-6 + 0.3 * point[1]!));
    const { mesh, report } = remeshSimplices(box(2, 2), metric);
    expectUnitBox(mesh);
    expect(report.unitEdges).toBeGreaterThan(0.9);
    expect(Math.min(...rows(mesh.vertices, 2).map(([, y]) => y! || 1))).toBeLessThan(4e-6);
  });

  test('has the sizes of its vertices interpolated geometrically', () => {
    const input = box(2, 1);
    const { mesh, metric } = remeshSimplices(
      input,
      rows(input.vertices, 2).map(([x]) => 0.05 * 4 ** x!),
    );
    rows(mesh.vertices, 2).forEach(([x], vertex) => expect(metric[3 * vertex]! ** -0.5).toBeCloseTo(0.05 * 4 ** x!, 9));
  });
});

describe('refusals', () => {
  const square = box(2, 1);
  test.each([
    [[1, 1, 1], /3 numbers for 4 vertices/],
    [[1, 1, -1, 1], /size at vertex 2/],
    [[1, 0, 1, 1, 2, 1, 1, 0, 1, 1, 0, 1], /vertex 1 .* not positive definite/],
    [() => NaN, /size at \(0, 0\) is NaN/],
    [() => {}, /not positive definite/],
  ])('a bad metric is named: %j', (metric, message) => expect(() => remeshSimplices(square, metric)).toThrow(message));

  test('too many cells are refused before any work', () => {
    expect(() => remeshSimplices(square, () => 1e-6, { onProgress: () => expect.unreachable() })).toThrow(LimitError);
  });

  test('flat and overlapping cells are refused', () => {
    expect(() => remeshSimplices({ ...square, vertices: [0, 0, 0.5, 0.5, 0, 1, 1, 1] }, () => 1)).toThrow(InputError);
    expect(() => remeshSimplices({ ...square, vertices: [0, 0, 0.2, 0.8, 0, 1, 1, 1] }, () => 1)).toThrow(/overlap/);
  });
});

// The ideal counts are integrals of the metrics.
test.runIf(process.env.COPPICE_SLOW).each([
  ['linear', 3, linear(), 39_471, 0.99, 0.45, 0.9, 0.1],
  ['polar-2', 3, polar(), 64_380, 0.95, 0.3, 0.78, 0.15],
  ['front2d/10', 2, polar(10), 175_219, 0.99, 0.6, 0.99, 0.1],
  ['tesseract', 4, tesseract(), 51_000, 0.95, 0.15, 0.5, 0.15],
])('the benchmark %s is met', { timeout: 600_000 }, (_, dimension, metric, ideal, unit, least, good, spread) => {
  const { mesh, report } = remeshSimplices(box(dimension, 2), metric);
  const found = audit(mesh, metric);
  expect(found.unitEdges).toBeGreaterThan(unit);
  expect(found.leastQuality).toBeGreaterThan(least);
  expect(found.goodCells).toBeGreaterThan(good);
  expect(Math.abs(report.cells / ideal - 1)).toBeLessThan(spread);
});
