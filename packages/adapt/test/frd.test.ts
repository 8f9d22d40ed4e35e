import { readFileSync } from 'node:fs';
import { adaptModel, openModel } from '@coppice/adapt';
import { describe, expect, test } from 'vitest';
import { has } from '../../../test/support/environment.js';
import { ccx, errorOf, fieldOf, newFiles, openWithNotes } from './support.js';

const file = newFiles();

/** A triangle with a temperature at two of its nodes, in the short text of other programs. */
const SHORT = `    1C
    2C                             3                                     0
 -1    7 0.00000E+00 0.00000E+00 0.00000E+00
 -1    8 1.00000E+00 0.00000E+00 0.00000E+00
 -1    9 0.00000E+00 1.00000E+00 0.00000E+00
 -3
    3C                             1                                     0
 -1    4    7    0    1
 -2    7    8    9
 -3
  100CL  101 1.000000000           2                     0    1           0
 -4  NDTEMP      1    1
 -5  T           1    1    0    0
 -1    9-2.50000E+001
 -1    7 1.00000E+002
 -3
 9999
`.replaceAll('\n', '\r\n');

test('a field that the file gives only in part is read, but cannot guide refinement', async () => {
  const deck = file('one.inp', '*NODE\n7,0,0\n8,1,0\n9,0,1\n*ELEMENT,TYPE=CPS3\n4,7,8,9\n');
  const model = await openModel(deck, { data: [file('one.frd', SHORT)] });
  expect([...fieldOf(model, 'NDTEMP').values]).toEqual([100, NaN, -25]);
  expect(() => adaptModel(model, { field: 'nt' })).toThrow(/"nt" is missing or not finite in a part of/);
});

test('a result whose solver moved a node and removed an element is matched by its numbers, with a note', async () => {
  const deck = (x: number) =>
    file('two.inp', `*NODE\n7,0,0\n8,${x},0\n9,0,1\n10,1,1\n*ELEMENT,TYPE=CPS3\n4,7,8,9\n5,8,10,9\n`);
  const data = [file('one.frd', SHORT)];
  const { model, notes } = await openWithNotes(deck(1.02), { data });
  expect(notes).toMatchObject([
    { message: expect.stringMatching(/lacks 1 element and has nodes moved by up to 0.02\./) },
  ]);
  expect([...fieldOf(model, 'NDTEMP').values]).toEqual([100, NaN, -25, NaN]);
  await expect(openModel(deck(3), { data })).rejects.toThrow(/another mesh/);
});

/** Nodes 1 to 15 in a grid of 5 by 3, over 4 by 1; those from 101 on lie half a unit above, and from 201 on, one. */
const NODES = [0, 1, 2].flatMap((layer) =>
  Array.from({ length: 15 }, (_, i) => `${100 * layer + i + 1}, ${i % 5}, ${Math.floor(i / 5) / 2}, ${layer / 2}`),
);
const up = (nodes: number[], layers: number) => nodes.map((node) => node + 100 * layers);
const solid = (corners: number[], middles: number[]) =>
  [corners, up(corners, 2), middles, up(middles, 2), up(corners, 1)].flat();
const QUADS = [0, 2].map((i) =>
  [
    [1, 3, 13, 11],
    [2, 8, 12, 6],
  ].map((nodes) => nodes.map((node) => node + i)),
);
const TRIANGLES = [0, 2].flatMap((i) =>
  [
    [
      [1, 3, 13],
      [2, 8, 7],
    ],
    [
      [1, 13, 11],
      [7, 12, 6],
    ],
  ].map((lists) => lists.map((nodes) => nodes.map((node) => node + i))),
);
const ELEMENTS: Record<string, number[][]> = {
  C3D20: QUADS.map(([corners, middles]) => solid(corners!, middles!)),
  C3D15: TRIANGLES.map(([corners, middles]) => solid(corners!, middles!)),
  S8R: QUADS.map((lists) => lists.flat()),
  S4: QUADS.map(([corners]) => corners!),
  CPS6: TRIANGLES.map((lists) => lists.flat()),
  B32R: [
    [1, 2, 3],
    [3, 4, 5],
  ],
};

/** A bar of modulus 1000 without lateral contraction, whose nodes get the displacements of one step after another. */
function bar(name: string, type: string, section: string, output: string, steps = [(x: number) => [1, 1, x / 100]]) {
  const used = NODES.filter((line) => ELEMENTS[type]!.flat().includes(parseInt(line)));
  const rows = ELEMENTS[type]!.map((nodes, i) => [10 * i + 5, ...nodes].join(',').replace(/^((?:\d+,){16})/, '$1\n'));
  const last = type === 'CPS6' ? 2 : 3;
  const moves = (step: (x: number) => number[]) =>
    used.map((line) => line.split(',').map(Number)).map(([node, x]) => `${node},2,${last}\n${node},${step(x!)}`);
  const cards = steps.map((step) => ['*STEP\n*STATIC\n*BOUNDARY', ...moves(step), output, '*END STEP']);
  const model = [
    '*NODE',
    ...used,
    `*ELEMENT,TYPE=${type},ELSET=E`,
    ...rows,
    '*MATERIAL,NAME=M\n*ELASTIC\n1000,0',
    section,
  ];
  return file(`${name}.inp`, `${[...model, ...cards.flat()].join('\n')}\n`);
}

