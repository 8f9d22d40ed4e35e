import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { beforeAll, describe, expect, test } from 'vitest';
import { readMeshData } from '@coppice/facade';
import { runNode, userFolder } from '../../../../test/support/built.js';
import { has } from '../../../../test/support/environment.js';
import { fromArrays, measure, parseVtu, vtuArrays } from './plain-mesh.js';
import { readWith } from './read-back.js';
import { expectNear, scrambled, taggedCube } from './support.js';

const TEXT_FORMATS = ['msh', 'msh2', 'inp', 'su2', 'mesh', 'json'];
const LOAD_RANKS = process.env.COPPICE_SLOW ? [1, 2, 3, 4, 7] : [1, 2, 3];
const data = scrambled(taggedCube(), 2);

const WRITE = `
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize } from 'node:v8';
import { createMesh, encodeMesh, saveCheckpoint, TimeSeries, uniform, writeMesh } from 'coppice';

export default async function (communicator, { name, partitionMesh }) {
  const data = deserialize(readFileSync('mesh.bin'));
  const mesh = createMesh(data, { periodic: ['y'], schemeOfTree: (tree) => (data.shapes[tree] === 4 && tree % 2 ? 'hex-hilbert' : undefined) });
  // Not partitioned again, so the ranks' shares are uneven.
  const forest = uniform(mesh, 0, { communicator, partitionMesh }).refine((cell) => cell.level < 2 && cell.x + cell.y < 0.6);
  const cells = forest.balance('edge').transition('conforming');
  const nodes = cells.nodes(2);
  const fields = [
    { name: 'size', values: cells.volumes() },
    { name: 'place', components: 3, values: nodes.coordinates(), nodes },
  ];
  for (const format of ${JSON.stringify([...TEXT_FORMATS, 'vtu', 'pvtu', 'vtk', 'exo', 'xdmf', 'cgns'])}) await writeMesh(name + '.' + format, cells, { fields });
  const corners = cells.points();
  const linear = [{ name: 'place', components: 3, values: corners.coordinates(), nodes: corners }];
  await writeMesh(name + '.full.msh', cells, { order: 2, fields: linear });
  await writeMesh(name + '.edges.msh', cells, { order: 2, serendipity: true, fields });
  const streamed = Buffer.concat([...encodeMesh('msh', cells, { fields })]);
  if (communicator.rank === 0) writeFileSync(name + '.streamed', streamed);
  await saveCheckpoint(name + '.coppice', cells, { fields });
  const hanging = forest.nodes(2);
  await saveCheckpoint(name + '-forest.coppice', forest, { fields: [{ name: 'n', values: hanging.globalIndices(), nodes: hanging }] });
  const tiny = uniform(createMesh('cube:hex'), 0, { communicator });
  await writeMesh(name + '-tiny.msh', tiny);
  await new TimeSeries(name + '-tiny.pvd').write(0, tiny);
  const failures = [
    writeMesh.bind(null, 'missing/a.vtu', cells),
    writeMesh.bind(null, name + '.msh', forest),
    writeMesh.bind(null, name + '.vtu', cells, { fields: [{ name: 'u', values: communicator.rank === 0 ? [] : cells.volumes() }] }),
  ];
  const messages = [];
  for (const fail of failures) messages.push(await fail().catch((error) => error.message));
  return { leaves: cells.forest.leafCount, messages };
}`;

const LOAD = `
import { loadCheckpoint, writeMesh } from 'coppice';

export default async function (communicator, names) {
  const found = {};
  for (const name of names) {
    const { forest, cells, fields } = await loadCheckpoint(name + '.coppice', { communicator });
    await writeMesh(name + '-on-' + communicator.size + '.msh', cells, { fields });
    const [{ nodes, values }] = (await loadCheckpoint(name + '-forest.coppice', { communicator })).fields;
    const partitioned = forest.mesh.treeOffsets !== undefined;
    found[name] = { leaves: forest.leafCount, partitioned, numbered: nodes.globalIndices().every((number, i) => number === values[i]) };
  }
  return found;
}`;

const MAIN = `
import { runRanks } from 'coppice';

const written = {};
for (const [name, ranks, partitionMesh] of [['one', 1, false], ['three', 3, false], ['parts', 4, true]])
  written[name] = await runRanks('write.js', { ranks, input: { name, partitionMesh } });
const loaded = {};
for (const ranks of ${JSON.stringify(LOAD_RANKS)}) loaded[ranks] = await runRanks('load.js', { ranks, input: ['three', 'parts'] });
console.log(JSON.stringify({ written, loaded }));`;

