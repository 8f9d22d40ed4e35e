import { algebraicMultigrid, CellMatrix, Gmres } from '@coppice/fem';
import { short } from '../../common/formulas.js';
import { fixesPressure } from '../conditions.js';
import type { Flow } from '../flow.js';
import type { Equations } from './equations.js';
import { newtonStep, roundingOf, type System } from './newton-step.js';
import { Projection } from './projection.js';
import { DivergenceError, drivingSpeed, temperatureScale } from './scales.js';

const MOST_STEPS = 100;
const SOLVE = { tolerance: 0.03, limit: 60 };
/** The first step in pseudo-time, in times that the flow takes to cross the domain: from rest, and from a coarser solution. */
const [COLD_STEP, WARM_STEP] = [1, 30];
/** The same for the projections that prepare a start from rest. */
const PREPARING_STEP = 0.1;
/** A step in pseudo-time this long holds nothing back, and one this short gets nowhere. */
const [LONG_STEP, SHORT_STEP] = [100, 1e-6];
const LONGEST_STEP = 1e6;
/** Steps are sized to leave about the first share of the residual, and taken back if they leave more than the second. */
const [GOOD_MISS, MOST_MISS] = [0.8, 2];

export interface Settled {
  readonly newtonSteps: number;
  /** Of GMRES, each with one cycle of multigrid. */
  readonly iterations: number;
}

/**
 * Finds a steady flow by Newton's method, held back at first by a step in pseudo-time (Kelley and Keyes 1998). The
 * preconditioner is multigrid on velocity and pressure together. The unknowns are those of each cell in turn, and then
 * all temperatures. Methods are collective.
 */
export class SteadySolver {
  private readonly block: number;
  private readonly size: number;
  private readonly matrix: CellMatrix;
  private readonly heatMatrix: CellMatrix | undefined;
  /** By face: about how long the fluid there takes to forget a push. */
  private readonly times: Float64Array;
  private readonly losses: Float64Array[];

  constructor(
    private readonly equations: Equations,
    private readonly flow: Flow,
  ) {
    const { cells, ghosts, faces, count, dimension } = flow.grid;
    this.block = dimension + 1;
    this.size = (this.block + flow.temperature.length) * count;
    this.matrix = new CellMatrix(cells, ghosts, faces, this.block);
    this.heatMatrix = equations.problem.heat && new CellMatrix(cells, ghosts, faces);
    this.times = flow.grid.byFace();
    this.losses = [...flow.grid.byAxis(), flow.grid.byCell(), ...flow.temperature.map(() => flow.grid.byCell())];
  }

  /** Changes the flow until a step alters it by less than `tolerance` of itself. */
  solve(tolerance: number, isWarm: boolean, onStep: (step: number) => void): Settled {
    const { flow, size } = this;
    const { grid } = flow;
    const gmres = new Gmres(grid.cells.communicator, size, SOLVE.limit / 2);
    const [r, trial] = [new Float64Array(size), new Float64Array(size)];
    if (!isWarm) this.prepare();
    const x = this.gather(this.unknowns, new Float64Array(size));
    let [pace, iterations] = [isWarm ? WARM_STEP : COLD_STEP, 0];
    for (let step = 1; ; step++) {
      onStep(step);
      const system = this.linearise(x, r, pace);
      const before = this.norm(r, system.weights);
      if (before < 10 * roundingOf(grid, x, system.units)) return this.finish(step - 1, iterations);
      if (step > MOST_STEPS || pace < SHORT_STEP) throw this.failure(r, system, step - 1);
      const outcome = newtonStep(grid, gmres, system, { x, r }, SOLVE);
      iterations += outcome.iterations;
      for (let i = 0; i < size; i++) trial[i] = x[i]! - outcome.change[i]!;
      this.residual(trial, r);
      // What is left of the equations of this step in pseudo-time tells how far from linear they are.
      const left = r.map((value, i) => value - system.inertia![i]! * outcome.change[i]!);
      const miss = this.norm(left, system.weights) / before;
      if (!(miss <= MOST_MISS && outcome.reduction < 0.9)) {
        pace = Math.min(pace, LONG_STEP) / 4;
        continue;
      }
      x.set(trial);
      const isNewton = pace >= LONG_STEP && outcome.converged && this.norm(r, system.weights) < before / 2;
      if (isNewton && this.shareOf(outcome.change, x, system.units) < tolerance) return this.finish(step, iterations);
      pace = Math.min(LONGEST_STEP, pace * (outcome.converged ? Math.min(Math.max(GOOD_MISS / miss, 0.5), 10) : 0.7));
    }
  }

