import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createMesh, uniform, writeMesh, type MeshData } from '@coppice/facade';
import { condaPath, has, PYTHON } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { THOROUGH } from '../../../../test/support/thorough.js';
import { conforming, randomForest, taggedCube } from '../output/support.js';
import { pointOf } from '../reading.js';
import { everySide, keyOf, rootsOf, telltales } from './support.js';

const folder = newFolder();
const quiet = { onNote: () => {} };

const readWith = (python: string, files: string[]) =>
  JSON.parse(
    execFileSync(python, [join(import.meta.dirname, 'read-with-peers.py'), ...files], {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      stdio: ['ignore', 'pipe', 'pipe'],
    }),
  );

/** What read-with-peers.py finds in a block. */
interface Grid {
  sizes: number[];
  cells: number[][][];
  points: number[][];
  arrays: Record<string, number[]>;
  misplaced: number;
}

const sum = (values: number[]) => values.reduce((all, each) => all + each, 0);

const MESHES = { solids: everySide(3), plane: everySide(2), shells: everySide(2, 1) };
const ORDERS = { linear: { order: 1 }, full: { order: 2, serendipity: false }, edges: { order: 2, serendipity: true } };

/** VTK has no pyramid of 14 nodes, and reads none of 13 from CGNS. */
function withoutPyramids(data: MeshData): MeshData {
  const groups = data.groups!.filter(({ name }) => !/^(cell|side)[67]/.test(name));
  return data !== MESHES.solids
    ? data
    : { ...data, groups, shapes: data.shapes.slice(0, 6), cellVertices: data.cellVertices.slice(0, -10) };
}

async function writeCases(format: string, wedgeOrder?: '9.7') {
  const cases = Object.entries(MESHES).flatMap(([mesh, all]) =>
    Object.entries(ORDERS).map(([order, options]) => ({
      file: `${mesh}-${order}.${format}`,
      data: order === 'full' || (order === 'edges' && format === 'cgns') ? withoutPyramids(all) : all,
      options,
    })),
  );
  for (const { file, data, options } of cases) {
    const cells = rootsOf(data);
    await writeMesh(join(folder, file), cells, { ...quiet, ...options, wedgeOrder, fields: telltales(cells, 2) });
  }
  return cases;
}

/** The corners of the one face of each group of faces. */
const sidesOf = (data: MeshData): [string, number[][]][] =>
  data
    .groups!.filter(({ name }) => name.startsWith('side'))
    .map(({ name, members }) => [name, Array.from(members, (vertex) => pointOf(data, vertex))]);

function expectTelltales({ arrays, points }, label: string) {
  const place = arrays.place ?? arrays.place_;
  expect
    .soft(
      place?.map((point) => keyOf([point])),
      label,
    )
    .toEqual(points.map((point) => keyOf([point])));
}

describe.each([
  ['9.1', () => has('vtk'), PYTHON],
  ['9.7', () => has('vtk97'), condaPath('vtk', 'bin/python')],
])('VTK %s', (version, isThere, python) => {
  test.runIf(THOROUGH && isThere()).each(['exo', 'cgns'])(
    'finds each side of each shape in our .%s files, with its middle nodes in place',
    async (format) => {
      const cases = await writeCases(format);
      const found = readWith(
        python,
        cases.map(({ file }) => file),
      );
      for (const { file, data } of cases) {
        for (const [reader, parts] of Object.entries<Record<string, Grid>>(found[file])) {
          const label = `${file} in ${reader}`;
          for (const [name, corners] of sidesOf(data))
            expect
              .soft(
                parts[name]?.cells.map((cell) => keyOf(cell.slice(0, corners.length))),
                `${name} of ${label}`,
              )
              .toEqual([keyOf(corners)]);
          const regions = Object.entries<Grid>(parts).filter(([name]) => !name.startsWith('side'));
          const volume = sum(regions.flatMap(([, { sizes }]) => sizes));
          // VTK 9.1 turns wedges inside out.
          if (version === '9.7') expect.soft(volume, label).toBeCloseTo(sum([...rootsOf(data).volumes()]), 4);
          // From CGNS, VTK joins only as many components as there are coordinates.
          for (const [, part] of format === 'cgns' && file.includes('plane') ? [] : regions)
            expectTelltales(part, label);
          for (const [name, { misplaced }] of Object.entries<Grid>(parts))
            expect.soft(misplaced, `${name} of ${label}`).toBeLessThan(1e-5);
        }
      }
    },
  );

  test.runIf(THOROUGH && version === '9.7' && isThere())(
    'finds the cells, tags and fields of our XDMF files',
    async () => {
      const cases = await writeCases('xdmf', '9.7');
      const facets = (file: string) => file.replace('.', '_facets.');
      const found = readWith(
        python,
        cases.flatMap(({ file }) => [file, facets(file)]),
      );
      for (const { file, data } of cases) {
        const { groups } = createMesh(data);
        for (const reader of ['xdmf2', 'xdmf3']) {
          const label = `${file} in ${reader}`;
          const [[cells], [faces]] = [file, facets(file)].map((name) => Object.values<Grid>(found[name][reader]));
          expect
            .soft(
              cells.sizes.map((size) => +size.toFixed(6)),
              label,
            )
            .toEqual(Array.from(rootsOf(data).volumes(), (size) => +size.toFixed(6)));
          expect.soft(Math.max(cells.misplaced, faces.misplaced), label).toBeLessThan(1e-5);
          expect
            .soft(cells.arrays.cell_tags, label)
            .toEqual(groups.filter(({ name }) => name.startsWith('cell')).map(({ tag }) => tag));
          expectTelltales(cells, label);
          for (const [name, corners] of sidesOf(data)) {
            const face = faces.cells[faces.arrays.facet_tags.indexOf(groups.find((group) => group.name === name)!.tag)];
            expect.soft(keyOf(face.slice(0, corners.length)), `${name} of ${label}`).toBe(keyOf(corners));
          }
        }
      }
    },
  );
});

