import type { CellMatrix } from '@coppice/fem';
import { fixesPressure } from '../conditions.js';
import type { Grid } from '../grid.js';
import { dot } from '../vectors.js';
import type { Averager } from './averager.js';
import { between, Slopes } from './slopes.js';

/** A cell is a sliver if its faces' areas times their skews sum to this many times its volume. */
const SLIVER = 2;

function findSlivers({ faces, skew, volumes }: Grid): Uint8Array {
  const sums = new Float64Array(volumes.length);
  for (let face = 0; face < faces.count; face++) {
    if (faces.neighbour[face]! < 0) continue;
    const moment = faces.area[face]! * Math.sqrt(dot(skew, face, skew, face));
    sums[faces.cell[face]!]! += moment;
    sums[faces.neighbour[face]!]! += moment;
  }
  return Uint8Array.from(sums, (sum, cell) => Number(sum > SLIVER * volumes[cell]!));
}

/**
 * The pressure and the body forces, which together drive the fluid. They meet at the faces, as one difference each, and
 * all else is built from those. So a pressure that bears the fluid's weight drives nothing, whatever the mesh.
 */
export class Drive {
  /** By face: the density, and how much the body forces raise the pressure along the span. */
  readonly density: Float64Array;
  readonly rise: Float64Array;
  /** By boundary face: the pressure, if it is fixed. */
  readonly given: Float64Array;
  /** Whether any boundary fixes the pressure. If none does, it is known only up to a constant. */
  readonly isOpen: boolean;
  /** By face: the difference in pressure that the forces do not bear, over the density. */
  private readonly differences: Float64Array;
  /** Of the differences, as fitted and as averaged. */
  private readonly fitted: Float64Array;
  private readonly gradients: Float64Array;
  private readonly slopes: Slopes;
  /** By cell: whether it corrects for skew by its own gradient. In a flat cell a neighbour's would be magnified. */
  private readonly isSliver: Uint8Array;

  /** Collective. */
  constructor(
    private readonly grid: Grid,
    private readonly averager: Averager,
  ) {
    const isFixed = grid.boundary.map(({ condition }) => fixesPressure(condition));
    this.slopes = new Slopes(grid, isFixed);
    this.isSliver = findSlivers(grid);
    this.isOpen = grid.largest(Number(isFixed.includes(true))) === 1;
    [this.density, this.rise, this.differences] = [grid.byFace(), grid.byFace(), grid.byFace()];
    this.given = new Float64Array(grid.boundary.length);
    this.fitted = grid.byCell(3);
    this.gradients = averager.roomFor(this.fitted);
  }

  /**
   * Takes the pressure that the other methods then work on, and fills in its ghosts. A change of the pressure has no
   * forces or boundary values to meet. Collective.
   */
  fit(pressure: Float64Array, isChange: boolean = false): void {
    const { grid, differences, density, rise, given, slopes } = this;
    const { count, cell, neighbour } = grid.faces;
    const part = isChange ? 0 : 1;
    grid.ghosts.exchange(pressure);
    for (let face = 0; face < count; face++) {
      if (neighbour[face]! < 0) continue;
      differences[face] = (pressure[neighbour[face]!]! - pressure[cell[face]!]! - part * rise[face]!) / density[face]!;
    }
    for (let i = 0; i < given.length; i++) {
      const { face, cell: own } = grid.boundary[i]!;
      if (slopes.isFixed[i]) differences[face] = (part * (given[i]! - rise[face]!) - pressure[own]!) / density[face]!;
    }
    slopes.fit(differences, this.fitted);
    this.averager.average(this.fitted, this.gradients);
  }

  /** Writes the cells' acceleration, by Gauss's theorem so that momentum is kept. Collective. */
  accelerate(acceleration: readonly Float64Array[]): void {
    const { grid, differences, gradients, isSliver } = this;
    const { share, skew, areas, boundary, volumes } = grid;
    const { count, cell, neighbour } = grid.faces;
    const [x, y, z] = acceleration as [Float64Array, Float64Array, Float64Array?];
    const push = (at: number, excess: number, face: number): void => {
      x[at]! -= excess * areas[3 * face]!;
      y[at]! -= excess * areas[3 * face + 1]!;
      if (z) z[at]! -= excess * areas[3 * face + 2]!;
    };
    for (const values of acceleration) values.fill(0);
    for (let face = 0; face < count; face++) {
      const other = neighbour[face]!;
      if (other < 0) continue;
      const own = cell[face]!;
      const way = share[face]!;
      const near = dot(gradients, own, skew, face);
      const far = dot(gradients, other, skew, face);
      const aside = near + way * (far - near);
      push(own, way * differences[face]! + (isSliver[own] ? near : aside), face);
      push(other, (1 - way) * differences[face]! - (isSliver[other] ? far : aside), face);
    }
    for (let i = 0; i < boundary.length; i++) push(boundary[i]!.cell, this.boundaryExcess(i), boundary[i]!.face);
    for (const values of acceleration) {
      for (let at = 0; at < grid.count; at++) values[at]! /= volumes[at]!;
      grid.ghosts.exchange(values);
    }
  }

