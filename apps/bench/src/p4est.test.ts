import { afterEach, expect, test, vi } from 'vitest';
import { has } from '../../../test/support/environment.js';
import { runP4est } from './p4est.js';

afterEach(() => vi.unstubAllEnvs());

function counts(options) {
  const { phases } = runP4est(options);
  return Object.fromEntries(Object.entries(phases).map(([phase, { count }]) => [phase, count]));
}

test.skipIf(!has('p4est')).each([1, 2])('the shell of level 6 has its known counts on %i ranks', (ranks) => {
  const known = { adapt: 30_136, faceBalance: 33_216, edgeBalance: 35_106, cornerBalance: 35_904, nodes1: 26_148 };
  const expected = { ...known, partition: 33_216, vtu: 33_216, pipeline: 33_216 };
  expect(counts({ level: 6, ranks, phases: Object.keys(expected) })).toEqual(expected);
});

test.skipIf(!has('p4est'))('at level 3 the counts are those of a grid of 8 by 8 by 8', () => {
  const expected = { faces: 3 * 7 * 8 * 8, ghost: 2 * 8 * 8, nodes1: 9 ** 3, nodes2: 17 ** 3, nodes3: 25 ** 3 };
  expect(counts({ level: 3, ranks: 2, phases: Object.keys(expected) })).toEqual(expected);
});

test('without a compiler, the result says that p4est is absent', () => {
  vi.stubEnv('PATH', '/nowhere');
  expect(runP4est({ level: 6, phases: ['adapt'] })).toEqual({
    available: false,
    reason: expect.stringMatching(/absent/),
  });
});
