import { describe, expect, test } from 'vitest';
import { createMesh, decodeCheckpoint, distributeMesh, encodeMesh, finishCells, readMeshData } from '@coppice/facade';
import { adaptToField, cellField, integral, loadCheckpoint, nodeField, smooth, transfer } from '@coppice/facade';
import { thinCellNotes, uniform, type CellMesh, type Forest, type MeshData } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { ROOT, hasShared, sharedPath } from '../../../../test/support/environment.js';
import { noise, scrambled } from '../../../io/test/output/support.js';
import { corner, domed, onFloor, ring, rolled, steps, swept, wedgeTip } from './walls.js';
import {
  cellsOf,
  eulerNumber,
  firstHeights,
  jacobian,
  measure,
  parse,
  stretch,
  widestAngle,
  worstJacobian,
} from './written.js';

const SLOW = process.env.COPPICE_SLOW === '1';

const MESHES: Record<string, () => MeshData> = {
  ring,
  'quads under triangles': () => rolled(onFloor('square:triangle', 2)),
  'a fan': wedgeTip,
  'two walls': corner,
  'hexes on a dome': () => domed(onFloor('cube:hex', 1)),
  'prisms under tets': () => domed(onFloor('cube:tet', 1)),
  'hexes under pyramids': () => domed(onFloor('cube:pyramid', 1)),
  'a swept fan': () => swept(wedgeTip()),
  'a duct': () => swept(corner()),
};

function marked(start: Forest, seed: number, chance: number, depth = 3): Forest {
  const odds = (level: number) => (level === 0 ? chance : 1.2 / 2 ** start.mesh.dimension);
  const isDeep = (cell) => cell.tree === (7 * seed) % start.mesh.treeCount && cell.path().every((child) => child === 0);
  return start.refine(
    (cell) => cell.level < depth && (isDeep(cell) || noise(seed, cell.tree, ...cell.path()) < odds(cell.level)),
  );
}

const filled = (forest: Forest) => finishCells(forest, { transition: 'conforming' });
const written = (cells: CellMesh) => parse(encodeMesh('msh', cells, { order: 1 }));

/** Refines at random, and holds the written file to that of the input. */
function expectKept(data: MeshData, wall: string, seed: number, chance: number, flatness = 1 / 4) {
  const start = uniform(createMesh(data, { layers: 'auto' }));
  const cells = filled(marked(start, seed, chance));
  const [before, after] = [written(start), written(cells)];
  const [was, is] = [measure(before), measure(after)];
  expect(cells.forest.levels).toContain(3);
  expect(is).toMatchObject({ notPositive: 0, crowdedFaces: 0, unusedPoints: 0 });
  // A hanging face would count as boundary, which otherwise grows only where it is curved or warped.
  expect(is.boundary / was.boundary).toBeCloseTo(1, 1.5);
  expect(eulerNumber(after)).toBe(eulerNumber(before));
  expect(worstJacobian(after)).toBeGreaterThan(0);
  const [heightsBefore, heights] = [firstHeights(before, wall), firstHeights(after, wall)];
  expect(heights[0]).toBeGreaterThan(0.95 * heightsBefore[0]);
  expect(heights[1]).toBeLessThan(1.05 * heightsBefore[1]);
  const thin = cellsOf(after).filter(
    (cell) => ['quad', 'hex', 'prism'].includes(cell.shape) && stretch(cell, after) > 20,
  );
  if (cells.mesh.dimension === 2) expect(thin.filter((cell) => widestAngle(cell, after) > 150)).toEqual([]);
  const floor = flatness * worstJacobian(before);
  expect(thin.filter((cell) => jacobian(cell, after) < floor)).toEqual([]);
  return { before, after, cells };
}

const QUICK = ['ring', 'a fan', 'two walls', 'prisms under tets', 'hexes on a dome'];

