import type { FaceTable } from '@coppice/facade';
import type { Formulas } from '../common/formulas.js';

/** A boundary condition. It gets the primitive state inside a face, and turns it into the state outside. */
export type Condition = (
  state: Float64Array,
  faces: Pick<FaceTable, 'centre' | 'normal'>,
  face: number,
  time: number,
) => void;

/** Gas slips along it. It is a plane of symmetry too. */
export const WALL: Condition = (state, { normal }, face) => {
  const at = 3 * face;
  const through = state[1]! * normal[at]! + state[2]! * normal[at + 1]! + state[3]! * normal[at + 2]!;
  for (let axis = 0; axis < 3; axis++) state[1 + axis]! -= 2 * through * normal[at + axis]!;
};

/** The gas outside is as inside. That is right where it leaves faster than sound. */
export const OUTFLOW: Condition = () => undefined;

/** The gas outside is given. The flux takes from it only the waves that come in, so it serves as a far field too. */
export function inflow(outside: Formulas): Condition {
  return (state, { centre }, face, time) =>
    outside(centre[3 * face]!, centre[3 * face + 1]!, centre[3 * face + 2]!, time, state);
}
