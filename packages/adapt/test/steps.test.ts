import { readFileSync } from 'node:fs';
import { adaptModel, openModel, readMarks, writeModel, type AdaptModelOptions } from '@coppice/adapt';
import { createMesh, nodeField, uniform, writeMesh, type Note } from '@coppice/facade';
import { expect, test } from 'vitest';
import { has } from '../../../test/support/environment.js';
import { ccx, errorOf, fieldOf, newFiles, openWithNotes } from './support.js';

const file = newFiles();

/** One step, and the codes of its notes. */
async function step(from: string, to: string, options: AdaptModelOptions, data: string[] = []) {
  const { model, notes } = await openWithNotes(from, { data });
  const onNote = (note: Note): void => void notes.push(note);
  const adapted = adaptModel(model, { ...options, outputs: [file(to)], onNote });
  await writeModel(file(to), adapted, { onNote });
  return { cells: adapted.cells, codes: notes.map(({ code }) => code) };
}

/** A deck that includes a mesh of the unit cube, and stretches it evenly by 0.001. */
function stretching(mesh: string, elements: number): string {
  const rows = /\*NODE\n([^*]*)/.exec(readFileSync(file(mesh), 'utf8'))![1]!;
  const held = rows.split('\n').flatMap((row) => {
    const [node, , , z] = row.split(',').map(Number);
    return z === 0 || z === 1 ? [`${node}, 1, 2`, `${node}, 3, 3, ${z / 1000}`] : [];
  });
  const material = `*ELSET, ELSET=ALL, GENERATE\n1, ${elements}\n*MATERIAL, NAME=M\n*ELASTIC\n1000, 0\n*SOLID SECTION, ELSET=ALL, MATERIAL=M`;
  const load = `*STEP\n*STATIC\n*BOUNDARY\n${held.join('\n')}\n*NODE FILE\nU\n*END STEP`;
  return file(`with-${mesh}`, `*INCLUDE, INPUT=${mesh}\n${material}\n${load}\n`);
}

test.each([undefined, 'transition'] as const)(
  'hexes that become a deck with hanging = %s keep their forest, also if another deck includes them',
  async (hanging) => {
    const name = hanging ?? 'default';
    await writeMesh(file('hexes.msh'), uniform(createMesh('cube:hex'), 1));
    const { cells } = await step(file('hexes.msh'), `${name}.inp`, { where: ['x + y + z < 1'], hanging });
    expect(new Set(cells.shapeIds()).size > 1).toBe(hanging === 'transition');
    const back = await step(file(`${name}.inp`), 'back.inp', { coarsenWhere: ['1'] });
    expect(back.cells.cellCount).toBe(8);

    await step(stretching(`${name}.inp`, cells.cellCount), 'job.inp', {});
    // The transition's pyramids come back as collapsed hexes.
    const model = await openModel(file('job.inp'), { data: has('ccx') ? [ccx(file('job.inp'))] : [] });
    expect(model.cells.mesh.treeCount).toBe(8);
    if (has('ccx')) expect(errorOf(fieldOf(model, 'DISP'), (_x, _y, z) => z / 1000, 2)).toBeLessThan(1e-8);
  },
);

test('directional splits follow a moving front, and only across it', async () => {
  const fine = uniform(createMesh('square:quad'), 5);
  const options = { field: 'u', targetCells: 50, directional: true };
  await writeMesh(file('0.vtu'), uniform(createMesh('square:quad'), 2));
  for (const [cycle, front] of [0.35, 0.85].entries()) {
    const u = nodeField(fine.points(), 'u', (x) => Math.tanh(40 * (x - front)));
    await writeMesh(file('u.vtu'), fine, { fields: [u] });
    const { cells } = await step(file(`${cycle}.vtu`), `${cycle + 1}.vtu`, options, [file('u.vtu')]);
    expect(cells.cellCount).toBeGreaterThan(45);
    expect(cells.cellCount).toBeLessThanOrEqual(50);
    cells.forEachCell(({ x, y, volume }) => {
      expect(y % 0.25).toBeCloseTo(0.125, 12);
      if (Math.abs(x - front) > 0.3) expect(volume).toBeCloseTo(1 / 16, 12);
    });
  }
  expect((await step(file('2.vtu'), 'same.coppice', {})).cells.cellCount).toBeGreaterThan(45);
  expect((await step(file('same.coppice'), 'plain.su2', {})).codes).toContain('splits-dropped');
  await expect(step(file('2.vtu'), 'x.su2', options)).rejects.toThrow(/hanging nodes, which .*x.su2 cannot hold/);
  await expect(step(file('2.vtu'), 'x.vtu', { directional: true })).rejects.toThrow(/needs --field/);
});

