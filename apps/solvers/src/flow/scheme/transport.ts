import type { CellMatrix } from '@coppice/fem';
import { CENTRAL, type Grid } from '../grid.js';
import { dot } from '../vectors.js';
import type { Averager } from './averager.js';
import { between, type Slopes } from './slopes.js';

/** The parabola at a wall conducts about this much more than a straight line. Only preconditioners use the number. */
const WALL_STIFFNESS = 1.4;

/** What moves a quantity, by face. */
export interface Carrier {
  /** The mass or volume that leaves `faces.cell` in unit time. */
  readonly flux: Float64Array;
  readonly diffusivity: Float64Array;
  /** From 1, for convection of second order, to 0 for the upwind value. */
  readonly sharpness: Float64Array;
}

/** The convection and diffusion of a temperature, or of one component of the velocity. */
export class Transport {
  /** By boundary face: the value if it is fixed, and otherwise the mirror image's less the cell's. */
  readonly given: Float64Array;
  readonly gradients: Float64Array;
  private readonly averaged: Float64Array;
  /** By face: the value across it, less the cell's. */
  private readonly differences: Float64Array;
  private values: Float64Array;

  /** With `dampsBackflow`, fluid that enters through an outflow brings the value 0. */
  constructor(
    private readonly grid: Grid,
    private readonly slopes: Slopes,
    private readonly averager: Averager,
    private readonly dampsBackflow: boolean,
  ) {
    this.given = new Float64Array(grid.boundary.length);
    this.gradients = grid.byCell(3);
    this.averaged = averager.roomFor(this.gradients);
    this.differences = grid.byFace();
    this.values = new Float64Array(0);
  }

  /** Takes the values that all other methods then work on, and fills in their ghosts. Collective. */
  fit(values: Float64Array): void {
    const { grid, differences, given } = this;
    const { count, cell, neighbour } = grid.faces;
    grid.ghosts.exchange((this.values = values));
    for (let face = 0; face < count; face++)
      if (neighbour[face]! >= 0) differences[face] = values[neighbour[face]!]! - values[cell[face]!]!;
    for (let i = 0; i < given.length; i++) {
      const side = grid.boundary[i]!;
      differences[side.face] = given[i]! - (this.slopes.isFixed[i] ? values[side.cell]! : 0);
    }
    this.slopes.fit(differences, this.gradients);
    this.averager.average(this.gradients, this.averaged);
  }

  /**
   * Adds the value at the centre of each inner face, times one component of its area. Each cell weighs in with its own
   * share of the span, and gradients lead from there to the centre. So the divergence is the transpose of
   * the pressure's gradient, and the pressure cannot feed the flow with energy.
   */
  addInnerFlux(axis: number, flux: Float64Array): void {
    const { values, differences, averaged } = this;
    const { faces, share, counterSkew, areas } = this.grid;
    const { count, cell, neighbour } = faces;
    for (let face = 0; face < count; face++) {
      const area = areas[3 * face + axis]!;
      if (area === 0 || neighbour[face]! < 0) continue;
      const way = 1 - share[face]!;
      const aside = between(averaged, cell[face]!, neighbour[face]!, way, counterSkew, face);
      flux[face]! += area * (values[cell[face]!]! + way * differences[face]! + aside);
    }
  }

  /** The value at the centre of boundary face i. */
  boundaryValue(i: number): number {
    if (this.slopes.isFixed[i]) return this.given[i]!;
    const { boundary, slant, conductance } = this.grid;
    const { face, cell } = boundary[i]!;
    return this.values[cell]! + this.given[i]! / 2 - dot(this.gradients, cell, slant, face) / conductance[face]!;
  }

  /** The integral of the outward derivative over boundary face i. At a fixed value it is that of a parabola. */
  boundarySlope(i: number): number {
    const { boundary, areas, span, conductance } = this.grid;
    const { face, cell } = boundary[i]!;
    if (!this.slopes.isFixed[i]) return (conductance[face]! * this.given[i]!) / 2;
    const bend = this.differences[face]! - dot(this.gradients, cell, span, face);
    return dot(this.gradients, cell, areas, face) + 2 * conductance[face]! * bend;
  }