  /** Gives the first guess a pressure that bears its weight and meets the boundary, and frees it of divergence. */
  private prepare(): void {
    const { equations, flow } = this;
    equations.setForces(flow.temperature[0]);
    const time = (PREPARING_STEP * flow.grid.length) / Math.max(drivingSpeed(equations, flow), flow.fastest().value);
    const projection = new Projection(equations);
    projection.project(flow, time);
    // The first pressure is mostly the blow that sets the fluid moving.
    projection.project(flow, time);
  }

  private finish(newtonSteps: number, iterations: number): Settled {
    this.equations.drive.level(this.flow.pressure);
    return { newtonSteps, iterations };
  }

  private get unknowns(): Float64Array[] {
    const { velocity, pressure, temperature } = this.flow;
    return [...velocity, pressure, ...temperature];
  }

  /** Where the first cell's value of an unknown stands in a vector, and how far on the next cell's does. */
  private layout(unknown: number): [first: number, stride: number] {
    return unknown < this.block ? [unknown, this.block] : [this.block * this.flow.grid.count, 1];
  }

  private gather(arrays: readonly Float64Array[], vector: Float64Array): Float64Array {
    arrays.forEach((values, unknown) => {
      const [first, stride] = this.layout(unknown);
      for (let cell = 0; cell < this.flow.grid.count; cell++) vector[first + stride * cell] = values[cell]!;
    });
    return vector;
  }

  private scatter(vector: Float64Array): void {
    this.unknowns.forEach((values, unknown) => {
      const [first, stride] = this.layout(unknown);
      for (let cell = 0; cell < this.flow.grid.count; cell++) values[cell] = vector[first + stride * cell]!;
    });
  }

  /** The momentum, the volume and the heat that each cell loses in unit time. It leaves x in the flow. */
  private readonly residual = (x: Float64Array, out: Float64Array): void => {
    const { equations, flow, losses, times, block } = this;
    const { grid, drive, flux, problem } = equations;
    this.scatter(x);
    equations.temperature[0]?.fit(flow.temperature[0]!);
    equations.setForces(flow.temperature[0]);
    drive.fit(flow.pressure);
    drive.accelerate(flow.acceleration);
    equations.fitVelocity(flow.velocity);
    equations.interpolateFlux();
    drive.removeFlux(flow.acceleration, times, flux);
    drive.addFlux(times, flux);
    equations.carryMass();
    flow.acceleration.forEach((rates, axis) => {
      const lost = losses[axis]!;
      for (let cell = 0; cell < grid.width; cell++) lost[cell] = -problem.density * grid.volumes[cell]! * rates[cell]!;
    });
    equations.addMomentumLosses(losses);
    grid.divergence(flux, losses[block - 1]!);
    equations.temperature[0]?.addLosses(equations.volume, losses[block]!.fill(0));
    this.gather(losses, out);
  };

  /** Writes the residual at x, and makes the matrices of a first-order scheme whose fluxes are frozen. */
  private linearise(x: Float64Array, r: Float64Array, pace: number): System {
    const { equations, flow, matrix, heatMatrix, block, size } = this;
    const { grid, problem } = equations;
    const { count, volumes, dimension } = grid;
    this.scatter(x);
    const speed = Math.max(drivingSpeed(equations, flow), flow.fastest().value);
    const warmth = temperatureScale(equations, flow) || 1;
    const rate = speed / (pace * grid.length);
    this.findTimes(rate);
    this.residual(x, r);

    matrix.entries.fill(0);
    equations.velocity.forEach((component, axis) => component.addMatrix(equations.mass, matrix, axis));
    equations.drive.addMatrix(this.times, matrix);
    addCoupling(equations, matrix);
    heatMatrix?.entries.fill(0);
    equations.temperature[0]?.addMatrix(equations.volume, heatMatrix!);
    const [units, weights, inertia] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
    const hold = (of: CellMatrix, entry: number, i: number, amount: number, unit: number): void => {
      inertia[i] = amount * rate;
      units[i] = unit;
      weights[i] = 1 / (unit * (of.entries[entry]! += inertia[i]!));
    };
    for (let cell = 0; cell < count; cell++) {
      const first = block * block * matrix.diagonal[cell]!;
      for (let axis = 0; axis < dimension; axis++)
        hold(matrix, first + axis * (block + 1), block * cell + axis, problem.density * volumes[cell]!, speed);
      units[block * cell + dimension] = problem.density * speed ** 2;
      weights[block * cell + dimension] = 1 / (2 * speed * volumes[cell]! ** (1 - 1 / dimension));
      if (heatMatrix) hold(heatMatrix, heatMatrix.diagonal[cell]!, block * count + cell, volumes[cell]!, warmth);
    }
    const [coupled, heat] = [algebraicMultigrid(matrix), heatMatrix && algebraicMultigrid(heatMatrix)];
    const precondition = (residual: Float64Array, out: Float64Array): void => {
      coupled(residual.subarray(0, block * count), out.subarray(0, block * count));
      heat?.(residual.subarray(block * count), out.subarray(block * count));
    };
    return { residual: this.residual, precondition, units, weights, inertia };
  }

