import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { adaptModel, openModel, remeshModel, writeModel, type Model } from '@coppice/adapt';
import type { CellMesh } from '@coppice/facade';
import { expect, test } from 'vitest';
import { condaPath, has, ROOT } from '../../../test/support/environment.js';
import { run } from '../../../test/support/run.js';
import { newFiles, ONE_THREAD } from './support.js';

const file = newFiles();
const RAMP = Math.PI / 18;

/** The angle of the weak oblique shock, by bisection of the theta-beta-Mach relation, and the drag on a ramp of length 1. */
function exactShock(mach: number): { angle: number; drag: number } {
  let [low, high] = [Math.asin(1 / mach), 1];
  for (let i = 0; i < 50; i++) {
    const angle = (low + high) / 2;
    const turn =
      (2 * ((mach * Math.sin(angle)) ** 2 - 1)) / Math.tan(angle) / (mach ** 2 * (1.4 + Math.cos(2 * angle)) + 2);
    [low, high] = turn < Math.tan(RAMP) ? [angle, high] : [low, angle];
  }
  return { angle: low, drag: (4 / 2.4) * (Math.sin(low) ** 2 - mach ** -2) * Math.tan(RAMP) };
}

/** Runs SU2, from a restart if one is given. Gives the drag at the first and the last iteration. */
function solve(mesh: string, mach: number, restart?: string, residual = -3.5): [first: number, last: number] {
  const settings = {
    MESH_FILENAME: mesh,
    MACH_NUMBER: mach,
    MARKER_SUPERSONIC_INLET: `( inlet, 300.0, 100000.0, ${347.22 * mach}, 0.0, 0.0 )`,
    OUTPUT_FILES: '( RESTART, RESTART_ASCII, PARAVIEW )',
    CONV_RESIDUAL_MINVAL: residual,
    RESTART_SOL: restart ? 'YES' : 'NO',
    SOLUTION_FILENAME: 'start',
    READ_BINARY_RESTART: restart === 'dat' ? 'YES' : 'NO',
  };
  const lines = readFileSync(join(ROOT, 'examples/wedge.cfg'), 'utf8').split('\n');
  const kept = lines.filter((line) => !(line.split('=')[0]! in settings));
  file('run.cfg', [...kept, ...Object.entries(settings).map((entry) => entry.join('= ')), ''].join('\n'));
  const { status, stdout } = run(condaPath('su2', 'bin/SU2_CFD'), ['run.cfg'], { cwd: file(), env: ONE_THREAD });
  expect(status, stdout.slice(-600)).toBe(0);
  const drags = [...stdout.matchAll(/^\| +\d+\| +\S+\| +(\S+)\|/gm)].map((match) => Number(match[1]));
  return [drags[0]!, drags.at(-1)!];
}

/** The level of the cell on a shock from the ramp's foot, near the outlet. */
const levelOn = (cells: CellMesh, mach: number): number =>
  cells.cell(cells.locate([1.4, 0.9 * Math.tan(exactShock(mach).angle), 0]).cells[0]!).level;

test.skipIf(!has('su2'))(
  "the wedge's drag comes within 1 %, and its cells follow the shock to a new Mach number",
  async () => {
    let mesh = join(ROOT, 'examples/wedge.su2');
    let cycle = 0;
    const adapt = async (targetCells: number, restart: string): Promise<CellMesh> => {
      const model = await openModel(mesh, { data: [file('vol_solution.vtu'), file(`restart.${restart}`)] });
      const adapted = adaptModel(model, { field: 'Mach', targetCells });
      await writeModel([(mesh = file(`${++cycle}.su2`)), file(`start.${restart}`)], adapted, { strict: true });
      return adapted.cells;
    };
    let [, drag] = solve(mesh, 2);
    expect(drag / exactShock(2).drag).toBeLessThan(0.97);
    let cells: CellMesh | undefined;
    for (const [targetCells, restart] of [
      [1500, 'csv'],
      [3000, 'dat'],
    ] as const) {
      cells = await adapt(targetCells, restart);
      const [first, last] = solve(mesh, 2, restart);
      // From the free stream the drag would start at 0.
      expect(first / drag).toBeCloseTo(1, 1);
      drag = last;
    }
    expect(Math.abs(drag / exactShock(2).drag - 1)).toBeLessThan(0.01);
    expect(cells!.cellCount).toBeLessThanOrEqual(3000);
    expect([levelOn(cells!, 2) >= 2, levelOn(cells!, 3)]).toEqual([true, 0]);

    solve(mesh, 3, 'dat');
    cells = await adapt(2000, 'csv');
    expect([levelOn(cells, 2), levelOn(cells, 3) >= 1]).toEqual([0, true]);
  },
);

test.skipIf(!has('su2') || !process.env.COPPICE_SLOW)(
  'on the wedge in triangles, remeshing has no greater drag error than adapting, with a third of the cells',
  { timeout: 900_000 },
  async () => {
    const triangles = readFileSync(join(ROOT, 'examples/wedge.su2'), 'utf8')
      .replace(/^9 (\d+) (\d+) (\d+) (\d+).*$/gm, '5 $1 $2 $3\n5 $1 $3 $4')
      .replace(/NELEM= (\d+)/, (_, count) => `NELEM= ${2 * count}`);
    /** The mean over four cycles, since the error of one scatters widely. */
    const errorOf = async (step: (model: Model) => Promise<Model>): Promise<number> => {
      let [mesh, sum] = [file('0.su2', triangles), 0];
      solve(mesh, 2, undefined, -5);
      for (let cycle = 1; cycle <= 4; cycle++) {
        const model = await openModel(mesh, { data: [file('vol_solution.vtu'), file('restart.csv')] });
        await writeModel([(mesh = file(`${cycle}.su2`)), file('start.csv')], await step(model), { strict: true });
        const error = Math.abs(solve(mesh, 2, 'csv', -5)[1] / exactShock(2).drag - 1);
        sum += error;
      }
      return sum / 4;
    };
    const options = { field: ['Mach'], targetCells: 1000, maxAspect: 5, gradation: 2 };
    const remeshed = await errorOf(async (model) => (await remeshModel(model, options)).model);
    expect(remeshed).toBeLessThan(
      await errorOf(async (model) => adaptModel(model, { field: 'Mach', targetCells: 3000 })),
    );
  },
);