  /** The pressure on boundary face i, less that of its cell. */
  boundaryRise(i: number): number {
    const { face } = this.grid.boundary[i]!;
    return this.rise[face]! + this.density[face]! * this.boundaryExcess(i);
  }

  /** Adds to the fluxes what the acceleration at each face does in a time, which is given by face. */
  addFlux(times: Float64Array, flux: Float64Array): void {
    const { grid, differences, gradients } = this;
    const { share, conductance, slant, boundary } = grid;
    const { count, cell, neighbour } = grid.faces;
    for (let face = 0; face < count; face++) {
      if (neighbour[face]! < 0) continue;
      const aside = between(gradients, cell[face]!, neighbour[face]!, share[face]!, slant, face);
      flux[face]! -= times[face]! * (conductance[face]! * differences[face]! + aside);
    }
    for (let i = 0; i < boundary.length; i++) {
      if (!this.slopes.isFixed[i]) continue;
      const { face, cell: own } = boundary[i]!;
      flux[face]! -= times[face]! * (conductance[face]! * differences[face]! + dot(gradients, own, slant, face));
    }
  }

  /**
   * Takes from the fluxes what the cells' acceleration does in those times. With `addFlux`, this puts the face's own
   * pressure difference in the place of the cells', which would miss a chequerboard (Rhie and Chow 1983).
   */
  removeFlux(acceleration: readonly Float64Array[], times: Float64Array, flux: Float64Array): void {
    const { share, areas, boundary, faces } = this.grid;
    const { count, cell, neighbour } = faces;
    for (let axis = 0; axis < acceleration.length; axis++) {
      const values = acceleration[axis]!;
      for (let face = 0; face < count; face++) {
        if (neighbour[face]! < 0) continue;
        const mean = share[face]! * values[cell[face]!]! + (1 - share[face]!) * values[neighbour[face]!]!;
        flux[face]! -= times[face]! * mean * areas[3 * face + axis]!;
      }
      for (let i = 0; i < boundary.length; i++) {
        const { face, cell: own } = boundary[i]!;
        if (this.slopes.isFixed[i]) flux[face]! -= times[face]! * values[own]! * areas[3 * face + axis]!;
      }
    }
  }

  /** Adds the main part of the derivative of `addFlux`'s divergence to the last unknown's rows. */
  addMatrix(times: Float64Array, { entries, diagonal, ofCell, ofNeighbour, block }: CellMatrix): void {
    const { conductance, boundary, faces } = this.grid;
    const { count, cell, neighbour } = faces;
    const last = (place: number): number => block * block * (place + 1) - 1;
    const link = (face: number): number => (times[face]! * conductance[face]!) / this.density[face]!;
    for (let face = 0; face < count; face++) {
      if (neighbour[face]! < 0) continue;
      const strength = link(face);
      entries[last(diagonal[cell[face]!]!)]! += strength;
      entries[last(diagonal[neighbour[face]!]!)]! += strength;
      entries[last(ofCell[face]!)]! -= strength;
      entries[last(ofNeighbour[face]!)]! -= strength;
    }
    boundary.forEach(({ face, cell: own }, i) => {
      if (this.slopes.isFixed[i]) entries[last(diagonal[own]!)]! += link(face);
    });
  }

  /** Gives a pressure that no boundary fixes the mean 0. Collective. */
  level(pressure: Float64Array): void {
    if (this.isOpen) return;
    const mean = this.grid.integrate((cell) => pressure[cell]!) / this.grid.volume;
    for (let cell = 0; cell < pressure.length; cell++) pressure[cell]! -= mean;
  }

  /** The same as `differences`, to the centre of boundary face i. */
  private boundaryExcess(i: number): number {
    const { boundary, span, slant, conductance } = this.grid;
    const { face, cell, condition } = boundary[i]!;
    if (this.slopes.isFixed[i]) return this.differences[face]!;
    if (condition.kind === 'slip') return -dot(this.gradients, cell, slant, face) / conductance[face]!;
    return dot(this.gradients, cell, span, face);
  }
}
