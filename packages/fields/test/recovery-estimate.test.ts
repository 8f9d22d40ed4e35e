import {
  cellField,
  createMesh,
  markBySize,
  nodeField,
  recoveryEstimate,
  targetSizes,
  uniform,
  type CellMesh,
  type NodeField,
} from '@coppice/facade/browser';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';

const { sin, cos, exp, PI } = Math;

/** Venditti's square from -1 to 1. */
function square(shape: string) {
  const { data } = createMesh(`square:${shape}`);
  return createMesh({ ...data, vertices: data.vertices.map((value, i) => (i % 3 === 2 ? 0 : 2 * value - 1)) });
}

const gaussians = (x: number, y: number) =>
  1 + exp(-50 * ((x - 0.4) ** 2 + (y - 0.15) ** 2)) + 0.5 * exp(-15 * ((x + 0.35) ** 2 + (y + 0.15) ** 2));
const vortices = (x: number, y: number) => [
  1.1468 + sin(2 * PI * y) * (cos(2 * PI * x) - 1),
  0.559 - sin(2 * PI * x) * (cos(2 * PI * y) - 1),
];

/** The true error in the strain of the vortices on triangles, by the rule of the sides' midpoints. */
function trueStrainError({ nodes, values }: NodeField) {
  let sum = 0;
  nodes.cells.forEachCell(({ index, corners, volume }) => {
    const [x0, y0, , x1, y1, , x2, y2] = corners as unknown as number[];
    const [a, b, c, d] = [x1! - x0!, y1! - y0!, x2! - x0!, y2! - y0!];
    const [[ux, uy], [vx, vy]] = [0, 1].map((k) => {
      const [f0, f1, f2] = [0, 1, 2].map((i) => values[2 * nodes.cellNodes[3 * index + i]! + k]!);
      return [(f1! - f0!) * d - (f2! - f0!) * b, (f2! - f0!) * a - (f1! - f0!) * c].map((v) => v / (a * d - b * c));
    }) as [number[], number[]];
    for (const [p, q] of [
      [a, b],
      [c, d],
      [a + c, b + d],
    ]) {
      // prettier-ignore
      const [x, y] = [2 * PI * (x0! + p! / 2), 2 * PI * (y0! + q! / 2)];
      const [stretch, shear] = [-2 * PI * sin(x) * sin(y), 2 * PI * (cos(x) - cos(y))];
      sum += (volume / 3) * ((ux! - stretch) ** 2 + (uy! + vx! - shear) ** 2 / 2 + (vy! + stretch) ** 2);
    }
  });
  return Math.sqrt(sum);
}

