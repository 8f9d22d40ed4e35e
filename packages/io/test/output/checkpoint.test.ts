import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { SERIAL, simulateRanks } from '@coppice/kernel';
import { ContainerModule, defineScheme, ELEMENT_SCHEME } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import { restoreCheckpoint } from '../../../coppice/src/files/decode-checkpoint.js';
import { CheckpointFile } from '@coppice/io';
import {
  createMesh,
  cylinder,
  decodeCheckpoint,
  InputError,
  isCheckpoint,
  loadCheckpoint,
  readMesh,
  readMeshData,
  saveCheckpoint,
  uniform,
  writeMesh,
} from '@coppice/facade';
import { ROOT } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { conforming, encode, randomForest, scrambled, taggedCube } from './support.js';

const path = join(newFolder(), 'run.coppice');
const decode = (bytes, options?) => decodeCheckpoint({ name: 'run.coppice', bytes }, options);
const bits = (values) => Buffer.from(Float64Array.from(values).buffer).toString('hex');

describe('what is saved comes back', () => {
  test('the mesh, the forest, the transition, fields of every kind and the state, to the last bit', async () => {
    const cube = scrambled(taggedCube(), 3);
    const data = {
      ...cube,
      cellLabels: Float64Array.from(cube.shapes, (_, cell) => 2 ** 40 + cell),
      vertexLabels: Float64Array.from({ length: cube.vertices.length / 3 }, (_, vertex) => 7 * vertex),
      cellData: [{ name: 'k', components: 1, values: Float64Array.from(cube.shapes, (_, cell) => cell / 3) }],
      pointData: [{ name: 'place', components: 3, values: cube.vertices }],
    };
    const cells = conforming(randomForest(createMesh(data, { periodic: ['x'] }), 3, { depth: 2 }));
    const [nodes, points] = [cells.nodes(2), cells.points()];
    const fields = [
      { name: 'odd', values: cells.volumes().map((volume, i) => [NaN, -0, Infinity, 5e-324][i] ?? volume) },
      { name: 'on leaves', components: 3, values: Float32Array.from(cells.forest.centres()) },
      { name: 'flags', values: Int8Array.from(cells.shapeIds(), (id: number) => -id) },
      { name: 'u', components: 3, values: nodes.coordinates(), nodes },
      { name: 'p', components: 3, values: points.coordinates(), nodes: points },
    ];
    const state = { time: 0.1 + 0.2, name: '壁 "x"', list: [null, true] };
    await saveCheckpoint(path, cells, { fields, state });
    const loaded = await loadCheckpoint(path);
    expect(loaded.forest.mesh.data).toEqual({ ...cells.mesh.data, source: path });
    expect(loaded.state).toEqual(state);
    expect(loaded.fields.map(({ name, values }) => [name, bits(values)])).toEqual(
      fields.map(({ name, values }) => [name, bits(values)]),
    );
    expect(loaded.fields[1]['cells']).toBe(loaded.forest);
    expect(encode('vtu', loaded.cells).equals(encode('vtu', cells))).toBe(true);
  });

  test('leaves down to level 30, and a scheme for each tree', async () => {
    const mesh = createMesh('brick:2x1', { schemeOfTree: (tree) => (tree === 1 ? 'quad-hilbert' : undefined) });
    const forest = uniform(mesh, 1).refine(
      (cell) => cell.level < 30 && Math.hypot(cell.x - 1.3, cell.y - 0.6) < cell.h,
    );
    await writeMesh(path, forest);
    const loaded = await loadCheckpoint(path);
    expect(loaded.cells).toBe(loaded.forest);
    expect(loaded.forest.levels).toContain(30);
    expect(loaded.forest.centres()).toEqual(forest.centres());
    expect((await readMesh(path)).schemeOf(1).name).toBe('quad-hilbert');
    expect((await readMeshData(path)).cellVertices).toEqual(mesh.data.cellVertices);
    await expect(loadCheckpoint(path, { schemes: ['quad-peano'] })).rejects.toThrow('cannot change to quad-peano');
  });

  test('a built-in geometry by itself, and a function if it is given again', async () => {
    const round = uniform(createMesh('square:quad', { geometry: cylinder({ point: [0.5, 0.5] }) }), 2);
    expect(decode(encode('coppice', round)).forest.volumes()).toEqual(round.volumes());
    const geometry = (point) => void (point[1] *= 1 + point[0]);
    const bent = uniform(createMesh('square:quad', { geometry }), 2);
    const bytes = encode('coppice', bent);
    expect(() => decode(bytes)).toThrow(/run\.coppice: the mesh had a geometry of your own.*"geometry"/);
    expect(decode(bytes, { geometry }).forest.volumes()).toEqual(bent.volumes());
    expect(decode(bytes, { geometry: false }).forest.volumes()[0]).toBe(1 / 16);
  });

  test('the sample of format version 1', async () => {
    const { forest, cells, fields, state } = await loadCheckpoint(
      join(ROOT, 'packages/io/test/output/sample-1.coppice'),
    );
    // Saved on three ranks: brick:2x1 at level 1, with the leaf at the origin split once more.
    expect(Array.from(forest.levels)).toEqual([2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1]);
    expect(forest.mesh.groups.map(({ name }) => name)).toEqual(['xmin', 'xmax', 'ymin', 'ymax']);
    expect(cells['scheme'].name).toBe('conforming');
    expect(fields.map(({ name }) => name)).toEqual(['centre', 'level', 'place']);
    expect(fields[0].values).toEqual(cells.centres());
    expect(fields[1].values).toEqual(Float64Array.from(forest.levels));
    expect(fields[2].values).toEqual(fields[2].nodes!.coordinates());
    expect(state).toEqual({ time: 0.75, step: 3 });
  });
});

