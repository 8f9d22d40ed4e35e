import { algebraicMultigrid, CellMatrix, Gmres } from '@coppice/fem';
import { describePlace, short } from '../../common/formulas.js';
import type { Flow } from '../flow.js';
import type { Mixture } from '../problem.js';
import type { Equations } from './equations.js';
import { newtonStep, type System } from './newton-step.js';
import { Projection } from './projection.js';
import { DivergenceError, drivingSpeed, temperatureScale } from './scales.js';
import type { Carrier, Transport } from './transport.js';

/** The first step is this share of what is allowed, since it is of first order. Then steps grow by at most this factor. */
const [FIRST_SHARE, GROWTH] = [1 / 8, 1.25];
/** The implicit solves start from an extrapolation, which is of second order already. */
const SOLVE = { tolerance: 1e-2, limit: 100 };
/** A linear solve that gains less than this has failed. */
const FAILED = 0.1;

/** Quantities that are carried together: the components of the velocity, or a temperature. */
interface Carried {
  readonly values: readonly Float64Array[];
  readonly transport: Transport;
  readonly carrier: Carrier;
  /** By cell: how much of the quantity a unit of volume holds, and by quantity, its sources. */
  readonly capacity: Float64Array | undefined;
  readonly sources: readonly Float64Array[];
  readonly unit: number;
  addLosses(values: readonly Float64Array[], losses: readonly Float64Array[]): void;
}

/**
 * Marches a flow by backward differences of second order, with implicit convection and diffusion and one projection a
 * step. Methods are collective.
 */
export class Stepper {
  private readonly projection: Projection;
  private readonly matrix: CellMatrix;
  private readonly solvers = new Map<number, Gmres>();
  private readonly losses: Float64Array[];

  constructor(private readonly equations: Equations) {
    const { grid } = equations;
    this.projection = new Projection(equations);
    this.matrix = new CellMatrix(grid.cells, grid.ghosts, grid.faces);
    this.losses = grid.byAxis();
  }

  /** The next step, for a Courant number. */
  chooseStep(flow: Flow, cfl: number): number {
    const { equations } = this;
    const { grid, problem } = equations;
    const meanSize = (grid.volume / grid.cells.globalCellCount) ** (1 / grid.dimension);
    let step = Math.min(cfl / this.crossingRate(flow), problem.mixture?.stableStep?.(grid, flow.carried) ?? Infinity);
    const driven = (time: number): number => {
      equations.setTime(time);
      return (cfl * meanSize) / drivingSpeed(equations, flow);
    };
    step = Math.min(step, driven(flow.time));
    step = flow.lastStep === 0 ? FIRST_SHARE * step : Math.min(step, GROWTH * flow.lastStep);
    // An inflow that starts from rest shows its speed only later.
    while (step > 2 * driven(flow.time + step)) step /= 2;
    return step;
  }

  /** Takes step number `count`, and returns the iterations that the pressure took. */
  advance(flow: Flow, time: number, count: number): number {
    const { equations } = this;
    const { problem } = equations;
    const step = time - flow.time;
    const ratio = flow.lastStep === 0 ? 0 : step / flow.lastStep;
    // The new values are those of `past`, plus their rate of change for this long.
    const reach = (step * (1 + ratio)) / (1 + 2 * ratio);
    if (problem.mixture) this.moveMixture(problem.mixture, flow, step, ratio, count);
    equations.setTime(time);
    const fastest = flow.fastest().value;
    const pastVelocity = extrapolate(flow.velocity, flow.oldVelocity, ratio);
    const pastTemperature = extrapolate(flow.temperature, flow.oldTemperature, ratio);
    [flow.time, flow.lastStep] = [time, step];

    equations.fitVelocity(flow.velocity);
    equations.interpolateFlux();
    equations.carryMass();
    this.solve(flow, pastVelocity, reach, {
      values: flow.velocity,
      transport: equations.velocity[0]!,
      carrier: equations.mass,
      capacity: equations.medium.density,
      sources: flow.acceleration,
      unit: Math.max(fastest, drivingSpeed(equations, flow)),
      addLosses(values, losses) {
        equations.fitVelocity(values);
        equations.addMomentumLosses(losses);
      },
    });
    equations.setForces(flow.temperature[0]);
    const projected = this.projection.project(flow, reach);
    this.check(flow, projected, 'the pressure');

    for (const transport of equations.temperature) {
      this.solve(flow, pastTemperature, reach, {
        values: flow.temperature,
        transport,
        carrier: equations.volume,
        capacity: undefined,
        sources: [],
        unit: temperatureScale(equations, flow) || 1,
        addLosses([values], [losses]) {
          transport.fit(values!);
          transport.addLosses(equations.volume, losses!);
        },
      });
    }
    return projected.iterations;
  }

  /** The error for a flow that cannot go on. It names the place of the fastest fluid. */
  divergence(flow: Flow, cause: string): DivergenceError {
    const { value, place } = flow.fastest();
    const where = describePlace(place[0]!, place[1]!, place[2]!, flow.time);
    return new DivergenceError(
      `The flow diverges near ${where}, where its speed is ${short(value)}: ${cause}. ` +
        'Lower --cfl or --time-step, or look at the cells and the conditions there.',
    );
  }

