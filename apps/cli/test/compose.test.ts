import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { coppice, file, refusal, report } from './support.js';

test('extruded parts merge into a file that holds them all, with pyramids under the prisms', async () => {
  await report('extrude square:triangle --by 0,0,1 --layers 1,2 -o', file('prisms.msh'));
  await report('extrude square:quad --by 0,0,-2 --layers 3 --growth 2 -o', file('hexes.msh'));
  const merged = await report('merge --inner-faces drop', file('prisms.msh'), file('hexes.msh'), '-o', file('all.msh'));
  const { volume, cellsByShape, problems } = await report('info', file('all.msh'));
  expect([volume, problems]).toEqual([expect.closeTo(3, 12), []]);
  expect(cellsByShape).toEqual({ hex: 3, prism: 2, pyramid: 5, tet: 2 });
  expect(merged.cellsByShape).toEqual(cellsByShape);
});

test("a checkpoint gives its cells, and a ring has Pappus's volume", async () => {
  await report('refine square:quad --level 1 -o', file('square.coppice'));
  const { cells, volume } = await report('extrude --revolve 360 --layers 4 --about -1,0', file('square.coppice'));
  expect([cells, volume]).toEqual([16, expect.closeTo(4 * 1.5, 12)]);
});

test.each([
  ['extrude square:quad', /either --by/],
  ['extrude square:quad --by 0,0,1 --axis x', /--axis goes with --revolve/],
  ['extrude square:quad --by 0,0,up', /--by must be like 0,0,1/],
  ['merge cube:hex cube:tet', /cube:hex and cube:tet overlap at \(/],
])('%s is refused', async (line, message) => expect(await refusal(line)).toMatch(message));

test('nothing is written over an input, nor under --strict if something is lost', async () => {
  await report('extrude square:quad --by 0,0,1 -o', file('own.msh'));
  expect(await refusal('merge', file('own.msh'), '-o', file('own.msh'))).toMatch(/input/);
  const { status } = await coppice('extrude square:quad --revolve 90 --strict -o', file('strict.msh'));
  expect([status, existsSync(file('strict.msh'))]).toEqual([2, false]);
});
