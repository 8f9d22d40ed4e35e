import { cellField, createMesh, faceCornerMap, integral, nodeField, SHAPES, transfer, uniform } from '@coppice/facade';
import { centroids, cylinder } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { lagrangeBasis } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import { noise, Team } from '../parallel/team.js';
import { randomMesh, seeded, sum } from './random-meshes.js';
import { thorough } from '../../../../test/support/thorough.js';

const LAYOUTS = {
  squares: 'quad 000 100 010 110, quad 100 200 110 210, quad 010 110 020 120',
  plane: 'quad 000 100 010 110, triangle 100 200 210, triangle 100 210 110, quad 010 110 020 120',
  cubes: `hex 000 100 010 110 001 101 011 111, hex 100 200 110 210 101 201 111 211,
    hex 010 110 020 120 011 111 021 121, hex 110 210 120 220 111 211 121 221`,
  prisms: `hex 000 100 010 110 001 101 011 111, prism 100 200 210 101 201 211, prism 100 210 110 101 211 111,
    prism 101 201 211 102 202 212, prism 001 011 002 101 111 102`,
};
/** The measure of their boundaries. */
const BOUNDARY = { squares: 8, plane: 8, cubes: 16 };

/** A number that depends on a cell's place alone, and so not on the ranks. */
const draw = (seed, { x, y, z }) => noise(seed, ...[x, y, z].map((value) => Math.round(6144 * value)));

/** An unbalanced skeleton, and then steps that halve some cells and merge others. Gives each rank's cells. */
function randomParts(name, seed, team, steps = 4) {
  const mesh = randomMesh(LAYOUTS[name], seeded(seed));
  const isRefined = (cell) => cell.level < 2 && draw(seed, cell) < 0.3 / (1 + 2 * cell.level);
  const forests = team.start((communicator) => uniform(mesh, 0, { communicator }).refine(isRefined).partition());
  team.each(forests, (forest) => forest.ghosts());
  let parts = team.each(forests, (forest) => forest.split(() => 0));
  for (let step = 0; step < steps; step++) {
    const split = (cell) =>
      draw(seed + step, cell) < 0.5 / (1 + step) ? [1, 2, 4, 4, 3, 5][Math.floor(6 * draw(step, cell))] : 0;
    parts = team.each(parts, (cells) => cells.split(split, { merge: (cell) => (draw(-step, cell) < 0.6 ? 7 : 0) }));
  }
  return parts;
}

const ALONE = { start: (step) => [step(undefined)], each: (values, step) => values.map(step) };
const randomCells = (name, seed, steps = 4) => randomParts(name, seed, ALONE, steps)[0];

/** Asks each rank for something that needs its ghosts. */
function ask(team, parts, across, question) {
  team.each(parts, (cells) => cells.forest.ghosts(across));
  team.each(parts, (cells) => cells.ghosts(across));
  return team.each(parts, question);
}

const points = (flat) => Array.from({ length: flat.length / 3 }, (_, i) => [...flat.subarray(3 * i, 3 * i + 3)]);
const minus = (a, b) => a.map((value, i) => value - b[i]);
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
const near = (a, b) => Math.hypot(...minus([...a], [...b])) < 1e-12;

/** Every face of every cell, from coordinates alone. */
function polygonsOf(cells) {
  const all = [];
  cells.forEachCell((cell) => {
    const corners = points(cell.corners);
    SHAPES[cell.shapeId].faces.forEach((numbers, face) => {
      const ring = (numbers.length === 4 ? [0, 1, 3, 2].map((i) => numbers[i]) : numbers).map((i) => corners[i]);
      const normal = [...cell.faceNormal(face)];
      all.push({ cell: cell.index, face, ring, normal, offset: dot(normal, ring[0]), area: cell.faceArea(face) });
    });
  });
  return all;
}

function holds({ ring, normal, offset }, point) {
  if (Math.abs(dot(normal, point) - offset) > 1e-12) return false;
  if (ring.length === 2) return dot(minus(ring[0], point), minus(ring[1], point)) < 1e-14;
  const turns = ring.map((corner, i) =>
    dot(normal, cross(minus(ring[(i + 1) % ring.length], corner), minus(point, corner))),
  );
  return turns.every((turn) => turn > -1e-14) || turns.every((turn) => turn < 1e-14);
}

