import { createMesh, faceErrorIndicator, markByMean, refineBy, uniform } from '@coppice/facade';
import { expect, test } from 'vitest';
import type { FlowOptions } from './command.js';
import { SteadySolver } from './scheme/steady.js';
import { run, setUp } from './solve.js';

test.skipIf(!process.env.COPPICE_SLOW)(
  'one pass of Baserinia’s subdivision at Re 1600 gives about his cells, and his error for that many',
  async () => {
    const options = { case: 'cavity', reynolds: 1600, level: 6, maxLevel: 6 } as FlowOptions;
    const simulation = await setUp(uniform(createMesh('line')).communicator, options);
    await run(simulation, options);
    const first = simulation.flow;
    const [velocity, pressure] = first.solution();
    const errors = faceErrorIndicator(velocity!, pressure!, { viscosity: 1 / 1600 });
    // His Tables 3.2 and 3.3. The scheme and the balance differ, and the error goes as 1 / cells.
    for (const [cap, hisCells, hisError] of [
      [1, 11_485, 0.0194],
      [2, 23_113, 0.00689],
    ] as const) {
      // prettier-ignore
      const cells = refineBy(first.grid.cells, markByMean(first.grid.cells, errors, { cap })).balance('face');
      simulation.flow = first;
      simulation.moveTo(cells);
      new SteadySolver(simulation.equations, simulation.flow).solve(1e-4, true, () => undefined);
      simulation.record({ iterations: 0 });
      const { error } = simulation.history.steps.at(-1)!;
      expect(Math.abs(cells.leafCount / hisCells - 1)).toBeLessThan(0.3);
      expect(error! * cells.leafCount).toBeLessThan(1.3 * hisError * hisCells);
    }
  },
  600_000,
);
