import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/environment.js';
import { PAGES } from './manual.js';

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('every link of $path leads somewhere', ({ path, text }) => {
  const prose = text.replace(/^```[\s\S]*?^```$/gm, '').replace(/`[^`\n]*`/g, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = join(ROOT, file === '' ? path : join(dirname(path), file));
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('every page of the manual is linked from the README', () => {
  const [readme, ...pages] = PAGES;
  expect(pages.map(({ path }) => path).filter((path) => !readme.text.includes(`(${path})`))).toEqual([]);
});

const SCHEME_PLUGINS = readdirSync(join(ROOT, 'plugins')).filter((name) => !name.startsWith('transition'));

test.each(SCHEME_PLUGINS)('the plugin %s has under 150 lines', (name) => {
  const folder = join(ROOT, 'plugins', name, 'src');
  const sources = readdirSync(folder).filter((file) => !file.endsWith('.test.ts'));
  expect(sources.flatMap((file) => readFileSync(join(folder, file), 'utf8').split('\n')).length).toBeLessThan(150);
});
