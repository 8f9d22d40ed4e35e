import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { MESH_WRITER } from '@coppice/io';
import { ContainerModule } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import {
  checkOutput,
  createMesh,
  InputError,
  readMesh,
  TimeSeries,
  uniform,
  writeFileAtomically,
  writeMesh,
  writeVtu,
} from '@coppice/facade';
import { newFolder } from '../../../../test/support/new-folder.js';
import { encode } from './support.js';

const forest = uniform(createMesh('square:quad'), 1);

describe('a file appears whole or not at all', () => {
  test('text, bytes and chunks of any size arrive in order', async () => {
    const path = join(newFolder(), 'x'.repeat(250));
    const chunks = ['ä', Buffer.alloc(300_000, 'b'), ...Array.from({ length: 200_000 }, (_, i) => `${i}\n`)];
    for (const content of ['text', Buffer.from('bytes'), chunks, '']) {
      await writeFileAtomically(path, content);
      expect(readFileSync(path, 'utf8') === [content].flat().join('')).toBe(true);
    }
  });

  test('a generator may fill one buffer again and again', async () => {
    const path = join(newFolder(), 'a.bin');
    function* refilled() {
      const buffer = Buffer.alloc(1 << 20);
      for (let i = 0; i < 20; i++) yield buffer.fill(i);
    }
    await writeFileAtomically(path, refilled());
    const bytes = readFileSync(path);
    expect([bytes.length, bytes.findIndex((byte, at) => byte !== at >> 20)]).toEqual([20 << 20, -1]);
  });

  test('a failure half way leaves the earlier file, no litter and no listener', async () => {
    const folder = newFolder();
    const path = join(folder, 'a.msh');
    writeFileSync(path, 'earlier');
    const listeners = process.listenerCount('SIGINT');
    function* failing() {
      yield Buffer.alloc(2_000_000);
      throw new RangeError('no more');
    }
    await expect(writeFileAtomically(path, failing())).rejects.toThrow(RangeError);
    await expect(writeMesh(path, forest.refine([1, 0, 0, 0]))).rejects.toThrow(`${path}: the mesh has hanging nodes`);
    expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['a.msh'], 'earlier']);
    expect(process.listenerCount('SIGINT')).toBe(listeners);
  });

  test.skipIf(process.platform === 'win32')('a link stays a link, and a private file private', async () => {
    const folder = newFolder();
    const [link, target] = [join(folder, 'link.vtu'), join(folder, 'target')];
    symlinkSync('target', link);
    await writeMesh(link, forest);
    chmodSync(target, 0o600);
    await writeFileAtomically(link, 'later');
    expect([lstatSync(link).isSymbolicLink(), statSync(target).mode & 0o777, readFileSync(target, 'utf8')]).toEqual([
      true,
      0o600,
      'later',
    ]);
  });
});

describe('paths and formats', () => {
  const folder = newFolder();
  mkdirSync(join(folder, 'folder.vtu'));
  writeFileSync(join(folder, 'file'), '');

  test.each([
    ['missing/a.vtu', 'its folder does not exist'],
    ['file/a.vtu', /no folder|does not exist/],
    ['folder.vtu', 'this is a folder'],
    ['new.vtu/', 'this is a folder'],
    ['missing/case/', /its folder does not exist/],
    ['a.xyz', /no format has the extension \.xyz\. Use one of: .*\.vtu.*\.msh/],
    ['a', 'the name has no extension'],
    [`${'a'.repeat(300)}.vtu`, 'too long'],
  ])('a bad path is refused beforehand, and when writing: %#', async (name, message) => {
    const path = join(folder, name);
    expect(() => checkOutput(path)).toThrow(message);
    const error = await writeMesh(path, forest).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message.startsWith(`${path}: `)).toBe(true);
    expect(readdirSync(folder)).toEqual(['file', 'folder.vtu']);
  });

  test('the extension chooses the format in any case, unless one is named', async () => {
    const path = join(newFolder(), 'A.MSH');
    expect(checkOutput(path)).toEqual({ name: 'msh', holdsHangingNodes: false });
    for (const [format, version] of [
      [undefined, '4.1'],
      ['msh2', '2.2'],
    ]) {
      await writeMesh(path, forest, { format });
      expect(readFileSync(path, 'utf8').split('\n')[1]).toBe(`${version} 0 8`);
    }
    await writeVtu(path, forest);
    expect(readFileSync(path)).toEqual(encode('vtu', forest));
    expect(() => checkOutput(path, { format: 'ply' })).toThrow('no format is named "ply"');
    expect(() => encode('ply', forest)).toThrow('No format is named "ply"');
  });

  test('a plugin adds a format', async () => {
    const writer = {
      name: 'count',
      extensions: ['.count'],
      holdsHangingNodes: true,
      encode: (cells) => [`${cells.globalCellCount}`],
    };
    const path = join(newFolder(), 'a.count');
    await writeMesh(path, forest, {
      plugins: [new ContainerModule(({ bind }) => void bind(MESH_WRITER).toConstantValue(writer))],
    });
    expect(readFileSync(path, 'utf8')).toBe('4');
  });
});

describe('a time series', () => {
  const listed = (path) =>
    Array.from(
      readFileSync(path, 'utf8').matchAll(/timestep="(.*?)".* file="(.*?)"/g),
      (match) => `${match[1]} ${match[2]}`,
    );

  test('lists each step as soon as it is written', async () => {
    const folder = newFolder();
    const series = new TimeSeries(join(folder, 'a&b.pvd'));
    await series.write(0, forest);
    expect(listed(series.path)).toEqual(['0 a&amp;b_0000.vtu']);
    await series.write(0.25, forest.refine([1, 0, 0, 0]));
    expect(listed(series.path)).toEqual(['0 a&amp;b_0000.vtu', '0.25 a&amp;b_0001.vtu']);
    expect((await readMesh(join(folder, 'a&b_0001.vtu'))).treeCount).toBe(7);
    await expect(series.write(NaN, forest)).rejects.toThrow('the time is NaN');
    expect(() => new TimeSeries(join(folder, 'a.vtu'))).toThrow('needs the extension .pvd');
  });

  test('goes on after a restart from the time that is written first', async () => {
    const path = join(newFolder(), 'run.pvd');
    const first = new TimeSeries(path, { resume: true });
    for (const time of [0, 1, 2, 3]) await first.write(time, forest);
    await new TimeSeries(path, { resume: true }).write(1.5, forest);
    expect(listed(path)).toEqual(['0 run_0000.vtu', '1 run_0001.vtu', '1.5 run_0002.vtu']);
  });
});
