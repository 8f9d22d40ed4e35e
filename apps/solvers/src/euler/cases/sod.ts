import { WALL } from '../conditions.js';
import { densityError } from '../measure.js';
import { sampleState, type Case } from '../problem.js';
import { shockTube } from './exact.js';
import { tile } from './tiles.js';

const LEFT = { density: 1, pressure: 1 };
const RIGHT = { density: 0.125, pressure: 0.1 };
const TILES = 16;

/** Sod's shock tube (1978), of length 1 and closed all round. */
export const sod: Case = {
  title: "Sod's shock tube",
  errorName: 'L1 error of the density',
  leastDimension: 1,
  mesh: (unit) => tile(unit, [TILES, 1, 1], ([x, y, z]) => [x / TILES, y / TILES, z / TILES]),
  defaults: (dimension) => ({ level: 1, maxLevel: dimension < 3 ? 6 : 3, endTime: 0.14, tolerance: 0.003 }),
  problem() {
    const exact = shockTube(LEFT, RIGHT);
    return {
      initial: (grid) =>
        sampleState(grid, (x, _y, _z, _time, state) => {
          const { density, pressure } = x < 0.5 ? LEFT : RIGHT;
          state.set([density, 0, 0, 0, pressure]);
        }),
      conditionOn: () => WALL,
      // The exact solution holds until the shock meets the end of the tube.
      error: (flow) =>
        flow.time * exact.shockSpeed > 0.5 ? null : densityError(flow, (x) => exact.density((x - 0.5) / flow.time)),
    };
  },
};
