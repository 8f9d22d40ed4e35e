import type { Formulas } from '../common/formulas.js';

/** What holds on a part of the boundary. */
export interface Condition {
  /**
   * Nothing crosses a 'wall', to which the fluid sticks, or a 'slip' wall. An 'inflow' sets the velocity. 'pressure' and
   * 'outflow' set the pressure; fluid that comes back in through an outflow brings no momentum.
   */
  readonly kind: 'wall' | 'slip' | 'inflow' | 'outflow' | 'pressure';
  /** The velocity of a wall or an inflow, or the pressure of the last two kinds. By default, that of fluid at rest. */
  readonly value?: Formulas | undefined;
  /** Without these two, no heat is conducted. The flux is in temperature times speed, and counts into the fluid. */
  readonly temperature?: Formulas | undefined;
  readonly heatFlux?: Formulas | undefined;
}

export const WALL: Condition = { kind: 'wall' };
export const SLIP: Condition = { kind: 'slip' };
export const OUTFLOW: Condition = { kind: 'outflow' };

export const fixesVelocity = ({ kind }: Condition): boolean => kind === 'wall' || kind === 'inflow';
export const fixesPressure = ({ kind }: Condition): boolean => kind === 'outflow' || kind === 'pressure';

/** Values that are the same at all places and times. */
export function constant(...values: number[]): Formulas {
  return (_x, _y, _z, _time, out) => out.set(values);
}
