import { InputError } from '@coppice/facade';
import { short, type Formulas } from '../../common/formulas.js';
import { fixesPressure, fixesVelocity } from '../conditions.js';
import { sample } from '../flow.js';
import type { BoundaryFace, Grid } from '../grid.js';
import { dot } from '../vectors.js';
import type { Medium, Problem } from '../problem.js';
import { Averager } from './averager.js';
import { Drive } from './drive.js';
import { between, Slopes } from './slopes.js';
import { Transport, type Carrier } from './transport.js';

/** Where nothing can flow out, inflows that cancel but for this share are made to. A coarse mesh is off by less. */
const IMBALANCE = 0.03;

/** The terms of the Navier-Stokes equations on one grid, which steady and unsteady runs share. Methods are collective. */
export class Equations {
  readonly velocity: Transport[];
  /** One, or none. */
  readonly temperature: Transport[];
  readonly drive: Drive;
  /** By face: the volume that leaves `faces.cell` in unit time. */
  readonly flux: Float64Array;
  /** What moves the velocity, and the temperature. */
  readonly mass: Carrier;
  readonly volume: Carrier;
  medium: Medium;
  /** The problem's further force per mass. */
  readonly force: Float64Array[];
  /** By boundary face: the flux through an inflow. */
  private readonly inflow: Float64Array;
  private readonly values = new Float64Array(3);
  private time = NaN;

  constructor(
    readonly grid: Grid,
    readonly problem: Problem,
  ) {
    const { heat, density, viscosity } = problem;
    const conditions = grid.boundary.map(({ condition }) => condition);
    const slopes = new Slopes(grid, conditions.map(fixesVelocity));
    const averager = new Averager(grid);
    const heated = conditions.map(({ temperature }) => temperature !== undefined);
    this.velocity = Array.from({ length: grid.dimension }, () => new Transport(grid, slopes, averager, true));
    this.temperature = heat ? [new Transport(grid, new Slopes(grid, heated), averager, false)] : [];
    this.drive = new Drive(grid, averager);
    this.drive.density.fill(density);
    this.flux = grid.byFace();
    const filled = (value: number): Float64Array => grid.byFace().fill(value);
    this.mass = { flux: grid.byFace(), diffusivity: filled(viscosity), sharpness: filled(1) };
    this.volume = { flux: this.flux, diffusivity: filled(heat?.diffusivity ?? 0), sharpness: filled(1) };
    this.medium = { density: grid.byCell().fill(density), viscosity: grid.byCell().fill(viscosity) };
    this.force = problem.force ? grid.byAxis() : [];
    this.inflow = new Float64Array(grid.boundary.length);
  }

  /** Takes the boundary values and the force of a time. */
  setTime(time: number): void {
    if (time === this.time) return;
    this.time = time;
    const { grid, problem, values } = this;
    const at = ({ face }: BoundaryFace, formulas: Formulas | undefined): Float64Array => {
      const { centre } = grid.faces;
      values.fill(0);
      formulas?.(centre[3 * face]!, centre[3 * face + 1]!, centre[3 * face + 2]!, time, values);
      return values;
    };
    grid.boundary.forEach((side, i) => {
      const { face, condition } = side;
      at(side, condition.value);
      // A wall moves along itself.
      const across = condition.kind === 'wall' ? dot(values, 0, grid.faces.normal, face) : 0;
      if (fixesPressure(condition)) this.drive.given[i] = condition.value ? values[0]! : this.stillPressure(face);
      else
        this.velocity.forEach(
          ({ given }, axis) => (given[i] = values[axis]! - across * grid.faces.normal[3 * face + axis]!),
        );
      if (condition.kind === 'inflow') this.inflow[i] = this.inflowThrough(side);
      for (const { given } of this.temperature) {
        const depth = grid.faces.area[face]! / grid.conductance[face]!;
        const scale = condition.temperature ? 1 : (2 * depth) / problem.heat!.diffusivity;
        given[i] = scale * at(side, condition.temperature ?? condition.heatFlux)[0]!;
      }
    });
    if (!this.drive.isOpen) this.balanceInflows();
    if (problem.force) sample(grid, problem.force, time, this.force);
  }

  /** For a mixture. Layers in shear act in series, so the viscosity at a face is a harmonic mean. */
  setMedium(medium: Medium): void {
    const { density, viscosity, faceDensity } = (this.medium = medium);
    const { faces, share } = this.grid;
    for (let face = 0; face < faces.count; face++) {
      const own = faces.cell[face]!;
      const other = faces.neighbour[face]! < 0 ? own : faces.neighbour[face]!;
      const way = share[face]!;
      this.drive.density[face] = faceDensity?.[face] ?? way * density[own]! + (1 - way) * density[other]!;
      this.mass.diffusivity[face] = 1 / (way / viscosity[own]! + (1 - way) / viscosity[other]!);
    }
  }

  /** Works out the body forces at the faces. The trapezoidal rule makes a linear stratification exactly hydrostatic. */
  setForces(temperature: Float64Array | undefined): void {
    const { grid, force, drive } = this;
    const { gravity = [0, 0, 0], heat, mixture } = this.problem;
    if (!this.problem.gravity && force.length === 0) return;
    const { density, rise } = this.medium;
    const { count, cell, neighbour } = grid.faces;
    for (let face = 0; face < count; face++) {
      const own = cell[face]!;
      const other = neighbour[face]! < 0 ? own : neighbour[face]!;
      const fall = dot(gravity, 0, grid.span, face);
      let work = heat ? -fall * heat.expansion * ((temperature![own]! + temperature![other]!) / 2 - heat.reference) : 0;
      for (let axis = 0; axis < force.length; axis++)
        work += ((force[axis]![own]! + force[axis]![other]!) / 2) * grid.span[3 * face + axis]!;
      const weight = mixture
        ? density[own]! * dot(gravity, 0, grid.fromCell, face) -
          density[other]! * dot(gravity, 0, grid.fromNeighbour, face)
        : density[own]! * fall;
      drive.rise[face] = (rise?.[face] ?? weight) + drive.density[face]! * work;
    }
  }

