import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import {
  createMesh,
  guardInputs,
  InputError,
  loadFormat,
  readMesh,
  readMeshData,
  uniform,
  writeMesh,
} from '@coppice/facade';
import { newFolder } from '../../../../test/support/new-folder.js';
import { mutations } from '../mutations.js';
import { encode, taggedCube } from '../output/support.js';
import { meaningOf } from '../pairs/meaning.js';
import { read } from '../reading.js';
import { DATABASES, rootsOf, telltales } from './support.js';

const quiet = { onNote: () => {} };

test.each(DATABASES)(
  'a .%s file on the disk, also packed and renamed, means what its bytes in memory do',
  async (format) => {
    const [folder, cells] = [newFolder(), rootsOf(taggedCube())];
    const [path, options] = [join(folder, `a.${format}`), { ...quiet, fields: telltales(cells) }];
    await writeMesh(path, cells, options);
    writeFileSync(join(folder, 'b.dat.gz'), gzipSync(readFileSync(path)));
    const expected = meaningOf(read('a', encode(format, cells, options)));
    for (const each of [path, join(folder, 'b.dat.gz')]) expect(meaningOf(await readMeshData(each))).toEqual(expected);
  },
);

test('the files of an XDMF output appear together, and none replaces an input', async () => {
  const folder = newFolder();
  const path = join(folder, 'a.xdmf');
  const refuse = {
    onNote: () => {
      throw new InputError('A note is too much.');
    },
  };
  await expect(writeMesh(path, rootsOf(taggedCube()), refuse)).rejects.toThrow(InputError);
  expect(readdirSync(folder)).toEqual([]);
  await writeMesh(path, rootsOf(taggedCube()), quiet);
  expect(readdirSync(folder).toSorted()).toEqual([
    'a.h5',
    'a.xdmf',
    'a_edges.h5',
    'a_edges.xdmf',
    'a_facets.h5',
    'a_facets.xdmf',
    'a_vertices.h5',
    'a_vertices.xdmf',
  ]);
  renameSync(path, join(folder, 'b.xdmf'));
  await expect(readMesh(join(folder, 'b.xdmf'), { onFile: guardInputs([path]) })).rejects.toThrow(
    /its part .*a.h5 is an input/,
  );
  await expect(readMesh(join(folder, 'a.h5'))).rejects.toThrow(
    'If it is the heavy data of an XDMF file, name that file',
  );
});

test.each(DATABASES)('hanging nodes are refused in .%s', async (format) => {
  const forest = uniform(createMesh('square:quad'), 1).refine((cell) => cell.level < 2 && cell.x + cell.y < 0.6);
  await expect(writeMesh(join(newFolder(), `a.${format}`), forest)).rejects.toMatchObject({ limit: 'hanging-nodes' });
});

test.each(DATABASES)('a damaged .%s file gives an input error or a mesh, and HDF5 prints nothing', async (format) => {
  await loadFormat('cgns');
  const cells = rootsOf(taggedCube());
  const whole = encode(format, cells, { fields: telltales(cells) });
  const printed = vi.spyOn(console, 'error');
  let refused = 0;
  for (const bytes of mutations(whole, 40)) {
    try {
      const { cellVertices, vertices } = read(`a.${format}`, bytes);
      expect(cellVertices.every((vertex) => vertex >= 0 && 3 * vertex < vertices.length)).toBe(true);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^a\.\w+[:,].{10,400}$/);
      refused++;
    }
  }
  expect([refused > 10, printed.mock.calls]).toEqual([true, []]);
  printed.mockRestore();
  expect(read('a', whole).shapes).toHaveLength(cells.cellCount);
});

test.each([
  ['a.cgns', '\xc0\xa8\xa3\xa9ADF Database Version B02012>', 'cgnsconvert'],
  ['a.unv', '    -1\n  2411\n', 'universal file (UNV)'],
  ['a.bdf', '$ Made by hand\nGRID    1       0       0.0\n', 'a Nastran file'],
  ['a.msh', '(0 "grid")\n(2 3)\n', 'a Fluent mesh'],
  ['a.step', 'ISO-10303-21;\n', 'Mesh it first'],
])('%s is named, with a way to convert it', (name, head, message) => {
  expect(() => read(name, Buffer.from(head, 'latin1'))).toThrow(message);
});

test('tags that are left beside an XDMF file from another mesh are named', async () => {
  const path = join(newFolder(), 'a.xdmf');
  const staleIn = async (cells) => {
    const notes = [];
    await writeMesh(path, cells, { onNote: (note) => notes.push(note) });
    return notes.filter(({ code }) => code === 'stale-file').map(({ message }) => /a_\w+/.exec(message)[0]);
  };
  expect([await staleIn(rootsOf(taggedCube())), await staleIn(rootsOf(taggedCube()))]).toEqual([[], []]);
  const bare = uniform(createMesh({ ...createMesh('cube:tet').data, groups: [] }));
  expect(await staleIn(bare)).toEqual(['a_facets', 'a_edges', 'a_vertices']);
});
