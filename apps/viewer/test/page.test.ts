import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { CLI, importBuilt, run, runCli, userFolder } from '../../../test/support/built.js';
import { has, ROOT } from '../../../test/support/environment.js';
import { packedInstall } from '../../../test/support/installed.js';
import { startViewer, TETGEN } from './support.js';

const CHANNEL = join(ROOT, 'examples/hybrid-channel.msh');
const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
/** It holds everywhere, but takes many seconds to reach the limit on cells. */
const SLOW_EXPRESSION = Array.from({ length: 400 }, (_, i) => `sin(x + ${i}) < 2`).join(' && ');

let browser: Browser;
let page: Page;
let address: string;
/** Requests that leave the site, errors and dialogs. */
const mishaps: string[] = [];

const text = async (selector: string) => (await page.textContent(selector))!;
const control = (label: string) => page.getByLabel(label, { exact: true });
const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
const settled = () => page.waitForSelector('body[aria-busy=false]');

async function visit(site: string) {
  address = site;
  await page.goto(site);
  await settled();
}

/** Sets the controls with these labels, one after the other. */
async function set(values: Record<string, string | number | boolean>) {
  for (const [label, value] of Object.entries(values)) {
    const kind = await control(label).evaluate((element: HTMLInputElement) => element.type);
    if (kind === 'select-one') await control(label).selectOption(`${value}`);
    else if (typeof value === 'boolean') await control(label).setChecked(value);
    else await control(label).fill(`${value}`);
    if (kind === 'number' || kind === 'textarea') await page.keyboard.press('Enter');
    await settled();
  }
}

async function press(name: string | RegExp) {
  await button(name).click();
  await settled();
}

async function clickCanvas(across: number, down: number) {
  const { x, y, width, height } = (await page.locator('canvas').boundingBox())!;
  await page.mouse.click(x + across * width, y + down * height);
  await settled();
}

async function drop(files: Record<string, string | Uint8Array>) {
  const entries = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]] as const);
  await page.evaluate((given) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of given) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  }, entries);
  await settled();
}

/** A description list, by term. */
const terms = (selector: string): Promise<Record<string, string>> =>
  page.$$eval(`${selector} div`, (rows) =>
    Object.fromEntries(rows.map((row) => [...row.children].map((each) => each.textContent))),
  );
const count = async (name: string) => Number((await terms('#counts'))[name]!.replaceAll(',', ''));
const legend = async () => {
  const entries = await page.locator('#legend .entry').allTextContents();
  return Object.fromEntries(
    entries.map((entry) => [entry.replace(/ \S+$/, ''), Number(entry.split(' ').at(-1)!.replaceAll(',', ''))]),
  );
};

async function save(name: string, folder: string) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(name)]);
  const path = join(folder, 'saved', download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/** Copies the page's command, and gives it to a shell. */
async function runCopiedCommand(cwd: string) {
  await press(/^Cop/);
  const command = await page.evaluate(() => navigator.clipboard.readText());
  const script = `coppice() { "$NODE" "$CLI" "$@"; }; ${command} --json`;
  const { stdout, stderr } = run('sh', ['-c', script], { cwd, env: { ...process.env, NODE: process.execPath, CLI } });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

/** The share of the saved picture that is covered. */
async function coverage() {
  const png = readFileSync(await save('Save picture', userFolder())).toString('base64');
  return page.evaluate(async (encoded) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), (char) => char.charCodeAt(0))]));
    const context = new OffscreenCanvas(100, 100).getContext('2d')!;
    context.drawImage(image, 0, 0, 100, 100);
    return context.getImageData(0, 0, 100, 100).data.filter((byte, i) => i % 4 === 3 && byte > 200).length / 1e4;
  }, png);
}

