import type { Formulas } from '../../common/formulas.js';
import { inflow, OUTFLOW, WALL } from '../conditions.js';
import { AIR_GAMMA, sampleState, type Problem } from '../problem.js';

export const DEGREE = Math.PI / 180;

/** The pressure at which gas of density 1 and speed 1 has this Mach number. */
export const streamPressure = (mach: number): number => 1 / (AIR_GAMMA * mach * mach);

/** A supersonic stream along x, over a wall below. It has density 1 and speed 1, and fills the mesh at the start. */
export function streamOverWall(mach: number): Pick<Problem, 'initial' | 'conditionOn'> {
  const stream = Float64Array.of(1, 1, 0, 0, streamPressure(mach));
  const stateAt: Formulas = (_x, _y, _z, _time, state) => state.set(stream);
  const farField = inflow(stateAt);
  return {
    initial: (grid) => sampleState(grid, stateAt),
    conditionOn: ({ nx, ny }) => (nx > 0.99 ? OUTFLOW : nx < -0.99 || ny > 0.5 ? farField : WALL),
  };
}
