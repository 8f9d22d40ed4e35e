import { InputError } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { mutations } from '../../test/mutations.js';
import { fileOf } from '../../test/reading.js';
import { SAMPLES } from '../../test/samples.js';
import { readStl } from './stl.js';

const CORNERS = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0];
const stl = (content: string | Uint8Array) => [...readStl(fileOf('a.stl', content))];

function binary(count: number) {
  const bytes = Buffer.alloc(184);
  bytes.write('solid square\nfacet normal'.padEnd(80));
  bytes.writeUInt32LE(count, 80);
  CORNERS.forEach((x, i) => bytes.writeFloatLE(x, 96 + 50 * Math.floor(i / 9) + 4 * (i % 9)));
  return bytes;
}

test('a binary file may begin with "solid", end in spare bytes, or leave its count at 0', () => {
  for (const bytes of [binary(2), Buffer.concat([binary(2), Buffer.of(10)]), binary(0)])
    expect(stl(bytes)).toEqual(CORNERS);
});

test('a binary file that claims more triangles than it has is refused', () => {
  for (const count of [3, 1e9, 2 ** 32 - 1]) expect(() => stl(binary(count))).toThrow(`announces ${count} triangles`);
});

test('a text file may be in capitals, on one line, of several solids, and have no normals worth the name', () => {
  const text = SAMPLES['square.stl'];
  expect(stl(text.toUpperCase().replaceAll('\n', ' '))).toEqual(CORNERS);
  expect(stl(text + text.replace('0 0 1', '-1.#IND ? ?'))).toEqual([...CORNERS, ...CORNERS]);
});

test('a damaged binary file gives finite corners or an input error', () => {
  for (const bytes of mutations(binary(2), 300)) {
    try {
      expect(stl(bytes).every(Number.isFinite)).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  }
});
