import { readMesh, uniform } from '@coppice/facade';
import { coneTransition } from '@coppice/transition-conforming';
import { expect, test } from 'vitest';

const onShell = ({ level, x, y, z }) =>
  level < 6 && Math.abs(Math.hypot(x - 0.513, y - 0.487, z - 0.471) - 0.371) < 0.9 * 2 ** -level;

// The counts are derived, not published. They come from a brute force that knows only corner coordinates.
test.each([
  ['cube:hex', 15, 103_897, 70_002],
  ['cube:tet', 35, 195_572, 69_692],
])(
  'on the sphere shell in %s, lean fills save at least %i percent (derived counts)',
  async (name, percent, ...counts) => {
    const forest = uniform(await readMesh(name), 3)
      .refine(onShell)
      .balance('edge');
    const cones = forest.transition(coneTransition).subelementCount;
    const lean = forest.transition('conforming').subelementCount;
    const saved = 100 * (1 - lean / cones);
    expect(saved).toBeGreaterThanOrEqual(percent);
    expect([cones, lean]).toEqual(counts);
  },
);
