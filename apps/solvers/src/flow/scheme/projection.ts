import { algebraicMultigrid, CellMatrix, Gmres, type Preconditioner } from '@coppice/fem';
import type { Flow } from '../flow.js';
import type { Equations } from './equations.js';

/** The divergence that is left, as a share of the fluxes, and at most as a share of what there was. */
const [DIVERGENCE, REDUCTION] = [1e-6, 1e-2];
/** The same share for fluxes that carry a liquid, whose volume is kept only as well. */
const CARRYING = 1e-12;
/** Below this share of the terms that are summed, a divergence is rounding. */
const ROUNDING = 2e-15;
const MOST_ITERATIONS = 300;

type Outcome = ReturnType<Gmres['solve']>;

/** Finds the pressure that frees the fluxes of their divergence. */
export class Projection {
  private readonly matrix: CellMatrix;
  private readonly gmres: Gmres;
  private precondition: Preconditioner | undefined;
  private readonly times: Float64Array;
  private readonly ones: Float64Array;
  private readonly flux: Float64Array;
  private readonly pressure: Float64Array;
  private readonly divergence: Float64Array;

  constructor(private readonly equations: Equations) {
    const { grid } = equations;
    this.matrix = new CellMatrix(grid.cells, grid.ghosts, grid.faces);
    this.gmres = new Gmres(grid.cells.communicator, grid.count, 20);
    [this.times, this.ones, this.flux] = [grid.byFace(), grid.byFace().fill(1), grid.byFace()];
    [this.pressure, this.divergence] = [grid.byCell(), grid.byCell()];
  }

  /**
   * The flow's velocity has had the old acceleration for a time. This gives it the new one instead, and leaves the
   * fluxes in the equations. Collective.
   */
  project(flow: Flow, time: number): Outcome {
    const { equations, times, divergence } = this;
    const { grid, drive, flux } = equations;
    const { velocity, acceleration, pressure } = flow;
    const accelerate = (duration: number): void =>
      velocity.forEach((values, axis) => {
        for (let cell = 0, rates = acceleration[axis]!; cell < grid.width; cell++)
          values[cell]! += duration * rates[cell]!;
      });

    equations.fitVelocity(velocity);
    equations.interpolateFlux();
    const allowed = DIVERGENCE * this.norm(flux, flux.length);
    drive.removeFlux(acceleration, times.fill(time), flux);
    drive.fit(pressure);
    drive.addFlux(times, flux);
    grid.divergence(flux, divergence);
    const floor = Math.min(allowed, REDUCTION * this.norm(divergence, grid.count));
    const outcome = this.removeDivergence(Math.max(floor, this.rounding(pressure, time)));

    for (let cell = 0; cell < grid.count; cell++) pressure[cell]! += this.pressure[cell]! / time;
    drive.level(pressure);
    drive.fit(pressure);
    accelerate(-time);
    drive.accelerate(acceleration);
    accelerate(time);
    return outcome;
  }

  /** Leaves a velocity's fluxes in the equations, free of divergence. The flow is not changed. Collective. */
  freeFlux(velocity: readonly Float64Array[]): Outcome {
    const { equations } = this;
    const { grid, flux } = equations;
    equations.fitVelocity(velocity);
    equations.interpolateFlux();
    grid.divergence(flux, this.divergence);
    return this.removeDivergence(CARRYING * this.norm(flux, flux.length));
  }

  /** Takes `divergence` out of the fluxes, down to a norm. `pressure` is then the one that does so in unit time. */
  private removeDivergence(floor: number): Outcome {
    const { grid, drive, flux } = this.equations;
    const [right, change] = [this.divergence.slice(0, grid.count), new Float64Array(grid.count)];
    const system = { apply: this.apply, precondition: this.preconditioner(), tolerance: 1e-13, floor };
    const outcome = this.gmres.solve({ ...system, limit: MOST_ITERATIONS }, right, change);
    for (let cell = 0; cell < grid.count; cell++) this.pressure[cell] = -change[cell]!;
    drive.fit(this.pressure, true);
    drive.addFlux(this.ones, flux);
    return outcome;
  }

  /** The divergence that a change of the pressure makes in unit time. */
  private readonly apply = (change: Float64Array, out: Float64Array): void => {
    const { grid, drive } = this.equations;
    this.pressure.set(change);
    drive.fit(this.pressure, true);
    drive.addFlux(this.ones, this.flux.fill(0));
    grid.divergence(this.flux, this.divergence);
    out.set(this.divergence.subarray(0, grid.count));
  };

  /** It depends on the grid and the density alone, so a restart finds the same. */
  private preconditioner(): Preconditioner {
    const { drive, problem } = this.equations;
    if (this.precondition && !problem.mixture) return this.precondition;
    this.matrix.entries.fill(0);
    drive.addMatrix(this.ones, this.matrix);
    return (this.precondition = algebraicMultigrid(this.matrix));
  }

  private rounding(pressure: Float64Array, time: number): number {
    const { grid, drive, flux } = this.equations;
    for (let face = 0; face < flux.length; face++) {
      const pushed = (time * grid.conductance[face]! * pressure[grid.faces.cell[face]!]!) / drive.density[face]!;
      this.flux[face] = Math.abs(flux[face]!) + Math.abs(pushed);
    }
    return ROUNDING * this.norm(this.flux, flux.length);
  }

  private norm(values: Float64Array, length: number): number {
    let sum = 0;
    for (let i = 0; i < length; i++) sum += values[i]! ** 2;
    return Math.sqrt(this.equations.grid.total(sum));
  }
}
