import type { CoarseMesh, Face } from '@coppice/facade';
import type { Formulas } from '../common/formulas.js';
import type { Levels } from '../common/marching.js';
import type { Condition } from './conditions.js';
import { VARIABLES } from './gas.js';
import type { GasFlow } from './gas-flow.js';
import type { Grid } from './grid.js';

/** A figure read off the solution, and what it should be. Null if the mesh is too coarse to tell, or nothing is known. */
export interface Measurement {
  readonly value: number | null;
  readonly exact: number | null;
}

/** What the solver asks of a problem. All that takes a grid or a flow is collective. */
export interface Problem {
  /** The primitive state of the local cells at time 0. */
  initial(grid: Grid): Float64Array;
  conditionOn(face: Face): Condition;
  /** The primitive variables whose waves the mesh follows: by default density and pressure. */
  readonly watched?: readonly number[];
  /** For a steady flow, the time that it takes to settle. It settles on coarse cells first. */
  readonly settlingTime?: number;
  /** Null where the exact solution is not known. */
  error?(flow: GasFlow): number | null;
  measure?(flow: GasFlow): Record<string, Measurement>;
}

/** A problem that is built in. Its mesh is made of copies of a unit mesh, such as `cube:tet`. */
export interface Case {
  readonly title: string;
  /** What its error is. */
  readonly errorName: string;
  readonly leastDimension: number;
  mesh(unit: CoarseMesh): CoarseMesh;
  defaults(
    dimension: number,
  ): Levels & { readonly endTime: number; readonly tolerance: number; readonly adaptEvery?: number };
  problem(dimension: number): Problem;
}

/** The ratio of specific heats in every case: that of air. */
export const AIR_GAMMA = 1.4;

/** A primitive state at the centroid of each local cell. */
export function sampleState({ volumes, centroids }: Grid, stateAt: Formulas): Float64Array {
  const [primitive, state] = [new Float64Array(VARIABLES * volumes.length), new Float64Array(VARIABLES)];
  for (let cell = 0; cell < volumes.length; cell++) {
    stateAt(centroids[3 * cell]!, centroids[3 * cell + 1]!, centroids[3 * cell + 2]!, 0, state);
    primitive.set(state, VARIABLES * cell);
  }
  return primitive;
}
