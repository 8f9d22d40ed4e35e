import { centroids, createMesh, uniform, type CellMesh } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { Gmres } from '../gmres.js';
import { algebraicMultigrid } from './algebraic-multigrid.js';
import { CellMatrix } from './cell-matrix.js';

const SLOW = process.env.COPPICE_SLOW === '1';

interface Coefficients {
  /** Of the density in some bubbles. */
  readonly jump?: number;
  readonly wind?: number;
  /** Whether the boundary holds the value 0. Otherwise the matrix is singular. */
  readonly isHeld?: boolean;
}

/** Solves two-point diffusion with upwind convection. The product that checks it is summed face by face, without the matrix. */
function solve(cells: CellMesh, { jump = 1, wind = 0, isHeld = false }: Coefficients) {
  const [ghosts, places] = [cells.ghosts(), centroids(cells)];
  const faces = cells.faceTable(ghosts);
  const matrix = new CellMatrix(cells, ghosts, faces);
  const density = (cell: number) =>
    Math.sin(14 * places[3 * cell]!) * Math.sin(11 * places[3 * cell + 1]!) > 0.2 ? jump : 1;
  const forEachLink = (visit: (row: number, column: number, strength: number, place: number) => void) => {
    for (let face = 0; face < faces.count; face++) {
      const [own, other, area] = [faces.cell[face]!, faces.neighbour[face]!, faces.area[face]!];
      const depth = Math.hypot(...[0, 1, 2].map((axis) => faces.centre[3 * face + axis]! - places[3 * own + axis]!));
      const diffusion = area / depth / (density(own) + density(other < 0 ? own : other));
      const flux = wind * area * faces.normal[3 * face]!;
      if (other >= 0 || isHeld) visit(own, other, diffusion + Math.max(-flux, 0), matrix.ofCell[face]!);
      if (other >= 0) visit(other, own, diffusion + Math.max(flux, 0), matrix.ofNeighbour[face]!);
    }
  };
  const product = (x: Float64Array) => {
    const sums = new Float64Array(x.length);
    forEachLink((row, column, strength) => (sums[row]! += strength * (x[row]! - (x[column] ?? 0))));
    return sums;
  };
  forEachLink((row, column, strength, place) => {
    matrix.entries[matrix.diagonal[row]!]! += strength;
    if (column >= 0) matrix.entries[place]! -= strength;
  });

  const x = new Float64Array(cells.cellCount);
  const b = product(x.map((_, cell) => Math.cos(3 * places[3 * cell]!) + places[3 * cell + 1]! ** 2));
  const system = {
    apply: matrix.multiply.bind(matrix),
    precondition: algebraicMultigrid(matrix),
    tolerance: 1e-8,
    limit: 60,
  };
  const { iterations, converged } = new Gmres(cells.communicator, x.length, 12).solve(system, b, x);
  const norm = (values: Float64Array) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0));
  expect(converged).toBe(true);
  expect(norm(product(x).map((value, cell) => value - b[cell]!)) / norm(b)).toBeLessThan(2e-8);
  return iterations;
}

const banded = (name: string, level: number) =>
  uniform(createMesh(name), level)
    .refine(({ x, y }) => Math.abs(x + y - 0.7) < 0.03, { maxLevel: level + 1 })
    .balance();

describe('algebraic multigrid', () => {
  test.each<[string, Coefficients]>([
    ['a singular matrix', {}],
    ['jumps of 1000', { jump: 1000 }],
    ['convection', { wind: 50, isHeld: true }],
  ])(
    'takes about as many iterations on a fine mesh as on a thousand cells, with %s',
    (_, coefficients) => {
      const counts = (SLOW ? [5, 7, 10] : [5, 7]).map((level) => solve(banded('square:quad', level), coefficients));
      // A million cells take up to 23 iterations where a thousand take 14. The bound is calibrated on that.
      expect(Math.max(...counts)).toBeLessThan((SLOW ? 1.7 : 1.4) * counts[0]!);
    },
    600_000,
  );

  test.each(['cube:hybrid', 'cube:tet'])('takes jumps on %s', (name) => {
    expect(solve(banded(name, 2), { jump: 1000 })).toBeLessThan(30);
  });

  test('solves a few cells at once, even those that are their own neighbours', () => {
    const periodic = createMesh('brick:1x7', { periodic: ['x', 'y'] });
    expect(solve(uniform(periodic), {})).toBe(1);
  });

  test('takes parts that float apart', () => {
    const square = [0, 1].flatMap((y) => [0, 1].map((x) => [x, y]));
    const vertices = [...square, ...square.map(([x, y]) => [2 + x! / 1000, y! / 1000])];
    const cells = [0, 4].map((first) => ({ shape: 'quad' as const, vertices: [0, 1, 2, 3].map((i) => first + i) }));
    expect(solve(uniform(createMesh({ vertices, cells }), 5), {})).toBeLessThan(25);
  });
});

test('GMRES says when it has not converged, or has met what is not a number', () => {
  const gmres = new Gmres(uniform(createMesh('line')).communicator, 4);
  // A cyclic shift gains nothing until the last step.
  const apply = (x: Float64Array, out: Float64Array) => out.set([x[3]!, x[0]!, x[1]!, x[2]!]);
  const system = { apply, precondition: (r: Float64Array, out: Float64Array) => out.set(r), tolerance: 1e-12 };
  const [b, x] = [Float64Array.of(2, 0, 0, 0), new Float64Array(4)];
  expect(gmres.solve({ ...system, limit: 3 }, b, x)).toEqual({ iterations: 3, reduction: 1, converged: false });
  expect(gmres.solve({ ...system, limit: 9 }, b, x).iterations).toBe(4);
  expect([...x].map((value) => value + 0)).toEqual([0, 0, 0, 2]);
  expect(gmres.solve({ ...system, limit: 9 }, b.fill(NaN), x)).toMatchObject({ reduction: NaN, converged: false });
});
