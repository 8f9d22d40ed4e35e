import { cellField, gradients, type CellMesh, type FieldValues } from '@coppice/facade';
import { DENSITY, ENERGY, PRESSURE, toConserved, toPrimitive, VARIABLES } from './gas.js';
import { GasFlow } from './gas-flow.js';
import type { Grid } from './grid.js';
import { LinearCells, SLOPES, type SidedPoints } from './linear-cells.js';
import { integrate } from './measure.js';

/** The three stages of Shu and Osher: the share of the step's first state that each keeps, and the time that it reaches. */
const STAGES = [
  [0, 1],
  [3 / 4, 1 / 2],
  [1 / 3, 1],
] as const;

export interface GalerkinOptions {
  /** Of the local cells. By default they are fitted to the means. */
  readonly slopes?: Float64Array | undefined;
  /** Each cell then takes its own longest step, and the time counts the shortest. */
  readonly isSteady?: boolean;
  readonly linear?: LinearCells;
}

/**
 * The discontinuous Galerkin method of van der Vegt and van der Ven (1998): linear functions in each cell, one flux
 * for each face of a quad or a hex, and Venkatakrishnan's limiter after each stage. The flux is HLL, and not Osher's.
 */
export class GalerkinFlow extends GasFlow {
  /** Their Courant number goes by the sum over all faces of a cell. */
  readonly courantScale = 1 / 2;
  protected readonly points: SidedPoints;
  private readonly linear: LinearCells;
  private readonly isSteady: boolean;
  /** The conserved state of every index of the grid. */
  private readonly means = new Float64Array(this.primitive.length);
  /** By local cell and ghost, as are the next two. */
  private readonly slopes = new Float64Array(SLOPES * this.grid.firstImage);
  private readonly moments = new Float64Array(this.slopes.length);
  /** For each variable: how far the neighbours' means lie below and above, and the limiter's factor. */
  private readonly bounds = new Float64Array(this.slopes.length);
  /** By local cell: the cube of its width over the domain's. Below that, relative to the state, the limiter fades out. */
  private readonly thresholds: Float64Array;
  private readonly fluxes: Float64Array;
  private readonly first = {
    means: new Float64Array(this.conserved.length),
    slopes: new Float64Array(this.slopes.length),
  };
  private readonly state = new Float64Array(VARIABLES);

  /** Collective. */
  constructor(grid: Grid, gamma: number, conserved: Float64Array, time: number, options: GalerkinOptions = {}) {
    super(grid, gamma, conserved, time);
    this.linear = options.linear ?? new LinearCells(grid);
    this.points = this.linear.fluxPoints;
    this.fluxes = new Float64Array(VARIABLES * this.points.count);
    this.isSteady = options.isSteady ?? false;
    this.thresholds = thresholdsOf(grid);
    toConserved(this.primitive, gamma, this.means);
    this.slopes.set(
      options.slopes ?? this.linear.slopesOf(gradients(cellField(grid.cells, 'gas', conserved, VARIABLES))),
    );
    if (options.slopes === undefined) this.limit();
    else grid.ghosts.exchange(this.slopes);
  }

  advanceTo(time: number): void {
    const { conserved, slopes, first, steps, sweep } = this;
    const start = this.time;
    steps.fill(time - start);
    if (this.isSteady) {
      const courant = (time - start) / this.stableStep();
      for (let cell = 0; cell < steps.length; cell++) steps[cell] = (courant * this.grid.volumes[cell]!) / sweep[cell]!;
    }
    first.means.set(conserved);
    first.slopes.set(slopes);
    for (const [kept, reached] of STAGES) {
      this.applyFluxes(this.time, this.fluxes);
      this.advanceSlopes();
      for (let i = 0; i < conserved.length; i++) conserved[i]! += kept * (first.means[i]! - conserved[i]!);
      for (let i = 0; i < slopes.length; i++) slopes[i]! += kept * (first.slopes[i]! - slopes[i]!);
      this.time = reached === 1 ? time : start + reached * (time - start);
      this.updatePrimitive();
      toConserved(this.primitive, this.gamma, this.means);
      this.limit();
    }
    // The last stage's fluxes do not vanish in a steady state, since the limiter acts between the stages.
    this.residual = this.grid.volumes.reduce(
      (sum, volume, cell) =>
        sum + (volume * Math.abs(conserved[VARIABLES * cell]! - first.means[VARIABLES * cell]!)) / steps[cell]!,
      0,
    );
  }

  movedTo(cells: CellMesh, makeGrid: () => Grid): GasFlow {
    const { gamma, isSteady } = this;
    const isGas = (state: Float64Array): boolean => toPrimitive(state, gamma, this.state) < 0;
    const field = this.linear.toField(this.conserved, this.slopes, isGas);
    const grid = makeGrid();
    const linear = new LinearCells(grid);
    const [conserved, slopes] = [
      new Float64Array(VARIABLES * cells.cellCount),
      new Float64Array(SLOPES * cells.cellCount),
    ];
    linear.fromField(field.transfer(linear.space), conserved, slopes);
    const moved = new GalerkinFlow(grid, gamma, conserved, this.time, { slopes, isSteady, linear });
    moved.limit();
    return moved;
  }

  override savedFields(): FieldValues[] {
    const values = this.slopes.subarray(0, SLOPES * this.steps.length);
    return [...super.savedFields(), { name: 'slopes', components: SLOPES, values }];
  }

