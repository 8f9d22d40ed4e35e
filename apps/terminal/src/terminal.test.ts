import { InputError } from '@coppice/facade';
import { expect, test } from 'vitest';
import { numberAbove, wholeNumber } from './parsers.js';
import { ProgressLine } from './progress.js';

test('a number is a decimal in its range, and anything else is refused by the name of its option', () => {
  expect(['3', ' 3 ', '3.0', '+3', '0.3e1'].map(wholeNumber('--level', 0, 30))).toEqual([3, 3, 3, 3, 3]);
  for (const text of ['', ' ', '0x10', '2.5', '-1', '31', 'Infinity', '3a'])
    expect(() => wholeNumber('--level', 0, 30)(text)).toThrow(
      `--level must be a whole number from 0 to 30, not "${text}"`,
    );
  for (const text of ['0', '1e999', 'NaN']) expect(() => numberAbove('--cfl', 0)(text)).toThrow(InputError);
});

test.each([true, false])(
  'progress is shown on a terminal alone, within its width, and erased (terminal: %s)',
  (isTTY) => {
    const written: string[] = [];
    const line = new ProgressLine({ isTTY, columns: 6, write: (text) => written.push(text) });
    line.show('0123456789');
    line.clear();
    expect(written).toEqual(isTTY ? ['\r\u001B[K01234', '\r\u001B[K'] : []);
  },
);
