import { gradients, type CellField } from '@coppice/facade';
import { sample, type Flow } from './flow.js';
import type { Grid } from './grid.js';
import { dot } from './vectors.js';
import type { Body, Figures, Problem } from './problem.js';
import type { Equations } from './scheme/equations.js';

/** A point that lies this share of the domain outside the mesh still has a value. */
const NEAR = 0.002;

/** What passes between the fluid and a group of boundary faces, in unit time. */
export interface GroupTotals {
  /** That of the fluid on the group, by pressure and friction. */
  readonly force: readonly number[];
  /** The volume that leaves. */
  readonly outflow: number;
  /** The heat that is conducted in, over density and specific heat. */
  readonly heat?: number;
}

/** By the group's name. */
export type BoundaryTotals = Readonly<Record<string, GroupTotals>>;

/** The sums of the very fluxes that the scheme uses, so they balance. The flow must have just been solved for. Collective. */
export function boundaryTotals(equations: Equations, flow: Flow): BoundaryTotals {
  const { grid, drive, velocity, temperature, mass, volume, flux } = equations;
  const { mesh, communicator } = grid.cells;
  const names = [...new Set(mesh.groups.map(({ name }) => name))];
  const [OUTFLOW, HEAT, FACES, SIZE] = [3, 4, 5, 6];
  const starts = new Map(names.map((name, i) => [name, SIZE * i]));
  const own = new Float64Array(SIZE * names.length);
  equations.fitVelocity(flow.velocity);
  temperature[0]?.fit(flow.temperature[0]!);
  drive.fit(flow.pressure);
  grid.boundary.forEach(({ face, cell, groups }, i) => {
    const pressure = flow.pressure[cell]! + drive.boundaryRise(i);
    for (const name of groups) {
      const at = starts.get(name)!;
      velocity.forEach((component, axis) => {
        own[at + axis]! +=
          pressure * grid.areas[3 * face + axis]! - mass.diffusivity[face]! * component.boundarySlope(i);
      });
      own[at + OUTFLOW]! += flux[face]!;
      own[at + HEAT]! += volume.diffusivity[face]! * (temperature[0]?.boundarySlope(i) ?? 0);
      own[at + FACES]!++;
    }
  });
  const sums = communicator.allReduce(own, 'sum');
  const totalsAt = (at: number): GroupTotals => ({
    force: [...sums.subarray(at, at + grid.dimension)],
    outflow: sums[at + OUTFLOW]!,
    ...(temperature.length > 0 && { heat: sums[at + HEAT]! }),
  });
  return Object.fromEntries(
    [...starts].filter(([, at]) => sums[at + FACES]! > 0).map(([name, at]) => [name, totalsAt(at)]),
  );
}

export function dragAndLift({ group, unitForce }: Body, totals: BoundaryTotals): { drag: number; lift: number } {
  const [drag = 0, lift = 0] = totals[group]?.force ?? [];
  return { drag: drag / unitForce, lift: lift / unitForce };
}

/** Collective. */
export function figuresOf(problem: Problem, flow: Flow, totals: BoundaryTotals): Figures {
  const { grid } = flow;
  return {
    kineticEnergy: grid.integrate((cell) => flow.speedAt(cell) ** 2) / grid.volume,
    ...(problem.body && dragAndLift(problem.body, totals)),
    ...problem.figures?.(flow, totals),
  };
}

/** The root of the mean square error in the velocity, or else a figure's share of error. Collective. */
export function errorOf({ exact, published }: Problem, flow: Flow, figures: Figures): number | null {
  if (exact === undefined) return published ? Math.abs(figures[published.figure]! / published.value - 1) : null;
  const { grid, velocity, time } = flow;
  const wanted = grid.byAxis();
  sample(grid, exact, time, wanted);
  const square = (cell: number): number =>
    wanted.reduce((sum, values, axis) => sum + (values[cell]! - velocity[axis]![cell]!) ** 2, 0);
  return Math.sqrt(grid.integrate(square) / grid.volume);
}

/**
 * A field's components at points, which all ranks give alike, by their cells' linear fits. They are NaN outside the
 * mesh, but a point may lie just off it, as one on a curved wall does. Collective.
 */
export function valuesAt(
  { cells, centroids, dimension, length }: Grid,
  field: CellField,
  points: ArrayLike<number>,
): Float64Array {
  const { communicator, mesh } = cells;
  const { components, values } = field;
  // A plane mesh need not lie at z = 0.
  const height = mesh.data.vertices[3 * mesh.data.cellVertices[0]! + 2]!;
  const places = Float64Array.from(points).map((x, i) => (dimension === 2 && i % 3 === 2 ? height : x));
  const { cells: found, ranks } = cells.locate(places);
  const strays = [...ranks.keys()].filter((point) => ranks[point]! < 0);
  const near = cells.locate(
    strays.flatMap((point) => [...places.subarray(3 * point, 3 * point + 3)]),
    { tolerance: NEAR * length },
  );
  strays.forEach((point, i) => ([found[point], ranks[point]] = [near.cells[i]!, near.ranks[i]!]));

  const slopes = gradients(field);
  const own = new Float64Array(components * found.length).map((_, i) => {
    const point = Math.floor(i / components);
    if (ranks[point] !== communicator.rank) return ranks[point]! < 0 ? NaN : 0;
    const [cell, at] = [found[point]!, components * found[point]! + (i % components)];
    return values[at]! + dot(slopes, at, places, point) - dot(slopes, at, centroids, cell);
  });
  return communicator.allReduce(own, 'sum');
}

/** A body's drag and lift after each time step. */
export interface Signal {
  readonly time: number[];
  readonly drag: number[];
  readonly lift: number[];
}

/** The periods of the lift that count, from the end. */
const PERIODS = 3;
/** A lift that swings by less than this share of the force is steady. */
const LEAST_SWING = 1e-3;

/** The frequency and the largest forces of the last periods of a lift that oscillates. Empty if it does not. */
export function oscillationOf({ time, drag, lift }: Signal, { unitTime }: Body): Figures {
  const rangeFrom = (values: readonly number[], start: number): [number, number] =>
    values
      .slice(start)
      .reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
  const half = time.findIndex((moment) => moment >= time.at(-1)! / 2);
  const [low, high] = rangeFrom(lift, half);
  if (!(high - low > LEAST_SWING * Math.hypot(drag.at(-1)!, lift.at(-1)!))) return {};
  // Each rise through the middle counts once, and only after a real dip, so that ripples do not.
  const [middle, dip] = [(low + high) / 2, (3 * low + high) / 4];
  const rises: { index: number; moment: number }[] = [];
  for (let i = half + 1, hasDipped = false; i < time.length; i++) {
    hasDipped ||= lift[i - 1]! < dip;
    if (!hasDipped || lift[i]! < middle) continue;
    const way = (middle - lift[i - 1]!) / (lift[i]! - lift[i - 1]!);
    rises.push({ index: i, moment: time[i - 1]! + way * (time[i]! - time[i - 1]!) });
    hasDipped = false;
  }
  const last = rises.slice(-PERIODS - 1);
  if (last.length < 3) return {};
  const frequency = (last.length - 1) / (last.at(-1)!.moment - last[0]!.moment);
  const since = last.at(-2)!.index;
  return {
    ...(unitTime === undefined ? { frequency } : { strouhal: frequency * unitTime }),
    maxDrag: rangeFrom(drag, since)[1],
    maxLift: rangeFrom(lift, since)[1],
  };
}
