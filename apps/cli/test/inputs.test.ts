import { linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { coppice, file, refusal } from './support.js';

/** Runs a command whose words with a dot in them are files of the test's folder. */
const inFolder = (words: string): string[] =>
  words.split(' ').map((word) => (/\.[a-z]/i.test(word) ? file(word) : word));
const contents = () => readdirSync(file('')).map((name) => [name, readFileSync(file(name))]);

async function succeed(words: string): Promise<void> {
  const { status, stderr } = await coppice('', ...inFolder(words));
  expect(status, stderr).toBe(0);
}

beforeAll(async () => {
  await succeed('refine square:quad --level 1 -o in.msh -o part.inp -o grid.pvtu -o run_0001.vtu -o saved.coppice');
  await succeed('solve euler --level 1 --max-level 1 --max-steps 1 -o gas.coppice');
  file('middle.inp', '*INCLUDE, INPUT=part.inp\n');
  file('top.inp', '*INCLUDE, INPUT=middle.inp\n');
  file('tri.node', '3 2 0 0\n1 0 0\n2 1 0\n3 0 1\n');
  file('tri.ele', '1 3 0\n1 1 2 3\n');
  file(
    'wall.stl',
    'solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n',
  );
  linkSync(file('in.msh'), file('hard.msh'));
  const links = {
    'soft.msh': 'in.msh',
    'mesh.coppice': 'in.msh',
    'plot.svg': 'in.msh',
    'linked_3.vtu': 'in.msh',
    'ele.vtu': 'tri.ele',
    'wall.vtu': 'wall.stl',
    'saved.vtu': 'saved.coppice',
    'gas.vtu': 'gas.coppice',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, file(name));
});

test.each([
  'refine in.msh -o soft.msh',
  'refine soft.msh -o in.msh',
  'refine in.msh -o hard.msh',
  'refine in.msh -o mesh.coppice',
  'refine in.msh -o linked.pvtu',
  'refine top.inp -o middle.inp',
  'refine top.inp -o part.inp',
  'refine tri.node -o ele.vtu',
  'refine grid.pvtu -o grid_0.vtu',
  'refine grid_0.vtu -o grid.pvtu',
  'refine cube:hex --near wall.stl -o wall.vtu',
  'refine saved.coppice -o saved.vtu',
  'solve poisson --exact x --uniform --mesh in.msh -o in.msh',
  'solve poisson --exact x --mesh in.msh -o plot.svg',
  'solve poisson --exact x --mesh run_0001.vtu -o run.pvd',
  'solve poisson --exact x --mesh gas.coppice -o gas.coppice',
  'solve advection --mesh top.inp -o part.inp',
  'solve advection --mesh run_0001.vtu -o run.pvd',
  'solve euler --initial 1,0,0,0,1 --mesh grid.pvtu -o grid_0.vtu',
  'solve euler --initial 1,0,0,0,1 --mesh saved.coppice -o saved.coppice',
  'solve euler --restart gas.coppice -o gas.vtu',
])('%s is refused, and changes no file', async (words) => {
  const before = contents();
  expect(await refusal('', ...inFolder(words))).toMatch(/is an input.*, which would be lost/);
  expect(contents()).toEqual(before);
});

test.each([
  ['refine cube:hex -o new.pvtu -o new_0.vtu', 'clash'],
  ['refine cube:hex -o soft.msh -o hard.msh', 'the same file'],
  ['solve advection -o new_0000.vtu -o new.pvd', 'clash'],
])('%s is refused, since one output would replace the other', async (words, cause) => {
  expect(await refusal('', ...inFolder(words))).toContain(cause);
});

test.each([
  'refine saved.coppice --level 2 -o saved.coppice',
  'solve euler --restart gas.coppice --max-steps 2 -o gas.coppice',
  'refine run_0001.vtu -o run.pvtu',
])('%s loses nothing, and is allowed', succeed);
