import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { SERIAL } from '@coppice/kernel';
import { afterEach, expect, test, vi } from 'vitest';
import { newFolder } from '../../../../test/support/new-folder.js';
import { lines, table } from '../write/chunks.js';
import { writeParts } from './atomic-file.js';
import { tuning } from './printers.js';

const usual = { ...tuning };
afterEach(() => {
  Object.assign(tuning, usual);
  vi.restoreAllMocks();
});

const COUNT = 20_000;
const ROWS = Array.from({ length: COUNT }, (_, i) => `${i} ${i / 7}\n`).join('');
const LONG_LINE = `${' 0.5'.repeat(1e5)}\n`;

/** Writes two parts again and again, until the threads have had some forms. */
async function writeUntil(isEnough: () => boolean) {
  const path = join(newFolder(), 'numbers.txt');
  const values = Float64Array.from({ length: 2 * COUNT }, (_, at) => (at >> 1) / (at % 2 ? 7 : 1));
  let rounds = 0;
  function* parts() {
    for (const start = Date.now(); !isEnough() && Date.now() - start < 20_000; rounds++) {
      yield table(COUNT, '% %', (from, to) => values.subarray(2 * from, 2 * to));
      yield lines(6, (out) => Array.from({ length: 1e5 }, () => out.next(0.5)));
    }
  }
  await writeParts(path, SERIAL, parts());
  expect(isEnough()).toBe(true);
  expect(readFileSync(path, 'latin1') === (ROWS + LONG_LINE.repeat(6)).repeat(rounds)).toBe(true);
}

test('spare cores print the same file', async () => {
  Object.assign(tuning, { leastNumbers: 0, threads: 2 });
  const given = vi.spyOn(Worker.prototype, 'postMessage');
  await writeUntil(() => given.mock.calls.length > 20);
});

test('what a failing thread was given is printed all the same', async () => {
  Object.assign(tuning, { leastNumbers: 0, threads: 1 });
  const { postMessage } = Worker.prototype;
  const given = vi.spyOn(Worker.prototype, 'postMessage').mockImplementation(function () {
    postMessage.call(this, 'no form');
  });
  await writeUntil(() => given.mock.calls.length > 0);
});
