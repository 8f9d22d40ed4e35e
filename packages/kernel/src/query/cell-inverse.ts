import { crossAt, distanceOutside, entityCentres, inverseMap, SHAPES } from '@coppice/scheme';
import type { CellCursor } from '../leaves/cell-cursor.js';
import { distanceBetween } from '../coarse/topology/straight-cells.js';
import { stepWithin } from './step-within.js';

const MAX_STEPS = 30;
/** The step of the differences, and the share by which their base is pulled inwards to keep them in the cell. */
const STEP = 1e-5;
const PULL = 2e-4;

const centres: Float64Array[] = [];

/** The mean of a reference shape's corners. */
export const centreOf = (shape: number): Float64Array => (centres[shape] ??= entityCentres(shape).slice(-3));

/** Writes the rows of the inverse of the three columns `m[0..8]`; for fewer dimensions, those of the least-squares one. */
export function invertColumns(m: Float64Array, dimension: number, out: Float64Array): void {
  if (dimension === 1) {
    const square = m[0]! * m[0]! + m[1]! * m[1]! + m[2]! * m[2]!;
    for (let i = 0; i < 9; i++) out[i] = i < 3 ? m[i]! / square : 0;
    return;
  }
  crossAt(m, 0, m, 3, out, 6);
  if (dimension === 2) for (let i = 6; i < 9; i++) m[i] = out[i]!;
  crossAt(m, 3, m, 6, out, 0);
  crossAt(m, 6, m, 0, out, 3);
  const scale = 1 / (m[0]! * out[0]! + m[1]! * out[1]! + m[2]! * out[2]!);
  for (let i = 0; i < 9; i++) out[i] = i < 3 * dimension ? out[i]! * scale : 0;
}

/** Moves reference coordinates that lie outside a shape into it, towards its centre. */
export function clampInto(shape: number, reference: Float64Array): void {
  const outside = distanceOutside(shape, reference[0]!, reference[1]!, reference[2]!);
  if (outside <= 0) return;
  const centre = centreOf(shape);
  const depth = -distanceOutside(shape, centre[0]!, centre[1]!, centre[2]!);
  // The distance is convex, so this is far enough.
  const kept = depth / (depth + outside);
  for (let axis = 0; axis < 3; axis++) reference[axis] = centre[axis]! + kept * (reference[axis]! - centre[axis]!);
}

/** Finds where in a cell a point lies, for cells that are not affine. */
export class CellInverse {
  private readonly image = new Float64Array(3);
  private readonly base = new Float64Array(3);
  private readonly probe = new Float64Array(3);
  private readonly trial = new Float64Array(3);
  private readonly aim = new Float64Array(3);
  private readonly columns = new Float64Array(9);
  private readonly rows = new Float64Array(9);

  /** Writes the reference coordinates in the straight-sided cell, which may lie outside it, or else its centre's. */
  straight(cell: CellCursor, point: Float64Array, out: Float64Array): boolean {
    const found = inverseMap(cell.shapeId, cell.corners, point[0]!, point[1]!, point[2]!, out);
    if (!found) out.set(centreOf(cell.shapeId));
    return found;
  }

  /**
   * Newton's method from `reference`, which it improves and keeps inside the cell, since a geometry need not be defined
   * beyond. Returns how far its image lies from the point. If `hasty`, a step well out of the cell gives Infinity.
   */
  bent(cell: CellCursor, point: Float64Array, reference: Float64Array, hasty: boolean = false): number {
    const { image, rows, trial, aim } = this;
    const shape = cell.shapeId;
    clampInto(shape, reference);
    let gap = this.gap(cell, point, reference);
    const first = gap;
    for (let step = 0; step < MAX_STEPS && gap > 0; step++) {
      const x = point[0]! - image[0]!;
      const y = point[1]! - image[1]!;
      const z = point[2]! - image[2]!;
      // Near the answer the old slopes are good enough.
      if (step === 0 || gap > 1e-4 * first) this.linearise(cell, reference, !hasty);
      for (let i = 0; i < 3; i++)
        aim[i] = reference[i]! + rows[3 * i]! * x + rows[3 * i + 1]! * y + rows[3 * i + 2]! * z;
      if (!Number.isFinite(aim[0]! + aim[1]! + aim[2]!)) return gap;
      const outside = distanceOutside(shape, aim[0]!, aim[1]!, aim[2]!);
      if (hasty && outside > 0.3 / (1 + 2 * step * step)) return Infinity;
      if (outside > 0) stepWithin(shape, this.columns, aim);
      let next = Infinity;
      for (let length = 1; length > 0.1 && !(next < gap); length /= 2) {
        for (let i = 0; i < 3; i++) trial[i] = reference[i]! + length * (aim[i]! - reference[i]!);
        clampInto(shape, trial);
        next = this.gap(cell, point, trial);
        if (distanceBetween(trial, 0, reference, 0) < 1e-13) break;
      }
      if (!(next < gap)) break;
      const stalled = next > 0.98 * gap || distanceBetween(trial, 0, reference, 0) < 1e-11;
      reference.set(trial);
      gap = next;
      if (stalled) break;
    }
    return gap;
  }

  gap(cell: CellCursor, point: Float64Array, reference: Float64Array): number {
    return distanceBetween(cell.pointAt(reference[0]!, reference[1]!, reference[2]!, this.image), 0, point, 0);
  }

  /** The error of a one-sided difference can exceed the thickness of a thin cell, so those need `central` ones. */
  private linearise(cell: CellCursor, reference: Float64Array, central: boolean): void {
    const { base, probe, columns, trial } = this;
    const { dimension, id } = SHAPES[cell.shapeId]!;
    const centre = centreOf(id);
    for (let axis = 0; axis < 3; axis++) trial[axis] = reference[axis]! + PULL * (centre[axis]! - reference[axis]!);
    for (let axis = 0; axis < dimension; axis++) {
      const middle = trial[axis]!;
      if (central) trial[axis] = middle - STEP;
      if (central || axis === 0) cell.pointAt(trial[0]!, trial[1]!, trial[2]!, base);
      trial[axis] = middle + STEP;
      cell.pointAt(trial[0]!, trial[1]!, trial[2]!, probe);
      trial[axis] = middle;
      for (let i = 0; i < 3; i++) columns[3 * axis + i] = (probe[i]! - base[i]!) / (central ? 2 * STEP : STEP);
    }
    invertColumns(columns, dimension, this.rows);
  }
}
