import {
  cellField,
  createMesh,
  cylinder,
  integral,
  transfer,
  uniform,
  type CellField,
  type CoarseMesh,
  type Communicator,
} from '@coppice/facade/browser';
import { simulateRanks } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';
import { THOROUGH, thorough } from '../../../test/support/thorough.js';
import { advectFraction, fractionField, fractionRule, markSurface, reconstructSurface } from '../src/index.js';
import { box, fluxesOf, randomForest, ring, worstDifference, type Point } from './support.js';

const { PI, abs, hypot, round } = Math;
const shear = ([x, y, z]: Point): Point => [x + 0.3 * y, 0.6 * y + 0.2 * z, z];
const warp = ([x, y, z]: Point): Point => [x + 0.6 * x * (1 - x) * (y - 0.4), y + 0.5 * y * (1 - y) * (x - z), z];
const ball = (dimension: number) => (x: number, y: number, z: number) =>
  hypot(x - 0.53, y - 0.61, dimension === 3 ? z - 0.48 : 0) - 0.22;
const spin = ([x, y]: Point): Point => [0.5 - y, x - 0.5, 0];

describe('a flat surface', () => {
  describe.each<[string, () => CoarseMesh, number]>([
    ['turned quads', () => box(2, true), 2],
    ['sheared quads', () => box(2, false, shear), 2],
    ['turned and sheared hexes', () => box(3, true, shear), 1],
    ['Hilbert’s hexes', () => createMesh('cube:hex', { schemes: ['hex-hilbert'] }), 2],
    ['layered hexes', () => box(3, false, undefined, { schemes: ['hex-layered'] }), 1],
  ])('on %s with hanging faces', (_, makeMesh, level) => {
    const mesh = makeMesh();
    const normal = mesh.dimension === 3 ? [0.36, -0.48, 0.8] : [0.6, -0.8, 0];
    const plane = (x: number, y: number, z: number) =>
      normal[0]! * (x - 0.51) + normal[1]! * (y - 0.33) + normal[2]! * (z - 0.45);
    const fraction = fractionField(randomForest(mesh, level, 1), 'f', plane);

    test('is found exactly', () => {
      const { cells, normals, points } = reconstructSurface(fraction);
      expect(cells.length).toBeGreaterThan(10);
      expect(
        worstDifference(
          normals,
          normals.map((_each, at) => normal[at % 3]!),
        ),
      ).toBeLessThan(1e-5);
      for (let at = 0; at < points.length; at += 3)
        expect(plane(points[at]!, points[at + 1]!, points[at + 2]!)).toBeCloseTo(0, 6);
    });

    test('is transferred exactly', () => {
      const target = randomForest(mesh, level, 2);
      const { values } = transfer(fraction, target, { rule: fractionRule });
      expect(worstDifference(values, fractionField(target, 'f', plane).values)).toBeLessThan(1e-5);
    });
  });

  test('is drawn as polygons that add up to its area', () => {
    const { starts, points } = reconstructSurface(
      fractionField(uniform(box(3, true), 1), 'f', (x, y, z) => x + y + z - 0.9),
    );
    let area = 0;
    for (let piece = 0; piece + 1 < starts.length; piece++) {
      const corners = Array.from({ length: starts[piece + 1]! - starts[piece]! }, (_, i) => 3 * (starts[piece]! + i));
      const twice = corners
        .map((a, i, all) => [a, all.at(i - 1)!] as const)
        .map(([a, b]) => points[a]! * points[b + 1]! - points[b]! * points[a + 1]!);
      area += abs(twice.reduce((a, b) => a + b)) / 2;
    }
    // Its shadow along z is half a square.
    expect(area).toBeCloseTo(0.9 ** 2 / 2, 6);
  });

  test.each(THOROUGH ? [2, 3] : [2])(
    'is carried exactly across hanging faces, turned trees and periodic sides in %dD',
    (dimension) => {
      const periodic = (['x', 'y', 'z'] as const).slice(0, dimension);
      const cells = randomForest(box(dimension, true, undefined, { periodic }), 2, 3).coarsen(({ level }) => level > 3);
      const velocity: Point = [0.7, -0.3, dimension === 3 ? 0.2 : 0];
      // Slanting bands, so wide that no cell's neighbours see both edges.
      const bands = (time: number) => (x: number, y: number, z: number) => {
        const phase =
          (dimension === 3 ? z + 0.4 * time : y) + x - 0.013 - 0.4 * time - (dimension === 3 ? 0.9 * time : 0);
        return abs(phase - round(phase)) - 0.25;
      };
      const fluxes = fluxesOf(cells, () => velocity);
      const { values } = advectFraction(fractionField(cells, 'f', bands(0)), fluxes, 0.04);
      expect(worstDifference(values, fractionField(cells, 'f', bands(0.04)).values)).toBeLessThan(1e-5);
    },
  );
});

