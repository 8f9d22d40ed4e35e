import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../../test/support/environment.js';
import { coppice, file, refusal, report } from './support.js';

const AEROFOIL = join(ROOT, 'examples/naca.su2');
/** It has 15 layers on 60 edges and round a fan of 6, whose first layer is triangles. */
const [TREES, STACKS] = [1486, 66];

test('refine names --layers when it harms them, and adapt keeps them unasked', async () => {
  const atWall = ['--where', 'group("airfoil")', '--max-level', '1'];
  expect((await coppice('refine --transition conforming', AEROFOIL, ...atWall)).stderr).toContain('--layers auto');
  const refined = await report('refine --transition conforming --layers airfoil', AEROFOIL, ...atWall);
  const adapted = await report('adapt', AEROFOIL, ...atWall);
  expect([refined.leaves, adapted.leaves]).toEqual([TREES + 15 * STACKS, TREES + 15 * STACKS]);
});

test('--split-layers adds cells to the lowest layers alone', async () => {
  expect((await report('refine --split-layers 3:first=2', AEROFOIL)).trees).toBe(TREES + 2 * 2 * STACKS);
  expect(await refusal('refine cube:tet --split-layers 2')).toContain('no wall layers');
});

test('--geometry surface follows an STL file, which is an input', async () => {
  // A roof over the top of the unit square, with its ridge at y = 1.2.
  const slope = (x: number) => `${x} 1 -1,${x} 1 1,0.5 1.2 1;${x} 1 -1,0.5 1.2 1,0.5 1.2 -1`.split(';');
  const facet = (corners: string) =>
    `facet normal 0 0 0\nouter loop\nvertex ${corners.replaceAll(',', '\nvertex ')}\nendloop\nendfacet\n`;
  const text = `solid roof\n${[...slope(0), ...slope(1)].map(facet).join('')}endsolid\n`;
  const { volume } = await report('refine square:quad --level 6 --geometry', `surface:${file('roof.stl', text)}`);
  expect(volume).toBeCloseTo(1.1, 2);
  const named = file('roof.vtu', text);
  expect(await refusal('refine square:quad --geometry', `surface:${named}`, '-o', named)).toContain('input');
  expect(await refusal('refine square:quad --geometry smooth --geometry sphere')).toContain('goes with no other');
});
