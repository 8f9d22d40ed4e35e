// The benchmarks of the Unstructured Grid Adaptation Working Group and of Caplan (2019).
import type { SimplexMesh } from '../src/remesh-simplices.js';

type MetricFunction = (point: Float64Array, tensor: Float64Array) => void;

const layer = (s: number): number => 0.001 + 0.198 * Math.abs(s - 0.5);

/** Sizes along the axes. */
export const diagonal =
  (size: (point: Float64Array, axis: number) => number): MetricFunction =>
  (point, tensor) => {
    for (let i = 0; i < point.length; i++) tensor[(i * (i + 3)) / 2] = 1 / size(point, i) ** 2;
  };

/** `finer` divides all sizes. */
export const linear = (finer = 1): MetricFunction =>
  diagonal((point, axis) => (axis === point.length - 1 ? layer(point[axis]!) : 0.1) / finer);

export const tesseract = (finer = 1): MetricFunction => linear(finer / 2.5);

/** `polar-2`, and in the plane `front2d`. */
export const polar =
  (finer = 1): MetricFunction =>
  (point, tensor) => {
    const r = Math.sqrt(point[0]! ** 2 + point[1]! ** 2);
    const c = r > 0 ? point[0]! / r : 1;
    const s = r > 0 ? point[1]! / r : 0;
    const across = (finer / layer(r)) ** 2;
    const along = (finer / (0.025 + 0.075 * Math.min(10 * Math.abs(r - 0.5), 1))) ** 2;
    tensor[0] = c * c * across + s * s * along;
    tensor[1] = c * s * (across - along);
    tensor[2] = s * s * across + c * c * along;
    if (point.length > 2) tensor[5] = (finer / 0.1) ** 2;
  };

const permutations = (items: number[]): number[][] =>
  items.length === 0
    ? [[]]
    : items.flatMap((item) => permutations(items.filter((i) => i !== item)).map((rest) => [item, ...rest]));

/** The unit box in n cubes a side, each cut into simplices by Kuhn's rule. */
export function box(dimension: number, n: number): SimplexMesh<number[], number[]> {
  const axes = Array.from({ length: dimension }, (_, axis) => axis);
  const [vertices, cells]: [number[], number[]] = [[], []];
  for (let vertex = 0; vertex < (n + 1) ** dimension; vertex++) {
    const place = axes.map((axis) => Math.floor(vertex / (n + 1) ** axis) % (n + 1));
    vertices.push(...place.map((i) => i / n));
    if (place.includes(n)) continue;
    for (const path of permutations(axes)) {
      let corner = vertex;
      cells.push(corner, ...path.map((axis) => (corner += (n + 1) ** axis)));
    }
  }
  return { dimension, vertices, cells };
}
