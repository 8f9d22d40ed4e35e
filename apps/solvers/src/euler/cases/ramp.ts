import { PRESSURE, VARIABLES } from '../gas.js';
import type { GasFlow } from '../gas-flow.js';
import { densityError, findCrossings, Fit, integrate } from '../measure.js';
import type { Case } from '../problem.js';
import { normalShock, obliqueShockAngle } from './exact.js';
import { DEGREE, streamOverWall, streamPressure } from './stream.js';
import { tile } from './tiles.js';

const MACH = 2;
const SLOPE = Math.tan(10 * DEGREE);
const SETTLING_TIME = 3;

const wallHeight = (x: number): number => SLOPE * Math.max(x, 0);
/** Measurements keep clear of the corner and of the outlet. */
const inMiddle = (x: number): boolean => x > 0.25 && x < 0.9;

/** The mean pressure in a layer on the ramp. */
function rampPressure({ grid, primitive }: GasFlow): number | null {
  const inLayer = (x: number, y: number): number => Number(inMiddle(x) && y - wallHeight(x) < 0.3 * x);
  const volume = integrate(grid, (_cell, x, y) => inLayer(x, y));
  const force = integrate(grid, (cell, x, y) => inLayer(x, y) * primitive[VARIABLES * cell + PRESSURE]!);
  return volume > 0 ? force / volume : null;
}

/** The angle to the stream, in degrees, of the line on which the pressure is half-way up. */
function shockAngle(flow: GasFlow, behind: number): number | null {
  const fit = new Fit(2);
  for (const { point, area } of findCrossings(flow, PRESSURE, (streamPressure(MACH) + behind) / 2))
    if (inMiddle(point[0])) fit.add([1, point[0]], point[1], area);
  const line = fit.solve(flow.grid.cells.communicator);
  return line && Math.atan(line[1]!) / DEGREE;
}

/** Mach 2 over a ramp of 10°, as in van der Vegt and van der Ven. The ramp starts at the origin. */
export const ramp: Case = {
  title: 'Mach 2 over a 10° ramp',
  errorName: 'L1 error of the density',
  leastDimension: 2,
  mesh: (unit) => tile(unit, [3, 2, 1], ([i, j, k]) => [(i - 1) / 2, j / 2 + wallHeight((i - 1) / 2), k / 2]),
  defaults: (dimension) => ({ level: 2, maxLevel: dimension < 3 ? 6 : 4, endTime: 4, tolerance: 0.01, adaptEvery: 16 }),
  problem() {
    const angle = obliqueShockAngle(MACH, Math.atan(SLOPE));
    const [jump, shockSlope] = [normalShock(MACH * Math.sin(angle)), Math.tan(angle)];
    return {
      ...streamOverWall(MACH),
      settlingTime: SETTLING_TIME,
      error: (flow) => densityError(flow, (x, y) => (y < shockSlope * x ? jump.density : 1)),
      measure(flow) {
        const pressure = rampPressure(flow);
        return {
          pressure: { value: pressure, exact: jump.pressure * streamPressure(MACH) },
          shockAngle: { value: pressure && shockAngle(flow, pressure), exact: angle / DEGREE },
        };
      },
    };
  },
};
