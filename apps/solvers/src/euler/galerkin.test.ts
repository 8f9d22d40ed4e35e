import { join } from 'node:path';
import { SERIAL } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { runCli } from '../../../../test/support/built.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { thorough } from '../../../../test/support/thorough.js';
import type { EulerOptions } from './command.js';
import type { EulerReport } from './report.js';
import { march, setUp } from './solve.js';

const slow = test.skipIf(process.env.COPPICE_SLOW !== '1');

async function solve(given: EulerOptions): Promise<EulerReport> {
  const options: EulerOptions = given.restart === undefined ? { method: 'dg', ...given } : given;
  return march(await setUp(SERIAL, options), options);
}

function expectConserved({ massChange, energyChange }: EulerReport) {
  expect(Math.max(Math.abs(massChange), Math.abs(energyChange))).toBeLessThan(1e-12);
}

for (const [check, options] of [
  [test, { directional: true, maxLevel: 3 }],
  [thorough, { maxLevel: 4 }],
  [slow, {}],
  [slow, { directional: true }],
  [slow, { shape: 'triangle', maxLevel: 4 }],
  [slow, { shape: 'hex', directional: true, level: 1 }],
] as const) {
  check(
    `the ramp has the pressure 0.304746 within 0.5 percent, and its shock within half a degree: ${JSON.stringify(options)}`,
    async () => {
      const { pressure, shockAngle } = (await solve({ case: 'ramp', ...options })).measurements;
      expect(Math.abs(pressure!.value! / 0.304746 - 1)).toBeLessThan(0.005);
      expect(Math.abs(shockAngle!.value! - 39.314)).toBeLessThan(0.5);
    },
    600_000,
  );
}

test("Sod's density converges at order 0.8 or better", async () => {
  const [coarse, fine] = await Promise.all([3, 4].map((maxLevel) => solve({ case: 'sod', shape: 'line', maxLevel })));
  expect(Math.log2(coarse!.error! / fine!.error!)).toBeGreaterThan(0.8);
  expectConserved(fine!);
});

slow("Sedov's radius is within 2 percent in 2D", async () => {
  const report = await solve({ case: 'sedov', maxLevel: 6 });
  const exact = 1.004 * ((4.974e9 * report.time ** 2) / 1.225) ** (1 / 4);
  expect(Math.abs(report.measurements.radius!.value! / exact - 1)).toBeLessThan(0.02);
  expectConserved(report);
});

for (const [check, shape, transition, maxLevel] of [
  [test, 'triangle', 'conforming', 4],
  [thorough, 'hex', 'faces', 2],
  [thorough, 'pyramid', 'none', 2],
  [thorough, 'hybrid', 'conforming', 2],
] as const) {
  check(`a blast among ${shape} cells with transition ${transition} keeps mass and energy`, async () => {
    const report = await solve({ case: 'sedov', shape, transition, level: 1, maxLevel, adaptEvery: 8, maxSteps: 24 });
    expect(new Set(report.steps.map(({ cells }) => cells)).size).toBeGreaterThan(1);
    expectConserved(report);
  });
}

test('gas that leaves a wall at Mach 17 tears a vacuum, and its pressure stays positive', async () => {
  expectConserved(await solve({ mesh: 'square:triangle', level: 2, maxLevel: 3, initial: '1,20,7,1', endTime: 0.02 }));
});

const SHORT_RUN = { case: 'ramp', directional: true, level: 1, maxLevel: 3, endTime: 2.6 } as const;

test('a restart ends bit for bit as an unbroken run', async () => {
  const path = join(newFolder(), 'half.coppice');
  await solve({ ...SHORT_RUN, maxSteps: 37, output: [path] });
  expect({ ...(await solve({ restart: path })), seconds: 0 }).toEqual({ ...(await solve(SHORT_RUN)), seconds: 0 });
  await expect(solve({ restart: path, method: 'fv' })).rejects.toThrow('--method cannot go with --restart');
});

thorough('three ranks agree with one', async () => {
  const line = '--case ramp --method dg --directional --level 1 --max-level 3 --end-time 2.6 --ranks 3 --json';
  const [one, three] = [await solve(SHORT_RUN), JSON.parse(runCli(['solve', 'euler', ...line.split(' ')]).stdout)];
  expect([three.method, three.meanCells]).toEqual(['dg', one.meanCells]);
  expect(three.error).toBeCloseTo(one.error!, 9);
});
