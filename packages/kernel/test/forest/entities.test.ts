import { SHAPES, createMesh, faceCornerMap, uniform } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { lagrangeBasis } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { LAYOUTS, randomForest, randomMesh, seeded } from './random-meshes.js';

const inFrame = (list, orientation) =>
  orientation === 0 ? list : faceCornerMap(list.length, orientation).map((i) => list[i]);
const rounded = (points) => points.map((point) => point.map((value) => Math.round(value * 1e9) + 0).join()).join(' ');

/** By entity: where the corners of its frame are. It checks that all cells agree, and that no two entities coincide. */
function framesOf(entities) {
  const frames = [];
  entities.cells.forEachCell(({ index, shapeId, corners }) => {
    SHAPES[shapeId].entities.forEach((entity, i) => {
      const at = entities.cellStarts[index] + i;
      const frame = inFrame(entity.corners, entities.orientations[at]).map((corner) => [
        ...corners.subarray(3 * corner, 3 * corner + 3),
      ]);
      expect(rounded((frames[entities.cellEntities[at]] ??= frame))).toBe(rounded(frame));
    });
  });
  expect(new Set(frames.map((frame) => rounded(frame).split(' ').sort().join())).size).toBe(entities.count);
  return frames;
}

test.each(['plane', 'space'])('a hanging entity lies where its parent says, in the %s', (layout) => {
  const entities = randomForest(randomMesh(LAYOUTS[layout], seeded(4)), seeded(5), 3).entities();
  const frames = framesOf(entities);
  expect(entities.count - entities.independentCount).toBeGreaterThan(20);
  for (let entity = entities.independentCount; entity < entities.count; entity++) {
    const { shapeId, entities: parts, corners } = entities.parentOf(entity);
    const weights = new Float64Array(SHAPES[shapeId].corners.length);
    const places = frames[entity].map((_, i) => {
      lagrangeBasis(shapeId, 1).values(corners[2 * i], corners[2 * i + 1], 0, weights);
      return [0, 1, 2].map((axis) =>
        weights.reduce((sum, weight, corner) => sum + weight * frames[parts[corner]][0][axis], 0),
      );
    });
    expect(rounded(places)).toBe(rounded(frames[entity]));
  }
});

test("the entities of a transitioned cube satisfy Euler's formula", () => {
  const forest = randomForest(createMesh('cube:hybrid'), seeded(6), 2).balance('edge');
  const entities = forest.transition('conforming').entities();
  framesOf(entities);
  const signs = new Int8Array(entities.count);
  entities.cells.forEachCell(({ index, shapeId }) =>
    SHAPES[shapeId].entities.forEach(
      ({ dimension }, i) => (signs[entities.cellEntities[entities.cellStarts[index] + i]] = (-1) ** dimension),
    ),
  );
  expect(signs.reduce((sum, sign) => sum + sign, 0)).toBe(1);
  expect(entities.onBoundary().reduce((sum, entity) => sum + signs[entity], 0)).toBe(2);
});

test('global numbers and orientations do not depend on the ranks', () => {
  const mesh = randomMesh(LAYOUTS.plane, seeded(7));
  const numbers = (communicator) => {
    const forest = uniform(mesh, 1, { communicator }).refine(({ x, y, h }) => Math.hypot(x - 0.9, y - 0.9) < h, {
      maxLevel: 4,
    });
    const entities = forest.partition().entities();
    const global = entities.globalIndices();
    return Array.from(entities.cellEntities, (entity, at) => [global[entity], entities.orientations[at]]);
  };
  expect(simulateRanks(3, numbers).flat()).toEqual(numbers());
});
