import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { CLI, importBuilt, runCli, userFolder } from '../../../test/support/built.js';
import { has, ROOT } from '../../../test/support/environment.js';
import {
  browser,
  button,
  change,
  clickCanvas,
  control,
  count,
  coverage,
  drop,
  legend,
  page,
  press,
  runCopiedCommand,
  save,
  set,
  settled,
  terms,
  text,
  useBrowser,
  VIEWPORT,
  visit,
} from './browser.js';
import { startViewer, TETGEN } from './support.js';

const CHANNEL = join(ROOT, 'examples/hybrid-channel.msh');
const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
/** It holds everywhere, but takes many seconds to reach the limit on cells. */
const SLOW_EXPRESSION = Array.from({ length: 400 }, (_, i) => `sin(x + ${i}) < 2`).join(' && ');

/** Three hexes in a row, whose groups overlap or lie inside. */
const BAR = JSON.stringify({
  format: 'coppice-mesh',
  version: 1,
  vertices: Array.from({ length: 16 }, (_, i) => [i >> 2, i & 1, (i >> 1) & 1]),
  cells: [0, 4, 8].map((first) => ({ shape: 'hex', vertices: [0, 4, 1, 5, 2, 6, 3, 7].map((i) => first + i) })),
  groups: [
    { name: 'all', cells: [0, 1, 2] },
    { name: 'middle', cells: [1] },
    {
      name: 'ends',
      faces: [
        [0, 1, 2, 3],
        [12, 13, 14, 15],
      ],
    },
    { name: 'left', faces: [[0, 1, 2, 3]] },
    { name: 'weld', faces: [[4, 5, 6, 7]] },
    {
      name: 'rail',
      edges: [
        [1, 5],
        [5, 9],
      ],
    },
    { name: 'middle', vertices: [0, 15] },
  ],
});

const gmsh = (nodes: string[], elements: string[], more = '') =>
  `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${nodes.length}\n${nodes.map((node, i) => `${i + 1} ${node} 0\n`).join('')}$EndNodes\n` +
  `$Elements\n${elements.length}\n${elements.map((element, i) => `${i + 1} ${element}\n`).join('')}$EndElements\n${more}`;
const elementData = (name: string, values: number[]) =>
  `$ElementData\n1\n"${name}"\n1\n0\n3\n0\n1\n${values.length}\n${values.map((value, i) => `${i + 1} ${value}\n`).join('')}$EndElementData\n`;

/** Whether the page saved the bytes that the copied command wrote. */
const isSavedAsWritten = (cwd: string, name: string) =>
  readFileSync(join(cwd, 'saved', name)).equals(readFileSync(join(cwd, name)));

const notes = () => page.locator('#notes li').allTextContents();
const values = (...labels: string[]) => Promise.all(labels.map((label) => control(label).inputValue()));

