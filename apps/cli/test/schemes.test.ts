import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createMesh, SHAPES } from '@coppice/facade';
import { expect, test, vi } from 'vitest';
import { meshFor } from '../src/new-scheme/templates.js';
import { coppice, file, refusal, report } from './support.js';

const rule = (name: string, order = [0, 1, 3, 2]) =>
  JSON.stringify({ name, types: [{ shape: 'quad', corners: [0, 1, 2, 3] }], children: [order.map((id) => [id, 0])] });

const names = (list: { name: string }[]) => list.map(({ name }) => name);

test('the list names every transition, and marks the schemes that meshes get', async () => {
  const { schemes, transitions } = await report('schemes');
  const used = SHAPES.filter(({ dimension }) => dimension > 0).map((shape) => createMesh(meshFor(shape)).schemeOf(0));
  expect(names(schemes.filter((scheme) => scheme.default))).toEqual(names(used));
  expect(schemes).toContainEqual(expect.objectContaining({ name: 'hex-peano', children: 27, splits: [3, 3, 3] }));
  expect(names(transitions)).toEqual(['faces', 'conforming', 'simplex', 'bisection', 'hexes']);
  expect(transitions.at(-1).schemes).toEqual(['quad-peano', 'hex-peano']);
  expect((await coppice('schemes')).stdout).toMatch(/^pyramid-tm +pyramid +2x2x2 +10 /m);
});

test('a scheme is checked against those that split as it does', async () => {
  const { checks } = await report('schemes --check quad-peano quad-hilbert');
  expect(checks.map(({ name, ok, laws }) => [name, ok, laws.includes('faces agree with the other schemes')])).toEqual([
    ['quad-hilbert', true, true],
    ['quad-peano', true, false],
  ]);
});

test('with a plugin, only its own are checked, and a broken law gives exit code 1', async () => {
  const plugin = file('hollow.mjs', `export default { name: 'hollow', hanging: 'edge', fill: () => [] };`);
  const { status, stdout, stderr } = await coppice('schemes --check --plugin', plugin);
  expect({ status, stderr }).toEqual({ status: 1, stderr: 'coppice: The check failed for hollow.\n' });
  expect(stdout).toMatch(/^(hollow breaks the law .*\n)+$/);
});

test('--draw writes an SVG for each scheme, under a safe name', async () => {
  mkdirSync(file('pictures'));
  await report('schemes --draw --plugin', file('odd.mjs', `export default ${rule('../odd')};`), '-o', file('pictures'));
  expect(readdirSync(file('pictures'))).toEqual(['___odd.svg']);
  await report('schemes --draw quad-hilbert', file('one.svg'));
  expect(readFileSync(file('one.svg'), 'utf8')).toMatch(/^<svg[^]*quad-hilbert/);
  expect(await refusal('schemes --draw -o', file('all.svg'))).toContain('can hold one scheme');
});

test('a plugin is found from the working directory, also in a package that serves only import', async () => {
  mkdirSync(file('node_modules/@me/quads'), { recursive: true });
  file('node_modules/@me/quads/package.json', { exports: { '.': { types: './no.d.ts', import: './main.mjs' } } });
  file('node_modules/@me/quads/main.mjs', `export const all = [${rule('quad-a')}, ${rule('quad-b')}];`);
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(file(''));
  const found = await report('schemes --plugin @me/quads --plugin @me/quads').finally(() => cwd.mockRestore());
  expect(names(found.schemes).filter((name) => /^quad-.$/.test(name))).toEqual(['quad-a', 'quad-b']);
});

test.each([
  ['export const answer = 42;', 'it exports no scheme'],
  ['throw new Error("not today");', 'not today'],
  [`export default ${rule('quad-morton')};`, 'the name "quad-morton" is taken'],
  [`export default ${rule('quad-gap', [0, 1, 2])};`, 'children tile the parent'],
])('a faulty plugin %# is bad input', async (source, message) => {
  const plugin = file(`faulty-${source.length}.mjs`, source);
  expect(await refusal('schemes --plugin', plugin)).toMatch(new RegExp(`--plugin .*faulty.*: .*${message}`));
});

test('new-scheme takes the shape from the name, and overwrites nothing', async () => {
  expect((await coppice('new-scheme', file('my-prism'))).stdout).toContain('refine cube:prism');
  file('my-prism/index.js', 'mine');
  expect(await refusal('new-scheme', file('my-prism'))).toContain('exists already');
  expect(readFileSync(file('my-prism/index.js'), 'utf8')).toBe('mine');
  for (const name of ["it's", 'hex-morton', 'no/folder']) {
    await refusal('new-scheme', file(name));
    expect(existsSync(file(name))).toBe(false);
  }
});

test('new-scheme starts from any standard rule, and keeps its corner order', async () => {
  expect((await coppice('new-scheme --from tet-bisection', file('mine'))).stdout).toContain('refine cube:tet');
  expect(readFileSync(file('mine/index.js'), 'utf8')).toContain('cornerOrder: tetBisection.cornerOrder');
  expect(await refusal('new-scheme --from hex-peano --shape tet', file('other'))).toContain('serves the shape hex');
});

test.each([
  ['cube:hex --scheme hex-peano --transition hexes --max-level 2', 'hex'],
  ['cube:tet --scheme tet-bisection --transition bisection', 'tet'],
])('refine %s gives cells of one shape', async (words, shape) => {
  const { cells, cellsByShape, subelements, volume } = JSON.parse(
    (await coppice(`refine ${words} --where x<0.3 --json`)).stdout,
  );
  expect(subelements).toBeGreaterThan(0);
  expect(cellsByShape).toEqual({ [shape]: cells });
  expect(volume).toBeCloseTo(1, 12);
});
