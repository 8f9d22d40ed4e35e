import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/environment.js';

/** The README and the pages of the manual. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((path) => ({ path, text: readFileSync(join(ROOT, path), 'utf8') }));

/** A page's fenced blocks whose info string is exactly `kind`. */
export function blocksOf({ path, text }, kind) {
  return [...text.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)]
    .filter(([, info]) => info === kind)
    .map((match) => ({ place: `${path}:${text.slice(0, match.index).split('\n').length}`, code: match[2] }));
}
