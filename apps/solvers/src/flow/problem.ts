import type { CellField, CellMesh, CoarseMesh, Face } from '@coppice/facade';
import type { Formulas } from '../common/formulas.js';
import type { ShapeOption } from './command.js';
import type { Condition } from './conditions.js';
import type { Flow } from './flow.js';
import type { Grid } from './grid.js';
import type { BoundaryTotals } from './measure.js';
import type { Settings } from './settings.js';

export type Figures = Record<string, number>;

/** The fluid at one time. */
export interface Medium {
  /** By cell and ghost. The viscosity is the dynamic one. */
  readonly density: Float64Array;
  readonly viscosity: Float64Array;
  /** By face. By default it is the mean density on the way between the two centroids. */
  readonly faceDensity?: Float64Array;
  /**
   * By face: how much the weight of the fluid raises the pressure along `grid.span`. Only the rest of a difference in
   * pressure moves the fluid. By default each cell's density holds from its centroid to the face's centre.
   */
  readonly rise?: Float64Array;
}

/** A time step: the time at its middle, its length, and its number from 0. */
export interface TimeStep {
  readonly time: number;
  readonly duration: number;
  readonly count: number;
}

/** Fluids that differ, as told by cell fields which move with the flow, follow the mesh and restart. All is collective. */
export interface Mixture {
  /** It is called again each time that the first mesh is adapted. */
  initial(grid: Grid): CellField[];
  medium(grid: Grid, fields: readonly CellField[]): Medium;
  /** `flux` is the volume that leaves `faces.cell` in unit time, and is free of divergence. */
  advance(grid: Grid, fields: readonly CellField[], flux: Float64Array, step: TimeStep): CellField[];
  /** A cell takes the larger of this mark and the flow's. */
  marks(grid: Grid, fields: readonly CellField[]): Int8Array;
  transfer(fields: readonly CellField[], cells: CellMesh): CellField[];
  /** A further limit on the time step. It must be the same on all ranks. */
  stableStep?(grid: Grid, fields: readonly CellField[]): number;
}

/** A temperature, which acts on the flow by Boussinesq's approximation. */
export interface Heat {
  readonly diffusivity: number;
  /** Gravity acts on the density times 1 - expansion * (temperature - reference). */
  readonly expansion: number;
  readonly reference: number;
  readonly initial: Formulas;
}

/** A group of faces whose drag and lift are followed: the forces along x and y. */
export interface Body {
  readonly group: string;
  /** Forces are divided by this. */
  readonly unitForce: number;
  /** Its size over the speed of the stream, which turns a frequency into a Strouhal number. */
  readonly unitTime?: number | undefined;
}

/** What the solver asks of a problem. */
export interface Problem {
  readonly density: number;
  /** Dynamic. */
  readonly viscosity: number;
  /** x, y, z. */
  readonly gravity?: readonly number[] | undefined;
  /** A further force per mass. */
  readonly force?: Formulas | undefined;
  /** The velocity at time 0, or a first guess at a steady one. By default the fluid is at rest. */
  readonly initial?: Formulas | undefined;
  /** The velocity to measure the error against. */
  readonly exact?: Formulas | undefined;
  readonly heat?: Heat | undefined;
  readonly mixture?: Mixture | undefined;
  readonly body?: Body | undefined;
  /** The published value of one figure, to measure the error against. */
  readonly published?: { readonly figure: string; readonly value: number } | undefined;
  conditionOn(face: Face): Condition;
  /** Figures of its own, for each entry of the report's steps. Collective. */
  figures?(flow: Flow, totals: BoundaryTotals): Figures;
}

/** A problem that is built in. */
export interface Case {
  readonly title: string;
  /** The options that it takes, of those that describe a problem. */
  readonly takes: readonly ('reynolds' | 'rayleigh')[];
  mesh(shape: ShapeOption): CoarseMesh;
  /** Where they differ from those of a user's mesh. `asked` holds the settings that the user gave. */
  defaults(mesh: CoarseMesh, asked: Partial<Settings>): Partial<Settings>;
  problem(mesh: CoarseMesh, settings: Settings): Problem;
}
