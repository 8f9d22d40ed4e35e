import type { MeshData } from '@coppice/kernel';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildMetric, carryData, moveNodes, remesh } from '../src/index.js';
import { intersect } from '../src/metrics/algebra.js';
import { at, cellsOf, edgeLengths, grid, lengthIn, sampled, volumeOf } from './grids.js';

test('an intersection is as fine as both tensors, and of two diagonal ones takes the greater entries', () => {
  const rows = fc.array(fc.double({ min: -3, max: 3, noNaN: true }), { minLength: 9, maxLength: 9 });
  const tensorOf = (r: number[]): Float64Array =>
    Float64Array.from(['00', '10', '11', '20', '21', '22'], ([i, j]) =>
      [0, 3, 6].reduce((sum, k) => sum + r[k + Number(i)]! * r[k + Number(j)]!, i === j ? 0.01 : 0),
    );
  fc.assert(
    fc.property(rows, rows, rows, (a, b, e) => {
      const both = tensorOf(a);
      intersect(3, both, 0, tensorOf(b));
      const wanted = Math.max(lengthIn(tensorOf(a), e), lengthIn(tensorOf(b), e));
      expect(lengthIn(both, e)).toBeGreaterThanOrEqual(wanted * (1 - 1e-8) - 1e-100);
    }),
    { seed: 1 },
  );
  const both = Float64Array.of(1, 0, 9);
  intersect(2, both, 0, Float64Array.of(4, 0, 2));
  expect([...both]).toEqual([4, 0, 9].map((value) => expect.closeTo(value, 12)));
});

test.each(['hessian', 'edges'] as const)(
  'by %s, a quadratic field asks for cells stretched as its curvatures',
  (criterion) => {
    const mesh = grid('quad', [10, 10]);
    const fields = [sampled(mesh, ([x, y]) => 25 * x! ** 2 + y! ** 2)];
    const tensors = buildMetric(mesh, { fields, criterion, gradation: 'none' }) as Float64Array;
    const [xx, xy, yy] = tensors.subarray(3 * 60);
    expect([xx! / yy!, xy! / yy!]).toEqual([expect.closeTo(25, 6), expect.closeTo(0, 6)]);
  },
);

test('the Lp norm scales a Hessian by its determinant to the power -1/(2p + d)', () => {
  const mesh = grid('quad', [20, 20]);
  const fields = [sampled(mesh, ([x, y]) => x! ** 3 + y! ** 2)];
  for (const norm of [1, 4]) {
    const tensors = buildMetric(mesh, { fields, norm, gradation: 'none' }) as Float64Array;
    // At x = 0.75 and 0.25, the determinant differs threefold.
    expect(tensors[3 * 225 + 2]! / tensors[3 * 215 + 2]!).toBeCloseTo(3 ** (-1 / (2 * norm + 2)), 8);
  }
});

test('gradation lets sizes grow by ln G a unit length, and keeps their stretching', () => {
  const mesh = grid('quad', [50, 2]);
  const tensors = new Float64Array(mesh.vertices.length).map((_, i) =>
    mesh.vertices[i - (i % 3)] === 0 ? [1e6, 0, 1e2][i % 3]! : [1e-4, 0, 1e-4][i % 3]!,
  );
  const [xx, , yy] = (buildMetric(mesh, { metrics: [tensors], gradation: 1.5 }) as Float64Array).subarray(3 * 50);
  expect(xx! ** -0.5).toBeCloseTo(0.001 + Math.log(1.5), 6);
  expect(xx! / yy!).toBeCloseTo(1e4, 0);
});

test('a target is met by a function that the input does not resolve, and by a field within limits', () => {
  const metrics = [([x]: Float64Array) => 0.002 + 0.5 * Math.abs(x! - 0.37)];
  const coarse = grid('triangle', [1, 1]);
  expect(remesh(coarse, buildMetric(coarse, { metrics, targetCells: 1500 })).report.cells / 1500).toBeCloseTo(1, 0.7);
  const mesh = grid('triangle', [30, 30]);
  const fields = [sampled(mesh, ([x, y]) => Math.tanh(20 * (x! - y! ** 2)))];
  const result = remesh(mesh, buildMetric(mesh, { fields, targetCells: 1000, minSize: 0.01, maxSize: 0.1 }));
  expect(result.report.cells / 1000).toBeCloseTo(1, 0.7);
  const lengths = edgeLengths(result.mesh, () => [1, 0, 1]);
  expect([Math.min(...lengths) > 0.005, Math.max(...lengths) < 0.2]).toEqual([true, true]);
});

