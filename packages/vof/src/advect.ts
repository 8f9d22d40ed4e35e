import type { CellField } from '@coppice/fields';
import type { Forest } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkFraction, isMixed } from './checks.js';
import { cutVolume } from './cut.js';
import { PLANE, findPlanes } from './planes.js';
import { sidesOf, type Sides } from './sides.js';

/** The share of a cell that may flow into it in one step, or out at one end. Up to this, fractions stay from 0 to 1. */
const COURANT = 0.5;
const MOST_SUBSTEPS = 1000;

/** What `advectFraction` may be told. */
export interface AdvectOptions {
  /** The number of this time step. Odd ones sweep the axes in reverse, which second order in time needs. 0 by default. */
  readonly step?: number;
  /** The fraction of what flows in at the boundary: one number, or one for each entry of the face table. 0 by default. */
  readonly inflow?: number | ArrayLike<number>;
}

/**
 * The split scheme of Weymouth and Yue (2010). Each face belongs to the sweep of its upwind cell's axis, and carries
 * what the plane leaves of a slab of that cell. So the slabs of one sweep never overlap, on any mesh of quads or hexes.
 */
class Advection {
  private readonly sides: Sides;
  /** Of cells and ghosts. */
  private readonly planes: Float64Array;
  /** By face: the liquid's share of what passes it in this sweep, or -1 if it belongs to another. */
  private readonly wetShares: Float64Array;
  private readonly slab = new Float64Array(3);

  constructor(
    private readonly forest: Forest,
    private readonly fluxes: ArrayLike<number>,
    private readonly inflow: number | ArrayLike<number>,
  ) {
    this.sides = sidesOf(forest);
    const { faceCount, volumes } = this.sides;
    for (const [what, given] of [
      ['fluxes', fluxes],
      ['inflow fractions', inflow],
    ] as const) {
      if (typeof given === 'number' || given.length === faceCount) continue;
      throw new InputError(
        `Expected ${faceCount} ${what}, one for each entry of cells.faceTable(), but got ${given.length}.`,
      );
    }
    this.planes = new Float64Array(PLANE * volumes.length);
    this.wetShares = new Float64Array(faceCount);
  }

  /** The largest share of any rank's cell that flows in, or out at one end, per unit of time. Collective. */
  fastestRate(): number {
    const { sides, fluxes, forest } = this;
    const { starts, ofCell, volumes } = sides;
    let fastest = 0;
    for (let cell = 0; cell < forest.cellCount; cell++) {
      let inflow = 0;
      let outflow = 0;
      for (let at = starts[cell]!; at < starts[cell + 1]!; at++) {
        const side = ofCell[at]!;
        const flux = side & 1 ? -fluxes[side >> 1]! : fluxes[side >> 1]!;
        if (!Number.isFinite(flux))
          throw new InputError(
            `The flux through a face of cell ${forest.firstCell + cell} is ${flux}. It must be finite.`,
          );
        if (flux < 0) inflow -= flux;
        else outflow = Math.max(outflow, flux / sides.coverOf(side));
      }
      fastest = Math.max(fastest, inflow / volumes[cell]!, outflow / volumes[cell]!);
    }
    return forest.communicator.allReduce(Float64Array.of(fastest), 'max')[0]!;
  }

  /** Moves the local fractions in place. Collective. */
  advance(fractions: Float64Array, dt: number, reversed: boolean): void {
    const { dimension } = this.forest.mesh;
    // One sweep squeezes a cell and the next lets it out again. The fluid that fills most of it takes up the slack.
    const majority = fractions.map((fraction) => Number(fraction > 0.5));
    for (let i = 0; i < dimension; i++) {
      this.findWetShares(fractions, dt, reversed ? dimension - 1 - i : i);
      this.update(fractions, majority, dt);
    }
  }

