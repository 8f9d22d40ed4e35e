import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { createMesh, nodeField, uniform, writeMesh } from '@coppice/facade';
import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../../../test/support/built.js';
import { coppice, essence, file, refusal, report } from './support.js';

beforeAll(async () => {
  const cells = uniform(createMesh('square:quad'), 3);
  const u = nodeField(cells.points(), 'Flow speed', (x, y) => [Math.tanh(9 * (x - y)), 0], 2);
  await writeMesh(file('m.su2'), cells);
  await writeMesh(file('flow.vtu'), cells, { fields: [u] });
  const places = u.nodes.coordinates();
  const rows = Array.from({ length: 81 }, (_, i) => `${i}, ${places[3 * i]}, ${places[3 * i + 1]}, ${i}\n`);
  file('restart.csv', `"PointID","x","y","Density"\n${rows.join('')}`);
});

test('ranks write the same mesh and restarts as one thread, and go on from its checkpoint', async () => {
  const first = (name: string) => [
    ...[file('m.su2'), '--field', 'Flow speed', '--target-cells', '300'],
    ...['flow.vtu', 'restart.csv', 'restart.csv'].flatMap((data) => ['--data', file(data)]),
    ...['su2', 'csv', 'dat'].flatMap((extension) => ['-o', file(`${name}.${extension}`)]),
  ];
  const second = (name: string) => [
    ...[file('serial.su2'), '--data', file('serial.dat'), '--data', file('flow.vtu')],
    ...['--coarsen-where', 'Density < 40', '--where', 'Flow_speed_x > 0.9', '-o', file(`${name}.msh`)],
  ];
  for (const args of [first, second]) {
    const serial = JSON.parse((await coppice('adapt --json', ...args('serial'))).stdout);
    const parallel = JSON.parse(runCli(['adapt', '--json', '--ranks', '2', ...args('parallel')]).stdout);
    expect(essence(parallel)).toEqual(essence(serial));
    expect(serial).toMatchObject({ resumed: args === second, trees: 64 });
  }
  for (const extension of ['su2', 'csv', 'dat'])
    expect(readFileSync(file(`parallel.${extension}`)).equals(readFileSync(file(`serial.${extension}`)))).toBe(true);
});

test('a stale checkpoint gets one message, and with --strict no output', async () => {
  await report('adapt --level 1', file('m.su2'), '-o', file('stale.su2'));
  copyFileSync(file('m.su2'), file('stale.su2'));
  expect(await coppice('adapt', file('stale.su2'))).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^coppice: .*no longer the mesh of its checkpoint .*64 cells, not 256.*\n$/),
  });
  expect(await refusal('adapt --strict', file('stale.su2'), '-o', file('strict.su2'))).toMatch(/checkpoint/);
  expect(existsSync(file('strict.su2'))).toBe(false);
  file('stale.su2.coppice', readFileSync(file('stale.su2.coppice')).subarray(0, 500));
  expect(await refusal('adapt', file('stale.su2'))).toMatch(/stale.su2.coppice.*Or delete it/);
});

test("a plugin's transition lasts through the loop, and a step without the plugin names it", async () => {
  const fill = `({ shape, mask }) => shape.edges.flatMap((ends, edge) =>
    ((mask >> edge) & 1 ? ends.map((end) => [end, 4 + edge]) : [ends]).map((side) => ({ shape: 'triangle', corners: [...side, 8] })))`;
  const plugin = ['--plugin', file('fan.mjs', `export default { name: 'fan', hanging: 'edge', fill: ${fill} };`)];
  // Four triangles in each leaf, and one more for each hanging side. The refined corner leaf has two such neighbours.
  const first = await report('adapt --transition fan --where x+y<0.2', file('m.su2'), ...plugin, '-o', file('fan.su2'));
  expect(first).toMatchObject({ cells: 4 * 67 + 2 });
  const second = await report('adapt --coarsen-where 1', file('fan.su2'), ...plugin);
  expect(second).toMatchObject({ resumed: true, cells: 4 * 64 });
  expect(await refusal('adapt', file('fan.su2'))).toMatch(/"fan".*plugin/);
});

test.each([
  ['--data flow.vtu --field Mach', /flow.vtu has no field "Mach". The fields are "Flow speed"/],
  ['--field mises', /m.su2 has no field "mises".*--data/],
  ['--data flow.vtu --where Mach>1', /"Mach" is unknown. The names are .*Flow_speed/],
  ['--data m.su2', /holds a mesh, but no cell or point data/],
  ['--data absent.frd', /absent.frd: there is no such file/],
  ['--target-cells 100', /--target-cells needs --field NAME or --indicator NAME/],
  ['--field u --doerfler 0.5 --fraction 0.1', /--doerfler does not go with --fraction/],
  ['--level 2 --max-level 1', /--max-level 1 is below --level 2/],
  ['--level 25', /Level 25 gives .* leaves/],
  ['--hanging polyhedra', /--hanging polyhedra does not suit .*m.su2/],
  ['-o m.su2', /m.su2: this is an input/],
  ['--data restart.csv -o n.su2 -o restart.csv', /restart.csv: this is an input/],
  ['--data restart.csv -o r.dat', /r.dat: a restart fits only the mesh that is written with it/],
  ['--data flow.vtu -o n.su2 -o r.csv', /r.csv: this names a restart of SU2, but no --data is one/],
])('adapt %s is refused in one line', async (options, message) => {
  const words = options.split(' ').map((word) => (/\.[a-z]/.test(word) ? file(word) : word));
  expect(await refusal('adapt', file('m.su2'), ...words)).toMatch(message);
});

test('a scheme brings its own transition, and later steps keep both', async () => {
  const first = await report('adapt --scheme quad-peano --where x+y<0.5', file('m.su2'), '-o', file('thirds.su2'));
  const second = await report('adapt --where x+y<0.2', file('thirds.su2'), '-o', file('ninths.su2'));
  for (const { schemes, cells, cellsByShape, subelements } of [first, second]) {
    expect([schemes, cellsByShape]).toEqual([['quad-peano'], { quad: cells }]);
    expect(subelements).toBeGreaterThan(0);
  }
  expect((await coppice('adapt --scheme quad-hilbert', file('thirds.su2'))).stderr).toContain('--scheme has no effect');
});