describe('size', () => {
  const mesh = createMesh('cube:hex');
  const forest = uniform(mesh, 6);
  const bytes = encode('coppice', forest, { fields: [{ name: 'u', values: new Float64Array(forest.leafCount) }] });

  test('a leaf takes under two thirds of a byte', () => {
    expect(encode('coppice', forest).length - encode('coppice', uniform(mesh)).length).toBeLessThan(
      0.64 * forest.leafCount,
    );
  });

  test('each rank reads about its share', () => {
    const read = simulateRanks(5, (communicator) => {
      let count = 0;
      const source = {
        name: 'x',
        size: bytes.length,
        read: (at, length) => bytes.subarray(at, at + ((count += length), length)),
      };
      restoreCheckpoint(new CheckpointFile(source), { communicator });
      return count;
    });
    expect(Math.max(...read)).toBeLessThan(bytes.length / 5 + 2 * 65536 + 8192);
  });
});

describe('what is refused', () => {
  const small = uniform(createMesh('square:triangle'), 1);
  const bytes = encode('coppice', small, { fields: [{ name: 'u', values: small.volumes() }] });
  const messageFor = (changed, options?) => {
    try {
      decode(changed, options);
    } catch (error) {
      return error instanceof InputError ? error.message : `not an InputError: ${error}`;
    }
    return 'accepted';
  };
  const headerEnd = 16 + bytes.readUInt32LE(12);

  /** With another header and the right checksum, as the manual describes them. */
  function withHeader(change) {
    const text = Buffer.from(JSON.stringify(change(JSON.parse(bytes.toString('utf8', 16, headerEnd)))));
    const head = Buffer.concat([bytes.subarray(0, 16), text, Buffer.alloc(4)]);
    head.writeUInt32LE(text.length, 12);
    head.writeUInt32LE(crc32(head.subarray(0, -4)), head.length - 4);
    return Buffer.concat([head, bytes.subarray(headerEnd + 4)]);
  }

  /** With a change to the one block of leaves. */
  function withLeaves(change) {
    const copy = Buffer.from(bytes);
    const at = JSON.parse(bytes.toString('utf8', 16, headerEnd)).mesh[0].bytes + 4;
    const block = copy.subarray(headerEnd + 4 + at).subarray(0, 35 + 5 + 4);
    change(block);
    block.writeUInt32LE(crc32(block.subarray(0, -4), at), block.length - 4);
    return copy;
  }

  test('a file that is cut anywhere, or that goes on', () => {
    for (let length = 0; length < bytes.length; length++)
      expect(messageFor(bytes.subarray(0, length))).toMatch(/^run\.coppice: the checkpoint is cut off/);
    expect(messageFor(Buffer.concat([bytes, Buffer.alloc(2)]))).toMatch('2 bytes past its end');
  });

  test('a change to any byte', () => {
    for (let at = 0; at < bytes.length; at++) {
      const changed = Buffer.from(bytes);
      changed[at] ^= 1 << (at % 8);
      expect(messageFor(changed), `byte ${at}`).toMatch(/^run\.coppice.*(damaged|cut off|format version)/);
    }
  });

  test('damage that one rank reads stops all', () => {
    const changed = Buffer.from(bytes);
    changed[headerEnd + 4 + JSON.parse(bytes.toString('utf8', 16, headerEnd)).mesh[0].bytes + 10] ^= 1;
    for (const message of simulateRanks(3, (communicator) => messageFor(changed, { communicator })))
      expect(message).toMatch('damaged in its forest');
  });

  test('a later version', () => {
    const later = Buffer.from(bytes);
    later.writeUInt32LE(4, 8);
    expect(messageFor(later)).toBe(
      'run.coppice: the checkpoint has format version 4, and this release reads up to 3. Update coppice.',
    );
  });

  test.skipIf(!crc32)('absurd or wrong contents under a right checksum', () => {
    expect([messageFor(withHeader((header) => header)), messageFor(withLeaves(() => {}))]).toEqual([
      'accepted',
      'accepted',
    ]);
    const withField = (change) => (header) => ({ ...header, fields: [{ ...header.fields[0], ...change }] });
    const headers: [(header) => unknown, string][] = [
      [(header) => ({ ...header, leaves: [1e15] }), 'cut off'],
      [(header) => ({ ...header, mesh: [{ bytes: 2 ** 50, trees: 2 }] }), 'cut off'],
      [withField({ components: 2 ** 40 }), 'cut off'],
      [withField({ components: 2, runs: [[4]] }), 'does not fit the cells'],
      [withField({ type: 'constructor' }), 'damaged in its header'],
      [(header) => ({ ...header, leaves: [-8] }), 'damaged in its header'],
      [() => null, 'damaged in its header'],
      [(header) => ({ ...header, schemes: [] }), 'damaged in its mesh'],
      [(header) => ({ ...header, transition: 'green' }), 'needs the transition "green"'],
    ];
    for (const [change, message] of headers) expect(messageFor(withHeader(change))).toMatch(message);
    const leaves = [
      (block) => (block[35] ^= 1),
      (block) => (block[35] |= 31),
      (block) => (block[39] ^= 24),
      (block) => (block[0] = 1),
      (block) => block.set([1, 9], 4),
    ];
    for (const change of leaves) expect(messageFor(withLeaves(change))).toMatch('do not tile');
  });

  test('a scheme whose plugin is absent, by name', () => {
    const scheme = defineScheme({
      name: 'line-thirds',
      splits: [3, 1, 1],
      types: [{ shape: 'line', corners: [0, 1] }],
      children: [
        [
          [0, 0],
          [1, 0],
          [2, 0],
        ],
      ],
    });
    const plugins = [new ContainerModule(({ bind }) => void bind(ELEMENT_SCHEME).toConstantValue(scheme))];
    const saved = encode('coppice', uniform(createMesh('line', { schemes: [scheme] }), 2));
    expect(messageFor(saved)).toMatch(/needs the scheme "line-thirds".*--plugin/);
    for (const options of [{ plugins }, { schemes: [scheme], communicator: SERIAL }])
      expect(decode(saved, options).forest.leafCount).toBe(9);
  });

  test('a state that JSON would change, and the earlier file stays', async () => {
    await saveCheckpoint(path, small);
    const earlier = readFileSync(path);
    const loop: unknown[] = [];
    loop.push(loop);
    for (const state of [{ a: NaN }, [1n], { u: new Float64Array(1) }, new Map(), loop])
      await expect(saveCheckpoint(path, small, { state })).rejects.toThrow(`${path}: the state`);
    expect(readFileSync(path)).toEqual(earlier);
  });

  test('a file that is missing or something else', async () => {
    const other = `${path}.bak`;
    await expect(loadCheckpoint(other)).rejects.toThrow('there is no such file');
    expect(isCheckpoint(other)).toBe(false);
    writeFileSync(other, '$MeshFormat\n4.1 0 8\n');
    await expect(loadCheckpoint(other)).rejects.toThrow('this is no checkpoint');
    writeFileSync(other, bytes);
    expect(isCheckpoint(other)).toBe(true);
  });
});
