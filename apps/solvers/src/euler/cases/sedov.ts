import { WALL } from '../conditions.js';
import { DENSITY, VARIABLES } from '../gas.js';
import type { GasFlow } from '../gas-flow.js';
import type { Grid } from '../grid.js';
import { densityError, findCrossings, Fit, integrate } from '../measure.js';
import { AIR_GAMMA, sampleState, type Case } from '../problem.js';
import { pointBlast, SPHERE } from './exact.js';
import { tile } from './tiles.js';

// In SI units.
const AIR = { density: 1.225, pressure: 101_325 };
const CHARGE = { radius: 0.25, pressure: 1e5 * AIR.pressure };
const SIDE = 4;
const LAST_RADIUS = 3.2;

const distance = (x: number, y: number, z: number): number => Math.sqrt(x * x + y * y + z * z);
const chargeVolume = (d: number): number => (SPHERE[d]! * CHARGE.radius ** d) / d;

function blast(d: number): { radiusAt(time: number): number; density(share: number): number } {
  const { constant, density } = pointBlast(d);
  const energy = (chargeVolume(d) * (CHARGE.pressure - AIR.pressure)) / (AIR_GAMMA - 1);
  return { radiusAt: (time) => constant * ((energy * time * time) / AIR.density) ** (1 / (d + 2)), density };
}

/** Puts exactly the charge's energy into the cells that it covers, or on a coarse mesh into the nearest ones. */
function detonate(grid: Grid): Float64Array {
  const { communicator, mesh } = grid.cells;
  let nearest = Infinity;
  for (let at = 0; at < grid.centroids.length; at += 3)
    nearest = Math.min(nearest, distance(grid.centroids[at]!, grid.centroids[at + 1]!, grid.centroids[at + 2]!));
  const reach = Math.max(CHARGE.radius, 1.01 * communicator.allReduce(Float64Array.of(nearest), 'min')[0]!);
  const covered = 2 ** mesh.dimension * integrate(grid, (_cell, x, y, z) => Number(distance(x, y, z) < reach));
  const excess = ((CHARGE.pressure - AIR.pressure) * chargeVolume(mesh.dimension)) / covered;
  return sampleState(grid, (x, y, z, _time, state) =>
    state.set([AIR.density, 0, 0, 0, AIR.pressure + (distance(x, y, z) < reach ? excess : 0)]),
  );
}

/** The mean radius at which the density, going outwards, has fallen half-way from its peak to the air's. */
function shockRadius(flow: GasFlow): number | null {
  const { communicator, cellCount } = flow.grid.cells;
  let peak = 0;
  for (let cell = 0; cell < cellCount; cell++) peak = Math.max(peak, flow.primitive[VARIABLES * cell]!);
  peak = communicator.allReduce(Float64Array.of(peak), 'max')[0]!;
  const fit = new Fit(1);
  for (const { point, downhill, area } of findCrossings(flow, DENSITY, (peak + AIR.density) / 2)) {
    const outwards = point[0] * downhill[0] + point[1] * downhill[1] + point[2] * downhill[2];
    if (outwards > 0.5 * distance(...point) * distance(...downhill)) fit.add([1], distance(...point), area);
  }
  return fit.solve(communicator)?.[0] ?? null;
}

/** The blast wave of Ríos Rodríguez 2009, section 7.4, in the corner of a closed box. In 2D it is a cylinder's. */
export const sedov: Case = {
  title: "Sedov's blast wave",
  errorName: 'L1 error of the density',
  leastDimension: 2,
  mesh: (unit) => tile(unit, [1, 1, 1], ([x, y, z]) => [SIDE * x, SIDE * y, SIDE * z]),
  defaults(dimension) {
    const endTime = Number(((LAST_RADIUS / blast(dimension).radiusAt(1)) ** (1 + dimension / 2)).toPrecision(2));
    return { level: 3, maxLevel: dimension < 3 ? 8 : 6, endTime, tolerance: 0.02 };
  },
  problem(dimension) {
    const exact = blast(dimension);
    return {
      initial: detonate,
      conditionOn: () => WALL,
      error(flow) {
        const radius = exact.radiusAt(flow.time);
        return radius > SIDE
          ? null
          : densityError(flow, (x, y, z) => AIR.density * exact.density(distance(x, y, z) / radius));
      },
      measure(flow) {
        const radius = exact.radiusAt(flow.time);
        return { radius: { value: shockRadius(flow), exact: radius > SIDE ? null : radius } };
      },
    };
  },
};
