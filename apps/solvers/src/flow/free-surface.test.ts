import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createMesh, uniform } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { runCli } from '../../../../test/support/built.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { thorough } from '../../../../test/support/thorough.js';
import type { FlowOptions } from './command.js';
import type { FlowReport } from './report.js';
import { run, setUp } from './solve.js';

const { communicator } = uniform(createMesh('line'));
const folder = newFolder();

async function solve(given: Partial<FlowOptions>) {
  const options = given as FlowOptions;
  const simulation = await setUp(communicator, options);
  return { report: await run(simulation, options), flow: simulation.flow };
}

/** T and Z of Martin and Moyce (1952). */
const MEASURED = [[0.84, 1.22], [1.19, 1.44], [1.43, 1.67], [1.83, 2.11], [2.2, 2.56], [2.51, 3], [2.83, 3.44], [3.11, 3.89], [3.33, 4.11]] as const; // prettier-ignore

/** The largest share by which the front misses theirs, if their gate opened this much after their clock started. */
function worstMiss({ steps }: FlowReport, delay: number): number {
  const misses = MEASURED.map(([time, front]) => {
    const next = steps.findIndex((step) => step.time >= time - delay);
    const [before, after] = [steps[next - 1]!, steps[next]!];
    const way = (time - delay - before.time) / (after.time - before.time);
    return Math.abs(((1 - way) * before.figures['front']! + way * after.figures['front']!) / front - 1);
  });
  return Math.max(...misses);
}

function expectVolumeKept({ steps }: FlowReport): void {
  for (const { figures } of steps)
    expect(Math.abs(figures['liquidVolume']! / steps[0]!.figures['liquidVolume']! - 1)).toBeLessThan(1e-12);
}

describe('the dam break', () => {
  test('on cells of a / 8 is within 15 % of Martin and Moyce, and keeps its water', async () => {
    const { report } = await solve({ case: 'dam-break', maxLevel: 3 });
    expect(worstMiss(report, 0)).toBeLessThan(0.15);
    expect(report.figures['liquidVolume']).toBeCloseTo(2, 5);
    expectVolumeKept(report);
  });

  // Finer cells resolve the thin toe of a sudden release, which is 20 % ahead of the experiment at T = 1.19.
  thorough('on cells of a / 32 is within 15 % of them once the usual 0.175 is allowed for the gate', async () => {
    const { report } = await solve({ case: 'dam-break' });
    expect(worstMiss(report, 0.175)).toBeLessThan(0.15);
    expectVolumeKept(report);
  });

  thorough('is on hexes as it is on quads', async () => {
    const options = { case: 'dam-break', level: 1, maxLevel: 2, timeStep: 0.05, endTime: 1 } as const;
    const [plane, solid] = [await solve(options), await solve({ ...options, shape: 'hex' })];
    expect(solid.report.figures['front']).toBeCloseTo(plane.report.figures['front']!, 2);
    expectVolumeKept(solid.report);
  });

  test.each([7, 8])('ends bit for bit as an unbroken run if it is restarted after step %d', async (maxSteps) => {
    const options = { case: 'dam-break', level: 1, maxLevel: 3, endTime: 0.8 } as const;
    const restart = join(folder, 'dam.coppice');
    const whole = await solve(options);
    await solve({ ...options, maxSteps, output: [restart] });
    const resumed = await solve({ restart });
    expect(resumed.flow.carried[0]!.values).toEqual(whole.flow.carried[0]!.values);
    expect(resumed.flow.pack().values).toEqual(whole.flow.pack().values);
    expect(resumed.report.steps).toEqual(whole.report.steps);
  });

  thorough('is the same on two ranks, and restarts bit for bit there', async () => {
    const command = (line: string): FlowReport => {
      const { stdout, stderr } = runCli(`solve flow --ranks 2 --json ${line}`.split(' '), { cwd: folder });
      expect(stderr).toBe('');
      return JSON.parse(stdout);
    };
    const start = '--case dam-break --level 1 --max-level 3 --end-time 0.8';
    const { figures } = command(`${start} -o whole.coppice`);
    command(`${start} --max-steps 7 -o resumed.coppice`);
    command('--restart resumed.coppice -o resumed.coppice');
    expect(readFileSync(join(folder, 'resumed.coppice')).equals(readFileSync(join(folder, 'whole.coppice')))).toBe(
      true,
    );
    const { report } = await solve({ case: 'dam-break', level: 1, maxLevel: 3, endTime: 0.8 });
    expect(figures['front']).toBeCloseTo(report.figures['front']!, 4);
  });
});

