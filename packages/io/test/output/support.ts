import { expect } from 'vitest';
import { createMesh, encodeMesh, SHAPES, uniform } from '@coppice/facade/browser';

export const ODD_NAME = '<a&"b">';

export const encode = (format, cells, options?) =>
  Buffer.concat([...encodeMesh(format, cells, { onNote: () => {}, ...options })]);

/** From 0 to 1, and the same for the same numbers. */
export function noise(...numbers: number[]): number {
  const mixed = numbers.reduce((hash, number) => Math.imul((hash ^ (hash >>> 15)) + number, 0x2c1b3c6d), 0x9e3779b9);
  return (Math.imul(mixed ^ (mixed >>> 13), 0x85ebca6b) >>> 0) / 2 ** 32;
}

/** The renumberings of a shape's corners that keep its edges: its rotations and reflections. */
function symmetries({ corners, edges }, order: number[] = []): number[][] {
  if (order.length === corners.length) return [order];
  const joined = (a, b) => edges.some((edge) => edge.includes(a) && edge.includes(b));
  return [...corners.keys()]
    .filter((next) => order.every((image, i) => image !== next && joined(i, order.length) === joined(image, next)))
    .flatMap((next) => symmetries({ corners, edges }, [...order, next]));
}

/** The same cells, each rotated or mirrored at random. */
export function scrambled(data, seed: number) {
  const all = SHAPES.map((shape) => symmetries(shape));
  let at = 0;
  const cells = Array.from<number, number[]>(data.shapes, (shape, cell) => {
    const order = all[shape][Math.floor(noise(seed, cell) * all[shape].length)];
    const first = (at += order.length) - order.length;
    return order.map((corner) => data.cellVertices[first + corner]);
  });
  return { ...data, cellVertices: Int32Array.from(cells.flat()) };
}

/** Refined at random, and all the way down at the start of the first tree. */
export function randomForest(mesh, seed: number, { depth = 3, chance = 0.25 } = {}) {
  const wanted = (cell) => cell.level < depth && noise(seed, cell.tree, cell.level, ...cell.path()) < chance;
  return uniform(mesh).refine((cell) =>
    cell.tree === 0 && cell.path().every((id) => id === 0) ? cell.level < depth : wanted(cell),
  );
}

export const conforming = (forest, transition = 'conforming') => forest.balance('edge').transition(transition);

/** The unit cube of all four shapes, with groups of every dimension that overlap, and boundary faces in no group. */
export function taggedCube() {
  const { data } = createMesh('cube:hybrid');
  const point = (vertex) => Array.from(data.vertices.subarray(3 * vertex, 3 * vertex + 3));
  let at = 0;
  const cells = Array.from(data.shapes, (id) => ({
    shape: SHAPES[id],
    vertices: data.cellVertices.slice(at, (at += SHAPES[id].corners.length)),
  }));
  const group = (name, dimension, holds) => {
    const all = cells.flatMap(({ shape, vertices }) =>
      shape.entities
        .filter((entity) => entity.dimension === dimension)
        .map(({ corners }) => corners.map((i) => vertices[i])),
    );
    const members = [
      ...new Map(
        all.filter((list) => list.map(point).every(holds)).map((list) => [String(list.toSorted()), list]),
      ).values(),
    ];
    const sizes = dimension === 2 && { sizes: Uint8Array.from(members, ({ length }) => length) };
    return { name, dimension, members: Int32Array.from(members.flat()), ...sizes };
  };
  const region = (name, holds) => ({ name, dimension: 3, members: Int32Array.from(cells.keys()).filter(holds) });
  const groups = [
    region('even', (cell) => cell % 2 === 0),
    { ...region('first half', (cell) => cell < cells.length / 2), tag: 70 },
    group(ODD_NAME, 2, ([x]) => x === 0),
    group('low', 2, ([, , z]) => z === 0),
    group('skirt', 2, ([x, , z]) => x === 0 && z <= 0.5),
    group('baffle', 2, ([, , z]) => z === 0.5),
    group('rail', 1, ([x, y]) => x === 0 && y === 0),
    group('pin', 0, ([x, y, z]) => x + y + z === 3),
  ];
  return { ...data, groups };
}

/** Holds each number to its expected one, within a share of that. */
export function expectNear(
  actual: Record<string, number>,
  expected: Record<string, number>,
  label = '',
  share = 1e-10,
) {
  const near = Object.entries(actual).map(([key, value]) => [
    key,
    Math.abs(value - expected[key]) <= share * Math.abs(expected[key]) ? expected[key] : value,
  ]);
  expect.soft(Object.fromEntries(near), label).toEqual(expected);
}
