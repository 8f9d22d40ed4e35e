import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as coppice from '@coppice/facade';
import * as fem from '@coppice/fem';
import { describe, expect, test } from 'vitest';
import { importBuilt, userFolder } from '../../../test/support/built.js';
import { THOROUGH, thorough } from '../../../test/support/thorough.js';
import { LAYOUTS, randomMesh, seeded } from '../../kernel/test/forest/random-meshes.js';
import { randomSpace, reproduce } from './problems.mjs';

const library = { ...coppice, ...fem };
const { createMesh, uniform } = coppice;
const turned = (layout, seed) => randomMesh(LAYOUTS[layout], seeded(seed)).data;
const hybrid = (layout, seed, rest) => ({ name: `${layout} ${seed}`, mesh: turned(layout, seed), seed, ...rest });
const named = (mesh, rest) => ({ name: `${mesh} ${JSON.stringify(rest)}`, mesh, seed: 3, level: 1, ...rest });

/** The largest jump across a face of a function with random values, and the number of faces. */
function largestJump(space) {
  const random = seeded(1);
  const vector = new Float64Array(space.count).map(random);
  const [face, local, sides] = [new fem.FaceValues(space), new Float64Array(729), new Float64Array(2)];
  let largest = 0;
  space.cells.forEachFace((visited) => {
    if (visited.neighbour < 0) return;
    face.enter(visited);
    for (let q = 0; q < face.pointCount; q += 3) {
      face.moveTo(q);
      [face.inside, face.outside].forEach((side, i) => {
        space.gather(side.cell, vector, local);
        side.valuesOf(local, sides.subarray(i));
      });
      largest = Math.max(largest, Math.abs(sides[0] - sides[1]));
    }
  });
  return largest;
}

describe('any function of the space is continuous', () => {
  test.each([
    hybrid('plane', 1, { orders: [1, 2, 3, 4, 5, 6, 7, 8], depth: 4 }),
    hybrid('plane', 2, { orders: [5, 8], depth: 3, transition: 'conforming' }),
    hybrid('space', 3, { orders: [3, 4, 5], chance: 0.2 }),
    hybrid('space', 4, { orders: [4, 5], depth: 1, transition: 'conforming' }),
    hybrid('cubes', 5, { orders: [2, 4], depth: 3, chance: 0.25 }),
    named('square:triangle', { options: { periodic: ['x', 'y'] }, orders: [3, 4, 6], level: 0, depth: 3, chance: 0.4 }),
    named('cube:tet', { options: { periodic: ['x', 'y', 'z'] }, orders: [4, 5], level: 0, depth: 1 }),
    named('cube:hex', { options: { periodic: ['x', 'z'] }, orders: [3, 4], transition: 'conforming' }),
    named('square:quad', { options: { schemes: ['quad-peano'] }, orders: [2, 3, 7], depth: 3, chance: 0.2 }),
    named('brick:2x2x2', { options: { schemes: ['hex-layered'] }, orders: [3, 4], level: 0 }),
  ])('$name', (setup) => expect(largestJump(randomSpace(library, setup))).toBeLessThan(1e-12));
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])('order %i has the nodes of a lattice on a cube of any shape', (order) => {
  for (const shape of ['hex', 'tet', 'prism', 'pyramid']) {
    const forest = uniform(createMesh(`cube:${shape}`), 1);
    expect(fem.continuousSpace(forest, order).globalCount, shape).toBe((2 * order + 1) ** 3);
  }
});

test('an edge takes the lower order of its cells', () => {
  // Order 4 has 25 nodes, and loses 3 on the edge. Order 1 adds two corners.
  expect(fem.continuousSpace(uniform(createMesh('brick:2x1')), [4, 1]).globalCount).toBe(24);
});

describe('a polynomial of the least order is found to round-off', () => {
  const setups = [
    hybrid('line', 1, { orders: [3, 8], depth: 4, chance: 0.5 }),
    hybrid('plane', 2, { orders: [1, 2, 3, 4], depth: 4, inParts: true }),
    hybrid('plane', 3, { orders: [6, 7, 8], depth: 3 }),
    hybrid('plane', 4, { orders: [3, 5], depth: 3, transition: 'conforming' }),
    hybrid('space', 5, { orders: [2, 3, 4], chance: 0.15 }),
    hybrid('space', 6, { orders: [3], depth: 1, transition: 'conforming' }),
    named('square:triangle', { options: { periodic: ['y'] }, slope: [0.3, 0, 0], orders: [3, 4], depth: 4 }),
    ...(THOROUGH
      ? [
          hybrid('space', 7, { orders: [4, 5, 6], depth: 1 }),
          hybrid('space', 8, { orders: [1, 2, 3], depth: 3, chance: 0.2, inParts: true }),
          hybrid('cubes', 9, { orders: [2, 3], depth: 4, chance: 0.25 }),
        ]
      : []),
  ];
  const results = new Map();
  const alone = (setup) => results.get(setup) ?? results.set(setup, reproduce(library, setup)).get(setup);

  test.each(setups)('$name', { timeout: 60_000 }, (setup) => {
    const { error, constraints } = alone(setup);
    expect(error).toBeLessThan(1e-12);
    if (!/^line|space 6/.test(setup.name)) expect(constraints).toBeGreaterThan(10);
  });

  test('3 ranks find it too, with the same rows and iterations', { timeout: 240_000 }, async () => {
    const source = (name) => readFileSync(new URL(name, import.meta.url));
    const folder = userFolder({ 'reproduce.mjs': source('reproduce.mjs'), 'problems.mjs': source('problems.mjs') });
    const { runRanks } = await importBuilt();
    const input = THOROUGH ? setups : [setups[1], setups[4]];
    for (const ofRank of await runRanks(join(folder, 'reproduce.mjs'), { ranks: 3, input })) {
      ofRank.forEach(({ error, rows, iterations }, i) => {
        expect(error, input[i].name).toBeLessThan(1e-12);
        expect(rows).toBe(alone(input[i]).rows);
        expect(Math.abs(iterations - alone(input[i]).iterations)).toBeLessThanOrEqual(1);
      });
    }
  });

  thorough('order 8 on every shape', { timeout: 120_000 }, () => {
    expect(reproduce(library, hybrid('space', 10, { orders: [8], depth: 0 })).error).toBeLessThan(1e-11);
  });
});
