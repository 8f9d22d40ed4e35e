import { readFileSync } from 'node:fs';
import { readMesh, uniform } from '@coppice/facade';
import { coneTransition } from '@coppice/transition-conforming';
import { expect, test } from 'vitest';

const onShell = ({ level, x, y, z }) =>
  level < 6 && Math.abs(Math.hypot(x - 0.513, y - 0.487, z - 0.471) - 0.371) < 0.9 * 2 ** -level;

// The manual's counts come from a brute force that knows only corner coordinates.
test.each([
  ['cube:hex', 15],
  ['cube:tet', 35],
])('on the sphere shell in %s, lean fills save at least %i percent, as the manual says', async (name, percent) => {
  const forest = uniform(await readMesh(name), 3)
    .refine(onShell)
    .balance('edge');
  const cones = forest.transition(coneTransition).subelementCount;
  const lean = forest.transition('conforming').subelementCount;
  const saved = 100 * (1 - lean / cones);
  expect(saved).toBeGreaterThanOrEqual(percent);

  const manual = readFileSync(new URL('../../../docs/transitions.md', import.meta.url), 'utf8');
  const row = [`\`${name}\``, cones.toLocaleString('en'), lean.toLocaleString('en'), `${saved.toFixed(0)} %`];
  expect(manual.replaceAll(/ +/g, ' ')).toContain(`| ${row.join(' | ')} |`);
});
