import { ENERGY, PRESSURE, VARIABLES } from '../gas.js';
import type { GasFlow } from '../gas-flow.js';
import { average, findCrossings, Fit } from '../measure.js';
import { AIR_GAMMA, type Case } from '../problem.js';
import { normalShock } from './exact.js';
import { DEGREE, streamOverWall, streamPressure } from './stream.js';
import { tile } from './tiles.js';

const MACH = 1.5;
const SLOPE = Math.tan(25 * DEGREE);
const SETTLING_TIME = 80;
/** The shock is fitted up to this height. It clings to grid lines, so over less its slope would be noise. */
const NOSE = 2;
/** The gas behind it is fitted up to this far from the axis, and this far downstream. */
const [NEAR_AXIS, NEAR_SHOCK] = [0.5, 0.35];

const wallHeight = (x: number): number => SLOPE * Math.min(Math.max(x, 0), 1);

/** The bow shock near the axis as x = a + b y + c y² + d y⁴, and the width of the cells that it lies in. */
function fitShock(flow: GasFlow): { factors: number[]; width: number } | null {
  const [curve, widths] = [new Fit(4), new Fit(1)];
  const halfWay = (streamPressure(MACH) * (1 + normalShock(MACH).pressure)) / 2;
  for (const { point, downhill, area } of findCrossings(flow, PRESSURE, halfWay)) {
    const [x, y] = point;
    if (x > 0 || y > NOSE) continue;
    curve.add([1, y, y * y, y ** 4], x, area);
    widths.add([1], Math.hypot(...downhill), area);
  }
  const [factors, width] = [curve, widths].map((fit) => fit.solve(flow.grid.cells.communicator));
  return factors && width ? { factors, width: width[0]! } : null;
}

/** The pressure keeps rising behind the shock. So it is fitted outside the shock's own cells, and followed back to it. */
function pressureBehind({ grid, primitive }: GasFlow, [a, b, c]: number[], width: number): number | null {
  const fit = new Fit(4);
  for (let cell = 0; cell < grid.volumes.length; cell++) {
    const y = grid.centroids[3 * cell + 1]!;
    const depth = grid.centroids[3 * cell]! - (a! + b! * y + c! * y * y);
    if (y < NEAR_AXIS && depth > 2.5 * width && depth < NEAR_SHOCK)
      fit.add([1, depth, y * y, depth * y * y], primitive[VARIABLES * cell + PRESSURE]!, grid.volumes[cell]!);
  }
  return fit.solve(grid.cells.communicator)?.[0] ?? null;
}

/** No formula gives this flow, but once it is steady its total enthalpy is the stream's everywhere. */
function enthalpyError({ grid, conserved, primitive }: GasFlow): number {
  const exact = 0.5 + (streamPressure(MACH) * AIR_GAMMA) / (AIR_GAMMA - 1);
  return average(grid, (cell) => {
    const at = VARIABLES * cell;
    return Math.abs((conserved[at + ENERGY]! + primitive[at + PRESSURE]!) / conserved[at]! / exact - 1);
  });
}

/**
 * Mach 1.5 against a wedge of half-angle 25° and chord 1, as in Ríos Rodríguez 2009, section 7.1. The flow cannot turn
 * that far, so a bow shock stands off the tip, which is at the origin. On the axis it is a normal shock.
 */
export const wedge: Case = {
  title: 'Mach 1.5 against a 25° wedge',
  errorName: 'L1 error of the total enthalpy',
  leastDimension: 2,
  mesh: (unit) => tile(unit, [3, 7, 1], ([i, j, k]) => [i - 1, j + wallHeight(i - 1), k]),
  defaults: (dimension) => ({
    level: 1,
    maxLevel: dimension < 3 ? 5 : 3,
    endTime: 90,
    tolerance: 0.005,
    adaptEvery: 32,
  }),
  problem: () => ({
    ...streamOverWall(MACH),
    settlingTime: SETTLING_TIME,
    error: enthalpyError,
    measure(flow) {
      const shock = fitShock(flow);
      const exact = streamPressure(MACH) * normalShock(MACH).pressure;
      return {
        pressure: { value: shock && pressureBehind(flow, shock.factors, shock.width), exact },
        shockAngle: { value: shock && 90 - Math.atan(shock.factors[1]!) / DEGREE, exact: 90 },
        standOff: { value: shock && -shock.factors[0]!, exact: null },
      };
    },
  }),
};