const SOLID = '*SOLID SECTION,ELSET=E,MATERIAL=M';
const SHELL = '*SHELL SECTION,ELSET=E,MATERIAL=M';
const text = (output = '') => `*NODE FILE${output}\nU\n*EL FILE\nS`;
const binary = (output = '') => `*NODE OUTPUT${output}\nU\n*ELEMENT OUTPUT\nS`;

// CalculiX extrapolates stresses with weights of five digits, which sets the tolerances.
describe.skipIf(!has('ccx'))('with CalculiX', () => {
  test.each([
    ['C3D20', SOLID, text()],
    ['C3D15', SOLID, binary()],
    ['S8R', `${SHELL},OFFSET=0.5\n0.1`, text()],
    ['S8R', `${SHELL}\n0.1`, text(',OUTPUT=2D')],
    ['S8R', '*SHELL SECTION,ELSET=E,COMPOSITE\n0.1,,M\n0.05,,M\n0.02,,M', binary()],
    ['S4', `${SHELL}\n0.1`, binary()],
    ['CPS6', `${SOLID}\n5`, text(',OUTPUT=3D')],
    ['CPS6', `${SOLID}\n5`, binary(',OUTPUT=2D')],
    ['B32R', '*BEAM SECTION,ELSET=E,MATERIAL=M,SECTION=RECT\n0.1,0.2\n0,0,1', text()],
    ['B32R', '*BEAM SECTION,ELSET=E,MATERIAL=M,SECTION=RECT\n0.1,0.2\n0,0,1', text(',OUTPUT=2D')],
  ])('a stretched bar of %s has the exact displacement and stress at its nodes (%#)', async (type, section, output) => {
    const deck = bar('bar', type, section, output);
    const { model, notes } = await openWithNotes(deck, { data: [ccx(deck)] });
    expect(notes).toEqual([]);
    // CalculiX prescribes only a mean over a beam's section, which then warps a little.
    const room = type === 'B32R' ? 100 : 1;
    expect(errorOf(fieldOf(model, 'DISP'), (x) => x / 100)).toBeLessThan(room * 1e-6);
    expect(errorOf(fieldOf(model, 'STRESS'), () => 10) + errorOf(fieldOf(model, 'mises'), () => 10)).toBeLessThan(
      room * 0.01,
    );
  });

  test("a bent shell's von Mises stress is that of its skin, though the mean stress is 0", async () => {
    // A curvature of 0.02 and a thickness of 0.1 give 1000 * 0.02 * 0.05.
    const ends = [1, 6, 11].map((node) => `${node},1,6\n${node + 4},5,5,-0.08`).join('\n');
    const flat = readFileSync(bar('bent', 'S8R', `${SHELL}\n0.1`, text()), 'utf8');
    const deck = file('bent.inp', flat.replace(/(?<=\*BOUNDARY\n)[^*]*/, `${ends}\n`));
    const model = await openModel(deck, { data: [ccx(deck)] });
    expect(errorOf(fieldOf(model, 'mises'), () => 1)).toBeLessThan(0.01);
    expect(errorOf(fieldOf(model, 'STRESS'), () => 0)).toBeLessThan(0.01);
  });

  test.each([text(), binary()])('the last step is taken, with a note, unless another is named (%#)', async (output) => {
    const deck = bar(
      'steps',
      'C3D20',
      SOLID,
      output,
      [1, 2, 3].map((times) => (x) => [1, 1, (times * x) / 100]),
    );
    const data = [ccx(deck)];
    const { model, notes } = await openWithNotes(deck, { data });
    expect(notes).toMatchObject([{ code: 'several-steps', message: expect.stringContaining('STRESS of step 3') }]);
    expect(errorOf(fieldOf(model, 'mises'), () => 30)).toBeLessThan(0.01);
    expect(errorOf(fieldOf(await openModel(deck, { data, step: 2 }), 'mises'), () => 20)).toBeLessThan(0.01);
    await expect(openModel(deck, { data, step: 4 })).rejects.toThrow(/no results of step 4. Its steps are 1, 2, 3/);
  });

  test.each([text(), binary()])('a file that is cut off anywhere is refused as that (%#)', async (output) => {
    const deck = bar('cut', 'S4', `${SHELL}\n0.1`, output);
    const bytes = readFileSync(ccx(deck));
    for (let length = bytes.length - 2; length >= 0; length -= 149) {
      const data = [file('cut.frd', bytes.subarray(0, length))];
      await expect(openModel(deck, { data }), `${length}`).rejects.toThrow(/cut\.frd.*: the file is cut off/);
    }
  });
});
