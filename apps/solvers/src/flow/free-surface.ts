import { integral, transfer, type CellField } from '@coppice/facade';
import { advectFraction, fractionField, fractionRule, markSurface, reconstructSurface } from '@coppice/vof';
import type { Flow } from './flow.js';
import type { Grid } from './grid.js';
import { dot } from './vectors.js';
import type { Medium, Mixture } from './problem.js';
import type { Settings } from './settings.js';

/** The mesh follows the surface, and nothing else. */
export const SURFACE_DEFAULTS = { cfl: 0.5, adaptEvery: 2, indicator: 'none' } as const;

export interface Fluid {
  readonly density: number;
  /** Dynamic. */
  readonly viscosity: number;
}

/** The gas that is to a liquid as air is to water. */
export const airAbove = ({ density, viscosity }: Fluid): Fluid => ({
  density: 1.2e-3 * density,
  viscosity: 0.018 * viscosity,
});

/** A liquid under a gas, without surface tension. */
export interface Phases {
  readonly liquid: Fluid;
  readonly gas: Fluid;
  /** x, y, z. */
  readonly gravity: readonly number[];
  /** Negative where the liquid is at the start, and where it flows in. */
  distance(x: number, y: number, z: number, time: number): number;
}

/** Collective. */
export const liquidVolume = ({ carried: [fraction] }: Flow): number => integral(fraction!);

/** By cell and ghost: 1 if it holds a piece of the surface, and then gravity times the way from its centroid to that. */
function surfaceDepths(grid: Grid, fraction: CellField, gravity: readonly number[]): Float64Array {
  const { cells, starts, points } = reconstructSurface(fraction);
  const depths = grid.byCell(2);
  cells.forEach((cell, piece) => {
    let sum = 0;
    for (let point = starts[piece]!; point < starts[piece + 1]!; point++) sum += dot(gravity, 0, points, point);
    depths[2 * cell] = 1;
    depths[2 * cell + 1] = sum / (starts[piece + 1]! - starts[piece]!) - dot(gravity, 0, grid.centroids, cell);
  });
  grid.ghosts.exchange(depths);
  return depths;
}

/**
 * The weight between two centroids, if the density changes at the height of the surface. Under a level surface these
 * are the differences of one pressure, so the liquid stays at rest however the cells lie.
 */
function weights(grid: Grid, fraction: CellField, density: Float64Array, gravity: readonly number[]): Float64Array {
  const depths = surfaceDepths(grid, fraction, gravity);
  const { cell, neighbour } = grid.faces;
  return grid.byFace().map((_, face) => {
    const own = cell[face]!;
    const other = neighbour[face]!;
    const fall = dot(gravity, 0, grid.span, face);
    if (other < 0) return density[own]! * fall;
    const pieces = depths[2 * own]! + depths[2 * other]!;
    const toSurface =
      pieces === 0
        ? dot(gravity, 0, grid.fromCell, face)
        : (depths[2 * own + 1]! + depths[2 * other + 1]! + depths[2 * other]! * fall) / pieces;
    return density[own]! * toSurface + density[other]! * (fall - toSurface);
  });
}

/** Two fluids by the volume-of-fluid method, on cells that are finest at the surface (Jeong and Yang 1998). */
export function freeSurface(
  { liquid, gas, gravity, distance }: Phases,
  { maxLevel, cfl, adaptEvery }: Settings,
): Mixture {
  // The surface must not leave the fine cells before the mesh changes again.
  const buffer = Math.min(1000, Math.ceil(cfl * adaptEvery));
  return {
    initial: ({ cells }) => [fractionField(cells, 'fraction', (x, y, z) => distance(x, y, z, 0))],
    medium(grid, [fraction]): Medium {
      const shares = grid.ghosts.extend(fraction!.values);
      const mixed = (name: keyof Fluid): Float64Array =>
        shares.map((share) => gas[name] + share * (liquid[name] - gas[name]));
      const density = mixed('density');
      return {
        density,
        viscosity: mixed('viscosity'),
        // It takes a reconstruction, and only one of a step's two media is asked for it.
        get rise() {
          return weights(grid, fraction!, density, gravity);
        },
      };
    },
    advance(grid, [fraction], flux, { time, duration, count }) {
      const { centre } = grid.faces;
      const inflow = grid.byFace();
      for (const { face, condition } of grid.boundary) {
        if (condition.kind !== 'inflow' && condition.kind !== 'pressure') continue;
        inflow[face] = Number(distance(centre[3 * face]!, centre[3 * face + 1]!, centre[3 * face + 2]!, time) < 0);
      }
      return [advectFraction(fraction!, flux, duration, { step: count, inflow })];
    },
    // The shortest waves on the surface take about this long to swing.
    stableStep(grid) {
      const smallest = -grid.largest(-grid.volumes.reduce((a, b) => Math.min(a, b), Infinity));
      return cfl * Math.sqrt(smallest ** (1 / grid.dimension) / Math.hypot(...gravity));
    },
    marks: (_grid, [fraction]) => markSurface(fraction!, { maxLevel, buffer }),
    transfer: (fields, cells) => transfer(fields, cells, { rule: fractionRule }),
  };
}