describe.each(SLOW ? Object.keys(MESHES) : QUICK)('%s', (name) => {
  const data = scrambled(MESHES[name](), 5);
  const mesh = createMesh(data, { layers: 'auto' });
  const chance = 6 / mesh.treeCount;

  test('random marks leave a conforming, valid mesh whose first cells keep their height', () => {
    // Each level halves the angle at a fan's apex, and the cells of a swept one are needles.
    const flatness = name.includes('fan') ? 0 : 1 / 4;
    for (let seed = 1; seed <= (SLOW ? 5 : 1); seed++) expectKept(data, 'wall', seed, chance, flatness);
    expect(mesh.data.notes?.map(({ code }) => code) ?? []).not.toContain('cut-layer');
  });

  test.runIf(SLOW || /fan|dome/.test(name))('second-order nodes are shared: no two lie in one place', () => {
    for (const transition of ['conforming', 'simplex']) {
      const nodes = finishCells(marked(uniform(mesh), 2, chance, 2), { transition }).nodes(2);
      const xyz = nodes.coordinates().map((value) => Math.round(value * 1e9 + 0.123));
      const places = new Set(
        Array.from({ length: nodes.count }, (_, i) => `${xyz[3 * i]} ${xyz[3 * i + 1]} ${xyz[3 * i + 2]}`),
      );
      expect(places.size).toBe(nodes.count);
    }
  });

  test.runIf(SLOW || name === 'a fan')('ranks and a partitioned mesh give the same cells', () => {
    const serial = filled(marked(uniform(mesh), 3, chance));
    const expected = [Array.from(serial.forest.levels), serial.cellCount, serial.points().globalCount];
    for (const size of SLOW ? [3] : [2]) {
      const results = simulateRanks(size, (communicator) =>
        [mesh, distributeMesh(communicator.rank === 0 ? data : undefined, communicator, { layers: 'auto' })].map(
          (own) => {
            const cells = filled(marked(uniform(own, 0, { communicator }), 3, chance));
            return {
              levels: Array.from(cells.forest.levels),
              counts: [cells.globalCellCount, cells.points().globalCount],
            };
          },
        ),
      );
      for (const way of [0, 1])
        expect([results.flatMap((each) => each[way].levels), ...results[0][way].counts]).toEqual(expected);
    }
  });

  test('a checkpoint brings back the layers, with no option', () => {
    const cells = filled(marked(uniform(mesh), 3, chance, 2));
    const bytes = Buffer.concat([...encodeMesh('coppice', cells)]);
    const restored = decodeCheckpoint({ name: 'a.coppice', bytes }).cells;
    expect(restored.mesh.schemes).toEqual(mesh.schemes);
    expect(restored.points().coordinates()).toEqual(cells.points().coordinates());
    expect(() => decodeCheckpoint({ name: 'a.coppice', bytes }, { layers: 'none' })).toThrow('keeps its wall layers');
  });

  test.runIf(SLOW || /fan|walls/.test(name))(
    'a field keeps its integral through refinement, and all coarsens back',
    () => {
      const start = uniform(mesh);
      const field = cellField(start, 'u', ({ x, y }) => 2 + x - y);
      const cells = filled(marked(start, 5, chance, 2));
      const fine = transfer(field, cells);
      const roots = filled(cells.forest.coarsen(() => true));
      expect(roots.cellCount).toBe(mesh.treeCount);
      expect(integral(fine)).toBeCloseTo(integral(field), 12);
      expect(integral(transfer(fine, roots))).toBeCloseTo(integral(field), 12);
    },
  );

  test.runIf(/fan|walls/.test(name))('each cell holds its own centre, and lies in its tree where it says', () => {
    const cells = filled(marked(uniform(mesh), 4, chance, 2));
    const centres: number[] = [];
    const roots = uniform(mesh);
    let faces = 0;
    cells.forEachCell((cell) => {
      centres.push(cell.x, cell.y, cell.z);
      const corner = Array.from(cell.corners.subarray(0, 3));
      if (cell.scheme.stack?.apex === undefined) return;
      const [u, v, w] = cell.treePointAt(0, 0, 0);
      roots
        .cell(cell.tree)
        .pointAt(u, v, w)
        .forEach((value, axis) => expect(value).toBeCloseTo(corner[axis], 12));
    });
    cells.forEachFace(() => faces++);
    expect(faces).toBeGreaterThan(cells.cellCount);
    expect(Array.from(cells.locate(centres).cells)).toEqual([...Array(cells.cellCount).keys()]);
  });
});