  private findWetShares(own: Float64Array, dt: number, sweep: number): void {
    const { fluxes, wetShares } = this;
    const { cells, numbers, sweeps, ghosts } = this.sides;
    ghosts.exchange(findPlanes(this.forest, own, this.planes));
    const fractions = ghosts.extend(own);
    for (let face = 0; face < wetShares.length; face++) {
      const flux = fluxes[face]!;
      const entering = flux < 0 && cells[2 * face + 1]! < 0;
      const side = 2 * face + Number(flux < 0 && !entering);
      const cell = cells[side]!;
      if (flux === 0 || sweeps[3 * cell + (numbers[side]! >> 1)] !== sweep) wetShares[face] = -1;
      else if (entering) wetShares[face] = this.inflowAt(face);
      else
        wetShares[face] = isMixed(fractions[cell]!)
          ? this.cutSlab(side, Math.abs(flux) * dt)
          : Number(fractions[cell]! > 0.5);
    }
  }

  private inflowAt(face: number): number {
    const fraction = typeof this.inflow === 'number' ? this.inflow : this.inflow[face]!;
    if (fraction >= 0 && fraction <= 1) return fraction;
    throw new InputError(`The inflow fraction is ${fraction} at face ${face}. It must lie from 0 to 1.`);
  }

  /** The liquid's share of the slab of that volume which lies behind a side. */
  private cutSlab(side: number, volume: number): number {
    const { sides, planes, slab } = this;
    const { windows } = sides;
    const cell = sides.cells[side]!;
    const number = sides.numbers[side]!;
    const window = sides.windowStarts[side]!;
    const depth = volume / (sides.volumes[cell]! * sides.coverOf(side));
    let offset = planes[PLANE * cell + 3]!;
    for (let axis = 0; axis < 3; axis++) {
      const across = axis === number >> 1;
      const normal = planes[PLANE * cell + axis]!;
      offset -= normal * (across ? ((number & 1) - 0.5) * (1 - depth) : windows[window + axis]!);
      slab[axis] = normal * (across ? depth : windows[window + 3 + axis]!);
    }
    return cutVolume(slab[0]!, slab[1]!, slab[2]!, offset);
  }

  private update(fractions: Float64Array, majority: Float64Array, dt: number): void {
    const { fluxes, wetShares } = this;
    const { starts, ofCell, volumes } = this.sides;
    for (let cell = 0; cell < fractions.length; cell++) {
      let gain = 0;
      for (let at = starts[cell]!; at < starts[cell + 1]!; at++) {
        const side = ofCell[at]!;
        const face = side >> 1;
        if (wetShares[face]! >= 0)
          gain += (side & 1 ? fluxes[face]! : -fluxes[face]!) * (wetShares[face]! - majority[cell]!);
      }
      // The scheme keeps the bounds, so the clamp takes off only rounding.
      if (gain !== 0) fractions[cell] = Math.min(1, Math.max(0, fractions[cell]! + (gain * dt) / volumes[cell]!));
    }
  }
}

/**
 * Carries a volume fraction for the time `dt`, and returns it as a new field. `fluxes` has the volume per time through
 * each entry of `cells.faceTable()`, out of its `cell`. Where a cell's fluxes add up to zero, the liquid's volume is
 * kept to rounding; what is left over is a source of the fluid that fills most of the cell. A step that is too long
 * for the cells is taken in parts. Collective.
 */
export function advectFraction(
  fraction: CellField,
  fluxes: ArrayLike<number>,
  dt: number,
  options: AdvectOptions = {},
): CellField {
  const { step = 0, inflow = 0 } = options;
  if (!(dt >= 0 && dt < Infinity)) throw new InputError(`The time step must be a number, 0 or more, not ${dt}.`);
  const advection = new Advection(checkFraction(fraction), fluxes, inflow);
  const courant = advection.fastestRate() * dt;
  const parts = Math.ceil((courant / COURANT) * (1 - 1e-14));
  if (parts > MOST_SUBSTEPS) {
    throw new InputError(
      `In a step of ${dt}, the flow crosses ${courant.toPrecision(3)} cells. Take a step in which it crosses at most ${COURANT * MOST_SUBSTEPS}.`,
    );
  }
  const values = fraction.values.slice();
  for (let part = 0; part < parts; part++) advection.advance(values, dt / parts, (step + part) % 2 !== 0);
  return { ...fraction, values };
}