test('bad metrics and options are refused', () => {
  const mesh = grid('triangle', [1, 1]);
  expect(() => buildMetric(mesh, { metrics: [[1, 1, 1]] })).toThrow('3 numbers for 4 vertices');
  expect(() => buildMetric(mesh, { metrics: [[1, 1, 0, 1]] })).toThrow('size at vertex 2');
  expect(() => buildMetric(mesh, { metrics: [Array(12).fill(1)] })).toThrow('not positive definite');
  expect(() => buildMetric(mesh, { metrics: [() => 1e-6] })).toThrow(expect.objectContaining({ limit: 'cells' }));
  expect(() => buildMetric(mesh, { targetCells: 1e9 })).toThrow(expect.objectContaining({ limit: 'cells' }));
  expect(() => buildMetric(mesh, { fields: [sampled(mesh, () => NaN)] })).toThrow('not finite');
  expect(() => buildMetric(mesh, { maxSize: 1, gradation: 1 })).toThrow('"gradation"');
  expect(() => buildMetric(mesh, {})).toThrow('No sizes');
});

const linear = ([x, y, z]: number[]): number => 1 + 2 * x! - y! + 3 * z!;

/** Linear point data, and cell data that jumps from cell to cell. */
function withData(mesh: MeshData): MeshData {
  const values = Float64Array.from(mesh.shapes, (_, cell) => (cell * 7) % 5);
  return { ...mesh, pointData: [sampled(mesh, linear)], cellData: [{ name: 'c', components: 1, values }] };
}

const integral = (mesh: MeshData): number =>
  cellsOf(mesh).reduce((sum, cell, i) => sum + volumeOf(mesh, cell) * mesh.cellData![0]!.values[i]!, 0);

test.each([
  ['triangle', [7, 5]],
  ['tet', [3, 2, 3]],
] as const)('on %ss, linear point data stays exact, and cell data keeps its integral and bounds', (shape, counts) => {
  const mesh = withData(grid(shape, counts));
  const metric = ([x]: Float64Array): number => 0.15 + 0.3 * x!;
  for (const result of [remesh(mesh, metric), moveNodes(mesh, metric)]) {
    const carried = carryData(mesh, result);
    carried.pointData![0]!.values.forEach((value, vertex) =>
      expect(value).toBeCloseTo(linear(at(carried, vertex)), 11),
    );
    expect(integral(carried)).toBeCloseTo(integral(mesh), 9);
    expect(carried.cellData![0]!.values.every((value) => value >= 0 && value <= 4)).toBe(true);
  }
});

test('moved nodes of a strip even out in the metric, as the exact solution has them', () => {
  const { mesh, report } = moveNodes(grid('quad', [8, 1]), ([x]) => 1 + 9 * x!, { passes: 1000 });
  // Springs across the strip only hold its two sides together.
  for (let i = 0; i <= 8; i++) expect(at(mesh, i)[0]).toBeCloseTo((10 ** (i / 8) - 1) / 9, 1.5);
  expect(report.cells).toBe(8);
});

test('moving keeps the volume of each region, and the nodes of a kept group', () => {
  const plain = grid('tet', [4, 2, 2]);
  const cells = cellsOf(plain);
  const members = Int32Array.from(cells.keys()).filter((i) =>
    cells[i]!.every((vertex) => at(plain, vertex)[0]! <= 0.5),
  );
  const mesh = { ...plain, groups: [{ name: 'left', dimension: 3, members }] };
  const metric = ([x, y]: Float64Array): number => 0.1 + x! + y!;
  const moved = moveNodes(mesh, metric);
  expect(moved.vertexOrigins).toContain(-1);
  expect(members.reduce((sum, i) => sum + volumeOf(moved.mesh, cells[i]!), 0)).toBeCloseTo(0.5, 12);
  expect(cells.reduce((sum, cell) => sum + volumeOf(moved.mesh, cell), 0)).toBeCloseTo(1, 12);
  const { vertexOrigins } = moveNodes(mesh, metric, { keep: ['left'] });
  expect([...members].flatMap((i) => cells[i]!).every((vertex) => vertexOrigins[vertex] === vertex)).toBe(true);
});