test('a layer that ends in a triangle is cut, with a note, and neither gets a wide angle', () => {
  for (const seed of SLOW ? [1, 2, 3] : [1]) {
    const { after, cells } = expectKept(scrambled(steps(), seed), 'wall', seed, 0.3);
    expect(cells.mesh.data.notes).toMatchObject([
      { code: 'cut-layer', message: expect.stringContaining('layer 3 in') },
    ]);
    expect(Math.max(...cellsOf(after).map((cell) => widestAngle(cell, after)))).toBeLessThan(150);
  }
  if (SLOW) expectKept(scrambled(swept(steps()), 1), 'wall', 1, 0.1, 0);
});

test('a stored checkpoint with layers and a smooth wall opens', async () => {
  const { cells } = await loadCheckpoint(`${import.meta.dirname}/sample-layers.coppice`);
  const mesh = createMesh(wedgeTip(), { layers: 'wall', geometry: smooth() });
  const made = filled(uniform(mesh).refine(({ level, x, y }) => level < 2 && x > 0 && y > 0));
  expect(cells.mesh.schemes.map(({ name }) => name)).toEqual(mesh.schemes.map(({ name }) => name));
  expect(cells.points().coordinates()).toEqual(made.points().coordinates());
});

test('a field draws cells to where it varies along the wall, and not to where the layers resolve it', () => {
  const start = uniform(createMesh(onFloor('square:quad', 3), { layers: 'wall' }));
  const u = nodeField(start.nodes(), 'u', (x, y) => Math.tanh(y / 2e-3) + Math.exp(-(((x - 0.25) / 0.15) ** 2)));
  const finest = [0, 0];
  adaptToField(start, u, { targetCells: 400, transition: 'conforming' }).forEachCell(({ x, y, level }) => {
    if (y < 1e-4 && Math.abs(x - 0.6) > 0.2) finest[Number(x > 0.6)] = Math.max(finest[Number(x > 0.6)], level);
  });
  expect(finest[0]).toBeGreaterThan(finest[1]);
});

test('a mesh with no thin cells has no layers, unless a wall is named', () => {
  for (const name of ['square:quad', 'cube:hybrid', 'cube:prism'])
    expect(createMesh(name, { layers: 'auto' }).schemes).toEqual(createMesh(name).schemes);
  const { groups } = createMesh('cube:hex');
  expect(uniform(createMesh('cube:hex', { layers: groups[0].name }), 2).leafCount).toBe(16);
  expect(() => createMesh('cube:hex', { layers: 'hull' })).toThrow('no group "hull"');
});

test('a transition that harms a thin cell gets a note, and no other does', () => {
  const notes = (data, layers?) => thinCellNotes(filled(marked(uniform(createMesh(data, { layers })), 1, 0.2)));
  expect(notes(ring())).toMatchObject([{ code: 'thin-cells', message: expect.stringContaining('--layers') }]);
  expect([notes(ring(), 'auto'), notes('cube:hybrid')]).toEqual([[], []]);
});

describe.skipIf(!hasShared)("users' cases", () => {
  const cases: [string, string, number][] = [
    [`${ROOT}/examples/naca.su2`, 'airfoil', 0.05],
    [sharedPath('cases/ring-order1.msh'), 'wall', 0.05],
    [sharedPath('cases/ring-order2.msh'), 'wall', 0.05],
    [sharedPath('cases/layers-on-sphere.msh'), 'wall', 0.01],
    [`${ROOT}/examples/hybrid-channel.msh`, 'floor', 0.01],
  ];
  test.each(SLOW ? cases : cases.slice(0, 1))('%s keeps its layers', async (path, wall, chance) => {
    const data = await readMeshData(path);
    for (let seed = 1; seed <= (SLOW ? 3 : 1); seed++) {
      const { before, after } = expectKept(data, wall, seed, chance);
      if (path.includes('sphere')) expect(worstJacobian(after)).toBeGreaterThan(worstJacobian(before) / 4);
    }
  });
});
