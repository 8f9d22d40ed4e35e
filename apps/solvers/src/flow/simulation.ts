import {
  InputError,
  transfer,
  type CellField,
  type CellMesh,
  type CoarseMesh,
  type Communicator,
} from '@coppice/facade';
import { boxOf } from '../common/box.js';
import { checkVolumes } from '../common/checks.js';
import { Mesher } from '../common/mesher.js';
import type { SharedOptions } from '../common/options.js';
import { PHASES, Stopwatch } from '../common/stopwatch.js';
import { CASES } from './cases/index.js';
import { Flow } from './flow.js';
import { checkPeriodicSides, Grid } from './grid.js';
import { markFlow } from './marks.js';
import {
  boundaryTotals,
  errorOf,
  figuresOf,
  oscillationOf,
  valuesAt,
  type BoundaryTotals,
  type Signal,
} from './measure.js';
import type { Problem } from './problem.js';
import type { FlowReport, FlowStep, Probe } from './report.js';
import { Equations } from './scheme/equations.js';
import type { Settings } from './settings.js';
import { checkVector, userProblem } from './user-problem.js';

/** A steady flow's Krylov vectors take most of it. */
const BYTES_PER_CELL = { steady: 7000, unsteady: 4000 };
/** A steady flow is first found on a level that has no more than about this many cells. */
const FIRST_CELLS = 1500;

/** What a run remembers, beside its settings and its flow. It is plain JSON. */
export interface History {
  /** Time steps, or the meshes of a steady flow. */
  step: number;
  /** The sum over the steps of their cells. */
  cellSteps: number;
  /** The speed that the first state, the boundary and the forces can account for. */
  speed: number;
  /** The count of cells that the last mesh of a steady flow was made for. */
  aimedAt: number;
  readonly steps: FlowStep[];
  /** Those of the last entry of `steps`. */
  groups: BoundaryTotals;
  readonly signal: Signal;
}

export const newHistory = (): History => ({
  step: 0,
  cellSteps: 0,
  speed: 0,
  aimedAt: 0,
  steps: [],
  groups: {},
  signal: { time: [], drag: [], lift: [] },
});

/** A run between two steps. */
export interface Snapshot {
  readonly cells: CellMesh;
  /** As `Flow.pack` gives them. */
  readonly values: Float64Array;
  readonly carried: CellField[];
  readonly time: number;
  readonly lastStep: number;
  readonly history: History;
}

/** A flow on a mesh that follows it. Every method is collective. */
export class Simulation {
  readonly watch = new Stopwatch(PHASES);
  readonly history: History;
  readonly problem: Problem;
  readonly mesher: Mesher;
  flow: Flow;
  equations: Equations;

  /** Starts at time 0, unless a snapshot is given. */
  constructor(
    mesh: CoarseMesh,
    communicator: Communicator,
    readonly settings: Settings,
    readonly shared: SharedOptions = {},
    snapshot?: Snapshot,
  ) {
    if (boxOf(mesh).dimension < 2)
      throw new InputError(`${mesh.data.source ?? 'The mesh'}: a flow needs a 2D or 3D mesh.`);
    this.problem = settings.case ? CASES[settings.case].problem(mesh, settings) : userProblem(mesh, settings);
    const isSteady = settings.endTime === null;
    if (isSteady && this.problem.mixture) throw new InputError('A free surface has no steady flow. Give --end-time.');
    const firstLevel = Math.max(0, Math.floor(Math.log2(FIRST_CELLS / mesh.treeCount) / mesh.dimension + 0.25));
    const bytes = BYTES_PER_CELL[isSteady ? 'steady' : 'unsteady'];
    this.mesher = new Mesher(communicator, settings, bytes, shared.onNote);
    this.history = snapshot?.history ?? newHistory();
    if (snapshot) {
      this.flow = this.flowOn(checkVolumes(snapshot.cells, shared.onNote), snapshot.values, snapshot);
    } else {
      const level = isSteady ? Math.min(firstLevel, settings.level) : settings.level;
      this.flow = Flow.initial(this.gridOf(this.mesher.start(mesh, level)), this.problem);
    }
    checkPeriodicSides(this.flow.grid);
    this.equations = this.equationsOf(this.flow);
    if (!snapshot && !isSteady) this.fitFirstMesh();
    this.probes();
    this.watch.lap('mesh');
  }