describe('a liquid in a user’s mesh', () => {
  const tank = { mesh: 'square:quad', viscosity: 1e-6, gravity: [0, -1], boundary: ['slip'], level: 2, maxLevel: 4 };

  test('stays at rest while the mesh adapts', async () => {
    const { report } = await solve({ ...tank, liquid: 'y < 0.53', where: 'abs(x - t) < 0.15', endTime: 1 });
    expect(new Set(report.steps.map(({ cells }) => cells)).size).toBeGreaterThan(2);
    expect(Math.sqrt(report.figures['kineticEnergy']!)).toBeLessThan(1e-10);
  });

  test('stays within a thousandth of the wave speed of rest on cells that are askew to its surface', async () => {
    const mesh = join(folder, 'askew.json');
    const vertices = [[0, 0], [1, 0], [0, 0.3], [1, 0.8], [0, 1], [1, 1]]; // prettier-ignore
    const cells = [[0, 1, 2, 3], [2, 3, 4, 5]].map((corners) => ({ shape: 'quad', vertices: corners })); // prettier-ignore
    writeFileSync(mesh, JSON.stringify({ vertices, cells }));
    const { report } = await solve({ ...tank, mesh, liquid: 'y < 0.53', endTime: 1 });
    expect(Math.sqrt(report.figures['kineticEnergy']!)).toBeLessThan(1e-3);
  });

  test.skipIf(!process.env.COPPICE_SLOW)(
    'sloshes with the period and the height of linear theory, within 2 %',
    async () => {
      const [height, atwood] = [0.02, (1 - 1.2e-3) / (1 + 1.2e-3)];
      const period = (2 * Math.PI) / Math.sqrt(atwood * Math.PI * Math.tanh(Math.PI / 2));
      const waveAfter = async (periods: number): Promise<number> => {
        const liquid = `y < 0.5 + ${height} * cos(pi * x)`;
        const { grid, carried } = (await solve({ ...tank, level: 3, maxLevel: 5, liquid, endTime: periods * period }))
          .flow;
        return (
          (2 / height) *
          grid.integrate((cell) => carried[0]!.values[cell]! * Math.cos(Math.PI * grid.centroids[3 * cell]!))
        );
      };
      // The phase is then off by 0.08 for each percent of the period.
      const [level, crest] = [await waveAfter(1.25), await waveAfter(1)];
      expect(Math.abs(level)).toBeLessThan(0.16);
      expect(Math.abs(crest - 1)).toBeLessThan(0.02);
    },
  );

  test('flows in where the test holds, and keeps its speed through periodic sides', async () => {
    const channel = { mesh: 'square:quad', viscosity: 1e-6, level: 2, maxLevel: 3, initial: '1,0', endTime: 0.5 };
    const boundary = ['slip', 'xmin=inflow:1,0', 'xmax=outflow'];
    const filled = await solve({ ...channel, boundary, liquid: 'x <= 0 && y < 0.5' });
    expect(filled.report.figures['liquidVolume']).toBeCloseTo(0.25, 2);
    const drop = await solve({ ...channel, periodic: ['x', 'y'], liquid: 'hypot(x - 0.6, y - 0.5) < 0.3' });
    expect(drop.report.figures['kineticEnergy']).toBeCloseTo(1, 9);
    expectVolumeKept(drop.report);
  });

  test.each<[Partial<FlowOptions>, string]>([
    [{ case: 'dam-break', shape: 'tet' }, 'quad or hex'],
    [{ case: 'dam-break', steady: true }, 'no steady flow'],
    [{ case: 'dam-break', transition: 'conforming' }, 'plain forest'],
    [{ ...tank, mesh: 'square:triangle', liquid: 'y < 0.5', endTime: 1 }, 'of shape triangle'],
    [{ ...tank, gas: [1, 1] }, '--gas needs --liquid'],
    [{ ...tank, liquid: 'y < 0.5', gas: [1], endTime: 1 }, 'a density and a kinematic viscosity'],
    [{ ...tank, liquid: 'y < 0.5', diffusivity: 1, endTime: 1 }, 'cannot go with --liquid'],
  ])('is refused with %j', (options, cause) => expect(solve(options)).rejects.toThrow(cause));
});
