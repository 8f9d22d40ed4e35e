import type { Grid } from './grid.js';
import { adjugate } from './symmetric.js';

/** Each link has three vectors, which start at these places in its row. */
export const TO_FACE = 0;
export const TO_OTHER = 3;
export const WEIGHT = 6;
export const ROW = 9;

/**
 * For each local cell, a link across each of its faces. A cell's least-squares gradient is the sum over its links of
 * the weight times the difference of the values. It is exact for linear fields, on hanging faces too. Unlike the
 * library's `gradients`, it takes in the states that the boundary conditions give.
 */
export interface Stencil {
  /** The links of cell i are `first[i]` up to `first[i + 1]`. */
  readonly first: Int32Array;
  /** By link: the index in the grid of the other side. */
  readonly other: Int32Array;
  readonly rows: Float64Array;
}

export function buildStencil({ cells, faces, across, fromCell, fromAcross }: Grid): Stencil {
  const { cellCount } = cells;
  const first = new Int32Array(cellCount + 1);
  for (let face = 0; face < faces.count; face++) {
    if (faces.cell[face]! < cellCount) first[faces.cell[face]! + 1]!++;
    if (across[face]! < cellCount) first[across[face]! + 1]!++;
  }
  for (let cell = 0; cell < cellCount; cell++) first[cell + 1]! += first[cell]!;

  const other = new Int32Array(first[cellCount]!);
  const rows = new Float64Array(ROW * other.length);
  const next = first.slice();
  const addLink = (from: number, to: number, at: number, near: Float64Array, far: Float64Array): void => {
    if (from >= cellCount) return;
    const link = next[from]!++;
    other[link] = to;
    for (let axis = 0; axis < 3; axis++) {
      rows[ROW * link + TO_FACE + axis] = near[at + axis]!;
      rows[ROW * link + TO_OTHER + axis] = near[at + axis]! - far[at + axis]!;
    }
  };
  for (let face = 0; face < faces.count; face++) {
    addLink(faces.cell[face]!, across[face]!, 3 * face, fromCell, fromAcross);
    addLink(across[face]!, faces.cell[face]!, 3 * face, fromAcross, fromCell);
  }
  for (let cell = 0; cell < cellCount; cell++)
    weigh(rows, ROW * first[cell]!, ROW * first[cell + 1]!, cells.mesh.dimension);
  return { first, other, rows };
}

const normal = new Float64Array(9);

/** Solves one cell's normal equations, in which each link counts by the inverse square of its length. */
function weigh(rows: Float64Array, start: number, end: number, dimension: number): void {
  const m = normal.fill(0);
  // A 1 for each unused axis keeps the matrix regular.
  for (let axis = dimension; axis < 3; axis++) m[4 * axis] = 1;
  for (let row = start; row < end; row += ROW) {
    const x = rows[row + TO_OTHER]!;
    const y = rows[row + TO_OTHER + 1]!;
    const z = rows[row + TO_OTHER + 2]!;
    const weight = 1 / (x * x + y * y + z * z);
    m[0]! += weight * x * x;
    m[1]! += weight * x * y;
    m[2]! += weight * x * z;
    m[4]! += weight * y * y;
    m[5]! += weight * y * z;
    m[8]! += weight * z * z;
  }
  const determinant = adjugate(m, 0);
  // Neighbours in one plane give no gradient. Such a cell stays first order.
  if (!(determinant > 1e-12)) return;
  for (let row = start; row < end; row += ROW) {
    const x = rows[row + TO_OTHER]!;
    const y = rows[row + TO_OTHER + 1]!;
    const z = rows[row + TO_OTHER + 2]!;
    const scale = 1 / (determinant * (x * x + y * y + z * z));
    for (let i = 0; i < 3; i++)
      rows[row + WEIGHT + i] = scale * (m[3 * i]! * x + m[3 * i + 1]! * y + m[3 * i + 2]! * z);
  }
}
