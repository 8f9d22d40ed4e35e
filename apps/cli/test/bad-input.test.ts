import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHANNEL, coppice, file, refusal } from './support.js';

const gmsh = (element: string) =>
  `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n$Elements\n1\n${element}\n$EndElements\n`;

const fan = {
  vertices: [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [0, 0, -1],
    [0.2, 0.2, 2],
  ],
  cells: [3, 4, 5].map((apex) => ({ shape: 'tet', vertices: [0, 1, 2, apex] })),
};

const FILES = {
  CUT: file('cut.msh', readFileSync(CHANNEL).subarray(0, 100_000)),
  UNKNOWN: file('unknown.msh', gmsh('1 2 0 1 2 9')),
  FAN: file('fan.json', fan),
  GOOD: file('good.msh', gmsh('1 2 0 1 2 3')),
  FAKE: file('fake.coppice', 'no checkpoint'),
  MSH: file('new.msh'),
  EARLIER: file('earlier.vtu', 'earlier'),
  FOLDER: file(''),
};

test.each([
  ['CUT', /cut\.msh:\d+: .*cut off/],
  ['UNKNOWN', /unknown\.msh:12: .*node 9/],
  ['FAN', /fan\.json: .*face/],
  ['FAKE', /fake\.coppice: .*checkpoint/],
  ['missing.msh', 'missing.msh: there is no such file'],
  ['cube:hexagon', 'no built-in mesh'],
  ['cube:hex --where x<', 'column 3: expected a number'],
  ['cube:hex --where process.exit(0)', 'column 8'],
  ['cube:hex --where group(wall)', 'no group "wall"'],
  ['cube:hex --level 31', '--level must be a whole number from 0 to 30, not "31"'],
  ['cube:hex --level 1.5', '--level must be a whole number'],
  ['cube:hex --where 1 --max-level 31', '--max-level must be a whole number from 0 to 30'],
  ['cube:hex --level 3 --max-level 2', '--max-level 2 is below --level 3'],
  ['cube:hex --level 20', 'Level 20 gives 1.2e18 leaves'],
  [
    'cube:pyramid --level 7 --max-memory 0.1',
    `Level 7 gives ${(3 * (2 * 8 ** 7 - 6 ** 7)).toLocaleString('en')} leaves`,
  ],
  ['cube:hex --where 1 --max-level 30 --max-memory 0.085', /stopped at [\d,]+ leaves.*memory/],
  ['cube:hex --level 4 --transition simplex --max-memory 0.077', /transition gives 2\d,\d+ cells.*memory/],
  ['cube:hex --transition conforming --balance face', 'needs edge balance'],
  ['square:quad --transition conforming --balance none', 'needs edge balance'],
  ['cube:tet --transition faces', /"faces" cannot serve the scheme "tet-tm"/],
  ['cube:hex --transition smooth', 'No transition is named "smooth"'],
  ['cube:hex --balance vertex', '--balance must be one of none, face, edge, corner'],
  ['cube:hex --scheme hilbert', 'No scheme is named "hilbert"'],
  ['cube', 'as in cube:hex'],
  ['cube:hex --max-memory 0.01', 'The program itself needs'],
  ['brick:100x100 --max-memory 0.076', /gives 10,000 cells, which need .* memory/],
  ['cube:hex --scheme hex-hilbert --scheme hex-peano', 'both serve the shape hex'],
  ['cube:hybrid --scheme hex-peano', /hex-peano.*prism-tm|prism-tm.*hex-peano/],
  ['cube:hex --periodic x,w', '--periodic must be'],
  ['cube:hex --periodic rotate:', '--periodic must be'],
  ['cube:hex --geometry cylinder:radius=-1', '--geometry must be'],
  ['cube:hex --near missing.stl', 'missing.stl: there is no such file'],
  ['cube:hex --field u', '--field needs --target-cells'],
  ['cube:hex --target-cells 9', '--target-cells needs --field'],
  ['cube:hex --ranks 0', '--ranks must be a whole number from 1 to 128'],
  ['cube:hex --plugin missing', '--plugin missing: there is no such file'],
  ['cube:hex --levle 2', "unknown option '--levle' (Did you mean --level?)"],
  ['cube:hex --where x < 1', 'too many arguments'],
  ['', "missing required argument 'mesh'"],
  ['cube:hex -o out.xyz', 'no format has the extension .xyz'],
  ['cube:hex -o no/such/folder.vtu', 'no/such/folder.vtu: '],
  ['cube:hex -o FOLDER', 'this is a folder'],
  ['cube:hex -o EARLIER', 'named twice'],
  ['GOOD -o GOOD', 'this is an input'],
  ['square:quad --level 1 --where x<0.5 -o MSH', 'Use --transition conforming'],
])('refine %s gets one message and exit code 2, and changes no file', async (words, message) => {
  const before = readdirSync(FILES.FOLDER);
  const args = words.split(' ').flatMap((word) => FILES[word] ?? (word || []));
  expect(await refusal('refine -o', FILES.EARLIER, ...args)).toMatch(message);
  expect(readFileSync(FILES.EARLIER, 'utf8')).toBe('earlier');
  expect(readdirSync(FILES.FOLDER)).toEqual(before);
});

