import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCli } from '../../../test/support/built.js';
import { newFolder } from '../../../test/support/new-folder.js';
import { thorough } from '../../../test/support/thorough.js';
import { describeFlow, type FlowReport } from '../src/flow/report.js';
import { HOUR, solveFlow } from './solve-flow.js';

const folder = newFolder();
const file = (name: string) => join(folder, name);
const withoutTimes = (report: FlowReport) => ({ ...report, seconds: undefined });

function solveByCommand(line: string): FlowReport {
  const { status, stdout, stderr } = runCli(['solve', 'flow', '--json', ...line.split(' ')], { timeout: 0 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const UNSTEADY = '--case heated-cavity --level 2 --max-level 4 --target-cells 120 --adapt-every 3 --probe 0.3,0.4';

describe('a restart ends bit for bit as an unbroken run', () => {
  async function expectSameEnd(
    solve: (line: string) => FlowReport | Promise<FlowReport>,
    whole: string,
    first: string,
    rest: string,
  ) {
    const unbroken = await solve(`${whole} -o ${file('unbroken.vtu')}`);
    await solve(`${first} -o ${file('half.coppice')}`);
    const restarted = await solve(`--restart ${file('half.coppice')} -o ${file('restarted.vtu')}${rest}`);
    expect(withoutTimes(restarted)).toEqual(withoutTimes(unbroken));
    expect(readFileSync(file('restarted.vtu')).equals(readFileSync(file('unbroken.vtu')))).toBe(true);
  }
  const whole = `${UNSTEADY} --end-time 1`;

  test.each([6, 7])('after time step %i', (step) =>
    expectSameEnd(solveFlow, whole, `${whole} --max-steps ${step}`, ''),
  );
  test('with a later end', () => expectSameEnd(solveFlow, whole, `${UNSTEADY} --end-time 0.5`, ' --end-time 1'));

  test("with a user's problem and its forces", () => {
    const line =
      '--mesh square:triangle --viscosity 0.01 --boundary xmin=inflow:sin(3*t),0 --boundary xmax=outflow --body ymin ' +
      '--level 2 --max-level 3 --target-cells 60 --end-time 1 --transition conforming';
    return expectSameEnd(solveFlow, line, `${line} --max-steps 12`, '');
  });

  test('between the meshes of a steady flow', () => {
    const line = '--case cavity --level 3 --target-cells 400';
    return expectSameEnd(solveFlow, line, `${line} --max-steps 2`, '');
  });

  thorough(
    'on threads',
    () => expectSameEnd(solveByCommand, `${whole} --ranks 3`, `${whole} --ranks 3 --max-steps 7`, ' --ranks 3'),
    HOUR,
  );
});

test('a steady flow stays as it is when it is restarted in time', async () => {
  const steady = await solveFlow(`--case cavity --level 4 --max-level 4 -o ${file('steady.coppice')}`);
  const marched = await solveFlow(`--restart ${file('steady.coppice')} --end-time 1`);
  expect(marched.figures['kineticEnergy']! / steady.figures['kineticEnergy']!).toBeCloseTo(1, 1);
});

describe('several ranks give the flow of one', () => {
  async function expectSameFlow(line: string, ranks: number) {
    const [one, several] = [await solveFlow(line), solveByCommand(`${line} --ranks ${ranks}`)];
    expect(several.steps.at(-1)!.cells).toBe(one.steps.at(-1)!.cells);
    for (const [name, value] of Object.entries(one.figures)) expect(several.figures[name]! / value).toBeCloseTo(1, 3);
    expect(several.steps.at(-1)!.iterations).toBeLessThan(1.5 * one.steps.at(-1)!.iterations + 2);
  }

  test(
    'steady, on levels of multigrid that the ranks share',
    () => expectSameFlow('--case heated-cavity --level 5 --max-level 6 --where x<0.4', 2),
    HOUR,
  );
  thorough.each([
    ['--case cavity --shape hybrid --level 1 --max-level 2 --where y>0.7 --end-time 0.1 --probe 0.5,0.5,0.5', 3],
    ['--case cavity --level 0 --max-level 2 --where x<0.6', 3],
  ])('%s, on %i', expectSameFlow, HOUR);
});

test('a run writes its series, its plot and its report', async () => {
  const report = await solveFlow(`${UNSTEADY} --end-time 1 --frames 4 -o ${file('run.pvd')} -o ${file('run.svg')}`);
  expect(readFileSync(file('run.pvd'), 'utf8').match(/<DataSet /g)).toHaveLength(5);
  expect(readFileSync(file('run.svg'), 'utf8')).toContain('nusselt');
  expect(describeFlow(report)).toMatch(/nusselt[^]*xmin[^]*0\.3, 0\.4/);

  const steady = await solveFlow(`--level 2 --target-cells 60 -o ${file('steady.pvd')} -o ${file('steady.svg')}`);
  expect(readFileSync(file('steady.pvd'), 'utf8').match(/<DataSet /g)).toHaveLength(steady.steps.length);
  expect(readFileSync(file('steady.svg'), 'utf8')).toContain('kinetic energy');
});

describe('a run that diverges stops with its place and time', () => {
  const box = '--mesh square:quad --level 2 --max-level 2';
  test.each([
    [
      'an inflow without bound',
      `${box} --viscosity 0.01 --boundary xmin=inflow:exp(1/(1-t)),0 --boundary xmax=outflow --end-time 0.998 --time-step 0.002`,
    ],
    [
      'steps that are far too long',
      '--mesh square:quad --level 3 --max-level 3 --viscosity 1e-9 --diffusivity 1e-9 --gravity 0,-1 --expansion 1 --initial-temperature x --end-time 1e9 --time-step 1e6',
    ],
  ])('%s', (_, line) => expect(solveFlow(line)).rejects.toThrow(/^The flow diverges near \([\d., ]+\) at time \d/));

  test('and so does the search for a steady flow that there is not', () =>
    expect(solveFlow(`${box} --periodic x,y --viscosity 1 --force 1,0`)).rejects.toThrow(/^No steady flow.*near \(/));
});

test.each([
  ['--mesh square:quad', '--mesh needs --viscosity'],
  ['--mesh line --viscosity 1', 'a flow needs a 2D or 3D mesh'],
  ['--viscosity 1', '--viscosity needs --mesh'],
  ['--case cylinder --rayleigh 1e4', '--rayleigh means nothing to --case cylinder'],
  ['--case cylinder --shape hex', '--shape must be quad or triangle'],
  ['--time-step 0.1', '--time-step needs --end-time'],
  ['--remesh --shape quad', '--remesh needs triangles'],
  ['--remesh --end-time 1', '--remesh is for steady flows'],
  ['--probe 2,0.5', '--probe 2,0.5: the point is outside the mesh'],
  ['--probe 0.5', 'give 2 numbers'],
  ['--mesh square:quad --viscosity 1 --boundary lid=wall', 'no group of faces "lid". It has "xmin"'],
  ['--mesh square:quad --viscosity 1 --boundary xmin=inflow', 'write GROUP= and then wall,'],
  ['--mesh square:quad --viscosity 1 --boundary xmin=inflow:1', 'needs 2 expressions'],
  ['--mesh square:quad --viscosity 1 --boundary xmin=inflow:1,0', 'a volume of 1 enters'],
  ['--mesh square:quad --viscosity 1 --temperature 1', '--temperature needs --diffusivity'],
  ['--mesh square:quad --viscosity 1 --diffusivity 1 --temperature xmin=1 --heat-flux xmin=1', 'Give one of them'],
  ['--mesh square:quad --viscosity 1 --periodic x --boundary xmin=slip', '"xmin" has faces on a periodic side'],
  ['--restart run.coppice --reynolds 5', '--reynolds cannot go with --restart'],
])('%s is refused', (line, message) => expect(solveFlow(line)).rejects.toThrow(message));
