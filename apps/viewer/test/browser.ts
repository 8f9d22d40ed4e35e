// One Chromium with one page for all tests of a file, and what a user does there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { CLI, run } from '../../../test/support/built.js';
import { newFolder } from '../../../test/support/new-folder.js';

/** Small, since the drawing is done in software. */
export const VIEWPORT = { width: 840, height: 400 };

export let browser: Browser;
export let page: Page;
let address: string;
/** Requests that leave the site, errors and dialogs. */
const mishaps: string[] = [];

export const text = async (selector: string) => (await page.textContent(selector))!;
export const control = (label: string) => page.getByLabel(label, { exact: true });
export const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
export const settled = () =>
  page.evaluate(async () => {
    while (document.body.ariaBusy !== 'false') await new Promise((resolve) => setTimeout(resolve, 2));
  });

export async function visit(site: string) {
  address = site;
  await page.goto(site);
  await settled();
}

/** Changes controls by their labels, all within the typing pause. Playwright's own actions each wait for frames. */
export const change = (values: Record<string, string | number | boolean>) =>
  page.evaluate((entries) => {
    const controls = [...document.querySelectorAll<HTMLInputElement>('input, select, textarea')];
    for (const [label, value] of entries) {
      const found = controls.find((each) => (each.ariaLabel ?? each.labels?.[0]?.textContent) === label)!;
      if (found.disabled) throw new Error(`${label} is disabled`);
      found.focus();
      if (typeof value === 'boolean') found.checked = value;
      else if ((found.value = `${value}`) !== found.value) throw new Error(`${label} does not take ${value}`);
      for (const type of ['input', 'change']) found.dispatchEvent(new Event(type, { bubbles: true }));
    }
    return ['number', 'textarea'].includes((document.activeElement as HTMLInputElement).type);
  }, Object.entries(values));

/** Sets controls one after the other, and waits for the picture. */
export async function set(values: Record<string, string | number | boolean>) {
  for (const [label, value] of Object.entries(values)) {
    if (await change({ [label]: value })) await page.keyboard.press('Enter');
    await settled();
  }
}

export async function press(name: string | RegExp) {
  await button(name).dispatchEvent('click');
  await settled();
}

export async function clickCanvas(across: number, down: number, clickCount = 1) {
  const { x, y, width, height } = (await page.locator('canvas').boundingBox())!;
  await page.mouse.click(x + across * width, y + down * height, { clickCount });
  await settled();
}

export async function drop(files: Record<string, string | Uint8Array>) {
  const entries = Object.entries(files).map(
    ([name, content]) => [name, Buffer.from(content).toString('latin1')] as const,
  );
  await page.evaluate((given) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of given)
      dataTransfer.items.add(new File([Uint8Array.from(bytes, (char) => char.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  }, entries);
  await settled();
}

/** A description list, by term. */
export const terms = (selector: string): Promise<Record<string, string>> =>
  page.$$eval(`${selector} div`, (rows) =>
    Object.fromEntries(rows.map((row) => [...row.children].map((each) => each.textContent))),
  );
export const count = async (name: string) => Number((await terms('#counts'))[name]!.replaceAll(',', ''));
export const legend = async () => {
  const entries = await page.locator('#legend .entry').allTextContents();
  return Object.fromEntries(
    entries.map((entry) => [entry.replace(/ \S+$/, ''), Number(entry.split(' ').at(-1)!.replaceAll(',', ''))]),
  );
};

export async function save(name: string, folder: string) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(name)]);
  const path = join(folder, 'saved', download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/** Copies the page's command, and gives it to a shell. */
export async function runCopiedCommand(cwd: string) {
  await press(/^Cop/);
  const command = await page.evaluate(() => navigator.clipboard.readText());
  expect(command).toMatch(/^npx coppice refine /);
  const script = `npx() { shift; "$NODE" "$CLI" "$@"; }; ${command} --json`;
  const { status, stdout, stderr } = run('sh', ['-c', script], {
    cwd,
    env: { ...process.env, NODE: process.execPath, CLI },
  });
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), notes: stderr.match(/(?<=^coppice: ).*/gm) ?? [] };
}

/** The share of the saved picture that is opaque, or that has the hue of the legend's entry with this label. */
export async function coverage(label?: string) {
  const png = readFileSync(await save('Save picture', newFolder())).toString('base64');
  const swatch =
    label &&
    (await button(new RegExp(`^${label} `))
      .locator('.swatch')
      .evaluate(({ style }) => style.background));
  return page.evaluate(
    async ([encoded, colour]) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded!), (char) => char.charCodeAt(0))]));
      const context = new OffscreenCanvas(image.width, image.height).getContext('2d')!;
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      const wanted = colour?.match(/\d+/g)!.map(Number);
      // Light and shade change a colour's brightness, but hardly its hue.
      const hue = (r: number, g: number, b: number) => Math.atan2(Math.sqrt(3) * (g - b), 2 * r - g - b);
      let covered = 0;
      for (let at = 0; at < data.length; at += 4) {
        const [r, g, b] = [data[at], data[at + 1], data[at + 2]];
        const isVivid = Math.max(r, g, b) - Math.min(r, g, b) > 50;
        const fits = !wanted || (isVivid && Math.cos(hue(r, g, b) - hue(wanted[0], wanted[1], wanted[2])) > 0.98);
        if (data[at + 3] > 200 && fits) covered++;
      }
      return (4 * covered) / data.length;
    },
    [png, swatch],
  );
}

export function useBrowser(): void {
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: run('sh', ['-c', 'command -v chromium']).stdout.trim(),
      // Only the canvas goes through the emulated graphics card, which is slow.
      args: [
        '--use-angle=swiftshader',
        '--enable-unsafe-swiftshader',
        '--disable-background-networking',
        '--disable-gpu-compositing',
        '--disable-gpu-rasterization',
      ],
    });
    const permissions = ['clipboard-read', 'clipboard-write'];
    page = await browser.newPage({ viewport: VIEWPORT, reducedMotion: 'reduce', permissions });
    // Nobody watches, and a saved picture is drawn at once, so a frame now and then will do. The slow test counts frames' cost.
    if (!process.env.COPPICE_SLOW)
      await page.addInitScript(() => (window.requestAnimationFrame = (draw) => window.setTimeout(draw, 3000)));
    page.setDefaultTimeout(90_000);
    page.context().on('request', (request) => request.url().startsWith(address) || mishaps.push(request.url()));
    page.on('console', (message) => message.type() === 'error' && mishaps.push(message.text()));
    page.on('pageerror', (error) => mishaps.push(error.message));
    page.on('dialog', (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
  });
  afterAll(() => browser?.close());
  afterEach(() => expect(mishaps.splice(0)).toEqual([]));
}
