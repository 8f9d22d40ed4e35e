import type { MeshData } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { buildMetric, moveNodes, remesh } from '../src/index.js';
import { eigenvaluesOf } from '../src/metrics/algebra.js';
import { mapEigenvalues } from '../src/tensor.js';
import { at, edgeLengths, grid, lengthIn, sampled } from './grids.js';

const slow = test.skipIf(!process.env.COPPICE_SLOW);
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
const TOLERANCE = Math.PI / 45;

/** The unit square, bent into a closed surface. Vertices that meet are merged, and the cells that this flattens go. */
function surface(counts: [number, number], place: (u: number, v: number) => number[]): MeshData {
  const square = grid('triangle', counts);
  const points = Array.from({ length: square.vertices.length / 3 }, (_, vertex) =>
    place(2 * Math.PI * at(square, vertex)[0]!, 2 * Math.PI * at(square, vertex)[1]!),
  );
  const keys = points.map((point) => point.map((value) => Math.round(1e6 * value) + 0).join());
  const first = new Map(keys.map((key, vertex) => [key, vertex] as const));
  const cells = Array.from(square.shapes, (_, cell) =>
    Array.from(square.cellVertices.subarray(3 * cell, 3 * cell + 3), (vertex) => first.get(keys[vertex]!)!),
  ).filter((cell) => new Set(cell).size === 3);
  const [vertices, cellVertices] = [Float64Array.from(points.flat()), Int32Array.from(cells.flat())];
  return { vertices, shapes: square.shapes.slice(0, cells.length), cellVertices };
}

/** The two radii at each vertex, from van Aken's sizes h = 2√(δ(2R − δ)) with δ = R₁(1 − cos θ). */
function radii(mesh: MeshData): Map<number, [number, number]> {
  const tensors = buildMetric(mesh, { curvature: 4, gradation: 'none' }) as Float64Array;
  return new Map(
    Array.from(new Set(mesh.cellVertices), (vertex) => {
      const [greatest, , least] = eigenvaluesOf(3, tensors, 6 * vertex);
      const tight = greatest! ** -0.5 / (2 * Math.sin(TOLERANCE));
      const gap = tight * (1 - Math.cos(TOLERANCE));
      return [vertex, [tight, 1 / (8 * gap * least!) + gap / 2]];
    }),
  );
}

const sphere = (n: number): MeshData =>
  surface([2 * n, n], (u, v) =>
    [Math.cos(u) * Math.sin(v / 2), Math.sin(u) * Math.sin(v / 2), Math.cos(v / 2)].map((x) => 1000 * x),
  );

test.for([
  [3.53, 954.19],
  [7.57, 988.93],
  [14.82, 997.53],
  [32.48, 999.55],
] as const)("a sphere's radius at R/h = %d is as near as van Aken's %d", ([ratio, published], { skip }) => {
  skip(ratio > 8 && !process.env.COPPICE_SLOW);
  const { mesh } = remesh(sphere(20), () => 1000 / ratio, { passes: 2 });
  const vertices = mesh.vertices.map((value, i) => (1000 * value) / Math.hypot(...at(mesh, Math.floor(i / 3))));
  const found = mean(Array.from(radii({ ...mesh, vertices }).values(), ([tight]) => tight));
  expect(Math.abs(found - 1000)).toBeLessThan(1.15 * (1000 - published));
});

test('a torus of radii 3 and 1 has the radii 1 and 4 outside, and 1 and 2 inside', () => {
  const ring = (v: number): number => 3 + Math.cos(v);
  const found = radii(surface([80, 40], (u, v) => [ring(v) * Math.cos(u), ring(v) * Math.sin(u), Math.sin(v)]));
  const [outside, inside] = [found.get(40 * 81 + 5)!, found.get(20 * 81 + 5)!];
  [1, 4, 1, 2].forEach((exact, i) => expect([...outside, ...inside][i]! / exact).toBeCloseTo(1, 1.5));
});