describe.skipIf(!has('chromium'))('in Chromium', () => {
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: run('sh', ['-c', 'command -v chromium']).stdout.trim(),
      args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-background-networking'],
    });
    const permissions = ['clipboard-read', 'clipboard-write'];
    page = await browser.newPage({ viewport: { width: 900, height: 480 }, reducedMotion: 'reduce', permissions });
    page.setDefaultTimeout(90_000);
    page.context().on('request', (request) => request.url().startsWith(address) || mishaps.push(request.url()));
    page.on('console', (message) => message.type() === 'error' && mishaps.push(message.text()));
    page.on('pageerror', (error) => mishaps.push(error.message));
    page.on('dialog', (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
    await visit(await startViewer(CLI, [CHANNEL]));
  });
  afterAll(() => browser?.close());
  afterEach(() => expect(mishaps.splice(0)).toEqual([]));

  test("the hybrid channel is refined, cut, clicked and saved, with the command line's counts", async () => {
    const cwd = userFolder();
    const where = 'group("obstacle") && z > 0.6';
    await set({ 'to level': 1, Where: where, Transition: 'conforming', 'Colour by': 'shape' });
    const args = ['--where', where, '--max-level', '1', '--transition', 'conforming', '--json'];
    const report = JSON.parse(runCli(['refine', CHANNEL, ...args]).stdout);
    expect(report.subelements).toBeGreaterThan(0);
    expect([await count('Trees'), await count('Leaves'), await count('Cells')]).toEqual([
      report.trees,
      report.leaves,
      report.cells,
    ]);
    expect(await legend()).toEqual(report.cellsByShape);

    // The channel spans 0 < y < 2, and is seen from y < 0. The click meets a cell that was inside it.
    await set({ Cut: 'y', Flip: true, Plane: 0.7 });
    await clickCanvas(0.52, 0.48);
    const [, y] = (await terms('#facts')).Centre!.split(', ').map(Number);
    expect(Math.abs(y! - 1.4)).toBeLessThan(0.2);

    const { readMesh, cellExpression, uniform } = await importBuilt();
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
      const saved = JSON.parse(runCli(['info', await save(`Save ${format}`, cwd), '--json']).stdout);
      expect(saved).toMatchObject({ trees: report.cells, cellsByShape: report.cellsByShape, problems: [] });
      expect(saved.volume).toBeCloseTo(11.75, 9);
    }
    await runCopiedCommand(cwd);
    const written = ['saved', '.'].map((folder) => readFileSync(join(cwd, folder, 'hybrid-channel-refined.vtu')));
    expect(written[0]!.equals(written[1]!)).toBe(true);
  });

  test('clicks refine, and the copied command makes the same cells on the same parts', async () => {
    await set({ Mesh: 'square:triangle', 'to level': 3, Parts: 3, Refine: true });
    const counts = [await count('Leaves')];
    for (let click = 0; click < 3; click++) {
      await clickCanvas(0.58, 0.41);
      counts.push(await count('Leaves'));
      expect(counts.at(-1)).toBeGreaterThanOrEqual(counts.at(-2)! + 3);
    }
    const report = await runCopiedCommand(userFolder());
    expect(Object.values(await legend())).toEqual(report.ranks.map(({ leaves }) => leaves));
    await set({ 'Colour by': 'level', Inspect: true });
    expect(Object.values(await legend())).toEqual(Object.values(report.leavesPerLevel));
    await press('Undo click');
    expect(await count('Leaves')).toBe(counts[2]);
    await press('Clear clicks');
    expect(await count('Leaves')).toBe(counts[0]);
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
    await set({ 'Space-filling curve': false });
    await expectError(/radius/);
    await set({ 'From level': 31 });
    await expectError('"From level" must be a whole number from 0 to 30');
    await drop({ 'cut.msh': readFileSync(CHANNEL).subarray(0, 5000) });
    await expectError(/^cut\.msh:\d+/);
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

  test('a runaway refinement is stopped, and a long one can be cancelled', async () => {
    await set({ Mesh: 'cube:hex', 'to level': 2, Where: '1' });
    await set({ 'to level': 30 });
    expect(await text('#error')).toContain('more than 5,000,000 cells');
    await control('Where').fill(SLOW_EXPRESSION);
    await page.keyboard.press('Enter');
    await press('Cancel');
    expect(await text('#note')).toContain('Cancelled');
    expect([await text('#error'), await count('Leaves'), await control('to level').inputValue()]).toEqual([
      '',
      64,
      '2',
    ]);
    await set({ 'to level': 3 });
    expect(await count('Leaves')).toBe(512);
  });

  test('every control has a name', async () => {
    expect(await page.locator('body').ariaSnapshot()).not.toMatch(
      /- (button|combobox|textbox|spinbutton|slider|checkbox|radio)\b(?! ")/,
    );
  });

  test('the installed package serves the viewer, and exports it as a site that works in any folder', async () => {
    const project = await packedInstall();
    const cli = join(project, 'node_modules/coppice/dist/cli.js');
    await visit(await startViewer(cli, [], project));
    expect([await text('#error'), await count('Trees')]).toEqual(['', 4201]);

    const root = userFolder(TETGEN);
    expect(run(process.execPath, [cli, 'view', 'tet.node', '--export', 'deep/site'], { cwd: root }).status).toBe(0);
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
  }, 400_000);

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
