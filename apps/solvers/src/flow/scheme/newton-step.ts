import type { Gmres, Preconditioner } from '@coppice/fem';
import type { Grid } from '../grid.js';

/** A weighted residual below this, in the mean, is rounding. */
const ROUNDING = 1e-14;
/** Unknowns of up to this many units lose no digit that matters. */
const MODEST = 100;

/** Equations R(x) = 0, with one for each unknown. */
export interface System {
  /** Collective. */
  residual(x: Float64Array, out: Float64Array): void;
  /** Roughly inverts the derivative of R. */
  readonly precondition: Preconditioner;
  /** By unknown: its usual size, and the factor that turns its residual into a share of that. */
  readonly units: Float64Array;
  readonly weights: Float64Array;
  /** By unknown: a term that is added to the diagonal of the derivative, to hold the step back. */
  readonly inertia?: Float64Array;
}

/** The weighted residual that rounding leaves. A pressure of one atmosphere may dwarf all that moves the fluid. Collective. */
export function roundingOf(grid: Grid, x: Float64Array, units: Float64Array): number {
  return ROUNDING * Math.max(1, largestShare(grid, x, units) / MODEST);
}

function largestShare(grid: Grid, values: Float64Array, units: Float64Array): number {
  let share = 0;
  for (let i = 0; i < values.length; i++) share = Math.max(share, Math.abs(values[i]!) / units[i]!);
  return grid.largest(share);
}

/**
 * Finds the change that Newton's method takes from x, whose residual is r. The derivative is never formed, so the
 * equations may be of second order though their preconditioner is not. Collective.
 */
export function newtonStep(
  grid: Grid,
  gmres: Gmres,
  system: System,
  { x, r }: { readonly x: Float64Array; readonly r: Float64Array },
  { tolerance, limit }: { readonly tolerance: number; readonly limit: number },
): { change: Float64Array; iterations: number; reduction: number; converged: boolean } {
  const { units, weights, inertia } = system;
  const { length } = x;
  const [work, right, change] = [new Float64Array(length), new Float64Array(length), new Float64Array(length)];
  for (let i = 0; i < length; i++) right[i] = weights[i]! * r[i]!;
  const rounding = roundingOf(grid, x, units);
  // Derivatives are differences over this share of a unit, which balances rounding against curvature.
  const nudge = Math.sqrt(rounding);
  const apply = (direction: Float64Array, out: Float64Array): void => {
    const step = nudge / (largestShare(grid, direction, units) || 1);
    for (let i = 0; i < length; i++) work[i] = x[i]! + step * direction[i]!;
    system.residual(work, out);
    for (let i = 0; i < length; i++)
      out[i] = weights[i]! * ((out[i]! - r[i]!) / step + (inertia ? inertia[i]! * direction[i]! : 0));
  };
  const precondition: Preconditioner = (weighted, out) => {
    for (let i = 0; i < length; i++) work[i] = weighted[i]! / weights[i]!;
    system.precondition(work, out);
  };
  const floor = rounding * Math.sqrt(grid.total(length));
  return { change, ...gmres.solve({ apply, precondition, tolerance, floor, limit }, right, change) };
}
