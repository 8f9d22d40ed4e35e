import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { newFolder } from '../../../test/support/new-folder.js';
import { thorough } from '../../../test/support/thorough.js';
import { HOUR, SLOW, solveFlow } from './solve-flow.js';

const uniformly = (level: number) => `--level ${level} --max-level ${level}`;

/** Eigenfunctions of the Laplacian whose convection is a gradient: Taylor and Green's, and Arnold, Beltrami and Childress's. */
const VORTICES = {
  square: { parts: ['sin(3*x)*cos(3*y)', '-cos(3*x)*sin(3*y)'], eigenvalue: 18 },
  cube: { parts: ['sin(2*z)+cos(2*y)', 'sin(2*x)+cos(2*z)', 'sin(2*y)+cos(2*x)'], eigenvalue: 4 },
};

/** The order of the error from one level to the next, with a slanted band of hanging faces. */
async function orderFrom(level: number, line: (level: number) => string): Promise<number> {
  const errors: number[] = [];
  for (const each of [level, level + 1])
    errors.push((await solveFlow(`${line(each)} --level ${each} --max-level ${each + 1} --where x+y/2<0.75`)).error!);
  return Math.log2(errors[0]! / errors[1]!);
}

describe('a manufactured solution converges at second order across hanging faces', () => {
  async function expectSecondOrder(mesh: string, level: number, more = '') {
    const { parts, eigenvalue } = VORTICES[mesh.startsWith('cube') ? 'cube' : 'square'];
    const force = parts.map((part) => `${0.1 * eigenvalue}*(${part})`);
    const line = `--mesh ${mesh} --viscosity 0.1 --boundary inflow:${parts} --force ${force} --exact ${parts} ${more}`;
    expect(await orderFrom(level, () => line)).toBeGreaterThan(1.9);
  }

  test.each([
    ['square:quad', 3],
    ['square:triangle', 2],
    ['cube:prism', 1],
  ])('steady, on %s', expectSecondOrder);

  thorough.each([
    ['cube:hex', 2, ''],
    ['cube:tet', 1, ''],
    ['cube:pyramid', 1, ''],
    ['square:quad', 3, '--transition conforming'],
  ])('steady, on %s from level %i %s', expectSecondOrder);

  test('unsteady, with the step halved as the cells are', async () => {
    const exact = VORTICES.square.parts.map((part) => `${part}*exp(-0.36*t)`);
    const line = `--mesh square:quad --viscosity 0.02 --boundary inflow:${exact} --initial ${exact} --exact ${exact}`;
    expect(await orderFrom(3, (level) => `${line} --end-time 0.5 --time-step ${2 ** -(level + 1)}`)).toBeGreaterThan(
      1.9,
    );
  });

  test('a wave that the stream carries through periodic sides is of second order in time alone', async () => {
    const wave = '1,sin(2*pi*(x-t))*exp(-0.01*4*pi^2*t)';
    const line = `--mesh square:quad --periodic x,y --viscosity 0.01 --initial ${wave} ${uniformly(3)} --end-time 0.5`;
    const speeds: number[] = [];
    for (const step of [0.02, 0.01, 0.005])
      speeds.push((await solveFlow(`${line} --time-step ${step} --probe 0.06,0.4`)).probes[0]!.velocity[1]!);
    expect(Math.log2((speeds[0]! - speeds[1]!) / (speeds[1]! - speeds[2]!))).toBeGreaterThan(1.8);
  });
});

describe('fluid at rest under gravity stays at rest while the mesh adapts', () => {
  const moving = '--viscosity 1e-3 --end-time 0.1 --time-step 0.02 --adapt-every 1 --where hypot(x-9*t,y-0.5)<0.3';
  const stratified = '--diffusivity 1e-3 --expansion 0.5 --initial-temperature y --temperature y';
  test.each([
    'square:quad --gravity 3,-9 --level 2 --max-level 4 --density 1000',
    'square:triangle --gravity 3,-9 --level 2 --max-level 4 --boundary ymax=outflow --boundary xmin=outflow',
    `square:quad --gravity 0,-9 --level 2 --max-level 4 ${stratified}`,
    'cube:hybrid --gravity 1,2,-9 --level 0 --max-level 2 --boundary slip',
  ])('%s', async (line) => {
    const { steps } = await solveFlow(`--mesh ${line} ${moving}`);
    expect(new Set(steps.map(({ cells }) => cells)).size).toBeGreaterThan(2);
    for (const { figures } of steps) expect(Math.sqrt(figures['kineticEnergy']!)).toBeLessThan(1e-11);
  });

  test('and rests its weight on the floor', async () => {
    const { groups } = await solveFlow('--mesh square:triangle --viscosity 1 --density 2 --gravity 0,-10 --level 2');
    expect(groups['ymin']!.force[1]! + groups['ymax']!.force[1]!).toBeCloseTo(-20, 6);
  });
});

