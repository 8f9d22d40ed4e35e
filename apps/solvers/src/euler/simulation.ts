import {
  type CellMesh,
  type CoarseMesh,
  type Communicator,
  type FieldValues,
  type NoteListener,
} from '@coppice/facade';
import { boxOf } from '../common/box.js';
import { checkVolumes } from '../common/checks.js';
import { Mesher } from '../common/mesher.js';
import { PHASES, Stopwatch } from '../common/stopwatch.js';
import { DENSITY, ENERGY, PRESSURE, toConserved, VARIABLES } from './gas.js';
import { GalerkinFlow } from './galerkin-flow.js';
import type { GasFlow } from './gas-flow.js';
import { Grid } from './grid.js';
import { markWaves, splitWaves } from './marks.js';
import { integrate } from './measure.js';
import { MusclFlow } from './muscl-flow.js';
import type { Problem } from './problem.js';
import type { EulerReport, EulerStep } from './report.js';
import { CASES, type Settings } from './settings.js';
import { userProblem } from './user-problem.js';

const BYTES_PER_CELL = { fv: 3000, dg: 5000 };
/** A steady flow gains a level each time that this share of its settling time has passed, and ends with one on the finest. */
const STAGE = 1 / 5;
/** Layers of fine cells round each wave. The shocks of a steady flow hardly move. */
const [STEADY_LAYERS, MOST_LAYERS] = [2, 64];

/** What a run remembers, beside its settings and its gas. It is plain JSON. */
export interface History {
  step: number;
  /** The sum over the steps of their cells. */
  cellSteps: number;
  readonly first: { readonly mass: number; readonly energy: number };
  readonly steps: EulerStep[];
}

/** A run between two steps. */
export interface Snapshot {
  readonly cells: CellMesh;
  readonly conserved: Float64Array;
  /** Only discontinuous Galerkin keeps them. */
  readonly slopes?: Float64Array | undefined;
  readonly time: number;
  readonly history: History;
}

/** A flow on a mesh that follows it. Every method is collective. */
export class Simulation {
  readonly watch = new Stopwatch(PHASES);
  readonly history: History;
  flow: GasFlow;
  private readonly problem: Problem;
  private readonly mesher: Mesher;

  /** Starts at time 0, unless a snapshot is given. */
  constructor(
    mesh: CoarseMesh,
    communicator: Communicator,
    readonly settings: Settings,
    snapshot?: Snapshot,
    onNote?: NoteListener,
  ) {
    boxOf(mesh);
    this.problem = settings.case ? CASES[settings.case].problem(mesh.dimension) : userProblem(mesh, settings);
    this.mesher = new Mesher(communicator, settings, BYTES_PER_CELL[settings.method ?? 'fv'], onNote);
    if (snapshot) {
      const grid = new Grid(checkVolumes(snapshot.cells, onNote), this.problem.conditionOn);
      this.flow = this.flowOn(grid, snapshot);
    } else {
      this.flow = this.initialFlow(this.mesher.start(mesh));
      for (let level = settings.level; level < this.finestLevel(); level++)
        this.flow = this.initialFlow(this.adaptedCells());
    }
    this.history = snapshot?.history ?? { step: 0, cellSteps: 0, first: this.totals(), steps: [] };
    this.watch.lap('mesh');
  }

  /** The time that the next step reaches, unless it is cut short. */
  nextTime(): number {
    return this.flow.time + this.settings.cfl * this.flow.stableStep();
  }

  /** Takes one step, and then adapts if that is due. */
  advanceTo(time: number): void {
    const { history, settings } = this;
    this.flow.advanceTo(time);
    history.step++;
    history.cellSteps += this.flow.grid.cells.globalCellCount;
    if (history.step % settings.adaptEvery !== 0 || time >= settings.endTime) return;
    history.steps.push(this.describeStep());
    if (settings.level < settings.maxLevel) this.adapt();
  }

