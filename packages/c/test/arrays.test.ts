import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createMesh, readMesh, uniform, writeMesh } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';
import { condaPath, has, ROOT } from '../../../test/support/environment.js';
import { newFolder } from '../../../test/support/new-folder.js';
import { THOROUGH } from '../../../test/support/thorough.js';
import { arraysOf, type Arrays } from './arrays.js';
import { compiler, ENVIRONMENT, onRanks, PACKAGE, succeed } from './compile.js';

const MESH = join(newFolder(), 'hybrid.msh');
await writeMesh(MESH, uniform(createMesh('cube:hybrid')));
const mesh = await readMesh(MESH);
const expected = arraysOf(mesh);
const compile = compiler();

/** These have a row for each cell, so the ranks' parts make up the array of one rank. */
const BY_CELL = 'moved centres levels shapes trees tags transferred loaded volumes marks plainCentres plainTags'.split(
  ' ',
);

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** The names of the arrays whose files, joined over these ranks, hold other bits. */
function differing(folder: string, arrays: Arrays, ranks = [0], names = Object.keys(arrays)): string[] {
  const written = (name: string): Buffer =>
    Buffer.concat(ranks.map((rank) => readFileSync(join(folder, `${name}.${rank}`))));
  return names.filter((name) => !written(name).equals(bytesOf(arrays[name]!)));
}

let ofThreeRanks: Arrays[] | undefined;

describe('every array has the same bits as in TypeScript', () => {
  test('the steps meet hanging nodes, three shapes, and families that merge', () => {
    expect(new Set(expected['shapes'] as Uint8Array).size).toBe(3);
    expect(Object.keys(expected).filter((name) => expected[name]!.byteLength === 0)).toEqual([
      'ghostOwners',
      'ghostIndices',
    ]);
    const target = expected['target'] as Int32Array;
    expect(new Set(target).size).toBeLessThan(target.length);
  });

  test.for([
    { language: 'C', source: 'arrays.c', runs: has('gcc') },
    { language: 'Fortran', source: 'arrays.F90', runs: THOROUGH && has('gfortran') },
  ])('from $language', ({ source, runs }, { skip }) => {
    skip(!runs);
    const cwd = newFolder();
    succeed(compile(source), [MESH], { cwd, env: ENVIRONMENT });
    expect(differing(cwd, expected)).toEqual([]);
  });

  test.skipIf(!THOROUGH || !has('python'))('from Python, which has no ranks', () => {
    const cwd = newFolder();
    const env = {
      ...ENVIRONMENT,
      PYTHONPATH: join(PACKAGE, '../python'),
      PYTHONPYCACHEPREFIX: join(ROOT, '.cache/python'),
    };
    succeed(condaPath('python', 'bin/python'), [join(PACKAGE, 'test/arrays.py'), MESH], { cwd, env });
    const ofRanks = /^(moved|ghost|extended|node[A-Z]|sum|shared|fetched|foundRanks|state)/;
    const names = Object.keys(expected).filter((name) => !ofRanks.test(name));
    expect(differing(cwd, expected, [0], names)).toEqual([]);
  });

  const SLOW = Boolean(process.env['COPPICE_SLOW']);
  test.for([
    { language: 'C', source: 'arrays.c', flavour: 'openmpi', ranks: 1, runs: THOROUGH },
    { language: 'C', source: 'arrays.c', flavour: 'mpich', ranks: 3, runs: THOROUGH },
    { language: 'C', source: 'arrays.c', flavour: 'openmpi', ranks: 3, runs: SLOW },
    { language: 'C', source: 'arrays.c', flavour: 'openmpi5', ranks: 3, runs: SLOW },
    { language: 'C', source: 'arrays.c', flavour: 'mpich5', ranks: 3, runs: SLOW },
    { language: 'Fortran', source: 'arrays.F90', flavour: 'openmpi', ranks: 3, runs: SLOW },
  ] as const)('from $language on $ranks ranks of $flavour', ({ source, flavour, ranks, runs }, { skip }) => {
    skip(!runs || !has(flavour) || !has(source === 'arrays.c' ? 'gcc' : 'gfortran'));
    const cwd = newFolder();
    succeed(...onRanks(flavour, ranks, compile(source, flavour), [MESH], cwd));
    const byRank = ranks === 1 ? [expected] : (ofThreeRanks ??= simulateRanks(3, (each) => arraysOf(mesh, each)));
    expect(byRank.flatMap((arrays, rank) => differing(cwd, arrays, [rank]))).toEqual([]);
    expect(differing(cwd, expected, [...byRank.keys()], BY_CELL)).toEqual([]);
  });
});
