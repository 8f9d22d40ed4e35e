import {
  cellField,
  directionalIndicator,
  isDirectional,
  markDirections,
  type CellMesh,
  type Forest,
} from '@coppice/facade';
import { DENSITY, PRESSURE, VARIABLES } from './gas.js';
import type { GasFlow } from './gas-flow.js';
import { ROW, TO_OTHER, WEIGHT } from './stencil.js';

/** Cells are coarsened below this share of the tolerance. A smooth field's misfit grows fourfold in a parent. */
const COARSEN_BELOW = 1 / 5;

/**
 * Marks cells by how badly a linear fit of the watched variables misses their neighbours, as a share of that variable's
 * size. That finds shocks, contacts and the edges of fans, and leaves smooth slopes coarse. Each mark reaches
 * `layers` cells further, so that waves stay on fine cells until the next adaptation. Collective.
 */
export function markWaves(flow: GasFlow, watched: readonly number[], tolerance: number, layers: number): Int8Array {
  const misfits = new Float64Array(flow.grid.cells.cellCount);
  for (const variable of watched) raiseMisfits(flow, variable, misfits);
  let marks: Int8Array = new Int8Array(misfits.length);
  for (let cell = 0; cell < marks.length; cell++)
    marks[cell] = misfits[cell]! > tolerance ? 1 : misfits[cell]! < COARSEN_BELOW * tolerance ? -1 : 0;
  for (let layer = 0; layer < layers; layer++) marks = spread(flow, marks);
  return marks;
}

/** The greatest density or pressure. A velocity may be 0 everywhere, so the speed of sound is added to it. */
function sizeOf({ grid, primitive, gamma }: GasFlow, variable: number): number {
  const isVelocity = variable !== DENSITY && variable !== PRESSURE;
  let greatest = 0;
  for (let at = 0; at < VARIABLES * grid.volumes.length; at += VARIABLES) {
    const sound = isVelocity ? Math.sqrt((gamma * primitive[at + PRESSURE]!) / primitive[at + DENSITY]!) : 0;
    greatest = Math.max(greatest, Math.abs(primitive[at + variable]!) + sound);
  }
  return grid.cells.communicator.allReduce(Float64Array.of(greatest), 'max')[0]!;
}

function raiseMisfits(flow: GasFlow, variable: number, misfits: Float64Array): void {
  const { primitive } = flow;
  const { first, other, rows } = flow.stencil;
  const scale = 1 / sizeOf(flow, variable);
  for (let cell = 0; cell < misfits.length; cell++) {
    const value = primitive[VARIABLES * cell + variable]!;
    let x = 0;
    let y = 0;
    let z = 0;
    for (let link = first[cell]!; link < first[cell + 1]!; link++) {
      const difference = primitive[VARIABLES * other[link]! + variable]! - value;
      x += rows[ROW * link + WEIGHT]! * difference;
      y += rows[ROW * link + WEIGHT + 1]! * difference;
      z += rows[ROW * link + WEIGHT + 2]! * difference;
    }
    for (let link = first[cell]!; link < first[cell + 1]!; link++) {
      const at = ROW * link + TO_OTHER;
      const fitted = value + x * rows[at]! + y * rows[at + 1]! + z * rows[at + 2]!;
      const misfit = scale * Math.abs(primitive[VARIABLES * other[link]! + variable]! - fitted);
      if (misfit > misfits[cell]!) misfits[cell] = misfit;
    }
  }
}

/** Gives each cell the highest mark among itself and its neighbours. */
function spread({ grid, stencil: { first, other } }: GasFlow, marks: Int8Array): Int8Array {
  const around = grid.ghosts.extend(marks);
  const raised = marks.slice();
  for (let cell = 0; cell < marks.length; cell++) {
    for (let link = first[cell]!; link < first[cell + 1]!; link++) {
      if (other[link]! < around.length && around[other[link]!]! > raised[cell]!) raised[cell] = around[other[link]!]!;
    }
  }
  return raised;
}

/**
 * Halves and merges cells by van der Vegt's sensor, of the density, the velocity and the pressure, each over its size.
 * His loss of total pressure is left out, as it needs a free stream. Collective.
 */
export function splitWaves(flow: GasFlow, tolerance: number, buffer: number, maxLevel: number): CellMesh {
  const { cells } = flow.grid;
  const sizes = Array.from({ length: VARIABLES }, (_, variable) => sizeOf(flow, variable));
  const scaled = flow.primitive
    .slice(0, VARIABLES * cells.cellCount)
    .map((value, at) => value / sizes[at % VARIABLES]!);
  const sensor = directionalIndicator(cellField(cells, 'gas', scaled, VARIABLES));
  const { split, merge } = markDirections(cells, sensor, { tolerance: Math.min(tolerance, 1), buffer });
  const boxes = isDirectional(cells) ? cells : (cells as Forest).split(() => 0);
  return boxes.split(split, { merge, maxLevel }).partition();
}
