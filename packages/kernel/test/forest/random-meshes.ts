import { SHAPES, createMesh, uniform } from '@coppice/facade';

/** A small seeded generator of numbers in [0, 1). */
export function seeded(seed: number) {
  let state = (seed * 2654435761 + 12345) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (((state ^ (state >>> 15)) >>> 0) % 1000003) / 1000003;
  };
}

// Corners are written as x, y and z on a grid.
export const LAYOUTS = {
  line: 'line 000 100, line 100 300, line 300 400',
  plane: 'quad 000 100 010 110, triangle 100 200 210, triangle 100 210 110, quad 010 110 020 120, triangle 210 320 220',
  squares: 'quad 000 100 010 110, quad 100 200 110 210, quad 210 310 220 320',
  cubes:
    'hex 000 100 010 110 001 101 011 111, hex 100 200 110 210 101 201 111 211, hex 011 111 021 121 012 112 022 122',
  // Five pyramids and two tets fill one cube. A hex and two prisms lean on it, and two cells touch only edges or corners.
  space: `pyramid 000 020 002 022 111, pyramid 200 220 202 222 111, pyramid 000 200 002 202 111,
    pyramid 020 220 022 222 111, pyramid 000 200 020 220 111, tet 002 202 222 111, tet 002 222 022 111,
    hex 200 400 220 420 202 402 222 422, prism 002 202 222 004 204 224, prism 020 220 240 022 222 242,
    tet 402 422 514 604, pyramid 420 620 440 640 531`,
};

const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

const known = new Map();

/** All corner orders that describe the same cell: its rotations and its mirror images. */
function symmetries(name) {
  const { corners, edges } = SHAPES.find((shape) => shape.name === name);
  const joined = (a, b) => edges.some(([p, q]) => (p === a && q === b) || (p === b && q === a));
  const keepsEdges = (order) => edges.every(([p, q]) => joined(order[p], order[q]));
  if (!known.has(name)) known.set(name, permutations([...corners.keys()]).filter(keepsEdges));
  return known.get(name);
}

/** A layout with its cells shuffled, and each turned or mirrored at random. `move` may bend the vertices. */
export function randomMesh(layout, random, options = {}, move = (point) => point) {
  const cells = layout.split(',').map((cell) => cell.trim().split(' '));
  const points = [...new Set(cells.flatMap((cell) => cell.slice(1)))];
  const turned = cells.map(([shape, ...corners]) => {
    const all = symmetries(shape);
    const order = all[Math.floor(random() * all.length)];
    return { shape, vertices: order.map((corner) => points.indexOf(corners[corner])), key: random() };
  });
  const vertices = points.map((point) => move(Array.from(point, Number)));
  return createMesh({ vertices, cells: turned.toSorted((a, b) => a.key - b.key) }, options);
}

/** An unbalanced forest: a few leaves are refined in each round, mostly the finest. */
export function randomForest(mesh, random, rounds = 4, perRound = 2) {
  let forest = uniform(mesh, 0);
  for (let round = 0; round < rounds; round++) {
    const marks = new Uint8Array(forest.leafCount);
    const finest = [...forest.levels.keys()].filter((leaf) => forest.levels[leaf] === round);
    for (let i = 0; i < perRound; i++) marks[finest[Math.floor(random() * finest.length)]] = 1;
    marks[Math.floor(random() * marks.length)] = 1;
    forest = forest.refine(marks, { maxLevel: round + 1 });
  }
  return forest;
}

/** The benchmark's workload. */
export const sphereShell = (dimension, maxLevel) => (cell) =>
  cell.level < maxLevel &&
  Math.abs(Math.hypot(cell.x - 0.513, cell.y - 0.487, dimension === 3 ? cell.z - 0.471 : 0) - 0.371) <
    0.9 * 2 ** -cell.level;

export const sum = (values) => values.reduce((total, value) => total + value, 0);