/** Turns a ball about the middle of the box by that angle, on cells that follow it. */
function turnBall(mesh: CoarseMesh, level: number, angle: number, steps: number, communicator?: Communicator) {
  const start = fractionField(uniform(mesh, level, communicator && { communicator }), 'f', ball(mesh.dimension));
  let fraction = start;
  for (let step = 0; step < steps; step++) {
    const cells = fraction.cells.adapt(markSurface(fraction, { maxLevel: level })).partition();
    fraction = advectFraction(transfer(fraction, cells, { rule: fractionRule }), fluxesOf(cells, spin), angle / steps, {
      step,
    });
  }
  return { start, end: fraction };
}

/** The volume that is out of place after a quarter turn, over that of the ball. */
function misplaced({ start, end }: { start: CellField; end: CellField }) {
  const exact = fractionField(end.cells, 'f', (x, y, z) => ball(end.cells.mesh.dimension)(y, 1 - x, z));
  return (
    integral(cellField(end.cells, 'e', ({ index }) => abs(end.values[index]! - exact.values[index]!))) / integral(start)
  );
}

describe('a ball', () => {
  test('is given its volume', () => {
    expect(integral(fractionField(uniform(ring(), 2), 'f', ball(2))) / (PI * 0.22 ** 2)).toBeCloseTo(1, 4);
    expect(
      integral(fractionField(uniform(box(3, true, warp), 2), 'f', ball(3))) / ((4 / 3) * PI * 0.22 ** 3),
    ).toBeCloseTo(1, 3);
  });

  thorough.each([
    ['squares', () => box(2)],
    ['an unstructured mesh', ring],
  ])('keeps its volume as it turns on %s, and its error falls at nearly second order', (_, mesh) => {
    const runs = [3, 4].map((level) => turnBall(mesh(), level, PI / 2, 3 * 2 ** level));
    for (const { start, end } of runs) expect(integral(end) / integral(start)).toBeCloseTo(1, 13);
    expect(misplaced(runs[0]!) / misplaced(runs[1]!)).toBeGreaterThan(3);
  });

  thorough('keeps its volume and its shape as it turns on turned hexes', () => {
    const run = turnBall(box(3, true), 3, PI / 2, 8);
    expect(integral(run.end) / integral(run.start)).toBeCloseTo(1, 13);
    expect(misplaced(run)).toBeLessThan(0.03);
  });

  test('moves alike however the trees are turned', () => {
    const [plain, turned] = [false, true].map((flag) => turnBall(box(2, flag), 3, 0.5, 6).end);
    const places = turned!.cells.locate(plain!.cells.centres()).cells;
    expect(
      worstDifference(
        plain!.values,
        Array.from(places, (cell) => turned!.values[cell]!),
      ),
    ).toBeLessThan(1e-4);
  });

  test.each([2, 3])('keeps its volume and its bounds in transfers between warped cells in %dD', (dimension) => {
    const mesh = box(dimension, true, warp);
    let fraction = fractionField(uniform(mesh, 1), 'f', ball(dimension));
    const volume = integral(fraction);
    for (let seed = 0; seed < 6; seed++) {
      fraction = transfer(fraction, randomForest(mesh, 1, seed), { rule: fractionRule });
      expect(integral(fraction) / volume).toBeCloseTo(1, 13);
      expect(fraction.values.every((value) => value >= 0 && value <= 1)).toBe(true);
    }
  });

  test.each([2, 3])('has the same bits on 1 and 3 ranks in %dD', (dimension) => {
    const mesh = box(dimension, true, undefined, { periodic: ['x'] });
    const run = (communicator?: Communicator) => {
      const [from, to] = [1, 2].map((seed) => randomForest(mesh, 3 - dimension, seed, communicator));
      const rough = cellField(from!, 'f', ({ x, y, z }) => Math.min(1, Math.max(0, 3 * (x - y + z * z))));
      return advectFraction(
        transfer(rough, to!, { rule: fractionRule }),
        fluxesOf(to!, () => [1, 0.3, -0.4]),
        0.02,
      ).values;
    };
    expect(simulateRanks(3, run).flatMap((values) => [...values])).toEqual([...run()]);
  });
});

