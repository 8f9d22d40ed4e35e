// Plain, slow measures of a result, which share no code with the remesher.
import type { MeshData } from '@coppice/kernel';
import { expect } from 'vitest';
import type { SimplexMesh } from '../src/index.js';

export const rows = (values: ArrayLike<number>, width: number): number[][] =>
  Array.from({ length: values.length / width }, (_, i) =>
    Array.from({ length: width }, (_, j) => values[i * width + j]!),
  );

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export function det(matrix: number[][]): number {
  if (matrix.length === 1) return matrix[0]![0]!;
  return sum(
    matrix[0]!.map((value, j) => (j % 2 ? -value : value) * det(matrix.slice(1).map((row) => row.toSpliced(j, 1)))),
  );
}

export const spans = (points: number[][]): number[][] =>
  points.slice(1).map((point) => point.map((x, i) => x - points[0]![i]!));
const FACTORIALS = [1, 1, 2, 6, 24];

export function contentOf(points: number[][]): number {
  const edges = spans(points);
  return (
    Math.sqrt(det(edges.map((a) => edges.map((b) => sum(a.map((x, i) => x * b[i]!)))))) / FACTORIALS[edges.length]!
  );
}

/** The faces that one cell has. None may have three. */
export function openFaces(cells: number[][]): number[][] {
  const counts = new Map<string, number>();
  for (const cell of cells)
    for (let i = 0; i < cell.length; i++) {
      const key = cell.toSpliced(i, 1).sort().join();
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  expect([...counts.values()].some((count) => count > 2)).toBe(false);
  return [...counts].filter(([, count]) => count === 1).map(([key]) => key.split(',').map(Number));
}

/** Expects cells of positive volume that fill the unit box, with no other boundary than its own. */
export function expectUnitBox({ dimension, vertices, cells }: SimplexMesh): void {
  const points = rows(vertices, dimension);
  const list = rows(cells, dimension + 1);
  const volumes = list.map((cell) => det(spans(cell.map((vertex) => points[vertex]!))) / FACTORIALS[dimension]!);
  expect(volumes.every((volume) => volume > 0)).toBe(true);
  expect(sum(volumes)).toBeCloseTo(1, 11);
  expect(sum(openFaces(list).map((face) => contentOf(face.map((vertex) => points[vertex]!))))).toBeCloseTo(
    2 * dimension,
    6,
  );
}

/** Caplan's measures, from his definitions. */
export function audit(
  { dimension: d, vertices, cells }: SimplexMesh,
  metric: (point: Float64Array, tensor: Float64Array) => void,
) {
  const points = rows(vertices, d);
  const tensors = points.map((point) => {
    const packed = new Float64Array(10);
    metric(Float64Array.from(point), packed);
    return point.map((_, i) =>
      point.map((_, j) => packed[(Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j)]!),
    );
  });
  const dets = tensors.map(det);
  const square = (a: number, b: number, at: number): number => {
    const [e] = spans([points[a]!, points[b]!]) as [number[]];
    return tensors[at]!.reduce((total, row, i) => row.reduce((more, m, j) => more + e[i]! * m * e[j]!, total), 0);
  };
  const lengths = new Map<number, number>();
  const qualities = rows(cells, d + 1).map((cell) => {
    const densest = cell.reduce((best, vertex) => (dets[vertex]! > dets[best]! ? vertex : best));
    const pairs = cell.flatMap((a) => cell.filter((b) => a < b).map((b) => [a, b] as const));
    for (const [a, b] of pairs) {
      if (lengths.has(a * points.length + b)) continue;
      const [p, q] = [Math.sqrt(square(a, b, a)), Math.sqrt(square(a, b, b))];
      lengths.set(a * points.length + b, Math.abs(p / q - 1) < 1e-6 ? p : (p - q) / Math.log(p / q));
    }
    const units = det(spans(cell.map((vertex) => points[vertex]!))) * Math.sqrt((dets[densest]! * 2 ** d) / (d + 1));
    return (units ** (2 / d) * pairs.length) / sum(pairs.map(([a, b]) => square(a, b, densest)));
  });
  return {
    unitEdges:
      [...lengths.values()].filter((length) => length >= Math.SQRT1_2 && length <= Math.SQRT2).length / lengths.size,
    leastQuality: qualities.reduce((a, b) => Math.min(a, b)),
    goodCells: qualities.filter((quality) => quality > 0.8).length / qualities.length,
  };
}

export function asMeshData({ dimension, vertices, cells }: SimplexMesh, shape: number): MeshData {
  return {
    vertices: Float64Array.from(rows(vertices, dimension).flatMap((point) => [...point, 0].slice(0, 3))),
    shapes: new Uint8Array(cells.length / (dimension + 1)).fill(shape),
    cellVertices: Int32Array.from(cells),
  };
}