  /** Takes the flow to other cells. On another coarse mesh, `values` gives it as `Flow.pack` does. */
  moveTo(cells: CellMesh, values?: Float64Array): void {
    const { flow, problem } = this;
    // A limiter would flatten a linear stratification, but the velocity jumps at a free surface.
    const options = { method: 'linear', limiter: problem.mixture !== undefined, conservative: false } as const;
    const carried = problem.mixture?.transfer(flow.carried, cells) ?? [];
    const moved = values ?? transfer(flow.pack(), cells, options).values;
    this.flow = this.flowOn(cells, moved, { time: flow.time, lastStep: flow.lastStep, carried });
    this.equations = this.equationsOf(this.flow);
    this.watch.lap('mesh');
  }

  /** Counts a step that was just taken. */
  count(): void {
    this.history.step++;
    this.history.cellSteps += this.flow.grid.cells.globalCellCount;
  }

  /** Adds the flow that was just solved for to the report's steps. */
  record(work: Pick<FlowStep, 'iterations' | 'newtonSteps'>): void {
    const { flow, problem, history } = this;
    const { cells, dimension } = flow.grid;
    history.groups = boundaryTotals(this.equations, flow);
    const figures = figuresOf(problem, flow, history.groups);
    history.steps.push({
      step: history.step,
      time: flow.time,
      cells: cells.globalCellCount,
      unknowns: (dimension + 1 + flow.temperature.length) * cells.globalCellCount,
      error: errorOf(problem, flow, figures),
      ...work,
      figures,
    });
  }

  /** What is written to meshes. */
  fields(): CellField[] {
    return [...this.flow.solution(), ...this.flow.carried];
  }

  report(): FlowReport {
    const { flow, history, settings, problem } = this;
    const { figures, error } = history.steps.at(-1)!;
    return {
      case: settings.case,
      steady: settings.endTime === null,
      dimension: flow.grid.dimension,
      level: settings.level,
      maxLevel: settings.maxLevel,
      time: flow.time,
      timeSteps: settings.endTime === null ? 0 : history.step,
      meanCells: history.cellSteps / history.step,
      error,
      figures: { ...figures, ...(problem.body && oscillationOf(history.signal, problem.body)) },
      groups: history.groups,
      probes: this.probes(),
      seconds: this.watch.seconds,
      steps: history.steps,
    };
  }

  /** It refuses a probe outside the mesh, so it is also called at the start. */
  private probes(): Probe[] {
    const { flow, settings } = this;
    const { grid, velocity, pressure, temperature } = flow;
    if (settings.probe.length === 0) return [];
    const field = flow.field('probed', [...velocity, pressure, ...temperature]);
    const values = valuesAt(
      grid,
      field,
      settings.probe.flatMap((point) => checkVector('--probe', point, grid.cells.mesh)),
    );
    return settings.probe.map((point, i) => {
      const here = [...values.subarray(field.components * i, field.components * (i + 1))];
      if (Number.isNaN(here[0])) throw new InputError(`--probe ${point.join()}: the point is outside the mesh.`);
      const [speeds, [level, warmth]] = [here.slice(0, grid.dimension), here.slice(grid.dimension)];
      return { point, velocity: speeds, pressure: level!, ...(warmth !== undefined && { temperature: warmth }) };
    });
  }

  private gridOf(cells: CellMesh): Grid {
    return new Grid(cells, (face) => this.problem.conditionOn(face));
  }

  private equationsOf({ grid, time }: Flow): Equations {
    const equations = new Equations(grid, this.problem);
    equations.setTime(time);
    return equations;
  }

  private flowOn(cells: CellMesh, values: Float64Array, rest: Pick<Snapshot, 'time' | 'lastStep' | 'carried'>): Flow {
    const flow = new Flow(this.gridOf(cells), this.problem.heat !== undefined);
    flow.unpack(values);
    [flow.time, flow.lastStep, flow.carried] = [rest.time, rest.lastStep, rest.carried];
    return flow;
  }

  /** Adapts to the state at time 0, which each new mesh takes from the problem itself. */
  private fitFirstMesh(): void {
    const { settings, problem } = this;
    for (let level = settings.level; level < settings.maxLevel; level++) {
      const marks = markFlow(this.equations, this.flow, settings, settings.targetCells);
      if (marks === undefined) return;
      this.flow = Flow.initial(this.gridOf(this.mesher.adapt(this.flow.grid.cells, marks)), problem);
      this.equations = this.equationsOf(this.flow);
    }
  }
}
