import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { adaptModel, openModel, writeModel } from '@coppice/adapt';
import type { CellMesh } from '@coppice/facade';
import { expect, test } from 'vitest';
import { condaPath, has, ROOT } from '../../../test/support/environment.js';
import { run } from '../../../test/support/run.js';
import { newFiles, ONE_THREAD } from './support.js';

const file = newFiles();

/** Runs SU2, and gives the lift at its first and its last iteration. */
function solve(mesh: string, restarts: boolean): [first: number, last: number] {
  const settings = [`MESH_FILENAME= ${mesh}`, ...(restarts ? ['RESTART_SOL= YES', 'SOLUTION_FILENAME= start'] : [])];
  file('run.cfg', `${readFileSync(join(ROOT, 'examples/naca.cfg'), 'utf8')}\n${settings.join('\n')}\n`);
  const { status, stdout } = run(condaPath('su2', 'bin/SU2_CFD'), ['run.cfg'], { cwd: file(), env: ONE_THREAD });
  expect(status, stdout.slice(-600)).toBe(0);
  expect(stdout).toContain('All volume elements are correctly oriented');
  if (restarts) expect(stdout).not.toMatch(/re-orientation/i);
  const lifts = [...stdout.matchAll(/^\| +\d+\| +\S+\| +\S+\| +(\S+)\|/gm)].map((match) => Number(match[1]));
  return [lifts[0]!, lifts.at(-1)!];
}

function cellsIn(cells: CellMesh, [left, right]: number[], [low, high]: number[]): number {
  let count = 0;
  cells.forEachCell(({ x, y }) => void (count += Number(x > left && x < right && y > low && y < high)));
  return count;
}

test.skipIf(process.env.COPPICE_SLOW !== '1' || !has('su2'))(
  'SU2 restarts on each of three cycles round an aerofoil, whose cells go to the shock and the wake',
  async () => {
    let mesh = join(ROOT, 'examples/naca.su2');
    let [, lift] = solve(mesh, false);
    let cells: CellMesh | undefined;
    for (const targetCells of [4000, 6000, 8000]) {
      const model = await openModel(mesh, { data: [file('vol_solution.vtu'), file('restart.csv')] });
      const adapted = adaptModel(model, { field: 'Mach', targetCells });
      await writeModel([(mesh = file(`${targetCells}.su2`)), file('start.csv')], adapted, { strict: true });
      const [first, last] = solve(mesh, true);
      expect(first / lift).toBeCloseTo(1, 1);
      [lift, cells] = [last, adapted.cells];
    }
    // At Mach 0.76 and 2 degrees, only the upper side has a shock, a little before mid-chord.
    expect(cellsIn(cells!, [0.35, 0.55], [0.09, 0.5])).toBeGreaterThan(
      4 * cellsIn(cells!, [0.35, 0.55], [-0.5, -0.09]),
    );
    expect(cellsIn(cells!, [1.03, 2], [-0.1, 0.1])).toBeGreaterThan(4 * cellsIn(cells!, [1.03, 2], [0.3, 0.5]));
  },
  600_000,
);
