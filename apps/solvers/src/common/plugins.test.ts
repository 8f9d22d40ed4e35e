import { expect, test } from 'vitest';
import { runCli, userFolder } from '../../../../test/support/built.js';

const cwd = userFolder({
  'mine.js': `import { quad } from 'coppice/plugins/quad';
    import { conformingTransition } from 'coppice/plugins/transition-conforming';
    export const rule = { ...quad.rule, name: 'quad-backward', children: [quad.rule.children[0].toReversed()] };
    export const transition = { ...conformingTransition, name: 'mine' };`,
});
const solve = (line: string) => runCli(['solve', ...line.split(' '), '--json'], { cwd });

test.each([
  ['poisson --steps 3', (report) => report.steps.at(-1).error],
  ['advection --level 2 --max-level 4 --end-time 0.1', (report) => report.error],
  ['euler --level 1 --max-level 2 --max-steps 9', (report) => report.error],
])("the order of a plugin's curve does not change the result of %s", (line, figure) => {
  const standard = figure(JSON.parse(solve(`${line} --transition conforming`).stdout));
  const run = solve(`${line} --plugin mine.js --scheme quad-backward --transition mine`);
  expect(run.stderr).toBe('');
  expect(figure(JSON.parse(run.stdout)) / standard).toBeCloseTo(1, 6);
});

test('a scheme that no cell takes is remarked on, and an unknown transition is refused', () => {
  expect(solve('poisson --steps 1 --scheme hex-hilbert').stderr).toMatch(/--scheme hex-hilbert has no effect/);
  expect(solve('poisson --transition mine').stderr).toMatch(/No transition is named "mine"/);
});
