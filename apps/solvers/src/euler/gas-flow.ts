import { InputError, type CellMesh, type FaceTable, type FieldValues } from '@coppice/facade';
import { describePlace, short } from '../common/formulas.js';
import { DENSITY, ENERGY, hllFlux, PRESSURE, toPrimitive, VARIABLES } from './gas.js';
import type { Grid } from './grid.js';
import { buildStencil, type Stencil } from './stencil.js';

/** Where fluxes are taken: at the centre of each face, or at several points that share its area. */
export interface FluxPoints extends Pick<FaceTable, 'count' | 'cell' | 'area' | 'normal' | 'centre'> {
  readonly across: Int32Array;
}

export function faceCentres({ faces: { count, cell, area, normal, centre }, across }: Grid): FluxPoints {
  return { count, cell, across, area, normal, centre };
}

/** The gas on one grid: the cells' means, and the fluxes that change them. A method adds the states at the faces. */
export abstract class GasFlow {
  /** The share of the step of finite volumes that has the Courant number 1 in this method. */
  abstract readonly courantScale: number;
  readonly stencil: Stencil;
  /** For every index of the grid. It is always up to date. */
  readonly primitive: Float64Array;
  /** The integral over the local cells of how fast the density changed in the last step. */
  residual = 0;
  protected abstract readonly points: FluxPoints;
  /** The time step of each local cell. */
  protected readonly steps: Float64Array;
  /** What flows into each index of the grid per time. */
  private readonly gain: Float64Array;
  /** 1 for a cell whose faces get first-order fluxes in this step. */
  protected readonly troubled: Uint8Array;
  private readonly sound: Float64Array;
  /** By cell: the sum over its faces of the area times the fastest wave's speed, as `stableStep` left it. */
  protected readonly sweep: Float64Array;
  private readonly left = new Float64Array(VARIABLES);
  private readonly right = new Float64Array(VARIABLES);
  private readonly flux = new Float64Array(VARIABLES);

  /** `conserved` is for the local cells, and is updated in place. Collective. */
  constructor(
    readonly grid: Grid,
    readonly gamma: number,
    readonly conserved: Float64Array,
    public time: number,
  ) {
    const indices = grid.firstImage + grid.boundary.length;
    this.stencil = buildStencil(grid);
    this.primitive = new Float64Array(VARIABLES * indices);
    this.steps = new Float64Array(grid.volumes.length);
    this.gain = new Float64Array(VARIABLES * indices);
    this.troubled = new Uint8Array(indices);
    this.sound = new Float64Array(indices);
    this.sweep = new Float64Array(indices);
    this.updatePrimitive();
  }

  /** The step of Courant number 1: on a box, `courantScale` / Σ (|u| + c) / h, summed over the axes. Collective. */
  stableStep(): number {
    const { primitive, sound, sweep, gamma } = this;
    const { faces, across, volumes, cells } = this.grid;
    const { cell, normal, area } = faces;
    for (let i = 0; i < sound.length; i++)
      sound[i] = Math.sqrt((gamma * primitive[VARIABLES * i + PRESSURE]!) / primitive[VARIABLES * i]!);
    const waveSpeed = (i: number, at: number): number => {
      const u = VARIABLES * i + 1;
      const through =
        primitive[u]! * normal[at]! + primitive[u + 1]! * normal[at + 1]! + primitive[u + 2]! * normal[at + 2]!;
      return Math.abs(through) + sound[i]!;
    };
    sweep.fill(0);
    for (let face = 0; face < faces.count; face++) {
      const swept = area[face]! * Math.max(waveSpeed(cell[face]!, 3 * face), waveSpeed(across[face]!, 3 * face));
      sweep[cell[face]!]! += swept;
      sweep[across[face]!]! += swept;
    }
    let step = Infinity;
    for (let i = 0; i < volumes.length; i++) step = Math.min(step, (2 * volumes[i]!) / sweep[i]!);
    return this.courantScale * cells.communicator.allReduce(Float64Array.of(step), 'min')[0]!;
  }

  /** Takes one step. Collective. */
  abstract advanceTo(time: number): void;

  /** The same gas on other cells. `makeGrid` takes over the memory of this grid. Collective. */
  abstract movedTo(cells: CellMesh, makeGrid: () => Grid): GasFlow;

  /** All that a restart needs. */
  savedFields(): FieldValues[] {
    return [{ name: 'conserved', components: VARIABLES, values: this.conserved }];
  }

  /** Writes the primitive state on one side of a point. Returns whether a gas can have it. */
  protected abstract evaluate(cell: number, point: number, isAcross: boolean, state: Float64Array): boolean;

