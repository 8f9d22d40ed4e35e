/**
 * Each cell has five values in any dimension. Conserved ones are density, three momenta and total energy per volume.
 * Primitive ones are density, three velocities and pressure.
 */
export const VARIABLES = 5;
export const DENSITY = 0;
export const PRESSURE = 4;
export const ENERGY = 4;

/** Converts whole arrays of states of an ideal gas. */
export function toConserved(
  primitive: Float64Array,
  gamma: number,
  conserved: Float64Array = new Float64Array(primitive.length),
): Float64Array {
  for (let at = 0; at < primitive.length; at += VARIABLES) {
    const density = (conserved[at] = primitive[at]!);
    conserved[at + ENERGY] = primitive[at + PRESSURE]! / (gamma - 1);
    for (let i = at + 1; i <= at + 3; i++) {
      conserved[i] = density * primitive[i]!;
      conserved[at + ENERGY]! += 0.5 * conserved[i]! * primitive[i]!;
    }
  }
  return conserved;
}

/** Returns the first cell whose density or pressure is not a positive number, or -1. */
export function toPrimitive(conserved: Float64Array, gamma: number, primitive: Float64Array): number {
  for (let at = 0; at < conserved.length; at += VARIABLES) {
    const density = (primitive[at] = conserved[at]!);
    const u = (primitive[at + 1] = conserved[at + 1]! / density);
    const v = (primitive[at + 2] = conserved[at + 2]! / density);
    const w = (primitive[at + 3] = conserved[at + 3]! / density);
    const pressure = (gamma - 1) * (conserved[at + ENERGY]! - 0.5 * density * (u * u + v * v + w * w));
    primitive[at + PRESSURE] = pressure;
    if (!(density > 0 && pressure > 0 && pressure < Infinity)) return at / VARIABLES;
  }
  return -1;
}

/**
 * The flux of Harten, Lax and van Leer between two primitive states, per area, along the unit normal at `normal[at]`.
 * Its wave speeds are Davis's. Unlike fluxes that resolve contacts, it grows no carbuncle on a strong shock.
 */
export function hllFlux(
  left: Float64Array,
  right: Float64Array,
  normal: Float64Array,
  at: number,
  gamma: number,
  flux: Float64Array,
): void {
  const nx = normal[at]!;
  const ny = normal[at + 1]!;
  const nz = normal[at + 2]!;
  const speedL = left[1]! * nx + left[2]! * ny + left[3]! * nz;
  const speedR = right[1]! * nx + right[2]! * ny + right[3]! * nz;
  const soundL = Math.sqrt((gamma * left[PRESSURE]!) / left[DENSITY]!);
  const soundR = Math.sqrt((gamma * right[PRESSURE]!) / right[DENSITY]!);
  // With 0 among the waves, one formula serves supersonic flow too.
  const slowest = Math.min(speedL - soundL, speedR - soundR, 0);
  const fastest = Math.max(speedL + soundL, speedR + soundR, 0);
  const shareL = fastest / (fastest - slowest);
  const shareR = 1 - shareL;
  // Each side adds its share of F - sU, where s is the wave that runs into that side.
  const carriedL = shareL * (speedL - slowest);
  const carriedR = shareR * (speedR - fastest);
  const massL = carriedL * left[DENSITY]!;
  const massR = carriedR * right[DENSITY]!;
  const pushL = shareL * left[PRESSURE]!;
  const pushR = shareR * right[PRESSURE]!;
  flux[DENSITY] = massL + massR;
  flux[1] = massL * left[1]! + massR * right[1]! + (pushL + pushR) * nx;
  flux[2] = massL * left[2]! + massR * right[2]! + (pushL + pushR) * ny;
  flux[3] = massL * left[3]! + massR * right[3]! + (pushL + pushR) * nz;
  const heat = (carriedL * left[PRESSURE]! + carriedR * right[PRESSURE]!) / (gamma - 1);
  const motion = 0.5 * (massL * squaredSpeed(left) + massR * squaredSpeed(right));
  flux[ENERGY] = heat + motion + pushL * speedL + pushR * speedR;
}

function squaredSpeed(state: Float64Array): number {
  return state[1]! * state[1]! + state[2]! * state[2]! + state[3]! * state[3]!;
}