test.each([
  ['cube:tet --scheme hex-hilbert', '--scheme hex-hilbert has no effect'],
  ['cube:hex --max-level 2', '--max-level has no effect'],
  ['cube:hex --where x<0.1', 'No leaf below level 3 meets --where'],
])('refine %s works, with a note beside the report', async (words, note) => {
  const { status, stdout, stderr } = await coppice(`refine ${words} --json`);
  expect([status, JSON.parse(stdout).volume, stderr]).toEqual([0, 1, expect.stringContaining(note)]);
});

test.each([
  ['quad', [[0, 1, 3, 2]], 'Cell 0, a quad, is tangled'],
  [
    'triangle',
    [
      [0, 1, 2],
      [0, 1, 3],
    ],
    'is inverted',
  ],
  [
    'triangle',
    [
      [0, 1, 2],
      [2, 1, 0],
    ],
    'is a duplicate of cell 0',
  ],
])('refine names the fault of an input that it writes out: %s %j', async (shape, cells, note) => {
  const mesh = {
    vertices: [0, 1, 2, 3].map((i) => [i & 1, i >> 1]),
    cells: cells.map((vertices) => ({ shape, vertices })),
  };
  const { status, stderr } = await coppice('refine --level 1', file('faulty.json', mesh), '-o', file('faulty.vtu'));
  expect([status, stderr]).toEqual([0, expect.stringContaining(note)]);
});

test('a checkpoint whose transition does not fit the joined sides is refused with a remedy', async () => {
  await coppice('refine square:quad --where x<h --transition conforming -o', file('open.coppice'));
  expect(await refusal('refine --periodic x', file('open.coppice'))).toContain('Save it without a transition');
});

test('info reports on a mesh that refine refuses', async () => {
  const { status, stdout } = await coppice('info --json', FILES.FAN);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ dimension: 3, trees: 3, cellsByShape: { tet: 3 }, groups: [] });
  const [problem] = JSON.parse(stdout).problems;
  expect(problem.cells).toEqual([0, 1, 2]);
  expect((await coppice('info', FILES.FAN)).stdout).toContain(problem.message);
  expect(await refusal('info', FILES.CUT)).toMatch(/cut\.msh:\d+/);
});

test("a file's text cannot steer the terminal", async () => {
  const mesh = { vertices: [[0], [1]], cells: [{ shape: 'line', vertices: [0, 1] }] };
  const path = file('escape.json', { ...mesh, groups: [{ name: '\u001B[2J\u009B', cells: [0] }] });
  expect((await coppice('info', path)).stdout + (await refusal('refine \u001B[2J.msh'))).not.toMatch(/[^\P{Cc}\n]/u);
});

test('help goes to standard output with code 0, unless a command is missing', async () => {
  for (const words of ['--help', 'help refine', 'refine --help', 'info -h', 'solve --help', 'view --help']) {
    expect(await coppice(words)).toEqual({ status: 0, stdout: expect.stringContaining('Usage: coppice'), stderr: '' });
  }
  expect(await coppice('')).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('new-scheme') });
  expect(await refusal('refin')).toContain('Did you mean refine?');
});
