import { InputError } from '@coppice/facade';
import { describePlace, short } from '../common/formulas.js';
import { DENSITY, ENERGY, hllFlux, PRESSURE, toPrimitive, VARIABLES } from './gas.js';
import type { Grid } from './grid.js';
import { evaluateProfile, fitProfiles, predictProfiles, PROFILE } from './slopes.js';
import { buildStencil, type Stencil } from './stencil.js';

/** The gas on one grid, and van Leer's MUSCL-Hancock step, which is second order with one flux per face. */
export class GasFlow {
  readonly stencil: Stencil;
  /** For every index of the grid. It is always up to date. */
  readonly primitive: Float64Array;
  /** The integral over the local cells of how fast the density changed in the last step. */
  residual = 0;
  private readonly profiles: Float64Array;
  /** What flows into each index of the grid per time. */
  private readonly gain: Float64Array;
  /** 1 for a cell whose faces get first-order fluxes in this step. */
  private readonly troubled: Uint8Array;
  private readonly sound: Float64Array;
  private readonly sweep: Float64Array;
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
    this.profiles = new Float64Array(PROFILE * grid.firstImage);
    this.gain = new Float64Array(VARIABLES * indices);
    this.troubled = new Uint8Array(indices);
    this.sound = new Float64Array(indices);
    this.sweep = new Float64Array(indices);
    this.updatePrimitive();
  }

  /** The step of Courant number 1: on a box, 1 / Σ (|u| + c) / h, summed over the axes. Collective. */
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
    return cells.communicator.allReduce(Float64Array.of(step), 'min')[0]!;
  }

  /** Takes one step. Collective. */
  advanceTo(time: number): void {
    const { conserved, gain, profiles } = this;
    const { volumes, ghosts } = this.grid;
    const dt = time - this.time;
    fitProfiles(this.stencil, this.primitive, profiles);
    predictProfiles(profiles, volumes.length, this.gamma, dt / 2);
    ghosts.exchange(profiles);
    this.troubled.fill(0);
    do this.sumFluxes(this.time + dt / 2);
    while (this.findTrouble(dt));
    let residual = 0;
    for (let cell = 0, at = 0; cell < volumes.length; cell++) {
      const scale = dt / volumes[cell]!;
      residual += Math.abs(gain[at]!);
      for (const end = at + VARIABLES; at < end; at++) conserved[at]! += scale * gain[at]!;
    }
    this.residual = residual;
    this.time = time;
    this.updatePrimitive();
  }

  private sumFluxes(time: number): void {
    const { profiles, troubled, gain, left, right, flux, gamma } = this;
    const { faces, across, fromCell, fromAcross, firstImage, boundary } = this.grid;
    gain.fill(0);
    for (let face = 0; face < faces.count; face++) {
      const a = faces.cell[face]!;
      const b = across[face]!;
      const isPlain = troubled[a]! + troubled[b]! > 0;
      // Near vacuum a profile may dip below zero. That side then falls back on its cell's mean.
      if (isPlain || !evaluateProfile(profiles, a, fromCell, 3 * face, left)) this.copyMean(a, left);
      if (b >= firstImage) {
        for (let i = 0; i < VARIABLES; i++) right[i] = left[i]!;
        boundary[b - firstImage]!.condition(right, faces, face, time);
      } else if (isPlain || !evaluateProfile(profiles, b, fromAcross, 3 * face, right)) this.copyMean(b, right);
      hllFlux(left, right, faces.normal, 3 * face, gamma, flux);
      const area = faces.area[face]!;
      for (let i = 0; i < VARIABLES; i++) {
        gain[VARIABLES * a + i]! -= area * flux[i]!;
        gain[VARIABLES * b + i]! += area * flux[i]!;
      }
    }
  }

  /**
   * Flags the cells that these fluxes would leave with no mass or no pressure, so that the step is tried again with
   * first-order fluxes round them. Returns whether any rank flagged a new one.
   */
  private findTrouble(dt: number): boolean {
    const { conserved, gain, troubled } = this;
    const { volumes, cells, ghosts, firstImage } = this.grid;
    let found = 0;
    for (let cell = 0, at = 0; cell < volumes.length; cell++, at += VARIABLES) {
      const scale = dt / volumes[cell]!;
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

  private updatePrimitive(): void {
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