describe('Venditti’s estimate', () => {
  test.each(s.CASES.filter(({ name }) => !/hilbert|peano|layered/.test(name)))(
    'is zero for a linear field on $name',
    ({ mesh, level }) => {
      const cells = s.randomForest(mesh(), Math.min(level, 1), 1).balance('corner');
      for (const field of [nodeField(cells.nodes(), 'u', s.linear), s.sampled(cells, s.linear)]) {
        const { error, norm } = recoveryEstimate(field);
        expect(error / norm).toBeLessThan(1e-11);
      }
    },
  );

  describe.each(['projection', 'average'] as const)('by %s', (recovery) => {
    const runs = [5, 6].map((level) => {
      const u = nodeField(uniform(square('triangle'), level).nodes(), 'u', vortices, 2);
      return { u, ...recoveryEstimate(u, { measure: 'strain', recovery }) };
    });

    test('tends to the true error of the vortices, whose strain norm is 4π', () => {
      const [coarse, fine] = runs.map(({ u, error }) => Math.abs(error / trueStrainError(u) - 1));
      expect(fine).toBeLessThan(Math.min(0.03, 0.6 * coarse!));
      // Richardson's extrapolation.
      expect((4 * runs[1]!.norm - runs[0]!.norm) / 3 / (4 * PI)).toBeCloseTo(1, 3);
    });

    test('recovers the gradient at (0.125, 0.125) at second order', () => {
      const [coarse, fine] = runs.map(({ gradient: { nodes, values } }) => {
        const places = nodes.coordinates();
        const node = places.findIndex((x, at) => at % 3 === 0 && x === 0.125 && places[at + 1] === 0.125) / 3;
        return Math.abs(values[6 * node]! + PI);
      });
      expect(Math.log2(coarse! / fine!)).toBeGreaterThan(1.8);
    });
  });

  test('by projection leaves a gap that is orthogonal to the gradient, across hanging nodes too', () => {
    const cells = s.randomForest(square('quad'), 2, 3).balance('corner');
    const u = nodeField(cells.nodes(), 'u', gaussians);
    const { error, norm, gradient } = recoveryEstimate(u);
    let squared = 0;
    cells.forEachCell(({ index, volume }) => {
      const at = (corner: number, axis: number) => gradient.values[3 * u.nodes.cellNodes[4 * index + corner]! + axis]!;
      for (let entry = 0; entry < 32; entry++) {
        const [i, j, axis] = [entry & 3, (entry >> 2) & 3, entry >> 4];
        squared += (volume / 36) * [4, 2, 2, 1][i ^ j]! * at(i, axis) * at(j, axis);
      }
    });
    expect(squared + error ** 2).toBeCloseTo(norm ** 2, 7);
    expect(error).toBeLessThan(recoveryEstimate(u, { recovery: 'average' }).error);
    expect(recoveryEstimate(u, { coefficient: 3 }).error).toBeCloseTo(3 * error, 12);
  });

  test('refuses what it cannot estimate', () => {
    const cells = uniform(square('quad'), 1);
    expect(() => recoveryEstimate(nodeField(cells.nodes(2), 'u'))).toThrow('order 2');
    expect(() => recoveryEstimate(cellField(cells, 'u'), { measure: 'strain' })).toThrow('must be a velocity');
    expect(() => recoveryEstimate(cellField(cells, 'u'), { coefficient: [1] })).toThrow('4 coefficients');
  });
});

describe('Venditti’s sizes', () => {
  test('follow his equations, and the smallest wins', () => {
    const cells = uniform(square('quad'), 1);
    // xi_g is 2, and xi_K is 2, 0, 0, 0.
    const one = { errors: Float64Array.of(1, 0, 0, 0), error: 1, norm: 5 };
    const even = { errors: Float64Array.of(1, 1, 1, 1), error: 2, norm: 80 };
    const sizes = targetSizes(cells, [one, even], { tolerance: 0.1 });
    expect(s.worstDifference(sizes, [1 / (2 * Math.SQRT2), 4, 4, 4])).toBeLessThan(1e-14);
    expect([...targetSizes(cells, one, { tolerance: 0.1, minSize: 0.5, maxSize: 3 })]).toEqual([0.5, 3, 3, 3]);
    expect([...markBySize(cells, [0.9, 1, 1.9, Infinity], { coarsen: true })]).toEqual([1, 0, 0, -1]);
    expect(() => markBySize(cells, [1, 1, NaN, 1])).toThrow('cell 2 is NaN');
  });

  test.each([
    ['triangle', (cells: CellMesh) => nodeField(cells.nodes(), 'u', gaussians)],
    ['quad', (cells: CellMesh) => s.sampled(cells, gaussians)],
  ])('bring his two Gaussians, of norm 1.9797, to a tenth of error on few %ss', (shape, sample) => {
    let cells = uniform(square(shape), 4);
    let estimate = recoveryEstimate(sample(cells));
    while (estimate.error > 0.1 * estimate.norm) {
      cells = cells.adapt(markBySize(cells, targetSizes(cells, estimate, { tolerance: 0.1 }))).balance('corner');
      estimate = recoveryEstimate(sample(cells));
    }
    expect(estimate.norm / 1.9797).toBeCloseTo(1, 1.6);
    const deepest = Math.max(...cells.levels);
    expect(cells.levels[cells.locate([0.4, 0.15, 0]).cells[0]!]).toBe(deepest);
    expect(cells.leafCount).toBeLessThan(0.2 * cells.mesh.treeCount * 4 ** deepest);
  });
});
