import type { Grid } from './grid.js';

/** Each link has three vectors, which start at these places in its row. */
export const TO_FACE = 0;
export const TO_OTHER = 3;
export const WEIGHT = 6;
export const ROW = 9;

/**
 * For each local cell, a link across each of its faces. A cell's least-squares gradient is the sum over its links of
 * the weight times the difference of the values. It is exact for linear fields, on hanging faces too.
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

/** Solves one cell's normal equations, in which each link counts by the inverse square of its length. */
function weigh(rows: Float64Array, start: number, end: number, dimension: number): void {
  let xx = 0;
  let xy = 0;
  let xz = 0;
  let yz = 0;
  // A 1 for each unused axis keeps the matrix regular.
  let yy = dimension < 2 ? 1 : 0;
  let zz = dimension < 3 ? 1 : 0;
  for (let row = start; row < end; row += ROW) {
    const x = rows[row + TO_OTHER]!;
    const y = rows[row + TO_OTHER + 1]!;
    const z = rows[row + TO_OTHER + 2]!;
    const weight = 1 / (x * x + y * y + z * z);
    xx += weight * x * x;
    xy += weight * x * y;
    xz += weight * x * z;
    yy += weight * y * y;
    yz += weight * y * z;
    zz += weight * z * z;
  }
  const determinant = xx * (yy * zz - yz * yz) + xy * (xz * yz - xy * zz) + xz * (xy * yz - xz * yy);
  // Neighbours in one plane give no gradient. Such a cell stays first order.
  if (!(determinant > 1e-12)) return;
  for (let row = start; row < end; row += ROW) {
    const x = rows[row + TO_OTHER]!;
    const y = rows[row + TO_OTHER + 1]!;
    const z = rows[row + TO_OTHER + 2]!;
    const scale = 1 / (determinant * (x * x + y * y + z * z));
    rows[row + WEIGHT] = scale * ((yy * zz - yz * yz) * x + (xz * yz - xy * zz) * y + (xy * yz - xz * yy) * z);
    rows[row + WEIGHT + 1] = scale * ((xz * yz - xy * zz) * x + (xx * zz - xz * xz) * y + (xy * xz - xx * yz) * z);
    rows[row + WEIGHT + 2] = scale * ((xy * yz - xz * yy) * x + (xy * xz - xx * yz) * y + (xx * yy - xy * xy) * z);
  }
}