describe('exact solutions', () => {
  test("Poiseuille's parabola is exact beside a slip wall, and the wall bears the force", async () => {
    const line = '--mesh square:quad --periodic x --viscosity 0.5 --force 1,0 --boundary ymax=slip --exact y*(2-y),0';
    const { error, groups } = await solveFlow(`${line} ${uniformly(3)} --density 3`);
    expect(error).toBeLessThan(1e-6);
    expect(groups['ymin']!.force[0]).toBeCloseTo(3, 5);
    expect(groups['ymax']!.force[0]).toBeCloseTo(0, 10);
  });

  test('a difference in pressure drives the flow of Poiseuille', async () => {
    const line = '--mesh square:quad --viscosity 0.1 --boundary xmin=pressure:1.2 --boundary xmax=outflow';
    const { groups } = await solveFlow(`${line} ${uniformly(4)}`);
    expect(groups['xmax']!.outflow).toBeCloseTo(1, 2);
    expect(groups['xmin']!.outflow).toBeCloseTo(-groups['xmax']!.outflow, 6);
  });

  test('creeping water has the same flow under an atmosphere and its own weight', async () => {
    const line = `--mesh square:triangle --viscosity 1e-6 --density 1000 --boundary xmin=inflow:1e-4*y*(1-y),0 ${uniformly(3)}`;
    const plain = await solveFlow(`${line} --boundary xmax=outflow`);
    const loaded = await solveFlow(`${line} --gravity 0,-10 --boundary xmax=outflow:101325-10000*y`);
    expect(loaded.figures['kineticEnergy']! / plain.figures['kineticEnergy']!).toBeCloseTo(1, 2);
  });

  test('a heat flux gives a linear temperature, and all of it leaves again', async () => {
    const line = '--mesh square:triangle --viscosity 1 --diffusivity 0.5 --heat-flux xmin=2 --temperature xmax=1';
    const { groups, probes } = await solveFlow(`${line} ${uniformly(3)} --probe 0.25,0.6`);
    expect(probes[0]!.temperature).toBeCloseTo(4, 4);
    expect(groups['xmax']!.heat).toBeCloseTo(-2, 4);
  });

  thorough("a plate that is shaken has Stokes's layer, and a force of its frequency", async () => {
    // The layer's depth is 0.1, and the wave is sin(20 t - 10 y) exp(-10 y).
    const exact = '0,sin(20*t-10*x)*exp(-10*x)';
    const line = `--mesh square:quad --periodic y --viscosity 0.1 --boundary wall:${exact} --initial ${exact} --exact ${exact}`;
    const { error, figures } = await solveFlow(
      `${line} --level 2 --max-level 4 --where x<0.5 --end-time 2.2 --time-step 0.01 --body xmin`,
    );
    expect(error).toBeLessThan(0.005);
    expect(figures['frequency']).toBeCloseTo(10 / Math.PI, 2);
    expect(figures['maxLift']! / Math.SQRT2).toBeCloseTo(1, 1);
  });
});

/** Rings of quads round a circle of radius 1, from 1e-4 deep, so that the first are far more bent than they are deep. */
function thinRing(): string {
  const [sectors, radii] = [16, Array.from({ length: 13 }, (_, ring) => 1 + (2 ** ring - 1) / 1e4)];
  const angles = Array.from({ length: sectors }, (_, i) => (2 * Math.PI * i) / sectors);
  const at = (ring: number, i: number) => ring * sectors + (i % sectors);
  const cells = radii.slice(1).flatMap((_, ring) =>
    angles.map((__, i) => ({
      shape: 'quad',
      vertices: [at(ring, i), at(ring + 1, i), at(ring, i + 1), at(ring + 1, i + 1)],
    })),
  );
  const vertices = radii.flatMap((radius) =>
    angles.map((angle) => [radius * Math.cos(angle), radius * Math.sin(angle)]),
  );
  const path = join(newFolder(), 'ring.json');
  writeFileSync(path, JSON.stringify({ vertices, cells }));
  return path;
}

describe('a flow that nothing drives, and that has hardly any viscosity,', () => {
  async function energies(line: string, count: number) {
    const { steps } = await solveFlow(`${line} --viscosity 1e-6 --end-time 1e3 --max-steps ${count}`);
    return steps.map(({ figures }) => figures['kineticEnergy']!);
  }

  test('loses energy on tets', async () => {
    const series = await energies(`--mesh cube:tet --initial sin(2*y),sin(2*x+1)*cos(z),cos(y) ${uniformly(2)}`, 60);
    expect(series).toEqual(series.toSorted((a, b) => b - a));
  });

  // Sixteen sectors and a layer that no cell resolves gain 8 %. Taken as plain cells, they blow up.
  test('keeps its energy within 15 percent on thin cells along a curved wall', async () => {
    const series = await energies(`--mesh ${thinRing()} --initial=-y,x ${uniformly(0)}`, 150);
    expect(Math.max(...series) / series[0]!).toBeLessThan(1.15);
  });
});

test(
  `the pressure takes as many iterations on ${SLOW ? 'a million' : 'sixteen thousand'} cells as on a thousand`,
  async () => {
    // From no pressure at all to the hydrostatic one, which is found to rounding.
    const line = '--mesh square:quad --viscosity 1 --gravity 3,-9 --end-time 1 --max-steps 1';
    const counts: number[] = [];
    for (const level of SLOW ? [5, 7, 9, 10] : [5, 7])
      counts.push((await solveFlow(`${line} ${uniformly(level)}`)).steps[0]!.iterations);
    expect(counts[0]).toBeGreaterThan(10);
    expect(Math.max(...counts)).toBeLessThan(1.3 * counts[0]!);
  },
  HOUR,
);