test('a tolerance of 4° gives a sphere about 1,490 triangles', () => {
  const mesh = sphere(40);
  const { cells } = remesh(mesh, buildMetric(mesh, { curvature: 4 }), { passes: 4 }).report;
  expect(cells / 1490).toBeCloseTo(1, 0.7);
});

/** |H| of arctan(1000((xyz)⁴ − 1/256)). */
function tam([x, y, z]: Iterable<number>, tensor: Float64Array = new Float64Array(6)): Float64Array {
  const p = x! * y! * z!;
  const [s, dp, ddp] = [1000 * (p ** 4 - 1 / 256), [y! * z!, x! * z!, x! * y!], [0, z!, 0, y!, x!, 0]];
  const [ds, dds] = [4000 * p ** 3, 12_000 * p ** 2];
  const [first, second] = [ds / (1 + s * s), dds / (1 + s * s) - (2 * s * ds * ds) / (1 + s * s) ** 2];
  for (let i = 0, k = 0; i < 3; i++)
    for (let j = 0; j <= i; j++, k++) tensor[k] = second * dp[i]! * dp[j]! + first * ddp[k]!;
  mapEigenvalues(3, tensor, 0, (value) => Math.abs(value) + 1e-6);
  return tensor;
}

// Tam reports 3 and 4. These bounds are what we reach, on a function whose exponent we had to assume.
slow.for([
  ['tet', 2.8],
  ['hex', 3.2],
] as const)(
  "moving the nodes of %ss shortens the longest edge of Tam's case %d-fold",
  { timeout: 600_000 },
  ([shape, published]) => {
    const unit = grid(shape, [10, 10, 20]);
    const mesh = { ...unit, vertices: unit.vertices.map((value, i) => (i % 3 === 2 ? 2 * value : value)) };
    const moved = moveNodes(mesh, (point, tensor) => void tam(point, tensor), { passes: 250 }).mesh;
    const [before, after] = [mesh, moved].map((each) => Math.max(...edgeLengths(each, tam, 8)));
    expect(before! / after!).toBeGreaterThan(published);
  },
);

// Their first step splits edges once, and leaves them uneven. Ours evens them out at once, so the fall is counted from
// the first mesh. They report 35-fold; the bound is what we reach.
slow("on Linn and Awruch's five rings, the variance of edge lengths falls over 24-fold", { timeout: 600_000 }, () => {
  const centres = [
    [2, 2],
    [1.25, 1.25],
    [1.25, 2.75],
    [2.75, 1.25],
    [2.75, 2.75],
  ] as const;
  const u = ([x, y]: number[]): number =>
    centres.reduce((sum, [a, b]) => sum + Math.tanh(30 * ((4 * x! - a) ** 2 + (4 * y! - b) ** 2 - 0.25)), 0);
  /** In the metric that is recovered on the mesh itself. At a fixed scale, lengths fall with the root of the count. */
  const variance = (mesh: MeshData): number => {
    const tensors = buildMetric(mesh, { fields: [sampled(mesh, u)] }) as Float64Array;
    const lengths = Array.from(mesh.cellVertices, (a, i) => {
      const b = mesh.cellVertices[i - (i % 3) + ((i + 1) % 3)]!;
      const edge = at(mesh, a).map((value, k) => value - at(mesh, b)[k]!);
      return mean([a, b].map((end) => lengthIn(tensors.subarray(3 * end, 3 * end + 3), edge)));
    });
    const average = mean(lengths);
    return mean(lengths.map((length) => (length / average - 1) ** 2)) / mesh.shapes.length;
  };
  let mesh = grid('triangle', [28, 28]);
  const first = variance(mesh);
  for (let step = 0; step < 14; step++) {
    // Their counts of nodes: 1,296 after the first step, and 7,119 after the last.
    const targetCells = 2 * 1296 * (7119 / 1296) ** (step / 13);
    ({ mesh } = remesh(mesh, buildMetric(mesh, { fields: [sampled(mesh, u)], targetCells })));
  }
  expect(first / variance(mesh)).toBeGreaterThan(24);
});
