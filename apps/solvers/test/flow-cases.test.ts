import { describe, expect, test } from 'vitest';
import { thorough } from '../../../test/support/thorough.js';
import { HOUR, SLOW, solveFlow } from './solve-flow.js';

const slow = test.skipIf(!SLOW);
const share = (value: number | undefined, wanted: number) => Math.abs(value! / wanted - 1);

/** y, then u on x = 0.5 at Re 100 (Ghia, Ghia and Shin 1982) and at Re 1000 (Botella and Peyret 1998); x, then v on y = 0.5. */
const CENTRE_LINES = [
  [0.9766, 0.84123, 0.6644227, 0.9688, -0.05906, -0.2279225],
  [0.9531, 0.68717, 0.4723329, 0.9453, -0.10313, -0.4103754],
  [0.8516, 0.23151, 0.3372212, 0.9063, -0.16914, -0.5264392],
  [0.7344, 0.00332, 0.1886747, 0.8594, -0.22445, -0.4264545],
  [0.6172, -0.13641, 0.0570178, 0.8047, -0.24533, -0.3202137],
  [0.5, -0.20581, -0.0620561, 0.5, 0.05454, 0.0257995],
  [0.4531, -0.2109, -0.1081999, 0.2344, 0.17527, 0.3253592],
  [0.2813, -0.15662, -0.2803696, 0.1563, 0.16077, 0.3769189],
  [0.1719, -0.1015, -0.388569, 0.0938, 0.12317, 0.3330442],
  [0.1016, -0.06434, -0.3004561, 0.0625, 0.09233, 0.2807056],
] as const;

describe('the lid-driven cavity', () => {
  async function expectCentreLines(reynolds: number, more: string) {
    const probes = CENTRE_LINES.map((row) => `--probe 0.5,${row[0]} --probe ${row[3]},0.5`).join(' ');
    const report = await solveFlow(`--case cavity --reynolds ${reynolds} ${probes} ${more}`);
    const column = reynolds === 100 ? 1 : 2;
    const misses = report.probes.map(
      ({ velocity }, i) => velocity[i % 2]! - CENTRE_LINES[i >> 1]![column + 3 * (i % 2)]!,
    );
    expect(Math.max(...misses.map(Math.abs))).toBeLessThan(0.01);
  }

  test('has the centre lines within 0.01 at Re 100', () => expectCentreLines(100, '--level 6 --max-level 6'));
  thorough('has them at Re 1000', () => expectCentreLines(1000, ''), HOUR);
  slow('has them at Re 100 by default too', () => expectCentreLines(100, ''), HOUR);

  slow.each(['face-error', 'vorticity', 'recovery'])(
    "has Baserinia's kinetic energy within 1 percent at Re 1600 on at most 25,000 cells, by %s",
    async (indicator) => {
      const { figures, steps } = await solveFlow(`--case cavity --reynolds 1600 --indicator ${indicator}`);
      expect(steps.at(-1)!.cells).toBeLessThanOrEqual(25_000);
      expect(share(figures['kineticEnergy'], 0.091611)).toBeLessThan(0.01);
    },
    HOUR,
  );
});

describe('the cylinder in a channel', () => {
  async function expectForces(more: string) {
    const { figures } = await solveFlow(`--case cylinder ${more}`);
    expect(share(figures['drag'], 5.579535)).toBeLessThan(0.005);
    expect(share(figures['lift'], 0.010619)).toBeLessThan(0.1);
    expect(share(figures['pressureDrop'], 0.11752)).toBeLessThan(0.01);
  }

  thorough("has Schäfer and Turek's drag and lift at Re 20, on a forest", () => expectForces(''), HOUR);
  slow('has them by remeshing', () => expectForces('--remesh'), HOUR);

  test('has the drag within 2 percent after one remeshing', async () => {
    const { figures, steps } = await solveFlow('--case cylinder --remesh --target-cells 2500');
    expect(steps).toHaveLength(2);
    expect(share(steps[1]!.cells, 2500)).toBeLessThan(0.1);
    expect(share(figures['drag'], 5.579535)).toBeLessThan(0.02);
  });

  slow(
    'sheds vortices at their Strouhal number at Re 100',
    async () => {
      const { figures } = await solveFlow('--case cylinder --reynolds 100');
      expect(figures['strouhal']).toBeGreaterThan(0.295);
      expect(figures['strouhal']).toBeLessThan(0.305);
    },
    HOUR,
  );
});

describe("the heated cavity has de Vahl Davis's Nusselt number within 1 percent", () => {
  async function expectNusselt(line: string, nusselt: number) {
    const { figures, groups } = await solveFlow(`--case heated-cavity ${line}`);
    expect(share(figures['nusselt'], nusselt)).toBeLessThan(0.01);
    expect(share(groups['xmax']!.heat, -groups['xmin']!.heat!)).toBeLessThan(0.005);
  }

  test.each([
    ['--rayleigh 1e4 --target-cells 1000 --indicator recovery', 2.243],
    ['--rayleigh 1e5 --target-cells 2048', 4.519],
  ])('%s', expectNusselt);

  thorough.each([
    ['--rayleigh 1e5', 4.519],
    ['--rayleigh 1e4 --end-time 30 --level 4 --target-cells 800 --cfl 3', 2.243],
  ])('%s', expectNusselt, HOUR);

  slow('--rayleigh 1e4', () => expectNusselt('--rayleigh 1e4', 2.243), HOUR);
});

thorough.each(['vorticity', 'face-error', 'recovery'])(
  '%s spends the cells on a shear layer that a stream crosses',
  async (indicator) => {
    const u = 'tanh(30*(y-0.5))';
    const force = `(180*${u}+30)*(1-${u}^2),0`;
    const line = `--mesh square:quad --periodic x --viscosity 0.1 --boundary inflow:${u},1 --force ${force} --exact ${u},1`;
    const adapted = await solveFlow(`${line} --level 3 --max-level 6 --target-cells 1024 --indicator ${indicator}`);
    const even = await solveFlow(`${line} --level 5 --max-level 5`);
    expect(adapted.steps.at(-1)!.cells).toBeLessThanOrEqual(1024);
    expect(adapted.error).toBeLessThan(even.error! / 2);
  },
);

test("Venditti's sizes stop at their tolerance, and say so if they cannot reach it", async () => {
  const line = '--case heated-cavity --rayleigh 1e3 --level 3';
  const reached = await solveFlow(`${line} --tolerance 0.2`);
  expect(reached.notes).toEqual([]);
  expect(reached.steps.at(-1)!.cells).toBeLessThan(1000);
  const missed = await solveFlow(`${line} --tolerance 0.001 --target-cells 200`);
  expect(missed.notes.map(({ code }) => code)).toEqual(['tolerance-missed']);
});
