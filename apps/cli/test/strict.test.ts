import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, userFolder } from '../../../test/support/built.js';
import { coppice, file, refusal, report } from './support.js';

/** A 3 x 3 square of triangles, with one inner vertex pulled across its neighbours. */
const FOLDED = {
  vertices: Array.from({ length: 16 }, (_, i) => (i === 5 ? [2.4, 2.4] : [i % 4, i >> 2])),
  cells: [0, 1, 2, 4, 5, 6, 8, 9, 10]
    .flatMap((i) => [
      [i, i + 1, i + 4],
      [i + 1, i + 5, i + 4],
    ])
    .map((vertices) => ({ shape: 'triangle', vertices })),
};
const HEX_ON_TETS = {
  vertices: [...Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]), [2, 0.5, 0.5]],
  cells: [
    { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
    { shape: 'tet', vertices: [1, 3, 7, 8] },
    { shape: 'tet', vertices: [1, 5, 7, 8] },
  ],
};
const FOLDED_QUAD8 = ['*NODE', '1,0,0', '2,1,0', '3,1,0.01', '4,0,0.01', '5,0.5,0.05', '6,1,0.005', '7,0.5,0.01']
  .concat('8,0,0.005', '*ELEMENT, TYPE=CPS8', '1,1,2,3,4,5,6,7,8', '')
  .join('\n');

test('inverted cells count against the area, and the note does not advise to refine', async () => {
  const path = file('folded.json', FOLDED);
  const { status, stdout, stderr } = await coppice('refine --level 2 --json', path);
  const { volume, invalidCells } = JSON.parse(stdout);
  // The vertex has crossed the lines x = 2, y = 2 and x + y = 3, each the far side of one of its triangles.
  expect([status, volume, invalidCells]).toEqual([0, expect.closeTo(9, 12), 3 * 16]);
  expect(stderr).toMatch(/^coppice: The input is faulty.* Cell \d+ is inverted[^\n]*\n$/);
  expect(stderr).not.toContain('--level');
  expect((await report('info', path)).volume).toBeCloseTo(9, 12);
});

test('a folded second-order cell is named by info and by refine, unless it is taken as straight', async () => {
  const path = file('folded.inp', FOLDED_QUAD8);
  expect((await report('info', path)).problems).toMatchObject([{ kind: 'tangled', cells: [1] }]);
  const { stderr } = await coppice('refine --level 2', path);
  expect(stderr).toMatch(/^coppice: The input is faulty.* Cell 1, a second-order quad, is tangled[^\n]*\n$/);
  expect(await report('refine --level 2 --geometry straight --strict', path)).toMatchObject({ invalidCells: 0 });
});

test('a quad that meets two triangles is a crack, also when nothing is written', async () => {
  const { stderr } = await coppice('refine --level 1 --transition conforming', file('crack.json', HEX_ON_TETS));
  expect(stderr).toMatch(/has a crack.*a quad meets triangles/);
});

test('--strict refuses bad cells and cracks, and lets remarks pass', async () => {
  for (const [name, mesh] of Object.entries({ FOLDED, HEX_ON_TETS })) {
    const outputs = [file('bad.vtu'), file('bad.coppice')];
    const words = outputs.flatMap((path) => ['-o', path]);
    expect(await refusal('refine --strict', file(`${name}.json`, mesh), ...words)).toContain('--strict');
    expect(outputs.filter(existsSync)).toEqual([]);
  }
  const { status, stderr } = await coppice('refine cube:hybrid --strict --max-level 2 -o', file('good.vtu'));
  expect([status, stderr, existsSync(file('good.vtu'))]).toEqual([0, expect.stringContaining('no effect'), true]);
});

const LOSSY_WRITER = `import { ContainerModule } from 'coppice/scheme';
export default new ContainerModule(({ bind }) => void bind(Symbol.for('coppice.MeshWriter')).toConstantValue({
  name: 'lossy', extensions: ['.lossy'], holdsHangingNodes: true,
  encode: (cells, { onNote }) => (onNote({ kind: 'loss', code: 'all', message: 'All is lost.' }), ['nothing']),
}));`;

test.each([1, 3])('a loss in the last of several outputs leaves all as they were, on %i ranks', (ranks) => {
  const plugin = join(userFolder(), 'lossy.mjs');
  writeFileSync(plugin, LOSSY_WRITER);
  const earlier = file('earlier.vtu', 'earlier');
  const before = readdirSync(dirname(earlier));
  const outputs = [earlier, file('a.pvtu'), file('a.coppice'), file('a.lossy')].flatMap((path) => ['-o', path]);
  const { status, stderr } = runCli([
    'refine',
    'cube:hex',
    '--level',
    '1',
    '--strict',
    '--plugin',
    plugin,
    '--ranks',
    `${ranks}`,
    ...outputs,
  ]);
  expect([status, stderr]).toEqual([2, 'coppice: Stopped by --strict: All is lost.\n']);
  expect([readdirSync(dirname(earlier)), readFileSync(earlier, 'utf8')]).toEqual([before, 'earlier']);
});
