import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createMesh, readMesh, writeMesh } from '@coppice/facade';
import { has, ROOT } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { fromArrays, measure } from './plain-mesh.js';
import { readWith } from './read-back.js';
import { conforming, expectNear, ODD_NAME, randomForest, scrambled, taggedCube } from './support.js';

const folder = newFolder();
const data = scrambled(taggedCube(), 7);
const forest = randomForest(createMesh(data), 7, { depth: 2 });
const cells = conforming(forest);
const channelPath = join(ROOT, 'examples/hybrid-channel.msh');

async function write(name, mesh, options = {}) {
  const nodes = mesh.points();
  const fields = [
    { name: 'size', values: mesh.volumes() },
    { name: 'place', components: 3, values: nodes.coordinates(), nodes },
  ];
  await writeMesh(join(folder, name), mesh, { fields, quality: true, ...options });
  return join(folder, name);
}

test.skipIf(!has('vtk'))("VTK finds every volume positive, and sums them to the input's", async () => {
  const channel = randomForest(await readMesh(channelPath), 1, { depth: 2, chance: 0.02 }).balance();
  const cases = [
    ['a.vtu', forest, 1],
    ['b.vtu', cells, 1],
    ['c.vtk', cells, 1],
    ['d.pvtu', cells, 1],
    ['e.vtu', channel, 11.75],
  ] as const;
  const found = readWith('vtk', await Promise.all(cases.map(([name, mesh]) => write(name, mesh))));
  cases.forEach(([name, mesh, volume], i) => {
    expect(found[i].cells, name).toBe(mesh.cellCount);
    expect(found[i].least, name).toBeGreaterThan(0);
    expect(found[i].volume, name).toBeCloseTo(volume, 10);
    expect(found[i].sizeError + found[i].placeError, name).toBeLessThan(1e-14);
    expect(found[i].cellData).toEqual([
      'level',
      'tree',
      'transition_type',
      'region',
      'scaled_jacobian',
      'aspect_ratio',
      'size',
    ]);
  });
  for (const { groups } of found.slice(0, 3)) expect(groups).toContain(ODD_NAME);
});

test.skipIf(!has('gmsh'))(
  'Gmsh finds every volume positive, the size of each group, the fields and the periodic nodes',
  async () => {
    const apart = { ...data, groups: data.groups.filter(({ name }) => !['even', 'skirt'].includes(name)) };
    const periodic = conforming(randomForest(createMesh('cube:prism', { periodic: ['z'] }), 1, { depth: 2 }));
    const plain = conforming(randomForest(createMesh(apart), 7, { depth: 2 }));
    const paths = [
      await write('a.msh', cells),
      await write('b.msh', plain, { format: 'msh2' }),
      await write('c.msh', periodic),
    ];
    const found = readWith('gmsh', paths);
    [data, apart].forEach((input, i) => {
      const { [`2 ${ODD_NAME}`]: odd, ...groups } = measure(fromArrays(input)).groups;
      expect(found[i]).toMatchObject({ cells: cells.cellCount, views: 2 });
      expect(found[i].least).toBeGreaterThan(0);
      expectNear({ ...found[i].groups, volume: found[i].volume }, { ...groups, "2 <a&'b'>": odd, volume: 1 });
    });
    expect(found[2].pairs).toBe(periodic.points().count - periodic.nodes().count);
  },
);

test.skipIf(!has('meshio'))('meshio reads each format', async () => {
  // meshio knows no Abaqus pyramid, and no element data on several shapes in MSH 2.2.
  const tets = conforming(randomForest(createMesh('cube:hybrid'), 7, { depth: 1 }), 'simplex');
  const cases = [
    ['m.vtu', cells],
    ['m.vtk', cells],
    ['m.msh', cells],
    ['m.su2', cells],
    ['t.msh', tets],
    ['m.inp', tets],
  ] as const;
  const paths = await Promise.all(cases.map(([name, mesh]) => write(name, mesh)));
  const found = readWith('meshio', [...paths, await write('v2.msh', tets, { format: 'msh2', fields: [] })]);
  [...cases.map(([, mesh]) => mesh), tets].forEach((mesh, i) =>
    expect(found[i], paths[i]).toMatchObject({ cells: mesh.cellCount, points: mesh.points().count }),
  );
  expect(found[0].names).toEqual(expect.arrayContaining([ODD_NAME, 'size', 'place', 'level']));
  expect(found[2].names).toEqual(expect.arrayContaining(["<a&'b'>", 'first half', 'size', 'place']));
});
