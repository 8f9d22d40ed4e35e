// A symmetric 3 x 3 matrix is six numbers: xx, yy, zz, xy, xz, yz.

/** An eigenvalue below this share of the trace is taken for rounding. */
const NEGLIGIBLE = 1e-12;
const ENTRY = Uint8Array.of(0, 3, 4, 3, 1, 5, 4, 5, 2);

/** The diagonal ends up as the eigenvalues. */
const matrix = new Float64Array(9);
/** By rows. */
const vectors = new Float64Array(9);

function rotate(m: Float64Array, p: number, q: number, stride: number, cosine: number, sine: number): void {
  for (let i = 0; i < 3 * stride; i += stride) {
    const first = m[p + i]!;
    m[p + i] = cosine * first - sine * m[q + i]!;
    m[q + i] = sine * first + cosine * m[q + i]!;
  }
}

/** Jacobi's method. */
function diagonalise(m: Float64Array, at: number): void {
  let size = 0;
  for (let i = 0; i < 9; i++) {
    size += Math.abs((matrix[i] = m[at + ENTRY[i]!]!));
    vectors[i] = Number(i % 4 === 0);
  }
  for (let step = 0, quiet = 0; quiet < 3 && step < 60; step++) {
    const p = step % 3;
    const q = (p + 1) % 3;
    const off = matrix[3 * p + q]!;
    quiet++;
    if (!(Math.abs(off) > 1e-16 * size)) continue;
    quiet = 0;
    const theta = (matrix[4 * q]! - matrix[4 * p]!) / (2 * off);
    const tangent = (theta < 0 ? -1 : 1) / (Math.abs(theta) + Math.sqrt(theta * theta + 1));
    const cosine = 1 / Math.sqrt(tangent * tangent + 1);
    rotate(matrix, 3 * p, 3 * q, 1, cosine, tangent * cosine);
    rotate(matrix, p, q, 3, cosine, tangent * cosine);
    rotate(vectors, 3 * p, 3 * q, 1, cosine, tangent * cosine);
    matrix[3 * p + q] = matrix[3 * q + p] = 0;
  }
}

export function sumOfAbsoluteEigenvalues(m: Float64Array, at: number): number {
  diagonalise(m, at);
  return Math.abs(matrix[0]!) + Math.abs(matrix[4]!) + Math.abs(matrix[8]!);
}

/** How well a sum of outer products spans that many dimensions: 1 at best, and smaller by orders for each that it misses. */
export function spanQuality(m: Float64Array, at: number, dimension: number): number {
  const xx = m[at]!, yy = m[at + 1]!, zz = m[at + 2]!, xy = m[at + 3]!, xz = m[at + 4]!, yz = m[at + 5]!; // prettier-ignore
  const mean = (xx + yy + zz) / dimension;
  if (!(mean > 0)) return 0;
  if (dimension === 1) return 1;
  const planes = (xx * yy - xy * xy + xx * zz - xz * xz + yy * zz - yz * yz) / (mean * mean) + 1e-7;
  if (dimension === 2) return planes;
  const determinant = xx * (yy * zz - yz * yz) + xy * (yz * xz - xy * zz) + xz * (xy * yz - yy * xz);
  return determinant / (mean * mean * mean) + 1e-7 * planes;
}

/** Inverts a sum of outer products in place, within its `dimension` strongest directions. Those it misses give zero. */
export function invert(m: Float64Array, at: number, dimension: number): void {
  const xx = m[at]!, yy = m[at + 1]!, xy = m[at + 3]!, xz = m[at + 4]!, yz = m[at + 5]!; // prettier-ignore
  const trace = xx + yy + m[at + 2]!;
  const flat = dimension === 2 && m[at + 2] === 0;
  const zz = flat ? trace : m[at + 2]!;
  const determinant = xx * (yy * zz - yz * yz) + xy * (yz * xz - xy * zz) + xz * (xy * yz - yy * xz);
  if ((flat || dimension === 3) && determinant > 1e-6 * trace * trace * trace) {
    m[at] = (yy * zz - yz * yz) / determinant;
    m[at + 1] = (xx * zz - xz * xz) / determinant;
    m[at + 2] = flat ? 0 : (xx * yy - xy * xy) / determinant;
    m[at + 3] = (yz * xz - xy * zz) / determinant;
    m[at + 4] = (xy * yz - yy * xz) / determinant;
    m[at + 5] = (xy * xz - xx * yz) / determinant;
    return;
  }
  diagonalise(m, at);
  m.fill(0, at, at + 6);
  for (let taken = 0; taken < dimension; taken++) {
    let best = 0;
    for (let i = 1; i < 3; i++) if (matrix[4 * i]! > matrix[4 * best]!) best = i;
    const value = matrix[4 * best]!;
    if (!(value > NEGLIGIBLE * trace)) return;
    matrix[4 * best] = 0;
    for (let row = 0; row < 3; row++) {
      for (let column = row; column < 3; column++)
        m[at + ENTRY[3 * row + column]!]! += (vectors[3 * best + row]! * vectors[3 * best + column]!) / value;
    }
  }
}