  /** Takes the velocity that the next two methods work on. */
  fitVelocity(velocity: readonly Float64Array[]): void {
    const { boundary, faces, dimension } = this.grid;
    for (let i = 0; i < boundary.length; i++) {
      const { face, cell, condition } = boundary[i]!;
      if (condition.kind !== 'slip') continue;
      let across = 0;
      for (let axis = 0; axis < dimension; axis++) across += velocity[axis]![cell]! * faces.normal[3 * face + axis]!;
      for (let axis = 0; axis < dimension; axis++)
        this.velocity[axis]!.given[i] = -2 * across * faces.normal[3 * face + axis]!;
    }
    this.velocity.forEach((component, axis) => component.fit(velocity[axis]!));
  }

  /** Sets `flux` from the velocity alone. */
  interpolateFlux(): void {
    const { flux, velocity } = this;
    const { boundary, areas } = this.grid;
    flux.fill(0);
    velocity.forEach((component, axis) => component.addInnerFlux(axis, flux));
    for (let i = 0; i < boundary.length; i++) {
      const { face, condition } = boundary[i]!;
      flux[face] = this.inflow[i]!;
      if (!fixesPressure(condition)) continue;
      for (let axis = 0; axis < velocity.length; axis++)
        flux[face]! += velocity[axis]!.boundaryValue(i) * areas[3 * face + axis]!;
    }
  }

  /** Adds the momentum that each cell loses in unit time, by convection and by friction. */
  addMomentumLosses(losses: readonly Float64Array[]): void {
    this.velocity.forEach((component, axis) => component.addLosses(this.mass, losses[axis]!));
    if (this.problem.mixture) this.addTransposedStress(losses);
  }

  /** Sets `mass` from `flux`. What leaves a heavy cell for a light one takes the upwind velocity, and cannot overshoot. */
  carryMass(): void {
    const { flux, mass } = this;
    const { density } = this.medium;
    const { count, cell, neighbour } = this.grid.faces;
    for (let face = 0; face < count; face++) {
      const own = density[cell[face]!]!;
      const other = neighbour[face]! < 0 ? own : density[neighbour[face]!]!;
      const upwind = flux[face]! > 0 ? own : other;
      mass.flux[face] = upwind * flux[face]!;
      mass.sharpness[face] = Math.min(own, other) / upwind;
    }
  }

  /** The divergence of viscosity times the transposed gradient, which is 0 where the viscosity is constant. */
  private addTransposedStress(losses: readonly Float64Array[]): void {
    const { faces, share, areas, dimension } = this.grid;
    const { viscosity } = this.medium;
    for (let face = 0; face < faces.count; face++) {
      const own = faces.cell[face]!;
      const other = faces.neighbour[face]!;
      if (other < 0 || viscosity[own] === viscosity[other]) continue;
      for (let axis = 0; axis < dimension; axis++) {
        let stress = 0;
        for (let j = 0; j < dimension; j++)
          stress += areas[3 * face + j]! * between(this.velocity[j]!.gradients, own, other, share[face]!, AXES, axis);
        losses[axis]![own]! -= (this.mass.diffusivity[face]! - viscosity[own]!) * stress;
        losses[axis]![other]! += (this.mass.diffusivity[face]! - viscosity[other]!) * stress;
      }
    }
  }

  /** That of fluid at rest outside, which is 0 at the origin. Beyond a mixture there is only gas, of no weight to speak of. */
  private stillPressure(face: number): number {
    const { gravity, density, mixture } = this.problem;
    return gravity && !mixture ? density * dot(gravity, 0, this.grid.faces.centre, face) : 0;
  }

  private inflowThrough({ face, condition, points }: BoundaryFace): number {
    let sum = 0;
    for (let at = 0; at < points.length; at += 3) {
      condition.value?.(points[at]!, points[at + 1]!, points[at + 2]!, this.time, this.values);
      sum += dot(this.values, 0, this.grid.areas, face);
    }
    return (3 * sum) / points.length;
  }

  private balanceInflows(): void {
    const { grid, inflow, velocity } = this;
    const sum = (term: (flux: number, i: number) => number): number =>
      grid.total(inflow.reduce((total, flux, i) => total + term(flux, i), 0));
    const [net, gross] = [sum((flux) => flux), sum(Math.abs)];
    if (net === 0) return;
    // An inflow along the boundary has a flux of mere rounding.
    const along = sum(
      (_, i) => grid.faces.area[grid.boundary[i]!.face]! * Math.hypot(...velocity.map(({ given }) => given[i]!)),
    );
    if (Math.abs(net) > IMBALANCE * gross + 1e-9 * along) {
      const way = net < 0 ? 'enters' : 'leaves';
      throw new InputError(
        `--boundary: a volume of ${short(Math.abs(net))} ${way} in unit time at time ${short(this.time)}, but the fluid is incompressible and the domain is closed. Make a group an outflow.`,
      );
    }
    for (let i = 0; i < inflow.length; i++) inflow[i]! -= (net * Math.abs(inflow[i]!)) / gross;
  }
}

const AXES = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
