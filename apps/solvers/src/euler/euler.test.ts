import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, run, runCli, userFolder } from '../../../../test/support/built.js';
import { has } from '../../../../test/support/environment.js';
import { mpirun } from '../../../../test/support/mpirun.js';
import type { EulerReport } from './report.js';
import { thorough } from '../../../../test/support/thorough.js';

const SLOW = process.env.COPPICE_SLOW === '1';
const HOUR = 3_600_000;

const start = (line: string, cwd?: string) => runCli(['solve', 'euler', ...line.split(' ')], { cwd, timeout: 0 });

function solve(line: string, cwd?: string): EulerReport {
  const { status, stdout, stderr } = start(`${line} --json`, cwd);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const measured = (report: EulerReport, name: string) => report.measurements[name]!.value!;

function expectConserved({ massChange, energyChange }: EulerReport) {
  expect(Math.abs(massChange)).toBeLessThan(1e-12);
  expect(Math.abs(energyChange)).toBeLessThan(1e-12);
}

describe('the cases meet their exact solutions', () => {
  test.each(['--shape line --level 5', '--max-level 4'])(
    "Sod's density converges at order 0.8 or better: %s",
    (line) => {
      const { convergence } = solve(`--case sod ${line} -o plot.svg`, userFolder());
      expect(convergence).toHaveLength(4);
      for (const { order } of convergence!.slice(1)) expect(order).toBeGreaterThan(0.8);
    },
  );

  test.each(SLOW ? ['quad', 'triangle'] : ['quad'])(
    "the ramp's pressure is within 1 percent and its shock within half a degree, on %ss",
    (shape) => {
      const report = solve(`--case ramp --shape ${shape} --max-level 5`);
      expect(Math.abs(measured(report, 'pressure') / 0.304746 - 1)).toBeLessThan(0.01);
      expect(Math.abs(measured(report, 'shockAngle') - 39.314)).toBeLessThan(0.5);
    },
  );

  test.skipIf(!SLOW)(
    'the bow shock of the wedge is normal on the axis, and has the pressure of one',
    () => {
      const report = solve('--case wedge');
      expect(Math.abs(measured(report, 'pressure') / (2.458333 / (1.4 * 1.5 ** 2)) - 1)).toBeLessThan(0.01);
      expect(Math.abs(measured(report, 'shockAngle') - 90)).toBeLessThan(0.5);
    },
    HOUR,
  );

  test("on a coarse mesh the wedge's shock stands off, and is about normal on the axis", () => {
    const report = solve('--case wedge --max-level 3 --end-time 70');
    expect(measured(report, 'standOff')).toBeGreaterThan(0.5);
    expect(measured(report, 'shockAngle')).toBeCloseTo(90, -1);
  });

  test("Sedov's radius is within 2 percent in 2D", () => {
    const report = solve('--case sedov --max-level 6');
    const exact = 1.004 * ((4.974e9 * report.time ** 2) / 1.225) ** (1 / 4);
    expect(Math.abs(measured(report, 'radius') / exact - 1)).toBeLessThan(0.02);
    expectConserved(report);
  });

  test.skipIf(!SLOW)(
    "Sedov's radius is within 2 percent in 3D",
    () => {
      const report = solve('--case sedov --shape hex');
      const exact = 1.0328 * ((1.658e9 * report.time ** 2) / 1.225) ** (1 / 5);
      expect(Math.abs(measured(report, 'radius') / exact - 1)).toBeLessThan(0.02);
      expectConserved(report);
    },
    HOUR,
  );
});

test.each([
  ['triangle', 'conforming', 5],
  ['hex', 'faces', 3],
  ['tet', 'none', 3],
  ['pyramid', 'none', 3],
  ['hybrid', 'conforming', 2],
])('a blast among %s cells with transition %s keeps mass and energy', (shape, transition, finest) => {
  const levels = `--level 1 --max-level ${finest} --adapt-every 4 --max-steps 24`;
  const report = solve(`--case sedov --shape ${shape} --transition ${transition} ${levels}`);
  expect(new Set(report.steps.map(({ cells }) => cells)).size).toBeGreaterThan(1);
  expectConserved(report);
});

const SHORT_RUN = '--case ramp --shape triangle --level 1 --max-level 3 --end-time 2.6';

thorough('three ranks agree with one', () => {
  const [one, three] = [1, 3].map((ranks) => solve(`${SHORT_RUN} --ranks ${ranks}`));
  expect(three!.meanCells).toBe(one!.meanCells);
  expect(three!.error).toBeCloseTo(one!.error!, 9);
  expect(measured(three!, 'shockAngle')).toBeCloseTo(measured(one!, 'shockAngle'), 6);
});

test.skipIf(!SLOW || !has('mpich'))('under MPI one report is printed, with the numbers of as many threads', () => {
  const { stdout } = run(...mpirun('mpich', 2, [CLI, 'solve', 'euler', ...SHORT_RUN.split(' '), '--mpi', '--json']));
  expect(JSON.parse(stdout).steps).toEqual(solve(`${SHORT_RUN} --ranks 2`).steps);
});

thorough.each([
  [SHORT_RUN, '--max-steps 37', '', 1],
  ['--case sod --max-level 2 --transition conforming', '--end-time 0.06', '--end-time 0.14', 2],
])('a restart ends bit for bit as an unbroken run: %s, stopped by %s', (problem, stop, resume, ranks) => {
  const folder = userFolder();
  const unbroken = solve(`${problem} --ranks ${ranks} -o a.vtu`, folder);
  expect(solve(`${problem} ${stop} --ranks ${ranks} -o half.coppice`, folder).time).toBeLessThan(unbroken.time);
  const resumed = solve(`--restart half.coppice --ranks ${ranks} -o b.vtu ${resume}`.trim(), folder);
  expect({ ...resumed, seconds: 0 }).toEqual({ ...unbroken, seconds: 0 });
  expect(readFileSync(join(folder, 'b.vtu')).equals(readFileSync(join(folder, 'a.vtu')))).toBe(true);
});

test("on a user's mesh each group has its condition: the mass grows by what a supersonic inflow brings", () => {
  const folder = userFolder();
  const conditions = '--boundary xmin=inflow:2*(t>=0),3,0,1 --boundary xmax=outflow';
  const line = `--mesh brick:2x1 --level 2 --max-level 4 --initial 1,3,0,1 ${conditions} --end-time 0.2`;
  const { mass, error } = solve(`${line} --frames 2 -o run.pvd -o residual.svg`, folder);
  expect(mass).toBeCloseTo(2 + (2 - 1) * 3 * 0.2, 6);
  expect(error).toBeNull();
  expect(readFileSync(join(folder, 'run.pvd'), 'utf8').match(/<DataSet/g)).toHaveLength(3);
  expect(readFileSync(join(folder, 'residual.svg'), 'utf8')).toContain('rate of change');
});

test('a shear layer is refined from the start, and periodic sides let nothing out', () => {
  const report = solve(
    '--mesh square:quad --periodic x,y --level 2 --max-level 5 --initial 1,abs(y-0.5)<0.2,0.3,1 --max-steps 20',
  );
  expect(report.steps[0]!.cells).toBeGreaterThan(256);
  expectConserved(report);
});

test('gas that leaves a wall at Mach 17 tears a vacuum, and its pressure stays positive', () => {
  expectConserved(solve('--mesh square:triangle --level 2 --max-level 4 --initial 1,20,7,1 --end-time 0.02'));
});

test.each([
  [
    '--case sod --cfl 6',
    /The (pressure|density) is negative \(-[\d.e-]+\) at \(0\.[45]\d*, [\d.]+, 0\) at time 0\.\d+/,
  ],
  ['--mesh line --level 2 --initial 1,0,0.5-x --ranks 2', /the pressure is -0\.125 at \(0\.625, 0, 0\) at time 0\./],
  ['--mesh square:quad --initial 1,0,0,1 --boundary left=wall', /no group of faces "left"\. It has "xmin"/],
  ['--mesh square:quad --initial 1,0,0,1 --boundary xmin=wall:1', /write GROUP=wall/],
  ['--case wedge --shape line', /needs a 2D or 3D --shape/],
  ['--restart a.coppice --case sod', /--case cannot go with --restart/],
])('%s stops with one message', (line, message) => {
  const { status, stdout, stderr } = start(line);
  expect({ status, stdout, lines: stderr.trim().split('\n').length }).toEqual({ status: 2, stdout: '', lines: 1 });
  expect(stderr).toMatch(message);
});

test("directional cells give van der Vegt's ramp its angle and pressure, and keep a moving shock's mass on two ranks", () => {
  const ramp = solve('--case ramp --directional --max-level 4');
  expect(Math.abs(measured(ramp, 'shockAngle') - 39.314)).toBeLessThan(0.5);
  expect(Math.abs(measured(ramp, 'pressure') / 0.304746 - 1)).toBeLessThan(0.005);
  const sod = solve('--case sod --directional --max-level 4 --ranks 2');
  expectConserved(sod);
  expect(sod.error).toBeLessThan(0.02);
});