  /**
   * Takes the fluids to the end of a step, with the velocity of its middle. The momentum then feels their weight at the
   * right time; a lag would feed the waves on a surface.
   */
  private moveMixture(mixture: Mixture, flow: Flow, step: number, ratio: number, count: number): void {
    const { equations } = this;
    const { grid } = equations;
    const time = flow.time + step / 2;
    const velocity = flow.velocity.map((now, axis) =>
      now.map((value, cell) => value + (ratio / 2) * (value - flow.oldVelocity[axis]![cell]!)),
    );
    equations.setTime(time);
    equations.setMedium(mixture.medium(grid, flow.carried));
    this.check(flow, this.projection.freeFlux(velocity), 'the pressure');
    flow.carried = mixture.advance(grid, flow.carried, equations.flux, { time, duration: step, count });
    equations.setMedium(mixture.medium(grid, flow.carried));
  }

  private check(flow: Flow, outcome: { reduction: number; converged: boolean }, what: string): void {
    if (!outcome.converged && !(outcome.reduction < FAILED))
      throw this.divergence(flow, `${what} cannot be solved for`);
  }

  /** The most times that the fluid in a cell is replaced in unit time. */
  private crossingRate({ grid, velocity }: Flow): number {
    const { faces, areas, volumes } = grid;
    const crossing = this.losses[0]!.fill(0);
    for (let face = 0; face < faces.count; face++) {
      const own = faces.cell[face]!;
      const other = faces.neighbour[face]! < 0 ? own : faces.neighbour[face]!;
      let flux = 0;
      for (let axis = 0; axis < velocity.length; axis++)
        flux += (velocity[axis]![own]! + velocity[axis]![other]!) * areas[3 * face + axis]!;
      crossing[own]! += Math.abs(flux) / 4;
      if (other !== own) crossing[other]! += Math.abs(flux) / 4;
    }
    return grid.peak((cell) => crossing[cell]! / volumes[cell]!).value;
  }

  /** Solves capacity * ((value - past) / reach - source) * volume + losses = 0, from the values as they are. */
  private solve(flow: Flow, past: readonly Float64Array[], reach: number, carried: Carried): void {
    const { matrix, losses } = this;
    const { grid } = this.equations;
    const { count, volumes } = grid;
    const { values, capacity, sources, unit } = carried;
    const size = values.length * count;
    const vector = (): Float64Array => new Float64Array(size);
    const part = (whole: Float64Array, i: number): Float64Array => whole.subarray(i * count, (i + 1) * count);
    const [x, r, weights, inertia] = [vector(), vector(), vector(), new Float64Array(count)];

    matrix.entries.fill(0);
    carried.transport.addMatrix(carried.carrier, matrix);
    for (let cell = 0; cell < count; cell++) {
      inertia[cell] = ((capacity?.[cell] ?? 1) * volumes[cell]!) / reach;
      const diagonal = (matrix.entries[matrix.diagonal[cell]!]! += inertia[cell]!);
      for (let i = 0; i < values.length; i++) {
        weights[i * count + cell] = 1 / (diagonal * unit);
        x[i * count + cell] = values[i]![cell]!;
        if (sources.length > 0) past[i]![cell]! += reach * sources[i]![cell]!;
      }
    }
    const multigrid = algebraicMultigrid(matrix);
    const system: System = {
      units: vector().fill(unit),
      weights,
      precondition: (residual, out) => values.forEach((_, i) => multigrid(part(residual, i), part(out, i))),
      residual(trial, out) {
        values.forEach((each, i) => each.set(part(trial, i)));
        for (const each of losses) each.fill(0);
        carried.addLosses(values, losses);
        values.forEach((each, i) => {
          const [before, lost] = [past[i]!, losses[i]!];
          for (let cell = 0; cell < count; cell++)
            out[i * count + cell] = inertia[cell]! * (each[cell]! - before[cell]!) + lost[cell]!;
        });
      },
    };
    system.residual(x, r);
    if (!this.solvers.has(values.length)) this.solvers.set(values.length, new Gmres(grid.cells.communicator, size, 20));
    const outcome = newtonStep(grid, this.solvers.get(values.length)!, system, { x, r }, SOLVE);
    values.forEach((each, i) => each.set(part(x, i)));
    this.check(flow, outcome, capacity ? 'the velocity' : 'the temperature');
    values.forEach((each, i) => {
      for (let cell = 0; cell < count; cell++) each[cell]! -= outcome.change[i * count + cell]!;
      grid.ghosts.exchange(each);
    });
  }
}

/**
 * Moves values one step on along their last change, and keeps the present ones as the old. Returns the combination of
 * both that the backward difference starts from. `ratio` is this step over the last.
 */
function extrapolate(values: readonly Float64Array[], old: readonly Float64Array[], ratio: number): Float64Array[] {
  return values.map((now, i) => {
    const [before, past] = [old[i]!, now.slice()];
    for (let cell = 0; cell < now.length; cell++) {
      const change = ratio * (now[cell]! - before[cell]!);
      before[cell] = now[cell]!;
      past[cell]! += (change * ratio) / (1 + 2 * ratio);
      now[cell]! += change;
    }
    return past;
  });
}
