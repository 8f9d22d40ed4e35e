import { cellField, type CellField } from '@coppice/facade';
import type { Formulas } from '../common/formulas.js';
import type { Grid, Peak } from './grid.js';
import type { Problem } from './problem.js';

/** Writes formulas' values at the centroids into one array for each. Collective. */
export function sample(grid: Grid, formulas: Formulas, time: number, out: readonly Float64Array[]): void {
  const { centroids, count } = grid;
  const values = new Float64Array(3);
  for (let cell = 0; cell < count; cell++) {
    formulas(centroids[3 * cell]!, centroids[3 * cell + 1]!, centroids[3 * cell + 2]!, time, values);
    for (let i = 0; i < out.length; i++) out[i]![cell] = values[i]!;
  }
  for (const array of out) grid.ghosts.exchange(array);
}

/**
 * All that a step needs of the past. It lives on the cells alone, so it follows the mesh by a transfer, and restarts
 * exactly. Each array has a value for each cell and ghost.
 */
export class Flow {
  time = 0;
  /** The length of the last time step, or 0. */
  lastStep = 0;
  readonly velocity: Float64Array[];
  readonly pressure: Float64Array;
  /** One array, or none. */
  readonly temperature: Float64Array[];
  /** What the pressure and the body forces together do to the fluid. At rest it is 0. */
  readonly acceleration: Float64Array[];
  /** These two are from one step ago. */
  readonly oldVelocity: Float64Array[];
  readonly oldTemperature: Float64Array[];
  /** The fields of the problem's mixture. */
  carried: CellField[] = [];

  constructor(
    readonly grid: Grid,
    hasHeat: boolean,
  ) {
    [this.velocity, this.acceleration, this.oldVelocity] = [grid.byAxis(), grid.byAxis(), grid.byAxis()];
    this.pressure = grid.byCell();
    this.temperature = hasHeat ? [grid.byCell()] : [];
    this.oldTemperature = hasHeat ? [grid.byCell()] : [];
  }

  /** At time 0. Collective. */
  static initial(grid: Grid, { initial, heat, mixture }: Problem): Flow {
    const flow = new Flow(grid, heat !== undefined);
    if (initial) sample(grid, initial, 0, flow.velocity);
    if (heat) sample(grid, heat.initial, 0, flow.temperature);
    flow.carried = mixture?.initial(grid) ?? [];
    return flow;
  }

  private get arrays(): Float64Array[] {
    const { velocity, pressure, temperature, acceleration, oldVelocity, oldTemperature } = this;
    return [...velocity, pressure, ...temperature, ...acceleration, ...oldVelocity, ...oldTemperature];
  }

  /** Some arrays as the components of one field. */
  field(name: string, arrays: readonly Float64Array[], components: number = arrays.length): CellField {
    const { cells, count } = this.grid;
    const values = new Float64Array(components * count);
    arrays.forEach((array, i) => {
      for (let cell = 0; cell < count; cell++) values[components * cell + i] = array[cell]!;
    });
    return cellField(cells, name, values, components);
  }

  /** All arrays as one field. */
  pack(): CellField {
    return this.field('flow', this.arrays);
  }

  /** The reverse of `pack`. Collective. */
  unpack(values: ArrayLike<number>): void {
    const { count, ghosts } = this.grid;
    this.arrays.forEach((array, i, { length }) => {
      for (let cell = 0; cell < count; cell++) array[cell] = values[length * cell + i]!;
      ghosts.exchange(array);
    });
  }

  speedAt(cell: number): number {
    const { velocity } = this;
    let sum = 0;
    for (let axis = 0; axis < velocity.length; axis++) sum += velocity[axis]![cell]! ** 2;
    return Math.sqrt(sum);
  }

  /** Collective. */
  fastest(): Peak {
    return this.grid.peak((cell) => this.speedAt(cell));
  }

  /** The velocity, the pressure and, if there is one, the temperature. */
  solution(): CellField[] {
    return [
      this.field('velocity', this.velocity, 3),
      this.field('pressure', [this.pressure]),
      ...this.temperature.map((values) => this.field('temperature', [values])),
    ];
  }
}
