import { expect, test } from 'vitest';
import { createMesh, uniform, type CellMesh } from '@coppice/facade';
import { CellValues, discontinuousSpace, FaceValues, femField } from '@coppice/fem';
import { simulateRanks } from '@coppice/kernel';
import { chance, KINDS, polynomial, ring, roughForest, turnedMesh, twist } from './meshes.js';

/** The worst misses: between the sides' points, normals and values, and in Gauss's theorem for x in any cell. */
function misses(cells: CellMesh, order: number | ((cell) => number), exact = polynomial(1), shift = (gap) => gap) {
  const space = discontinuousSpace(cells, order);
  const u = femField(space, 'u', exact);
  const degree = () => 9;
  const [values, face] = [new CellValues(space, { degree }), new FaceValues(space, { degree })];
  const [local, state] = [new Float64Array(729), new Float64Array(1)];
  const balance = new Float64Array(space.orders.length);
  const worst = { point: 0, normal: 0, value: 0, gauss: 0 };
  const raise = (name: string, miss: number) => (worst[name] = Math.max(worst[name], Math.abs(miss)));
  cells.forEachFace((each) => {
    face.enter(each);
    const sides = face.isBoundary ? [face.inside] : [face.inside, face.outside];
    for (let q = 0; q < face.pointCount; q++) {
      face.moveTo(q);
      for (const side of sides) {
        space.gather(side.cell, u.values, local);
        side.valuesOf(local, state);
        raise('value', state[0] - exact(side.point[0], side.point[1], side.point[2]));
        for (let axis = 0; axis < 3; axis++) {
          balance[side.cell] += face.weight * side.normal[axis] * side.point[axis];
          raise('point', shift(side.point[axis] - face.point[axis]));
          if (side === face.outside) raise('normal', side.normal[axis] + face.normal[axis]);
        }
      }
    }
  });
  cells.forEachCell((cell) => {
    values.enter(cell);
    let volume = 0;
    for (let q = 0; q < values.pointCount; q++) volume += (values.moveTo(q), values.weight);
    raise('gauss', balance[cell.index] / volume / cells.mesh.dimension - 1);
  });
  return worst;
}

const expectRounding = (worst) =>
  expect(Math.max(...Object.values<number>(worst)), JSON.stringify(worst)).toBeLessThan(1e-11);

const CASES = [
  ['line', 'forest'],
  ['plane', 'forest'],
  ['plane', 'conforming'],
  ['plane', 'directional'],
  ['space', 'forest'],
  ['space', 'conforming'],
  ['cubes', 'faces'],
  ['prisms', 'directional'],
] as const;

test.each(CASES)(
  'both sides of a face have one point, normal and value, and close their cells: %s, %s',
  (layout, kind) => {
    const mesh = turnedMesh(layout, 3, layout === 'line' ? undefined : twist);
    simulateRanks(layout === 'plane' || kind === 'forest' ? 3 : 1, (communicator) => {
      const cells = KINDS[kind](
        roughForest(mesh, 3, communicator, mesh.dimension < 3 ? 0.5 : layout === 'prisms' ? 0 : 0.15),
      );
      expectRounding(misses(cells, (cell) => 1 + Math.floor(2 * chance(cell, 0))));
    });
  },
);

test.each(['square:quad', 'square:triangle', 'cube:hex', 'cube:tet', 'cube:prism'])(
  'across periodic sides the points are images: %s',
  (name) => {
    const mesh = createMesh(name, { periodic: name.startsWith('cube') ? ['x', 'y', 'z'] : ['x', 'y'] });
    for (const cells of [uniform(mesh), roughForest(mesh, 0)])
      expectRounding(misses(cells, 1, polynomial(1), (gap) => gap - Math.round(gap)));
  },
);

test('on the faces of a Peano curve too', () => {
  const mesh = turnedMesh('cubes', 5, twist, { schemes: ['hex-peano'] });
  expectRounding(misses(roughForest(mesh, 1, undefined, 0.03), 1));
});

test.each(['square:quad', 'square:triangle', 'cube:hex', 'cube:tet', 'cube:prism', 'cube:pyramid'])(
  'where the geometry is a polynomial of their order, curved cells meet exactly, also where they hang: %s',
  (name) => {
    const geometry = (point) =>
      point.set([point[0] + 0.2 * point[1] ** 2, point[1] + 0.1 * point[0] * (point[0] - point[2])]);
    expectRounding(misses(roughForest(createMesh(name, { geometry }), 0, undefined, 0.15), 2));
  },
);

test('at order 8 the faces of one cell give the perimeter of a quarter ring to eight digits', () => {
  const cells = uniform(ring('square:quad'));
  const face = new FaceValues(discontinuousSpace(cells, 8));
  let length = 0;
  cells.forEachBoundaryFace((each) => {
    face.enter(each);
    for (let q = 0; q < face.pointCount; q++) length += (face.moveTo(q), face.weight);
  });
  expect(length).toBeCloseTo(2 + 1.5 * Math.PI, 7);
});
