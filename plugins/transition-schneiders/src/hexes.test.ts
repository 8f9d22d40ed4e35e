import { createMesh, uniform } from '@coppice/facade';
import { aspectRatio, scaledJacobian, shapeNamed } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { thorough } from '../../../test/support/thorough.js';
import { decode, encode } from './encoding.js';
import { hexesTransition } from './hexes.js';
import { TEMPLATES } from './templates.js';

// These figures are derived by the runs below, and pinned so that no change worsens them unseen.

test.each([
  ['quad', 4, 14, '0.439, 0.260'],
  ['hex', 67, 1648, '0.292, 0.118'],
])(
  'a %s has %i templates for %i masks, whose worst scaled Jacobian and aspect ratio are %s',
  (name, count, masks, worst) => {
    const shape = shapeNamed(name);
    const templates = Object.values(TEMPLATES[name]).map(decode);
    expect(templates.map(encode)).toEqual(Object.values(TEMPLATES[name]));
    const cells = templates.flatMap(({ points, cells: own }) =>
      own.map((cell) => Float64Array.from(cell.flatMap((i) => points[i]))),
    );
    const least = (measure) => Math.min(...cells.map((corners) => measure(shape.id, corners))).toFixed(3);
    const all = Array.from({ length: 2 ** shape.edges.length - 2 }, (_, mask) => mask + 1);
    const filled = all.filter((mask) => hexesTransition.closure({ shape, mask }) === mask);
    expect([templates.length, filled.length, `${least(scaledJacobian)}, ${least(aspectRatio)}`]).toEqual([
      count,
      masks,
      worst,
    ]);
  },
);

const radius = ({ x, y, z }) => Math.hypot(x - 0.513, y - 0.487, z - 0.471);

thorough.each([
  ['a ball', (cell) => radius(cell) < 0.3, [56863, 57123, 80089]],
  ["a sphere's shell", (cell) => Math.abs(radius(cell) - 0.371) < 0.9 * 3 ** -cell.level, [69499, 71319, 154017]],
  ['a slanted plane', ({ x, y, z, level }) => Math.abs(x + y + z - 1.4) < 1.5 * 3 ** -level, [50181, 52209, 143579]],
])('refining %s to level 4 gives these leaves, leaves after closure, and cells', (_, isMarked, counts) => {
  const forest = uniform(createMesh('cube:hex', { schemes: ['hex-peano'] }), 2)
    .refine(isMarked, { maxLevel: 4 })
    .balance('edge');
  const cells = forest.transition('hexes');
  expect([forest.leafCount, cells.forest.leafCount, cells.cellCount]).toEqual(counts);
});