describe('input', () => {
  const cells = uniform(box(2), 1);
  const [empty, fluxes] = [cellField(cells, 'f'), fluxesOf(cells, () => [1, 0, 0])];

  test('fills an empty box through its inlet, in a step that is taken in parts', () => {
    const { values } = advectFraction(empty, fluxes, 0.6, { inflow: 1 });
    expect(worstDifference(values, fractionField(cells, 'f', (x) => x - 0.6).values)).toBeLessThan(1e-9);
  });

  test('may be a function that jumps at a face', () => {
    expect(integral(fractionField(cells, 'f', (x, y) => (x < 0.5 && y <= 0.75 ? -1 : 1)))).toBe(0.375);
  });

  test('is refined at the surface, also if that lies along a face or in a lone cell', () => {
    const marks = markSurface(
      fractionField(cells, 'f', (x) => x - 0.25),
      { maxLevel: 2 },
    );
    expect([...marks]).toEqual([...cellField(cells, 'near', ({ x }) => (x < 0.5 ? 1 : -1)).values]);
    expect([...markSurface(cellField(uniform(createMesh('square:quad')), 'f', 0.5), { maxLevel: 1 })]).toEqual([1]);
  });

  test('is refused if its cells are of another shape, transitioned, or curved and adapting', () => {
    expect(() => fractionField(uniform(createMesh('cube:hybrid')), 'f', ball(3))).toThrow(
      /all quads or all hexes.* of shape tet/,
    );
    expect(() => fractionField(uniform(createMesh('line')), 'f', ball(2))).toThrow('1 of shape line');
    const filled = cells.refine(({ x, y }) => x + y < 0.3, { recursive: false }).transition('conforming');
    expect(() => reconstructSurface(cellField(filled, 'f'))).toThrow('plain forest');
    const disc = uniform(createMesh('square:quad', { geometry: cylinder({ point: [0.5, 0.5] }) }), 1);
    expect(() => transfer(cellField(disc, 'f'), disc, { rule: fractionRule })).toThrow('curved mesh');
  });

  test('is refused if its numbers make no sense', () => {
    expect(() => advectFraction(cellField(cells, 'f', 2), fluxes, 0.1)).toThrow('is 2 in cell 0');
    expect(() => advectFraction(empty, fluxes.subarray(1), 0.1)).toThrow('Expected 40 fluxes');
    expect(() => advectFraction(empty, fluxes.with(0, NaN), 0.1)).toThrow('is NaN');
    expect(() => advectFraction(empty, fluxes, -1)).toThrow('time step');
    expect(() => advectFraction(empty, fluxes, 1e6)).toThrow('crosses 4.00e+6 cells');
    expect(() => advectFraction(empty, fluxes, 0.1, { inflow: 2 })).toThrow('inflow fraction is 2');
    expect(() => fractionField(cells, 'f', () => NaN)).toThrow('no finite number');
  });
});