const nameOf = (a, aFace, b, bFace, hanging) =>
  hanging || a < b ? `${a}.${aFace} ${hanging ? '<' : '='} ${b}.${bFace}` : nameOf(b, bFace, a, aFace, false);

/** The pairs in which one face lies within the other, and the area that no pair covers. */
function bruteForce(cells) {
  const all = polygonsOf(cells);
  const byPlane = new Map();
  const planeOf = ({ normal, offset }, sign) =>
    [...normal, offset].map((value) => Math.round(1e8 * sign * value)).join();
  for (const each of all) byPlane.set(planeOf(each, 1), [...(byPlane.get(planeOf(each, 1)) ?? []), each]);
  const pairs = new Map();
  for (const a of all) {
    for (const b of byPlane.get(planeOf(a, -1)) ?? [])
      if (a.ring.every((corner) => holds(b, corner)))
        pairs.set(nameOf(a.cell, a.face, b.cell, b.face, b.area > 1.1 * a.area), a.area);
  }
  return { pairs: [...pairs.keys()].toSorted(), open: sum(all.map(({ area }) => area)) - 2 * sum([...pairs.values()]) };
}

/** The faces of a rank, by the cells' global indices. */
function facesOf(cells) {
  const globals = [
    ...Array.from({ length: cells.cellCount }, (_, i) => cells.firstCell + i),
    ...cells.ghosts().globalIndices(),
  ];
  const pairs = [];
  let open = 0;
  cells.forEachFace(({ cell, cellFace, neighbour, neighbourFace, hanging, area }) => {
    if (neighbour < 0) open += area;
    else pairs.push(nameOf(globals[cell], cellFace, globals[neighbour], neighbourFace, hanging));
  });
  return { pairs, open };
}