describe('on several ranks', () => {
  const folder = userFolder({ 'write.js': WRITE, 'load.js': LOAD, 'main.js': MAIN, 'mesh.bin': serialize(data) });
  const bytesOf = (name) => readFileSync(join(folder, name));
  let written, loaded;
  beforeAll(() => {
    const { status, stdout, stderr } = runNode(['main.js'], { cwd: folder });
    expect(status, stderr).toBe(0);
    ({ written, loaded } = JSON.parse(stdout));
  });

  test.each(['three', 'parts'])('%s: files for solvers have the same bytes as on one rank', (name) => {
    for (const ending of [...TEXT_FORMATS.map((format) => `.${format}`), '-tiny.msh', '.full.msh', '.edges.msh'])
      expect.soft(bytesOf(name + ending).toString() === bytesOf(`one${ending}`).toString(), ending).toBe(true);
    expect(bytesOf(`${name}.streamed`).equals(bytesOf('one.msh'))).toBe(true);
  });

  test.each(['three', 'parts'])(
    '%s: Exodus II, XDMF and CGNS files hold the same arrays as on one rank',
    async (name) => {
      expect(bytesOf(`${name}.exo`).equals(bytesOf('one.exo'))).toBe(true);
      for (const format of ['xdmf', 'cgns']) {
        const [own, one] = await Promise.all(
          [name, 'one'].map((each) => readMeshData(join(folder, `${each}.${format}`))),
        );
        expect(serialize({ ...own, source: '' }).equals(serialize({ ...one, source: '' })), format).toBe(true);
      }
    },
  );

  test.each(['three', 'parts'])('%s: one VTU file holds the same grid, and the rank of each cell', (name) => {
    const { rank, 'coppice:members': _, ...arrays } = vtuArrays(bytesOf(`${name}.vtu`));
    expect(vtuArrays(bytesOf('one.vtu'))).toMatchObject(arrays);
    expect([...new Set(rank)]).toEqual([...written[name].keys()]);
  });

  test.each(['three.vtu', 'three.pvtu', 'parts.pvtu', 'parts.vtk'])('%s reads back with its groups', async (name) => {
    const found = measure(fromArrays(await readMeshData(join(folder, name))));
    expect(found.cells).toBe(measure(parseVtu(bytesOf('one.vtu'))).cells);
    expectNear(found.groups, measure(fromArrays(data)).groups);
  });

  test('a time series lists pieces, of which some may be empty', async () => {
    expect(bytesOf('three-tiny.pvd').toString()).toContain('file="three-tiny_0000.pvtu"');
    expect((await readMeshData(join(folder, 'three-tiny_0000.pvtu'))).shapes).toHaveLength(1);
  });

  test.skipIf(!has('vtk'))('VTK reads the one file and the pieces', () => {
    for (const found of readWith(
      'vtk',
      ['three.vtu', 'three.pvtu', 'parts.vtk'].map((name) => join(folder, name)),
    )) {
      expect(found.least).toBeGreaterThan(0);
      expect(found.volume).toBeCloseTo(1, 12);
      expect(found.sizeError).toBeLessThan(1e-14);
    }
  });

  test('a failure on one rank is a failure on all, and leaves no litter', () => {
    for (const { messages } of written.three)
      expect(messages).toEqual(
        [/folder does not exist/, /hanging nodes/, /field "u"/].map((text) => expect.stringMatching(text)),
      );
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  test.each(LOAD_RANKS)('a checkpoint of 3 ranks, and one of a partitioned mesh on 4, loads on %i', (ranks) => {
    for (const name of ['three', 'parts']) {
      expect(bytesOf(`${name}-on-${ranks}.msh`).equals(bytesOf('one.msh')), name).toBe(true);
      for (const found of loaded[ranks])
        expect(found[name]).toMatchObject({ numbered: true, partitioned: name === 'parts' && ranks > 1 });
    }
  });

  test('on as many ranks as saved it each gets its own leaves, and on any other number an even share', () => {
    const spread = (counts) => Math.max(...counts) - Math.min(...counts);
    const saved = written.three.map(({ leaves }) => leaves);
    expect(spread(saved)).toBeGreaterThan(1);
    expect(loaded[3].map(({ three }) => three.leaves)).toEqual(saved);
    expect(spread(loaded[2].map(({ three }) => three.leaves))).toBeLessThanOrEqual(1);
  });
});

describe.skipIf(process.platform === 'win32')('a process that is ended during a save', () => {
  // It sends itself the signal as soon as a part of the new file is on the disk.
  const SAVE = `
    import { readdirSync, statSync } from 'node:fs';
    import { createMesh, saveCheckpoint, uniform } from 'coppice';
    const forest = uniform(createMesh('cube:hex'), 6);
    const signal = process.argv[2];
    const watch = () => (readdirSync('.').some((name) => name.endsWith('.tmp') && statSync(name).size > 0) ? process.kill(process.pid, signal) : setImmediate(watch));
    if (signal) watch();
    await saveCheckpoint('run.coppice', forest, { fields: signal && [{ name: 'u', components: 8, values: new Float64Array(8 * forest.leafCount) }] });`;

  test('leaves the old file whole; its draft goes at once, or after a kill with the next save', async () => {
    const folder = userFolder({ 'save.js': SAVE });
    const drafts = () => readdirSync(folder).filter((name) => name.endsWith('.tmp')).length;
    writeFileSync(join(folder, 'run.coppice'), 'the old file');
    for (const [signal, left] of [
      ['SIGINT', 0],
      ['SIGKILL', 1],
    ] as const) {
      const [, endedBy] = await once(spawn(process.execPath, ['save.js', signal], { cwd: folder }), 'exit');
      expect([endedBy, readFileSync(join(folder, 'run.coppice'), 'utf8'), drafts()]).toEqual([
        signal,
        'the old file',
        left,
      ]);
    }
    expect([runNode(['save.js'], { cwd: folder }).status, drafts()]).toEqual([0, 0]);
  });
});
