import { fileURLToPath } from 'node:url';
import { createCoarseMesh } from '@coppice/kernel';
import { shapeNamed } from '@coppice/scheme';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { hilbertContainer, tour } from './index.js';

test('the tour fills the square, and each step crosses a face', () => {
  const stops = tour(0.3, 0.6, 7);
  expect(stops.reduce((area, [, , size]) => area + size * size, 0)).toBe(1);
  expect(Math.min(...stops.map(([, , size]) => size))).toBe(2 ** -7);
  stops.slice(1).forEach(([x, y, size], i) => {
    const [lastX, lastY, lastSize] = stops[i]!;
    const gaps = [x - lastX, y - lastY].map((step) => Math.abs(step) - (size + lastSize) / 2);
    expect(gaps.map(Math.sign).toSorted()).toEqual([-1, 0]);
  });
});

test('a shape without a plugin is refused by name', () => {
  const triangle = {
    vertices: Float64Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0),
    shapes: Uint8Array.of(shapeNamed('triangle').id),
    cellVertices: Int32Array.of(0, 1, 2),
  };
  expect(() => createCoarseMesh(triangle, hilbertContainer())).toThrow('No scheme is bound for the shape triangle');
});

test('its bundle holds the contract, the kernel and one plugin', async () => {
  const entryPoints = [fileURLToPath(new URL('index.ts', import.meta.url))];
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    write: false,
    metafile: true,
    external: ['inversify'],
  });
  const projects = Object.keys(metafile.inputs).flatMap((file) => /(?:packages|plugins)\/[^/]+/.exec(file) ?? []);
  expect(new Set(projects)).toEqual(new Set(['packages/scheme', 'packages/kernel', 'plugins/hilbert']));
});
