import { DENSITY, PRESSURE, VARIABLES } from './gas.js';
import { ROW, TO_FACE, WEIGHT, type Stencil } from './stencil.js';

/** A cell's profile has four numbers for each primitive variable: its value at the centroid, and its gradient. */
export const PROFILE = 4 * VARIABLES;

/**
 * Fits a linear profile in each local cell. The limiter of Barth and Jespersen (1989) scales each gradient so that no
 * face gets a value outside those of the cell and its neighbours.
 */
export function fitProfiles({ first, other, rows }: Stencil, primitive: Float64Array, profiles: Float64Array): void {
  for (let cell = 0; cell < first.length - 1; cell++) {
    const start = first[cell]!;
    const end = first[cell + 1]!;
    for (let variable = 0; variable < VARIABLES; variable++) {
      const value = primitive[VARIABLES * cell + variable]!;
      let x = 0;
      let y = 0;
      let z = 0;
      let mostBelow = 0;
      let mostAbove = 0;
      for (let link = start, at = ROW * start + WEIGHT; link < end; link++, at += ROW) {
        const difference = primitive[VARIABLES * other[link]! + variable]! - value;
        x += rows[at]! * difference;
        y += rows[at + 1]! * difference;
        z += rows[at + 2]! * difference;
        if (difference < mostBelow) mostBelow = difference;
        if (difference > mostAbove) mostAbove = difference;
      }
      let scale = mostBelow < 0 && mostAbove > 0 ? 1 : 0;
      for (let at = ROW * start + TO_FACE; scale > 0 && at < ROW * end; at += ROW) {
        const rise = x * rows[at]! + y * rows[at + 1]! + z * rows[at + 2]!;
        if (scale * rise > mostAbove) scale = mostAbove / rise;
        else if (scale * rise < mostBelow) scale = mostBelow / rise;
      }
      const at = PROFILE * cell + 4 * variable;
      profiles[at] = value;
      profiles[at + 1] = scale * x;
      profiles[at + 2] = scale * y;
      profiles[at + 3] = scale * z;
    }
  }
}

/** Hancock's predictor: moves each profile on by a time, by the Euler equations in primitive form. */
export function predictProfiles(profiles: Float64Array, cellCount: number, gamma: number, time: number): void {
  for (let at = 0; at < PROFILE * cellCount; at += PROFILE) {
    const density = profiles[at]!;
    const u = profiles[at + 4]!;
    const v = profiles[at + 8]!;
    const w = profiles[at + 12]!;
    const pressure = profiles[at + 16]!;
    const divergence = profiles[at + 5]! + profiles[at + 10]! + profiles[at + 15]!;
    for (let i = at; i < at + PROFILE; i += 4)
      profiles[i]! -= time * (u * profiles[i + 1]! + v * profiles[i + 2]! + w * profiles[i + 3]!);
    profiles[at]! -= time * density * divergence;
    for (let axis = 1; axis <= 3; axis++) profiles[at + 4 * axis]! -= (time / density) * profiles[at + 16 + axis]!;
    profiles[at + 16]! -= time * gamma * pressure * divergence;
  }
}

/** Writes a cell's state at the offset `offsets[at]` from its centroid. Returns whether a gas can have that state. */
export function evaluateProfile(
  profiles: Float64Array,
  cell: number,
  offsets: Float64Array,
  at: number,
  state: Float64Array,
): boolean {
  const x = offsets[at]!;
  const y = offsets[at + 1]!;
  const z = offsets[at + 2]!;
  for (let variable = 0, i = PROFILE * cell; variable < VARIABLES; variable++, i += 4)
    state[variable] = profiles[i]! + x * profiles[i + 1]! + y * profiles[i + 2]! + z * profiles[i + 3]!;
  return state[DENSITY]! > 0 && state[PRESSURE]! > 0;
}
