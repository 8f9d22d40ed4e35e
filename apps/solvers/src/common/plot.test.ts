import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convergencePlot } from './plot.js';

const labels = { title: 'Error', xLabel: 'N', yLabel: 'e' };
const firstCurve = (svg) =>
  /<polyline points="([^"]*)"/
    .exec(svg)![1]!
    .split(' ')
    .map((pair) => pair.split(',').map(Number));

test('a power law is a straight line on log axes, and its guide is parallel', () => {
  const points = [10, 100, 1e4].map((n) => [n, n ** -0.5] as const);
  const svg = convergencePlot({ ...labels, series: [{ name: 'a', points }], slopes: [-0.5] });
  const slope = (a, b) => (b[1] - a[1]) / (b[0] - a[0]);
  const [a, b, c] = firstCurve(svg);
  const guide = /M([\d.]+),([\d.]+)L([\d.]+),([\d.]+)/.exec(svg)!.slice(1).map(Number);
  expect(slope(a, b)).toBeCloseTo(slope(b, c), 2);
  expect(slope(guide.slice(0, 2), guide.slice(2))).toBeCloseTo(slope(a, c), 2);
});

test('text stays text', () => {
  const name = '<script>&\u0000';
  const svg = convergencePlot({ title: name, xLabel: name, yLabel: name, series: [{ name, points: [[1, 1]] }] });
  expect(svg.split('&#60;script&#62;&#38; <')).toHaveLength(5);
  expect(svg).not.toContain('<script');
});

test('any points, or none, give finite coordinates', () => {
  const value = fc.oneof(fc.constantFrom(0, 1, NaN, Infinity), fc.float());
  const scale = fc.constantFrom('log' as const, 'linear' as const);
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value)), scale, scale, (points, xScale, yScale) => {
      const svg = convergencePlot({ ...labels, series: [{ name: 'a', points }], slopes: [-1], xScale, yScale });
      expect(svg).not.toMatch(/NaN|Infinity/);
    }),
    { seed: 1 },
  );
});