  /** A cell's time is its mass over all that convection and friction exchange with it in unit time. */
  private findTimes(rate: number): void {
    const { equations, flow, times } = this;
    const { grid, flux, problem } = equations;
    const { faces, volumes, conductance, share } = grid;
    equations.fitVelocity(flow.velocity);
    equations.interpolateFlux();
    const exchanged = grid.byCell();
    for (let face = 0; face < faces.count; face++) {
      const volume = Math.abs(flux[face]!) / 2 + (problem.viscosity / problem.density) * conductance[face]!;
      exchanged[faces.cell[face]!]! += volume;
      if (faces.neighbour[face]! >= 0) exchanged[faces.neighbour[face]!]! += volume;
    }
    grid.ghosts.exchange(exchanged);
    const timeOf = (cell: number): number => 1 / (exchanged[cell]! / volumes[cell]! + rate);
    for (let face = 0; face < faces.count; face++) {
      const own = timeOf(faces.cell[face]!);
      times[face] = faces.neighbour[face]! < 0 ? own : own + share[face]! * (timeOf(faces.neighbour[face]!) - own);
    }
  }

  /** The root of the mean square of a weighted vector. */
  private norm(vector: Float64Array, weights: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < vector.length; i++) sum += (weights[i]! * vector[i]!) ** 2;
    return Math.sqrt(this.flow.grid.total(sum) / this.flow.grid.total(vector.length));
  }

  /** The size of a change, beside the velocity itself and beside the range of the temperature. */
  private shareOf(change: Float64Array, x: Float64Array, units: Float64Array): number {
    const coupled = this.block * this.flow.grid.count;
    const isVelocity = (i: number): boolean => i < coupled && i % this.block < this.block - 1;
    const [moving, heated] = [isVelocity, (i: number): boolean => i >= coupled].map((counts) =>
      units.map((unit, i) => (counts(i) ? 1 / unit : 0)),
    );
    return Math.max(this.norm(change, moving!) / (this.norm(x, moving!) + 1e-6), this.norm(change, heated!));
  }

  private failure(r: Float64Array, { weights }: System, steps: number): DivergenceError {
    const { grid } = this.flow;
    const { place } = grid.peak((cell) => {
      const rows = Array.from({ length: this.block }, (_, i) => this.block * cell + i);
      return Math.hypot(...rows.map((row) => weights[row]! * r[row]!));
    });
    return new DivergenceError(
      `No steady flow was found on ${grid.cells.globalCellCount} cells in ${steps} steps of Newton's method. ` +
        `The residual is largest near (${place.map(short).join(', ')}). ` +
        'The flow may be unsteady, so give --end-time; or the cells too coarse, so raise --level.',
    );
  }
}

/** Adds the pressure's push to the rows of momentum, and the velocity's flux to those of volume. */
function addCoupling({ grid }: Equations, { entries, diagonal, ofCell, ofNeighbour, block }: CellMatrix): void {
  const { faces, share, areas, dimension, boundary } = grid;
  const add = (place: number, face: number, push: number, flux: number): void => {
    for (let axis = 0, first = block * block * place; axis < dimension; axis++) {
      entries[first + block * axis + dimension]! += push * areas[3 * face + axis]!;
      entries[first + block * dimension + axis]! += flux * areas[3 * face + axis]!;
    }
  };
  for (let face = 0; face < faces.count; face++) {
    if (faces.neighbour[face]! < 0) continue;
    const way = share[face]!;
    add(diagonal[faces.cell[face]!]!, face, -way, way);
    add(ofCell[face]!, face, way, 1 - way);
    add(diagonal[faces.neighbour[face]!]!, face, 1 - way, way - 1);
    add(ofNeighbour[face]!, face, way - 1, -way);
  }
  for (const { face, cell, condition } of boundary) if (fixesPressure(condition)) add(diagonal[cell]!, face, -1, 1);
}