describe.each(Object.keys(LAYOUTS))('on turned and mirrored %s', (name) => {
  test.each([1, 2, 3])('the faces are those of a brute force, on 1, 3 and 7 ranks (seed %i)', (seed) => {
    const cells = randomCells(name, seed);
    const expected = bruteForce(cells);
    const found = facesOf(cells);
    expect(found.pairs.toSorted()).toEqual(expected.pairs);
    // Faces that cross would be in no pair, and add to this.
    expect(expected.open).toBeCloseTo(BOUNDARY[name] ?? bruteForce(uniform(cells.mesh)).open, 10);
    expect(found.open).toBeCloseTo(expected.open, 10);
    for (const size of seed === 1 ? [3, 7] : []) {
      const team = new Team(size);
      const dealt = team.each(randomParts(name, seed, team), (part) => part.partition());
      const parts = ask(team, dealt, 'face', facesOf);
      expect([...new Set(parts.flatMap(({ pairs }) => pairs))].toSorted()).toEqual(expected.pairs);
    }
  });

  test("a face's corners are the same points from both sides, and its parts differ", () => {
    const inOther = new Float64Array(12);
    const parts = [];
    randomCells(name, 4).forEachFace((face) => {
      if (face.neighbour < 0) return;
      const cornersOf = (side, number) => SHAPES[side.shapeId].faces[number].map((i) => points(side.corners)[i]);
      const own = cornersOf(face.cellSide(), face.cellFace);
      const theirs = cornersOf(face.neighbourSide(), face.neighbourFace);
      const mapped = points(inOther.subarray(0, 3 * face.cornersInNeighbour(inOther)));
      expect(mapped.every((point, i) => near(face.neighbourSide().pointAt(...point), own[i]))).toBe(true);
      const map = faceCornerMap(own.length, face.orientation);
      const size = Math.hypot(...minus(own[map.indexOf(0)], own[map.indexOf(1)]));
      if (face.hanging) parts.push([face.neighbour, face.neighbourFace, face.area, size, face.part].join());
      else expect(own.every((point, i) => near(point, theirs[map[i]]))).toBe(true);
    });
    expect(new Set(parts).size).toBe(parts.length);
  });

  test.each([1, 2])(
    'nodes of order %i hang just where a brute force says, and any values on them are continuous',
    (order) => {
      const cells = randomCells(name, 5, 3);
      const nodes = cells.nodes(order);
      const places = points(nodes.coordinates());
      expect(new Set(places.map((place) => place.map((value) => Math.round(1e9 * value)).join())).size).toBe(
        nodes.count,
      );
      const nodesOf = (cell) => nodes.cellNodes.subarray(nodes.cellStarts[cell], nodes.cellStarts[cell + 1]);
      const polygons = polygonsOf(cells);
      const hangs = ([x, y, z], node) =>
        polygons.some(
          ({ normal: n, offset }, i) =>
            Math.abs(n[0] * x + n[1] * y + n[2] * z - offset) < 1e-12 &&
            holds(polygons[i], [x, y, z]) &&
            !nodesOf(polygons[i].cell).includes(node),
        );
      expect(places.map(hangs)).toEqual(places.map((_, node) => node >= nodes.independentCount));

      const values = Float64Array.from(places, (_, node) => noise(node));
      nodes.constrain(values);
      const valueIn = (side, point) => {
        const weights = new Float64Array(27);
        lagrangeBasis(side.shapeId, order).values(...point, weights);
        return sum(Array.from(nodesOf(side.index), (node, i) => weights[i] * values[node]));
      };
      const inOther = new Float64Array(12);
      let jump = 0;
      cells.forEachFace((face) => {
        if (face.neighbour < 0) return;
        const { faces, corners } = SHAPES[face.cellSide().shapeId];
        const mix = (list) => [0, 1, 2].map((i) => 0.2 * list[0][i] + 0.5 * list[1][i] + 0.3 * list.at(-1)[i]);
        const own = mix(faces[face.cellFace].map((i) => [corners[i] & 1, (corners[i] >> 1) & 1, corners[i] >> 2]));
        const theirs = mix(points(inOther.subarray(0, 3 * face.cornersInNeighbour(inOther))));
        jump = Math.max(jump, Math.abs(valueIn(face.cellSide(), own) - valueIn(face.neighbourSide(), theirs)));
      });
      expect(jump).toBeLessThan(1e-13);
    },
  );

  test.each([1, 2])('nodes of order %i have the same numbers and constraints on 1 and 5 ranks', (order) => {
    const describeNodes = (cells) => {
      const nodes = cells.nodes(order);
      const globals = nodes.globalIndices();
      const values = globals.map((number) => noise(number));
      nodes.constrain(values);
      return Array.from(nodes.cellNodes, (node) => `${globals[node]} ${values[node].toFixed(10)}`);
    };
    const team = new Team(5);
    const parts = ask(team, randomParts(name, 6, team, 3), 'corner', describeNodes);
    expect(parts.flat()).toEqual(describeNodes(randomCells(name, 6, 3)));
  });

  test('transfer keeps the integral, and linear fields on cells and on nodes', () => {
    const linear = (flat) => Float64Array.from(points(flat), ([x, y, z]) => 1 + x + 2 * y - 3 * z);
    const source = randomCells(name, 7);
    const target = source.split((cell) => (draw(1, cell) < 0.3 ? 1 : 0), { merge: () => 6 });
    const rough = cellField(
      source,
      'rough',
      source.volumes().map((_, cell) => noise(cell)),
    );
    for (const cells of [target, uniform(source.mesh, 1), uniform(source.mesh, 1).split(() => 2)]) {
      for (const method of ['constant', 'linear']) {
        const moved = transfer(rough, cells, { method });
        expect(integral(moved)).toBeCloseTo(integral(rough), 12);
        expect(moved.values.every((value) => value >= 0 && value <= 1)).toBe(true);
      }
    }
    const error = (found, expected) => Math.max(...found.map((value, i) => Math.abs(value - expected[i])));
    const onCells = transfer(cellField(source, 'u', linear(centroids(source))), target, {
      method: 'linear',
      limiter: false,
    });
    expect(error(onCells.values, linear(centroids(target)))).toBeLessThan(1e-10);
    const nodes = source.nodes();
    const onNodes = transfer(nodeField(nodes, 'u', linear(nodes.coordinates())), target);
    expect(error(onNodes.values, linear(onNodes.nodes.coordinates()))).toBeLessThan(1e-12);
    expect(
      transfer(
        rough,
        source.split(() => 0),
      ).values,
    ).toEqual(rough.values);
  });

  test('each centre is found in its cell, and merging leads back to the leaves', () => {
    let cells = randomCells(name, 8);
    expect([...cells.locate(cells.centres()).cells]).toEqual([...cells.volumes().keys()]);
    for (let step = 0; step < 16; step++) cells = cells.merge(() => 7);
    expect(cells.cellCount).toBe(cells.forest.leafCount);
  });
});