const cube = () => conforming(randomForest(createMesh(taggedCube()), 3, { depth: 1 }));

test.runIf(THOROUGH && has('vtk') && has('meshio'))(
  'a transitioned cube keeps its groups and fields for VTK and meshio',
  async () => {
    const cells = cube();
    for (const format of ['exo', 'xdmf', 'cgns'])
      await writeMesh(join(folder, `cube.${format}`), cells, { ...quiet, fields: telltales(cells) });
    const found = readWith(PYTHON, [
      'cube.exo',
      'cube.cgns',
      'meshio:cube.exo',
      'meshio:cube.xdmf',
      'meshio:cube_facets.xdmf',
    ]);
    const inRegion = (name: string) => {
      let volume = 0;
      cells.forEachCell((cell) => void (volume += cell.inGroup(name) ? cell.volume : 0));
      return volume;
    };
    const { exodus } = found['cube.exo'];
    for (const parts of [exodus, found['cube.cgns'].cgns])
      for (const [name, area] of Object.entries({ low: 1, skirt: 0.5, baffle: 1 }))
        expect.soft(sum(parts[name].sizes), name).toBeCloseTo(area, 5);
    expect(exodus.pin.points).toEqual([[1, 1, 1]]);
    const even = Object.entries<Grid>(exodus).flatMap(([name, { sizes }]) => (name.startsWith('even_') ? sizes : []));
    expect(sum(even.map(Math.abs))).toBeCloseTo(inRegion('even'), 5);
    expect(found['meshio:cube.exo'].sets.pin).toEqual([[1, 1, 1]]);
    expect(found['meshio:cube.exo'].cells).toHaveLength(cells.cellCount);

    const { arrays, tags, ...grid } = found['meshio:cube.xdmf'];
    const volumes = cells.volumes();
    const hasTag = (cell: number, name: string) =>
      [arrays.cell_tags[cell], arrays.cell_tags_2[cell]].includes(tags[name]);
    for (const name of ['even', 'first half'])
      expect.soft(sum([...volumes.filter((_, cell) => hasTag(cell, name))]), name).toBeCloseTo(inRegion(name), 12);
    expectTelltales({ arrays, ...grid }, 'meshio');
    const facets = found['meshio:cube_facets.xdmf'];
    const low = facets.cells.filter((_, face) => facets.arrays.facet_tags[face] === tags.low);
    expect(low.length).toBe(exodus.low.cells.length);
    expect(new Set(low.flat().map(([, , z]) => z))).toEqual(new Set([0]));
  },
);

test.runIf(has('cgnscheck'))('cgnscheck finds no error in our files', async () => {
  const files = (await writeCases('cgns')).map(({ file }) => file);
  for (const [file, cells] of Object.entries({ 'cube.cgns': cube(), 'line.cgns': uniform(createMesh('line'), 2) })) {
    await writeMesh(join(folder, file), cells, { ...quiet, fields: telltales(cells) });
    files.push(file);
  }
  for (const file of files) {
    const { stdout, stderr, status } = spawnSync('cgnscheck', [file], { cwd: folder, encoding: 'utf8' });
    expect.soft([status, (stdout + stderr).match(/.*\n.*error.*/gi)], file).toEqual([0, null]);
    expect(stdout).toContain('checking complete');
  }
});
