import { AIR_GAMMA as GAMMA } from '../problem.js';

/** Where a rising function passes zero. */
function bisect(rising: (x: number) => number, low: number, high: number): number {
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (rising(middle) > 0) high = middle;
    else low = middle;
  }
  return low;
}

/** The ratios across a shock that gas enters at this Mach number, by Rankine and Hugoniot. */
export function normalShock(mach: number): { pressure: number; density: number } {
  const m = mach * mach;
  return { pressure: 1 + (2 * GAMMA * (m - 1)) / (GAMMA + 1), density: ((GAMMA + 1) * m) / ((GAMMA - 1) * m + 2) };
}

/** The angle of the weak shock that turns a flow by a small angle. Both are in radians. */
export function obliqueShockAngle(mach: number, turn: number): number {
  const turnOf = (angle: number): number => {
    const m = (mach * Math.sin(angle)) ** 2;
    return Math.atan((2 * (m - 1)) / (Math.tan(angle) * (mach * mach * (GAMMA + Math.cos(2 * angle)) + 2)));
  };
  // At every Mach number the turn grows up to more than 1.1 radians.
  return bisect((angle) => turnOf(angle) - turn, Math.asin(1 / mach), 1.1);
}

export interface GasAtRest {
  readonly density: number;
  readonly pressure: number;
}

/** Two gases at rest meet, the left at the higher pressure. Gives the shock's speed, and the density by x / t. */
export function shockTube(left: GasAtRest, right: GasAtRest): { shockSpeed: number; density(speed: number): number } {
  const soundLeft = Math.sqrt((GAMMA * left.pressure) / left.density);
  const soundRight = Math.sqrt((GAMMA * right.pressure) / right.density);
  const behindShock = (mach: number): number => (2 * soundRight * (mach - 1 / mach)) / (GAMMA + 1);
  const behindFan = (pressure: number): number =>
    ((2 * soundLeft) / (GAMMA - 1)) * (1 - (pressure / left.pressure) ** ((GAMMA - 1) / (2 * GAMMA)));
  const mach = bisect((m) => behindShock(m) - behindFan(right.pressure * normalShock(m).pressure), 1, 100);
  const [contactSpeed, shockSpeed] = [behindShock(mach), mach * soundRight];
  return {
    shockSpeed,
    density(speed) {
      if (speed > shockSpeed) return right.density;
      if (speed > contactSpeed) return right.density * normalShock(mach).density;
      if (speed < -soundLeft) return left.density;
      const velocity = Math.min(contactSpeed, (2 * (soundLeft + speed)) / (GAMMA + 1));
      return left.density * (1 - ((GAMMA - 1) * velocity) / (2 * soundLeft)) ** (2 / (GAMMA - 1));
    },
  };
}

/** The size of the unit sphere's surface, by dimension. */
export const SPHERE = [NaN, 2, 2 * Math.PI, 4 * Math.PI];

/**
 * The similarity solution of Sedov and Taylor for a point blast in d dimensions. The shock's radius is
 * `constant` (E t² / ρ)^(1 / (d + 2)). `density` is over that ahead, at a share of that radius.
 */
export function pointBlast(d: number): { constant: number; density(share: number): number } {
  // Velocity, density and pressure scaled by the shock's, and the energy outside ξ.
  const slope = (xi: number, [u, rho, p]: number[]): number[] => {
    const w = u! - xi;
    const spreading = ((d - 1) * u!) / xi;
    const du = (d * p! - (d / 2) * rho! * u! * w - GAMMA * p! * spreading) / (GAMMA * p! - w * w * rho!);
    const energy = (p! / (GAMMA - 1) + (rho! * u! * u!) / 2) * xi ** (d - 1);
    return [du, (-rho! * (du + spreading)) / w, rho! * ((d / 2) * u! - w * du), -energy];
  };
  // Runge-Kutta steps go inwards from the shock. The equations are singular at the centre, where the pressure is level.
  const [h, core] = [-0.001, 0.1];
  let state = [2 / (GAMMA + 1), (GAMMA + 1) / (GAMMA - 1), 2 / (GAMMA + 1), 0];
  const densities = [state[1]!];
  const moved = (rates: number[], by: number): number[] => state.map((value, i) => value + by * rates[i]!);
  for (let xi = 1; xi > core - h / 2; xi += h) {
    const k1 = slope(xi, state);
    const k2 = slope(xi + h / 2, moved(k1, h / 2));
    const k3 = slope(xi + h / 2, moved(k2, h / 2));
    const k4 = slope(xi + h, moved(k3, h));
    state = moved(
      k1.map((k, i) => k + 2 * k2[i]! + 2 * k3[i]! + k4[i]!),
      h / 6,
    );
    densities.push(state[1]!);
  }
  const energy = state[3]! + (state[2]! * core ** d) / (d * (GAMMA - 1));
  return {
    constant: ((2 / (d + 2)) ** 2 * SPHERE[d]! * energy) ** (-1 / (d + 2)),
    density(share) {
      if (share > 1) return 1;
      const place = (share - 1) / h;
      const i = Math.floor(place);
      if (i + 1 >= densities.length) return state[1]! * (share / core) ** (d / (GAMMA - 1));
      return densities[i]! + (place - i) * (densities[i + 1]! - densities[i]!);
    },
  };
}
