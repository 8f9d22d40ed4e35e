// Judges the cells of a transition by their coordinates alone.
import { SHAPES, faceCornerMap, uniform } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { lagrangeBasis } from '@coppice/scheme';
import { expect } from 'vitest';
import { noise } from '../parallel/team.js';
import { pointsOf } from './brute-force.js';
import { sum } from './random-meshes.js';

const keyOf = (point, period = Infinity) => Array.from(point, (x) => Math.round(1e8 * x + 0.1) % (1e8 * period)).join();
const cornersOn = (cell, face) => {
  const points = pointsOf(cell.corners);
  return SHAPES[cell.shapeId].faces[face].map((corner) => keyOf(points[corner]));
};

/** Each face has two cells or lies on the boundary, the face walk finds just those, and the cells fill the mesh. */
export function expectConforming(cells) {
  const byCorners = new Map();
  cells.forEachCell((cell) =>
    SHAPES[cell.shapeId].faces.forEach((_, face) => {
      const key = cornersOn(cell, face).toSorted().join(' ');
      byCorners.set(key, [...(byCorners.get(key) ?? []), `${cell.index}/${face}`].toSorted());
    }),
  );
  const found = [];
  let [boundary, coarseBoundary, twisted] = [0, 0, 0];
  cells.forEachFace((face) => {
    const sides = [`${face.cell}/${face.cellFace}`];
    if (face.neighbour < 0) boundary += face.area;
    else {
      sides.push(`${face.neighbour}/${face.neighbourFace}`);
      const [own, theirs] = [
        cornersOn(face.cellSide(), face.cellFace),
        cornersOn(face.neighbourSide(), face.neighbourFace),
      ];
      twisted += +faceCornerMap(own.length, face.orientation).some((corner, i) => theirs[corner] !== own[i]);
    }
    found.push(sides.toSorted().join());
  });
  expect(twisted).toBe(0);
  expect(found.toSorted().join(' ')).toBe([...byCorners.values()].map(String).toSorted().join(' '));
  uniform(cells.mesh).forEachBoundaryFace(({ area }) => (coarseBoundary += area));
  expect(boundary / coarseBoundary).toBeCloseTo(1, 10);
  expect(sum(cells.volumes()) / sum(uniform(cells.mesh).volumes())).toBeCloseTo(1, 10);
}

/** Two nodes of cells have one number just if they lie at one point, or a whole period apart. */
export function expectNodesShared(cells, order, period = Infinity) {
  const { count, cellStarts, cellNodes } = cells.nodes(order);
  const [numbers, pairs] = [new Map(), new Set()];
  cells.forEachCell((cell) => {
    pointsOf(lagrangeBasis(cell.shapeId, order).points).forEach((point, i) => {
      const [key, node] = [keyOf(cell.pointAt(...point), period), cellNodes[cellStarts[cell.index] + i]];
      numbers.set(key, node);
      pairs.add(`${key} ${node}`);
    });
  });
  expect([numbers.size, pairs.size]).toEqual([count, count]);
}

/** Refines a share of the finest leaves in each round, by a mark that does not depend on the ranks. */
export function scattered(forest, seed, rounds, share) {
  for (let round = 0, [level] = forest.levels; round < rounds; round++) {
    const isMarked = (cell) => cell.level === level + round && noise(seed, cell.tree, ...cell.path()) < share;
    forest = forest.refine(isMarked, { recursive: false });
  }
  return forest.balance('edge');
}

/** The corners and the global nodes of order 2 of all cells that `make` gives on so many ranks. */
export function cellsOnRanks(size, make) {
  return simulateRanks(size, (communicator) => {
    const cells = make(communicator);
    const nodes = cells.nodes(2);
    const [numbers, rows] = [nodes.globalIndices(), []];
    cells.forEachCell(({ index, corners }) => {
      const own = nodes.cellNodes.subarray(nodes.cellStarts[index], nodes.cellStarts[index + 1]);
      rows.push(`${keyOf(corners)} ${Array.from(own, (node) => numbers[node])}`);
    });
    return rows;
  })
    .flat()
    .join('\n');
}

export function worstQuality(cells) {
  let worst = 1;
  cells.forEachCell((cell) => (worst = Math.min(worst, cell.scaledJacobian)));
  return worst;
}