describe.skipIf(!has('chromium'))('in Chromium', () => {
  useBrowser();
  // The page opens with its example, whose command must run in this folder too.
  const home = userFolder();
  beforeAll(async () => visit(await startViewer(CLI, [], home)));

  test("the hybrid channel is refined, cut, clicked and saved, with the command line's counts", async () => {
    const cwd = home;
    const where = 'group("obstacle") && z > 0.6';
    await change({ 'to level': 1, Where: where });
    await set({ Transition: 'conforming', 'Colour by': 'shape' });
    const report = await runCopiedCommand(cwd);
    expect(report.subelements).toBeGreaterThan(0);
    expect([await count('Trees'), await count('Leaves'), await count('Cells')]).toEqual([
      report.trees,
      report.leaves,
      report.cells,
    ]);
    expect(await legend()).toEqual(report.cellsByShape);
    await set({ 'Wall layers': 'auto', 'Colour by': 'layers' });
    expect(Object.keys(await legend())).toContain('keeps its height');
    await set({ 'Wall layers': 'none', 'Colour by': 'shape' });

    // The channel spans 0 < y < 2, and is seen from y < 0. The click meets a cell that was inside it.
    await change({ Cut: 'y', Flip: true, Plane: 0.7 });
    await settled();
    await clickCanvas(0.52, 0.48);
    const [, y] = (await terms('#facts')).Centre!.split(', ').map(Number);
    expect(Math.abs(y! - 1.4)).toBeLessThan(0.2);

    const { cellExpression, inspectMesh, readMesh, readMeshData, uniform } = await importBuilt();
    const mesh = await readMesh(CHANNEL);
    const cells = uniform(mesh)
      .refine(cellExpression(where, mesh), { maxLevel: 1 })
      .balance('edge')
      .transition('conforming');
    const index = Number(await control('Cell number').inputValue());
    expect(await text('#cell-title')).toBe(`Cell ${index}: ${cells.cell(index).shape}`);
    const neighbours = cells.neighbours(index).map((other) => `${cells.cell(other.index).shape} ${other.index}`);
    expect((await page.locator('#neighbours button').allTextContents()).toSorted()).toEqual(neighbours.toSorted());
    await press(neighbours[0]);
    expect(await control('Cell number').inputValue()).toBe(neighbours[0].split(' ')[1]);

    for (const format of ['VTU', 'MSH']) {
      const saved = inspectMesh(await readMeshData(await save(`Save ${format}`, cwd)));
      expect(saved).toMatchObject({ trees: report.cells, cellsByShape: report.cellsByShape, problems: [] });
      expect(saved.volume).toBeCloseTo(11.75, 9);
    }
    expect(isSavedAsWritten(cwd, 'hybrid-channel-refined.vtu')).toBe(true);
  });

  test('clicks refine, and the copied command makes the same cells, parts and file', async () => {
    await set({ Mesh: 'square:triangle', 'to level': 3, Parts: 3, Refine: true });
    const counts = [await count('Leaves')];
    for (let click = 0; click < 3; click++) {
      await clickCanvas(0.58, 0.41);
      counts.push(await count('Leaves'));
      expect(counts.at(-1)).toBeGreaterThanOrEqual(counts.at(-2)! + 3);
    }
    const cwd = userFolder();
    const report = await runCopiedCommand(cwd);
    await save('Save VTU', cwd);
    expect(isSavedAsWritten(cwd, 'square-triangle-refined.vtu')).toBe(true);
    expect(Object.values(await legend())).toEqual(report.ranks.map(({ leaves }) => leaves));
    await set({ 'Colour by': 'level', Inspect: true });
    expect(Object.values(await legend())).toEqual(Object.values(report.leavesPerLevel));
    await press('Undo click');
    expect(await count('Leaves')).toBe(counts[2]);
    await press('Clear clicks');
    expect(await count('Leaves')).toBe(counts[0]);
  });

  test('a double click is one click, and clicks outlast a change of scheme', async () => {
    await set({ Mesh: 'square:quad', Where: '', 'From level': 1, Balance: 'none', Refine: true });
    await clickCanvas(0.55, 0.4, 2);
    expect(await count('Leaves')).toBe(7);
    await clickCanvas(0.55, 0.4);
    const command = await text('#command');
    await set({ Scheme: 'quad-hilbert' });
    expect((await text('#command')).replace(' --scheme quad-hilbert', '')).toBe(command);
    expect(await count('Leaves')).toBe(10);
    await set({ Scheme: 'quad-peano', Inspect: true });
    expect(await legend()).toMatchObject({ 'level 3': 9 });
    await press('Undo click');
    await press('Undo click');
    expect([await count('Leaves'), await page.isVisible('#undo')]).toEqual([9, false]);
  });

  test('the picture shows the cut, the shrinking and the exploded leaf, and the keyboard reaches a cell', async () => {
    await set({ Mesh: 'square:quad', 'to level': 3, 'From level': 1, Where: 'x + y < 0.6', Transition: 'faces' });
    const whole = await coverage();
    await set({ Cut: 'x', Plane: 0.3 });
    expect((await coverage()) / whole).toBeCloseTo(0.3, 1);
    await set({ Cut: '', Shrink: 0.3 });
    expect((await coverage()) / whole).toBeCloseTo(0.7 ** 2, 1);

    await set({ Shrink: 0, 'Colour by': 'transition' });
    await press(/^whole leaf/);
    expect(await coverage()).toBeLessThan(0.8 * whole);
    await page.locator('canvas').focus();
    for (const key of ['Shift+ArrowLeft', 'Shift+ArrowLeft', 'Shift+ArrowDown', 'Enter'])
      await page.keyboard.press(key);
    await settled();
    expect((await terms('#facts')).Subelement).toMatch(/^\d of 6, /);
    const before = await coverage();
    await press('Explode');
    expect(await coverage()).not.toBeCloseTo(before, 2);
    await page.keyboard.press('Escape');
    expect(await page.isVisible('#inspector')).toBe(false);
    expect(await coverage()).toBeCloseTo(before, 2);
  });

  test('a bad expression, number or file gets its message, and the last mesh stays', async () => {
    await set({ Mesh: 'square:quad' });
    await press('Save MSH');
    expect(await text('#error')).toContain('hanging nodes');
    await set({ Mesh: 'line', 'Space-filling curve': true });
    const leaves = await count('Leaves');
    const expectError = async (message: string | RegExp) => {
      expect(await page.getByRole('alert').textContent()).toMatch(message);
      expect(await count('Leaves')).toBe(leaves);
    };
    await set({ Where: 'x < radius' });
    await expectError(/radius/);
    const others = { 'Space-filling curve': false, 'Cell number': 1e6, 'Colour by': 'shape', Shrink: 0.1, Parts: 2 };
    for (const [label, value] of Object.entries(others)) {
      await set({ [label]: value });
      await expectError(/radius/);
    }
    await set({ Shrink: 0 });
    await set({ 'From level': 31 });
    await expectError('"From level" must be a whole number from 0 to 30');
    await drop({ 'cut.msh': readFileSync(CHANNEL).subarray(0, 5000) });
    await expectError(/^cut\.msh:\d+/m);
    await drop({ 'tet.ele': TETGEN['tet.ele'] });
    await expectError(/tet\.node/);
    await drop(TETGEN);
    expect([await text('#error'), await count('Leaves')]).toEqual(['', 1]);
  });

  test('markup in the names of files, groups and fields stays text', async () => {
    const mesh = {
      vertices: [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 1],
      ],
      cells: [{ shape: 'triangle', vertices: [0, 1, 2] }],
    };
    const { createMesh, encodeMesh, uniform } = await importBuilt();
    const cells = uniform(createMesh({ ...mesh, groups: [{ name: MARKUP, cells: [0] }] }));
    const file = Buffer.concat([...encodeMesh('msh', cells, { fields: [{ name: `${MARKUP}!`, values: [7] }] })]);
    await drop({ "<b>it's.msh": file });
    await set({ 'Colour by': 'tag', 'Cell number': 0 });
    expect(await terms('#facts')).toMatchObject({ Groups: MARKUP, [`${MARKUP}!`]: '7' });
    for (const id of ['#legend', '#where-hint', '#colour']) expect(await text(id)).toContain(MARKUP);
    await set({ Where: `group("${MARKUP}?")` });
    expect(await text('#error')).toContain(MARKUP);
    expect(await page.locator('b, img[onerror]').count()).toBe(0);
    await set({ Where: `group("${MARKUP}")` });
    expect((await runCopiedCommand(userFolder({ "<b>it's.msh": file }))).leaves).toBe(4 ** 3);
  });

  test('an XDMF file opens with its HDF5 file, whichever of its files are dropped with it', async () => {
    const cwd = userFolder();
    const { createMesh, uniform, writeMesh } = await importBuilt();
    await writeMesh(join(cwd, 'bar.xdmf'), uniform(createMesh(JSON.parse(BAR))), { onNote: () => {} });
    const names = ['bar_facets.xdmf', 'bar.h5', 'bar.xdmf'];
    await drop(Object.fromEntries(names.map((name) => [name, readFileSync(join(cwd, name))])));
    expect([await text('#error'), await count('Leaves')]).toEqual(['', 3]);
  });

  test('a checkpoint opens with its forest, its transition and its fields', async () => {
    const cwd = userFolder();
    const { cellField, createMesh, saveCheckpoint, uniform } = await importBuilt();
    const cells = uniform(createMesh('brick:2x1')).refine([1, 0]).transition('faces');
    await saveCheckpoint(join(cwd, 'run.coppice'), cells, {
      fields: [cellField(cells, 'u', ({ x }) => (x < 1 ? 2 : 5))],
    });
    await page.setInputFiles('#files', join(cwd, 'run.coppice'));
    await settled();
    expect([await count('Leaves'), await count('Cells'), await control('Transition').inputValue()]).toEqual([
      5,
      9,
      'faces',
    ]);
    await set({ Transition: 'none', Where: 'x < 0.5', 'Colour by': 'field 0' });
    expect(await page.locator('#legend span').allTextContents()).toEqual(['2', '5']);
    expect((await runCopiedCommand(cwd)).cells).toBe(await count('Leaves'));
  });

  test('a checkpoint that was saved without balance opens as it was saved', async () => {
    const { createMesh, encodeMesh, uniform } = await importBuilt();
    const forest = uniform(createMesh('brick:2x1')).refine(({ x, y, h }) => x < 1 && x + h > 1 && y < h, {
      maxLevel: 3,
    });
    expect(forest.balance().leafCount).toBeGreaterThan(11);
    await drop({ 'steep.coppice': Buffer.concat([...encodeMesh('coppice', forest)]) });
    expect([await count('Leaves'), ...(await values('Balance'))]).toEqual([11, 'none']);
    expect(await text('#command')).toContain('--balance none');
  });

  test('a runaway refinement is stopped, and a cancelled one leaves the controls as the picture is', async () => {
    await set({ Mesh: 'cube:hex', 'to level': 2, Where: '1' });
    await set({ 'to level': 30 });
    expect(await text('#error')).toContain('more than 5,000,000 cells');
    await control('Where').fill(SLOW_EXPRESSION);
    await page.keyboard.press('Enter');
    await change({ 'Colour by': 'shape', Cut: 'x', Shrink: 0.2, 'Space-filling curve': true });
    await button('Cancel').click();
    await settled();
    expect([...(await values('Colour by', 'Cut', 'Shrink')), await control('Space-filling curve').isChecked()]).toEqual(
      ['level', '', '0', false],
    );
    expect(await legend()).toEqual({ 'level 2': 64 });
    expect(await text('#note')).toContain('Cancelled');
    expect([await text('#error'), await count('Leaves'), await control('to level').inputValue()]).toEqual([
      '',
      64,
      '2',
    ]);
    await set({ 'to level': 3 });
    expect(await count('Leaves')).toBe(512);
  });

  test("a 2D mesh's boundary is drawn as edges, by group", async () => {
    // Two sides of the unit square are in group 7, and one in group 8.
    await drop({
      'sides.msh': gmsh(['0 0', '1 0', '1 1', '0 1'], ['3 0 1 2 3 4', '1 1 7 1 2', '1 1 7 3 4', '1 1 8 2 3']),
    });
    await set({ 'From level': 2, 'Colour by': 'boundary' });
    expect(await legend()).toEqual({ 'no group': 4, 7: 8, 8: 4 });
    expect((await coverage('7')) / (await coverage('8'))).toBeCloseTo(2, 0);
    await press(/^7 /);
    expect(await coverage('7')).toBe(0);
  });

  test('each group that info lists is shown with its count, also where groups overlap or lie inside', async () => {
    const { createMesh, inspectMesh } = await importBuilt();
    const { groups } = inspectMesh(createMesh(JSON.parse(BAR)).data);
    await drop({ 'bar.json': BAR });
    const together = {};
    for (const kind of ['tag', 'boundary', 'edges', 'points']) {
      await set({ 'Colour by': kind });
      Object.assign(together, await legend());
    }
    const counts = groups.map(({ name, tag, count: members }) => [`${name} (${tag})`, members]);
    expect(together).toEqual({ ...Object.fromEntries(counts), 'no group': 12 });

    const alone = await page.$$eval('#colour option', (options: HTMLOptionElement[]) =>
      options.filter(({ text: label }) => label.startsWith('Group: ')).map(({ value }) => value),
    );
    expect(alone).toHaveLength(7);
    for (const [i, colour] of alone.entries()) {
      await set({ 'Colour by': colour });
      expect(Object.entries(await legend())).toEqual([counts[i]]);
      // A region, an inner face, edges at the back, and points.
      if (i === 1 || i > 3) expect(await coverage(groups[i].name)).toBeGreaterThan(0);
    }
    await set({ 'From level': 1, 'Colour by': 'edges' });
    expect(Object.values(await legend())).toEqual([4]);
  });

  test('numbers have the digits that tell them apart, and whole ones are exact', async () => {
    const data = elementData('p', [101325, 101329.75]) + elementData('id', [12346, 7654321]);
    await drop({ 'p.msh': gmsh(['0 0', '1 0', '1 1', '0 1'], ['2 0 1 2 3', '2 0 1 3 4'], data) });
    await set({ 'Colour by': 'field 0', 'Cell number': 1 });
    expect(await page.locator('#legend span').allTextContents()).toEqual(['101325', '101329.75']);
    expect(await terms('#facts')).toMatchObject({ p: '101329.75', id: '7654321' });
    await set({ 'Cell number': 0 });
    expect(await terms('#facts')).toMatchObject({ p: '101325', id: '12346' });
  });

  test("the notes are the command line's: the reader's, those on cracks, and the writer's", async () => {
    // A second-order quad, and beside it two whose common node hangs.
    const nodes = ['0 0', '1 0', '1 2', '0 2', '2 0', '2 1', '1 1', '2 2', '0.5 0', '1 1', '0.5 2', '0 1'];
    const elements = ['16 0 1 2 3 4 9 10 11 12', '3 0 2 5 6 7', '3 0 7 6 8 3'];
    const files = { 'hanging.msh': gmsh(nodes, elements, '$Unheard\n1\n$EndUnheard\n') };
    await drop(files);
    await set({ Where: 'x > 1.4 && y < 1', 'to level': 1, Transition: 'conforming' });
    const beforeSaving = await notes();
    expect(beforeSaving.join()).toMatch(/crack|hanging/);
    const cwd = userFolder(files);
    await save('Save VTU', cwd);
    const afterSaving = (await notes()).map((note) => note.replace(/^hanging-refined.vtu: /, ''));
    expect(afterSaving.length).toBeGreaterThan(beforeSaving.length);
    expect(afterSaving.toSorted()).toEqual((await runCopiedCommand(cwd)).notes.toSorted());
    await set({ Mesh: 'line' });
    expect(await page.isVisible('#notes')).toBe(false);
  });

  test('a save within the typing pause holds the new mesh, or is given up with it', async () => {
    const { readMeshData } = await importBuilt();
    await set({ Mesh: 'line', Where: '' });
    const saveAfter = (id: string, value: string) =>
      page.evaluate(
        ([control, typed]) => {
          Object.assign(document.getElementById(control)!, { value: typed }).dispatchEvent(new Event('input'));
          document.getElementById('save-vtu')!.click();
        },
        [id, value],
      );
    const [download] = await Promise.all([page.waitForEvent('download'), saveAfter('level', '5')]);
    expect((await readMeshData(await download.path())).shapes).toHaveLength(32);
    await saveAfter('where', 'x <');
    await settled();
    expect(await text('#error')).toMatch(/column 4[^]*Saving VTU was given up/);
  });

  test("on a phone, the exploded leaf and the cell's panel are both on the screen", async () => {
    await set({
      Mesh: 'brick:4x2',
      'From level': 0,
      Where: 'x < 1 && y < 1',
      'to level': 1,
      Transition: 'faces',
      'Cell number': 5,
    });
    await press('Explode');
    for (const size of [{ width: 375, height: 667 }, VIEWPORT]) {
      await page.setViewportSize(size);
      await page.evaluate(() => scrollTo(0, 0));
      const [canvas, panel] = await Promise.all(
        ['canvas', '#inspector'].map(async (id) => (await page.locator(id).boundingBox())!),
      );
      expect(panel.y >= canvas.y + canvas.height - 1 || panel.x >= canvas.x + canvas.width).toBe(true);
      expect(panel.y + panel.height).toBeLessThanOrEqual(size.height);
      expect(Math.min(canvas.width, canvas.height)).toBeGreaterThan(200);
    }
    await press('Close');
  });

  test('every control has a name', async () => {
    expect(await page.locator('body').ariaSnapshot()).not.toMatch(
      /- (button|combobox|textbox|spinbutton|slider|checkbox|radio)\b(?! ")/,
    );
  });

  test('an exported site works in any folder', async () => {
    const root = userFolder(TETGEN);
    expect(runCli(['view', 'tet.node', '--export', 'deep/site'], { cwd: root }).status).toBe(0);
    const types = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
    const server = createServer(({ url }, response) => {
      const path = join(root, url!.replace(/\/$/, '/index.html'));
      response.setHeader('Content-Type', types[extname(path)] ?? 'text/plain').end(readFileSync(path));
    });
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    try {
      await visit(`http://127.0.0.1:${(server.address() as AddressInfo).port}/deep/site/`);
      await set({ 'From level': 2 });
      expect(await count('Leaves')).toBe(64);
    } finally {
      server.close();
    }
  });

  test("a plugin's scheme and transition join the menus, and make the command line's cells", async () => {
    const cwd = userFolder({
      'rule.js': `import { quad } from "coppice/plugins/quad"; // Not from 'node:fs'.
        export const rule = { ...quad.rule, name: 'quad-backward', children: [quad.rule.children[0].toReversed()] };`,
      'mine.js': `import { conformingTransition } from 'coppice/plugins/transition-conforming';
        import { defineScheme } from 'coppice/scheme';
        import { rule } from './rule.js';
        export const scheme = defineScheme(rule);
        export const transition = { ...conformingTransition, name: 'mine' };`,
    });
    await visit(await startViewer(CLI, ['square:quad', '--plugin', './mine.js', '--scheme', 'quad-backward'], cwd));
    expect(await values('Scheme')).toEqual(['quad-backward']);
    await set({ Where: 'x < 0.6 && y < 0.6', Transition: 'mine' });
    expect(await text('#command')).toContain('--plugin ./mine.js --scheme quad-backward');
    const report = await runCopiedCommand(cwd);
    expect(report.subelements).toBeGreaterThan(0);
    expect(await count('Cells')).toBe(report.cells);
    await save('Save VTU', cwd);
    expect(isSavedAsWritten(cwd, 'square-quad-refined.vtu')).toBe(true);
  });

  test.skipIf(!process.env.COPPICE_SLOW)(
    'a million leaves are refined, cut and clicked',
    async () => {
      await visit(await startViewer(CLI, ['cube:hybrid']));
      const session = await browser.newBrowserCDPSession();
      /** The page with its worker is Chromium's renderer process. Its GPU process draws, in software here. */
      const clocks = async () => {
        const { processInfo } = await session.send('SystemInfo.getProcessInfo');
        const cpu = (kind: string) =>
          processInfo.reduce((sum, { type, cpuTime }) => sum + (type === kind ? cpuTime : 0), 0);
        return { wall: performance.now() / 1000, page: cpu('renderer'), drawing: cpu('GPU') };
      };
      const seconds = {};
      const time = async (name: string, act: () => Promise<unknown>) => {
        const before = await clocks();
        await act();
        await page.screenshot({ clip: { x: 0, y: 0, width: 1, height: 1 } });
        const spent = Object.entries(await clocks()).map(([clock, now]) => [clock, +(now - before[clock]).toFixed(2)]);
        seconds[name] = Object.fromEntries(spent);
      };
      await set({ Where: 'x < 0.16', 'to level': 0, 'From level': 5 });
      await time('refine', () => set({ 'to level': 6 }));
      expect(await count('Leaves')).toBeGreaterThan(1e6);
      await time('first cut', () => set({ Cut: 'x' }));
      await time('move the cut', () => set({ Plane: 0.7 }));
      await time('recolour', () => set({ 'Colour by': 'shape' }));
      await time('click', () => clickCanvas(0.5, 0.5));
      expect(await text('#cell-title')).toMatch(/^Cell \d+/);
      console.log(await terms('#counts'), seconds);
    },
    400_000,
  );
});
