import { expect, test } from 'vitest';
import { drawScheme } from './draw-scheme.js';

// prettier-ignore
const square = { name: 'quad-u', types: [{ shape: 'quad', corners: [0, 1, 2, 3] }], children: [[[0, 0], [2, 0], [3, 0], [1, 0]]] };

test('the curve runs through the centres of the children, with y upwards', () => {
  const [, family] = [...drawScheme(square).matchAll(/<polyline points="([^"]*)"/g)];
  expect(family[1]).toBe('86.0,238.0 86.0,110.0 214.0,110.0 214.0,238.0');
});

test('a name stays text', () => {
  const svg = drawScheme({ ...square, name: '<b>R&D</b> "\uFFFF\uD800' });
  expect(svg).toContain('<title>&#60;b&#62;R&#38;D&#60;/b&#62; &#34;\uFFFD\uFFFD</title>');
  expect(svg).not.toContain('<b>');
});