  /** Density, velocity, pressure and Mach number, to be written. */
  fields(): FieldValues[] {
    const { grid, primitive, gamma } = this.flow;
    const scalar = (name: string, value: (at: number) => number): FieldValues => ({
      name,
      values: grid.volumes.map((_, cell) => value(VARIABLES * cell)),
    });
    const velocity = new Float64Array(3 * grid.volumes.length).map(
      (_, i) => primitive[VARIABLES * Math.floor(i / 3) + 1 + (i % 3)]!,
    );
    const speed = (at: number): number => Math.hypot(primitive[at + 1]!, primitive[at + 2]!, primitive[at + 3]!);
    return [
      scalar('density', (at) => primitive[at + DENSITY]!),
      { name: 'velocity', components: 3, values: velocity },
      scalar('pressure', (at) => primitive[at + PRESSURE]!),
      scalar('mach', (at) => speed(at) / Math.sqrt((gamma * primitive[at + PRESSURE]!) / primitive[at + DENSITY]!)),
    ];
  }

  report(): EulerReport {
    const { flow, history, settings } = this;
    const { mass, energy } = this.totals();
    const steps = history.steps.at(-1)?.step === history.step ? history.steps : [...history.steps, this.describeStep()];
    return {
      case: settings.case,
      method: settings.method ?? 'fv',
      dimension: flow.grid.cells.mesh.dimension,
      level: settings.level,
      maxLevel: settings.maxLevel,
      time: flow.time,
      timeSteps: history.step,
      meanCells: history.cellSteps / history.step,
      error: steps.at(-1)!.error,
      mass,
      energy,
      massChange: mass / history.first.mass - 1,
      energyChange: energy / history.first.energy - 1,
      measurements: this.problem.measure?.(flow) ?? {},
      seconds: this.watch.seconds,
      steps,
    };
  }

  private initialFlow(cells: CellMesh): GasFlow {
    const grid = new Grid(cells, this.problem.conditionOn);
    return this.flowOn(grid, { conserved: toConserved(this.problem.initial(grid), this.settings.gamma), time: 0 });
  }

  private flowOn(grid: Grid, { conserved, slopes, time }: Omit<Snapshot, 'cells' | 'history'>): GasFlow {
    const { gamma, method } = this.settings;
    if (method !== 'dg') return new MusclFlow(grid, gamma, conserved, time);
    return new GalerkinFlow(grid, gamma, conserved, time, {
      slopes,
      isSteady: this.problem.settlingTime !== undefined,
    });
  }

  private finestLevel(): number {
    const { level, maxLevel } = this.settings;
    const { settlingTime } = this.problem;
    const heldBack = settlingTime ? Math.ceil((1 - this.flow.time / settlingTime) / STAGE) - 1 : 0;
    return Math.max(level, maxLevel - Math.max(0, heldBack));
  }

  private adaptedCells(): CellMesh {
    const { tolerance, adaptEvery, cfl } = this.settings;
    // A wave crosses about 1 / d cells in a step of Courant number 1. The marks' own width gives one layer more.
    const crossed = (adaptEvery * Math.min(cfl, 1) * this.flow.courantScale) / this.flow.grid.cells.mesh.dimension;
    const layers = this.problem.settlingTime ? STEADY_LAYERS : Math.min(Math.ceil(crossed) - 1, MOST_LAYERS);
    if (this.settings.directional) return splitWaves(this.flow, tolerance, layers, this.finestLevel());
    const marks = markWaves(this.flow, this.problem.watched ?? [DENSITY, PRESSURE], tolerance, layers);
    this.watch.lap('solve');
    return this.mesher.adapt(this.flow.grid.cells, marks, this.finestLevel());
  }

  private adapt(): void {
    const cells = this.adaptedCells();
    this.flow = this.flow.movedTo(cells, () => new Grid(cells, this.problem.conditionOn, this.flow.grid));
    this.watch.lap('mesh');
  }

  private totals(): { mass: number; energy: number } {
    const { grid, conserved } = this.flow;
    const total = (variable: number): number => integrate(grid, (cell) => conserved[VARIABLES * cell + variable]!);
    return { mass: total(DENSITY), energy: total(ENERGY) };
  }

  private describeStep(): EulerStep {
    const { flow } = this;
    const { globalCellCount: cells, mesh, communicator } = flow.grid.cells;
    const residual = communicator.allReduce(Float64Array.of(flow.residual), 'sum')[0]! / integrate(flow.grid, () => 1);
    const unknowns = (mesh.dimension + 2) * (this.settings.method === 'dg' ? mesh.dimension + 1 : 1) * cells;
    const error = this.problem.error?.(flow) ?? null;
    return { step: this.history.step, time: flow.time, cells, unknowns, error, residual };
  }
}