  protected evaluate(cell: number, point: number, isAcross: boolean, primitive: Float64Array): boolean {
    const { means, state } = this;
    this.findRise(cell, isAcross ? this.points.inAcross : this.points.inCell, 3 * point);
    for (let i = 0; i < VARIABLES; i++) state[i]! += means[VARIABLES * cell + i]!;
    return toPrimitive(state, this.gamma, primitive) < 0;
  }

  /** Sets `state` to how far a cell's functions lie above their means at the offset `offsets[at]`. */
  private findRise(cell: number, offsets: Float64Array, at: number): void {
    const { slopes, state } = this;
    const x = offsets[at]!;
    const y = offsets[at + 1]!;
    const z = offsets[at + 2]!;
    for (let i = 0, k = SLOPES * cell; i < VARIABLES; i++, k += 3)
      state[i] = x * slopes[k]! + y * slopes[k + 1]! + z * slopes[k + 2]!;
  }

  private advanceSlopes(): void {
    const { slopes, steps, troubled, linear } = this;
    this.moments.fill(0);
    const { count, cell: cells, across, inCell, inAcross } = this.points;
    for (let point = 0; point < count; point++) {
      if (cells[point]! < steps.length) this.addMoments(cells[point]!, point, inCell, 1);
      if (across[point]! < steps.length) this.addMoments(across[point]!, point, inAcross, -1);
    }
    for (let cell = 0; cell < steps.length; cell++) {
      if (troubled[cell] === 0) linear.addSlopes(cell, this.moments, steps[cell]!, slopes);
      else slopes.fill(0, SLOPES * cell, SLOPES * (cell + 1));
    }
  }

  /** The volume term takes the flux of the cell's mean. By Gauss's theorem it is a sum over the faces too. */
  private addMoments(cell: number, point: number, offsets: Float64Array, sign: number): void {
    const { primitive, means, moments, fluxes } = this;
    const { normal, area } = this.points;
    const own = VARIABLES * cell;
    const at = 3 * point;
    const through =
      primitive[own + 1]! * normal[at]! + primitive[own + 2]! * normal[at + 1]! + primitive[own + 3]! * normal[at + 2]!;
    for (let i = 0, to = SLOPES * cell; i < VARIABLES; i++, to += 3) {
      const push = i === DENSITY ? 0 : i === ENERGY ? through : normal[at + i - 1]!;
      const ofMean = means[own + i]! * through + primitive[own + PRESSURE]! * push;
      const excess = sign * area[point]! * (ofMean - fluxes[VARIABLES * point + i]!);
      moments[to]! += excess * offsets[at]!;
      moments[to + 1]! += excess * offsets[at + 1]!;
      moments[to + 2]! += excess * offsets[at + 2]!;
    }
  }

  /** Collective. */
  private limit(): void {
    const { means, bounds, slopes } = this;
    const { first, other } = this.stencil;
    for (let cell = 0, at = 0; cell < first.length - 1; cell++) {
      for (let i = 0; i < VARIABLES; i++, at += 3) {
        let below = 0;
        let above = 0;
        for (let link = first[cell]!; link < first[cell + 1]!; link++) {
          const difference = means[VARIABLES * other[link]! + i]! - means[VARIABLES * cell + i]!;
          if (difference < below) below = difference;
          if (difference > above) above = difference;
        }
        bounds[at] = below;
        bounds[at + 1] = above;
        bounds[at + 2] = 1;
      }
    }
    const { count, cell: cells, across, inCell, inAcross } = this.linear.faceMeans;
    for (let face = 0; face < count; face++) {
      // No mean lies beyond the boundary, so any slope would overshoot there.
      if (across[face]! >= this.grid.firstImage) continue;
      if (cells[face]! < this.steps.length) this.limitAtFace(cells[face]!, face, inCell);
      if (across[face]! < this.steps.length) this.limitAtFace(across[face]!, face, inAcross);
    }
    for (let at = 0; at < SLOPES * this.steps.length; at += 3)
      for (let i = at; i < at + 3; i++) slopes[i]! *= bounds[at + 2]!;
    this.grid.ghosts.exchange(slopes);
  }

  private limitAtFace(cell: number, face: number, offsets: Float64Array): void {
    const { means, bounds, state } = this;
    this.findRise(cell, offsets, 3 * face);
    const density = means[VARIABLES * cell]!;
    const energy = means[VARIABLES * cell + ENERGY]!;
    for (let i = 0, at = SLOPES * cell; i < VARIABLES; i++, at += 3) {
      const rise = state[i]!;
      const room = bounds[at + (rise < 0 ? 0 : 1)]!;
      if (Math.abs(room) >= 2 * Math.abs(rise)) continue;
      // The paper's ε has units. Here it is a share of the cell's own density, momentum or energy.
      const size = (i === ENERGY ? energy : density) * (i === DENSITY ? density : energy);
      const base = room * room + this.thresholds[cell]! * size;
      const factor = (base + 2 * rise * room) / (base + 2 * rise * rise + rise * room);
      if (factor < bounds[at + 2]!) bounds[at + 2] = factor;
    }
  }
}

/** Collective. */
function thresholdsOf(grid: Grid): Float64Array {
  const { volumes, faces, across, cells } = grid;
  const { dimension } = cells.mesh;
  const surfaces = new Float64Array(grid.firstImage + grid.boundary.length);
  for (let face = 0; face < faces.count; face++) {
    surfaces[faces.cell[face]!]! += faces.area[face]!;
    surfaces[across[face]!]! += faces.area[face]!;
  }
  const extent = integrate(grid, () => 1) ** (1 / dimension);
  return volumes.map((volume, cell) => ((2 * dimension * volume) / surfaces[cell]! / extent) ** 3);
}
