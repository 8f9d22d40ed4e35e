import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createMesh, inspectMesh, readMeshData, uniform, writeMesh, type MeshData } from '@coppice/facade';
import { condaPath, has, hasShared, sharedPath } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { THOROUGH } from '../../../../test/support/thorough.js';
import { taggedCube } from '../output/support.js';
import { meaningOf } from '../pairs/meaning.js';
import { cellsOf, countByShape, volumeOf, worstMiddle } from '../reading.js';
import { rootsOf, telltales } from './support.js';

const folder = newFolder();
const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: folder, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

/** Unit squares and cubes, by the name of a file: the built-in mesh, and its order. */
const CASES = {
  hybrid: ['cube:hybrid', { order: 1 }],
  tets: ['cube:tet', { order: 1 }],
  quads: ['square:quad', { order: 1 }],
  tets10: ['cube:tet', { order: 2 }],
  triangles6: ['square:triangle', { order: 2 }],
  hexes20: ['cube:hex', { order: 2, serendipity: true }],
  hexes27: ['cube:hex', { order: 2 }],
  prisms15: ['cube:prism', { order: 2, serendipity: true }],
} as const;

function expectTelltales(data: MeshData, label: string) {
  const valuesOf = (arrays, name: string) => [...(arrays?.find((array) => array.name === name)?.values ?? [])];
  const near = (values: Iterable<number>) => Array.from(values, (value) => expect.closeTo(value, 6));
  expect.soft(valuesOf(data.pointData, 'place'), label).toEqual(near(data.vertices));
  expect.soft(valuesOf(data.cellData, 'middle'), label).toEqual(
    near(
      rootsOf(data)
        .centres()
        .filter((_, at) => at % 3 === 0),
    ),
  );
}

test.runIf(THOROUGH).for([
  ['vtk', 'vtk97', condaPath('vtk', 'bin/python'), Object.keys(CASES)],
  ['meshio', 'python', condaPath('python', 'bin/python'), Object.keys(CASES).slice(0, -1)],
] as const)(
  'what %s writes has its cells, middle nodes and fields',
  async ([writer, tool, python, names], { skip }) => {
    if (!has(tool)) skip();
    for (const name of names) {
      const [mesh, options] = CASES[name];
      const cells = uniform(createMesh(mesh), 1);
      await writeMesh(join(folder, `${name}.vtu`), cells, {
        ...options,
        wedgeOrder: '9.7',
        fields: telltales(cells, 2),
      });
    }
    const files = run(
      python,
      join(import.meta.dirname, 'write-with-peers.py'),
      writer,
      ...names.map((name) => `${name}.vtu`),
    )
      .trim()
      .split('\n')
      .filter((line) => line.startsWith('/'));
    expect(files.length).toBeGreaterThan(3 * names.length);
    for (const file of files) {
      const [data, original] = [await readMeshData(file), await readMeshData(file.replace(/\.[^/]*$/, '.vtu'))];
      const nodesOf = (mesh: MeshData) =>
        cellsOf(mesh).flatMap(({ middles }) => middles.filter((vertex) => vertex >= 0)).length;
      expect
        .soft([countByShape(data), nodesOf(data), inspectMesh(data).problems], file)
        .toEqual([countByShape(original), nodesOf(original), []]);
      expect.soft(volumeOf(data), file).toBeCloseTo(1, 6);
      expect.soft(worstMiddle(data), file).toBeLessThan(1e-6);
      expect
        .soft(data.notes?.map(({ code }) => code) ?? [], file)
        .toEqual(file.includes('series') ? ['time-steps'] : []);
      // meshio writes no fields to CGNS, and none of cells to Exodus II.
      if (!file.includes('.meshio.')) expectTelltales(data, file);
    }
  },
);

test.runIf(has('nccopy')).each(['classic', 'cdf5', 'nc4', 'nc7'])(
  'an Exodus file means the same after nccopy makes it %s',
  async (kind) => {
    const cells = rootsOf(taggedCube());
    await writeMesh(join(folder, 'cube.exo'), cells, { fields: telltales(cells), onNote: () => {} });
    run('nccopy', '-k', kind, ...(kind === 'nc7' ? ['-d', '5', '-s'] : []), 'cube.exo', `${kind}.e`);
    const [copy, original] = await Promise.all(
      [`${kind}.e`, 'cube.exo'].map((name) => readMeshData(join(folder, name))),
    );
    expect(meaningOf(copy)).toEqual(meaningOf(original));
    expectTelltales(copy, kind);
  },
);

// The figures are VTK 9.1's, in single precision.
test.runIf(hasShared).each([
  ['sevenside', { quad: 6, triangle: 1 }, 4.4],
  ['annulus-20', { quad: 621 }, 25.1318],
  ['FourBrickTet-large', { tet: 89 }, 1],
  ['hybrid_hexwedge', { hex: 84, prism: 18 }, 3.6e9],
])("PETSc's %s.exo has the cells and the volume that VTK finds", async (name, counts, volume) => {
  const data = await readMeshData(sharedPath('formats', `petsc-${name}.exo`));
  expect([countByShape(data), inspectMesh(data).problems]).toEqual([counts, []]);
  expect(volumeOf(data) / volume).toBeCloseTo(1, 4);
});

test.runIf(hasShared && has('cgnscheck'))(
  'an ADF file is named, and is read after the conversion that the message gives',
  async () => {
    const path = sharedPath('formats', 'petsc-grid_c.cgns');
    await expect(readMeshData(path)).rejects.toThrow(/ADF.*"cgnsconvert -h FILE NEW.cgns"/);
    run('cgnsconvert', '-h', path, 'grid.cgns');
    const data = await readMeshData(join(folder, 'grid.cgns'));
    expect([countByShape(data), volumeOf(data)]).toEqual([{ hex: 144 }, expect.closeTo(3888, 8)]);
  },
);
