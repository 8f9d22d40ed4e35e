import {
  SHAPES,
  cellField,
  centroids,
  createMesh,
  faceErrorIndicator,
  markByMean,
  refineBy,
  uniform,
  type CellMesh,
  type FaceErrorOptions,
} from '@coppice/facade/browser';
import { lagrangeBasis, quadrature, shapeNamed } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';

type Point = readonly number[];
/** The three components of a velocity, and the pressure. */
type Flow = (point: Point) => number[];

const [density, viscosity] = [1.3, 0.07];
const AXES = [0, 1, 2];
const dot = (a: Point, b: Point) => AXES.reduce((sum, i) => sum + a[i]! * b[i]!, 0);
const minus = (a: Point, b: Point) => a.map((value, i) => value - b[i]!);

function indicate(cells: CellMesh, flow: Flow, sum?: FaceErrorOptions['sum']) {
  const places = centroids(cells);
  const at = (index: number) => flow([...places.subarray(3 * index, 3 * index + 3)]);
  const velocity = cellField(cells, 'u', ({ index }) => at(index).slice(0, 3), 3);
  const pressure = cellField(cells, 'p', ({ index }) => at(index)[3]!);
  return faceErrorIndicator(velocity, pressure, { density, viscosity, ...(sum && { sum }) });
}

/** By brute force: the true fluxes through each cell's inner faces, less those of the thesis's scheme. */
function trueErrors(cells: CellMesh, flow: Flow, squares: boolean) {
  const places = centroids(cells);
  // Central differences are exact for quadratics.
  const slopes = (x: Point) =>
    [0, 1, 2, 3].map((k) => AXES.map((i) => (flow(x.with(i, x[i]! + 1))[k]! - flow(x.with(i, x[i]! - 1))[k]!) / 2));
  const sums = [0, 1, 2, 3].map(() => new Float64Array(cells.cellCount));
  cells.forEachFace((face) => {
    if (face.neighbour < 0) return;
    const [n, centre] = [[face.nx, face.ny, face.nz], [face.x, face.y, face.z]]; // prettier-ignore
    const fluxes = (state: Point, carried: Point, g: Point[]) => [
      dot(state, n),
      ...AXES.map((i) => {
        const strain = dot(g[i]!, n) + AXES.reduce((sum, j) => sum + n[j]! * g[j]![i]!, 0);
        return density * dot(state, n) * carried[i]! + n[i]! * state[3]! - viscosity * strain;
      }),
    ];
    const sides = [face.cell, face.neighbour].map((cell) => {
      const x = [...places.subarray(3 * cell, 3 * cell + 3)];
      return { state: flow(x), g: slopes(x), r: minus(centre, x) };
    });
    const [a, b] = sides as [(typeof sides)[0], (typeof sides)[0]];
    const g = a.g.map((row, k) => row.map((value, i) => (value + b.g[k]![i]!) / 2));
    const state = g.map((row, k) => (a.state[k]! + b.state[k]! + dot(row, a.r) + dot(row, b.r)) / 2);
    const up = dot(a.state, n) + dot(b.state, n) >= 0 ? a : b;
    const carried = AXES.map((i) => up.state[i]! + dot(up.g[i]!, up.r));
    const errors = fluxes(state, carried, g).map((flux) => -flux);

    const { corners, shapeId } = face.cellSide();
    const numbers = SHAPES[shapeId]!.faces[face.cellFace]!;
    const shape = shapeNamed((['line', 'triangle', 'quad'] as const)[numbers.length - 2]!).id;
    const { points, weights } = quadrature(shape, 4);
    const [shares, whole] = [new Float64Array(numbers.length), weights.reduce((x, y) => x + y)];
    weights.forEach((weight, q) => {
      lagrangeBasis(shape, 1).values(points[3 * q]!, points[3 * q + 1]!, points[3 * q + 2]!, shares);
      const x = AXES.map((i) => numbers.reduce((sum, corner, k) => sum + shares[k]! * corners[3 * corner + i]!, 0));
      fluxes(flow(x), flow(x), slopes(x)).forEach((flux, k) => (errors[k]! += (weight / whole) * flux));
    });
    errors.forEach((perArea, k) => {
      const error = perArea * face.area;
      sums[k]![face.cell]! += squares ? error ** 2 : error;
      sums[k]![face.neighbour]! += squares ? error ** 2 : -error;
    });
  });
  return sums.map((each) => each.map(squares ? Math.sqrt : Math.abs));
}

/** A stream with a ripple so faint that the terms beyond the first, which go with its square, do not count. */
const rippled: Flow = ([x, y, z]) =>
  [0.9, -0.37, 0.21, 2].map((mean, k) => {
    const terms = [x! * x!, y! * y!, z! * z!, x! * y!, x! * z!, y! * z!, x!, y!, z!];
    return mean + 1e-5 * terms.reduce((sum, term, i) => sum + (s.hash(k, i) - 0.5) * term, 0);
  });