test('the core of a channel of long cells is refined across the flow, unless its wall is named', async () => {
  await writeMesh(file('square.su2'), uniform(createMesh('square:quad'), 3));
  // Cells 4 to 10 times as long as high, graded towards both walls.
  const heights = [0, 1, 2.4, 4.3, 6.8, 9.3, 11.2, 12.6, 13.6];
  const square = (await openModel(file('square.su2'))).cells.mesh.data;
  const vertices = square.vertices.map((value, i) => (i % 3 === 1 ? heights[8 * value]! : 80 * value));
  await writeMesh(file('channel.su2'), uniform(createMesh({ ...square, vertices })));
  const auto = await step(file('channel.su2'), 'fine.su2', { level: 1 });
  expect([auto.cells.cellCount, auto.codes]).toEqual([256, ['few-layers']]);
  const named = await openModel(file('channel.su2'), { layers: 'ymin' });
  expect(adaptModel(named, { level: 1 }).cells.cellCount).toBe(128);
});

test('a file that cannot keep a set of single points from growing says so', async () => {
  const { data } = createMesh('square:quad');
  const groups = [
    { name: 'loads', tag: 1, dimension: 0, members: data.cellVertices.slice(0, 2), span: 'none' as const },
  ];
  const codes = async (name: string, level: number): Promise<string[]> => {
    const found: string[] = [];
    await writeMesh(file(name), uniform(createMesh({ ...data, groups }), level), {
      onNote: ({ code }) => found.push(code),
    });
    return found;
  };
  for (const name of ['p.msh', 'p.vtu']) expect(await codes(name, 0)).toEqual(['span-dropped']);
  expect([...(await codes('p.json', 0)), ...(await codes('p.msh', 1))]).toEqual([]);
});

test('a table of marks may have a header and quotes, but no gap', async () => {
  await writeMesh(file('marked.su2'), uniform(createMesh('square:quad'), 1));
  const model = await openModel(file('marked.su2'));
  const read = async (text: string) => [...(await readMarks(file('marks.csv', text), model))];
  expect(await read('"cell","mark"\r\n"2","1"\r\n"3","-1"\r\n')).toEqual([0, 0, 1, -1]);
  expect(await read('mark\n1.000e+00\n0\n0\n0\n')).toEqual([1, 0, 0, 0]);
  await expect(read('2,1\n3,\n')).rejects.toThrow(/marks.csv:2: this line has one number/);
  await expect(read('2,1\n#N/A,1\n')).rejects.toThrow(/marks.csv:2: #N\/A is a spreadsheet's error/);
});

test.each([
  ['C3D8I', '1, 2, 3, 4, 5, 6, 7, 8', 'equations'],
  ['C3D8I', '1, 2, 3, 4, 5, 6, 7, 8', 'transition'],
  ['S4', '1, 2, 3, 4', 'transition'],
] as const)(
  '%s (%s) with %s gets a warning of its stiffness, but not if refined uniformly',
  async (type, row, hanging) => {
    const nodes = [0, 1].flatMap((z) =>
      ['0, 0', '1, 0', '1, 1', '0, 1'].map((xy, i) => `${4 * z + i + 1}, ${xy}, ${z}\n`),
    );
    const deck = file('one.inp', `*NODE\n${nodes.join('')}*ELEMENT, TYPE=${type}\n1, ${row}\n`);
    const local = await step(deck, 'local.inp', { level: 1, where: ['x + y < 0.6'], hanging });
    expect(local.codes).toContain('stiff-cells');
    expect((await step(deck, 'uniform.inp', { level: 1, hanging })).codes).not.toContain('stiff-cells');
  },
);