  /**
   * Adds what each cell loses in unit time. Convection counts from the cell's own value, so that a constant stays one
   * even where the fluxes do not quite sum to 0.
   */
  addLosses({ flux, diffusivity, sharpness }: Carrier, losses: Float64Array): void {
    const { values, differences, gradients, averaged, grid } = this;
    const { share, conductance, slant, onward, backward, boundary } = grid;
    const { count, cell, neighbour } = grid.faces;
    for (let face = 0; face < count; face++) {
      const other = neighbour[face]!;
      if (other < 0) continue;
      const own = cell[face]!;
      const difference = differences[face]!;
      const mass = flux[face]!;
      const way = CENTRAL * (mass > 0 ? share[face]! : share[face]! - 1);
      const fitted = mass > 0 ? dot(averaged, own, onward, face) : dot(averaged, other, backward, face);
      const beyond = sharpness[face]! * (way * difference + fitted);
      const slope = conductance[face]! * difference + between(gradients, own, other, share[face]!, slant, face);
      const loss = mass * (mass > 0 ? beyond : difference + beyond) - diffusivity[face]! * slope;
      losses[own]! += loss;
      losses[other]! += mass * difference - loss;
    }
    for (let i = 0; i < boundary.length; i++) {
      const { face, cell: own } = boundary[i]!;
      const mass = flux[face]!;
      let excess = this.boundaryValue(i) - values[own]!;
      // Fluid that leaves through a fixed value meets it only as far as the cell resolves the layer before it.
      if (mass > 0 && this.slopes.isFixed[i]) excess /= 1 + (mass / (2 * diffusivity[face]! * conductance[face]!)) ** 4;
      else if (mass < 0 && this.isDamped(i)) excess = -values[own]!;
      losses[own]! += mass * excess - diffusivity[face]! * this.boundarySlope(i);
    }
  }

  /** Adds the derivative of the losses of a first-order scheme to one unknown's rows. It is near enough to precondition. */
  addMatrix({ flux, diffusivity }: Carrier, matrix: CellMatrix, unknown: number = 0): void {
    const { conductance, boundary, faces } = this.grid;
    const { count, cell, neighbour, normal } = faces;
    const { entries, diagonal, ofCell, ofNeighbour, block } = matrix;
    const [area, at] = [block * block, unknown * (block + 1)];
    for (let face = 0; face < count; face++) {
      if (neighbour[face]! < 0) continue;
      const diffusion = diffusivity[face]! * conductance[face]!;
      const toCell = diffusion + Math.max(-flux[face]!, 0);
      const toNeighbour = diffusion + Math.max(flux[face]!, 0);
      entries[area * diagonal[cell[face]!]! + at]! += toCell;
      entries[area * ofCell[face]! + at]! -= toCell;
      entries[area * diagonal[neighbour[face]!]! + at]! += toNeighbour;
      entries[area * ofNeighbour[face]! + at]! -= toNeighbour;
    }
    for (let i = 0; i < boundary.length; i++) {
      const { face, cell: own, condition } = boundary[i]!;
      const isFixed = this.slopes.isFixed[i];
      // A slip wall holds the normal velocity alone, which a matrix for all components cannot tell apart.
      const held = block > 1 && condition.kind === 'slip' ? normal[3 * face + unknown]! ** 2 : 0;
      const diffusion = (isFixed ? WALL_STIFFNESS : held) * diffusivity[face]! * conductance[face]!;
      entries[area * diagonal[own]! + at]! += diffusion + (isFixed || this.isDamped(i) ? Math.max(-flux[face]!, 0) : 0);
    }
  }

  private isDamped(i: number): boolean {
    return this.dampsBackflow && this.grid.boundary[i]!.condition.kind === 'outflow';
  }
}