  /** Adds to each cell's mean what the fluxes at that time bring it in its step, and keeps its mass and pressure positive. Collective. */
  protected applyFluxes(time: number, fluxes?: Float64Array): void {
    const { conserved, gain, steps } = this;
    const { volumes } = this.grid;
    this.troubled.fill(0);
    do this.sumFluxes(time, fluxes);
    while (this.findTrouble());
    let residual = 0;
    for (let cell = 0, at = 0; cell < volumes.length; cell++) {
      const scale = steps[cell]! / volumes[cell]!;
      residual += Math.abs(gain[at]!);
      for (const end = at + VARIABLES; at < end; at++) conserved[at]! += scale * gain[at]!;
    }
    this.residual = residual;
  }

  /** `fluxes` gets each point's. */
  private sumFluxes(time: number, fluxes: Float64Array | undefined): void {
    const { points, troubled, gain, left, right, flux, gamma } = this;
    const { firstImage, boundary } = this.grid;
    gain.fill(0);
    for (let point = 0; point < points.count; point++) {
      const a = points.cell[point]!;
      const b = points.across[point]!;
      const isPlain = troubled[a]! + troubled[b]! > 0;
      // Near vacuum a profile may dip below zero. That side then falls back on its cell's mean.
      if (isPlain || !this.evaluate(a, point, false, left)) this.copyMean(a, left);
      if (b >= firstImage) {
        for (let i = 0; i < VARIABLES; i++) right[i] = left[i]!;
        boundary[b - firstImage]!.condition(right, points, point, time);
      } else if (isPlain || !this.evaluate(b, point, true, right)) this.copyMean(b, right);
      hllFlux(left, right, points.normal, 3 * point, gamma, flux);
      const area = points.area[point]!;
      for (let i = 0; i < VARIABLES; i++) {
        gain[VARIABLES * a + i]! -= area * flux[i]!;
        gain[VARIABLES * b + i]! += area * flux[i]!;
        if (fluxes !== undefined) fluxes[VARIABLES * point + i] = flux[i]!;
      }
    }
  }

  /**
   * Flags the cells that these fluxes would leave with no mass or no pressure, so that the step is tried again with
   * first-order fluxes round them. Returns whether any rank flagged a new one.
   */
  private findTrouble(): boolean {
    const { conserved, gain, troubled, steps } = this;
    const { volumes, cells, ghosts, firstImage } = this.grid;
    let found = 0;
    for (let cell = 0, at = 0; cell < volumes.length; cell++, at += VARIABLES) {
      const scale = steps[cell]! / volumes[cell]!;
      const density = conserved[at]! + scale * gain[at]!;
      const x = conserved[at + 1]! + scale * gain[at + 1]!;
      const y = conserved[at + 2]! + scale * gain[at + 2]!;
      const z = conserved[at + 3]! + scale * gain[at + 3]!;
      const energy = conserved[at + ENERGY]! + scale * gain[at + ENERGY]!;
      if (troubled[cell] === 1 || (density > 0 && 2 * density * energy > x * x + y * y + z * z)) continue;
      troubled[cell] = found = 1;
    }
    if (cells.communicator.allReduce(Float64Array.of(found), 'max')[0] === 0) return false;
    ghosts.exchange(troubled.subarray(0, firstImage));
    return true;
  }

  protected updatePrimitive(): void {
    const { primitive, right: state } = this;
    const { ghosts, firstImage, faces, boundary } = this.grid;
    const failed = toPrimitive(this.conserved, this.gamma, primitive);
    if (failed >= 0) throw this.breakdown(failed);
    ghosts.exchange(primitive.subarray(0, VARIABLES * firstImage));
    for (let image = 0; image < boundary.length; image++) {
      const { face, condition } = boundary[image]!;
      this.copyMean(faces.cell[face]!, state);
      condition(state, faces, face, this.time);
      for (let i = 0; i < VARIABLES; i++) primitive[VARIABLES * (firstImage + image) + i] = state[i]!;
    }
  }

  private copyMean(cell: number, state: Float64Array): void {
    for (let i = 0; i < VARIABLES; i++) state[i] = this.primitive[VARIABLES * cell + i]!;
  }

  private breakdown(cell: number): InputError {
    const [density, pressure] = [DENSITY, PRESSURE].map((i) => this.primitive[VARIABLES * cell + i]!) as [
      number,
      number,
    ];
    const [name, value] = density > 0 ? ['pressure', pressure] : ['density', density];
    const [x, y, z] = this.grid.centroids.subarray(3 * cell);
    const cause = `The ${name} is ${value < 0 ? `negative (${short(value)})` : value}`;
    return new InputError(`${cause} at ${describePlace(x!, y!, z!, this.time)}. Try a lower --cfl.`);
  }
}