thorough('transfer follows the cells to another partition', () => {
  const run = (communicator) => {
    const [source] = randomParts('prisms', 2, { ...ALONE, start: (step) => [step(communicator)] }, 1);
    const field = cellField(
      source,
      'u',
      source.volumes().map((_, cell) => noise(source.firstCell + cell)),
    );
    const target = source.split((cell) => (cell.x < 1 ? 2 : 0), { merge: () => 5 }).partition();
    return [...transfer(field, target, { method: 'linear' }).values];
  };
  expect(simulateRanks(3, run).flat()).toEqual(run(undefined).map((value) => expect.closeTo(value, 12)));
});

test('the order of the halvings does not matter', () => {
  const forest = uniform(createMesh('cube:hex'));
  const centres = (...masks) => masks.reduce((cells, mask) => cells.split(() => mask), forest).centres();
  expect(centres(1, 2, 4)).toEqual(centres(4, 3));
  expect(
    forest
      .split(() => 1)
      .split(() => 2)
      .merge(() => 1)
      .centres(),
  ).toEqual(centres(2));
});

test('three rods that merging leaves round each other still tile their leaf', () => {
  const rods = { '0,0,0': 1, '1,0,0': 1, '0,1,0': 4, '0,1,1': 4, '1,0,1': 2, '1,1,1': 2 };
  const eight = uniform(createMesh('cube:hex')).split([7]);
  const cells = eight.merge(({ x, y, z }) => rods[[x, y, z].map(Math.round).join()] ?? 0);
  expect([sum(cells.volumes()), bruteForce(cells).open]).toEqual([1, 6]);
});

test('a periodic cube has no boundary, and as many free nodes as a torus', () => {
  const cells = uniform(createMesh('cube:hex', { periodic: ['x', 'y', 'z'] }))
    .split([1])
    .split([2, 4]);
  const { neighbour, area } = cells.faceTable();
  expect([Math.min(...neighbour), sum(area)]).toEqual([0, sum(polygonsOf(cells).map((each) => each.area)) / 2]);
  expect(
    cells
      .split(() => 0)
      .forest.split([7])
      .nodes().count,
  ).toBe(8);
});

test('faces close round cells on a cylinder, to a millionth of their area', () => {
  const mesh = createMesh('cube:hex', { geometry: cylinder({ point: [0.5, 0.5, 0] }) });
  let cells = uniform(mesh, 2).split(() => 0);
  for (const seed of [1, 2]) cells = cells.split((cell) => Math.floor(8 * draw(seed, cell) ** 2));
  const { count, cell, neighbour, normal, area } = cells.faceTable();
  const sums = new Float64Array(3 * cells.cellCount);
  for (let at = 0; at < 3 * count; at++) {
    const face = Math.floor(at / 3);
    sums[3 * cell[face] + (at % 3)] += area[face] * normal[at];
    if (neighbour[face] >= 0) sums[3 * neighbour[face] + (at % 3)] -= area[face] * normal[at];
  }
  expect(Math.max(...sums.map(Math.abs))).toBeLessThan(1e-7);
});

test('a level limit holds on each axis, and what cannot be halved is refused', () => {
  const forest = uniform(createMesh('square:quad'), 1);
  expect([
    ...forest
      .split(() => 1)
      .split(() => 7, { maxLevel: 2 })
      .halvings()
      .subarray(0, 3),
  ]).toEqual([1, 1, 0]);
  expect(() => uniform(createMesh('cube:tet')).split(() => 1)).toThrow('this one has tets');
  expect(() => forest.split(() => -1)).toThrow('from 0 to 7, not -1');
  expect(() => forest.split([1])).toThrow('Expected 4 masks');
});