const sheared: Flow = ([x, y, z]) => [x! + 2 * y! + z!, 0.3 - y! + x!, x! - y!, x!];

describe('Baserinia’s face errors', () => {
  test.each([
    ['square:quad', 2],
    ['square:triangle', 2],
    ['cube:hex', 2],
    ['cube:hybrid', 1],
    ['cube:pyramid', 1],
  ])('are the true errors of the fluxes of a quadratic flow, across the hanging faces of %s', (name, level) => {
    const cells = uniform(createMesh(name), level).refine(({ x, y, z }) => x + y + z < 0.6, { recursive: false });
    const inPlane = (flow: Flow): Flow => (cells.mesh.dimension === 3 ? flow : (x) => flow(x.with(2, 0)));
    for (const [flow, sum] of [
      [rippled, 'signed'],
      [sheared, 'squares'],
    ] as const) {
      // prettier-ignore
      const expected = trueErrors(cells, inPlane(flow), sum === 'squares');
      const scale = Math.max(...expected.map(s.greatest));
      indicate(cells, inPlane(flow), sum).forEach((found, equation) =>
        expect(s.worstDifference(found, expected[equation]!) / scale).toBeLessThan(1e-4),
      );
    }
  });

  test('cancel on uniform quads unless they are squared', () => {
    const cells = uniform(createMesh('square:quad'), 3);
    const [middle] = cells.locate([0.45, 0.45, 0]).cells;
    const flow: Flow = ([x]) => [x! * x!, 0, 0, 0];
    expect(indicate(cells, flow)[0]![middle!]).toBeLessThan(1e-14);
    // Interpolating x² halfway between two cells misses by h² / 4.
    expect(indicate(cells, flow, 'squares')[0]![middle!]).toBeCloseTo((Math.SQRT2 * 8 ** -3) / 4, 14);
  });

  test('do not see a periodic side', () => {
    const cells = uniform(createMesh('square:quad', { periodic: ['x', 'y'] }), 3);
    const wave = (shift: number): Flow => ([x]) => [2 + Math.sin(2 * Math.PI * (x! + shift)), 0, 0, 0]; // prettier-ignore
    const [a, b] = [0, 0.375].map((shift) => indicate(cells, wave(shift))[1]!.toSorted());
    expect(s.worstDifference(a!, b!)).toBeLessThan(1e-13);
  });

  test('refuse fields that are no flow, and sides that turn', () => {
    const cells = uniform(createMesh('square:quad'), 2);
    const [u, p] = [cellField(cells, 'u', 0, 2), cellField(cells, 'p')];
    expect(() => faceErrorIndicator(p, p, { viscosity })).toThrow('"p" must be a velocity');
    expect(() => faceErrorIndicator(u, u, { viscosity })).toThrow('one component');
    expect(() => faceErrorIndicator(u, p, { viscosity: NaN })).toThrow('viscosity');
    const sector = createMesh('square:quad', { periodic: [{ rotation: 'z', angle: Math.PI / 2 }] });
    expect(() => indicate(uniform(sector, 2), sheared)).toThrow('not turned');
  });
});

describe('marks by the geometric mean', () => {
  const cells = uniform(createMesh('brick:4'), 0);
  // In powers of 4 these are 0, 1, 3.5 and 5.5, whose mean is 2.5.
  const indicator = [1, 4, 128, 2048];

  test('count the powers of 4 above it, up to the cap and the deepest level', () => {
    expect([...markByMean(cells, indicator, { cap: 5 })]).toEqual([0, 0, 1, 3]);
    expect([...markByMean(cells, indicator)]).toEqual([0, 0, 1, 1]);
    expect([...markByMean(cells, [indicator, indicator.toReversed()], { cap: 5, maxLevel: 2 })]).toEqual([2, 1, 1, 2]);
    expect([...markByMean(cells, [0, 0, 0, 0])]).toEqual([0, 0, 0, 0]);
  });

  test('weigh the cells by volume', () => {
    // The mean power is 1 by volume, but 1.6 by count.
    expect([...markByMean(refineBy(cells, [0, 0, 0, 1]), [1, 1, 1, 300, 300], { cap: 5 })]).toEqual([0, 0, 0, 3, 3]);
  });

  test('are followed by refineBy, on a transition too', () => {
    expect([...refineBy(cells, [-1, 0, 1, 2]).levels]).toEqual([0, 0, 1, 1, 2, 2, 2, 2]);
    const filled = refineBy(uniform(createMesh('brick:2x1')), [1, 0]).transition('conforming');
    const last = Array.from({ length: filled.cellCount }, (_, cell) => (cell === filled.cellCount - 1 ? 2 : 0));
    expect(refineBy(filled, last).leafCount).toBe(4 + 16);
  });
});
