// Simplices in plain space, with no metric. Points have `dimension` numbers each.
import { orient2d, orient3d } from 'robust-predicates';

const basis = new Float64Array(16);

/** Sets `out` to the way from the plane of a simplex's other corners to its corner `apex`, and returns its square. */
export function altitude(
  dimension: number,
  points: Float64Array,
  corners: Int32Array,
  at: number,
  size: number,
  apex: number,
  out: Float64Array,
): number {
  const base = dimension * corners[at + ((apex + 1) % size)]!;
  let square = 0;
  // Gram and Schmidt's method, with the apex last.
  for (let k = 0; k < size - 1; k++) {
    const from = dimension * corners[at + ((apex + 2 + k) % size)]!;
    for (let i = 0; i < dimension; i++) out[i] = points[from + i]! - points[base + i]!;
    for (let j = 0; j < k; j++) {
      let along = 0;
      for (let i = 0; i < dimension; i++) along += out[i]! * basis[4 * j + i]!;
      for (let i = 0; i < dimension; i++) out[i]! -= along * basis[4 * j + i]!;
    }
    square = 0;
    for (let i = 0; i < dimension; i++) square += out[i]! * out[i]!;
    if (k < size - 2)
      for (let i = 0, scale = 1 / Math.sqrt(square); i < dimension; i++) basis[4 * k + i] = out[i]! * scale;
  }
  return square;
}

const scratch = new Float64Array(4);

/** The length, area or volume of a simplex. */
export function content(
  dimension: number,
  points: Float64Array,
  corners: Int32Array,
  at: number,
  size: number,
): number {
  let product = 1;
  for (let n = 2; n <= size; n++)
    product *= Math.sqrt(altitude(dimension, points, corners, at, n, n - 1, scratch)) / (n - 1);
  return product || 0;
}

/** The unit direction of an edge, or the unit normal of a triangle in space. */
export function bearing(
  dimension: number,
  points: Float64Array,
  corners: Int32Array,
  at: number,
  size: number,
  out: Float64Array,
): void {
  const a = dimension * corners[at]!;
  const b = dimension * corners[at + 1]!;
  let x = points[b]! - points[a]!;
  let y = points[b + 1]! - points[a + 1]!;
  let z = dimension > 2 ? points[b + 2]! - points[a + 2]! : 0;
  if (size > 2) {
    const c = 3 * corners[at + 2]!;
    const u = points[c]! - points[a]!;
    const v = points[c + 1]! - points[a + 1]!;
    const w = points[c + 2]! - points[a + 2]!;
    const first = y * w - z * v;
    const second = z * u - x * w;
    z = x * v - y * u;
    x = first;
    y = second;
  }
  const scale = 1 / Math.sqrt(x * x + y * y + z * z);
  out[0] = x * scale;
  out[1] = y * scale;
  out[2] = z * scale;
}

/** The determinant of a pentatope's edges from its first corner, or with `sign` +1 the sum of its terms' sizes. */
export function determinant4(points: Float64Array, corners: Int32Array, at: number, sign = -1): number {
  const e = basis;
  for (let k = 0, base = 4 * corners[at]!; k < 4; k++)
    for (let i = 0, from = 4 * corners[at + k + 1]!; i < 4; i++) e[4 * k + i] = points[from + i]! - points[base + i]!;
  if (sign > 0) for (let i = 0; i < 16; i++) e[i] = Math.abs(e[i]!);
  return (
    (e[0]! * e[5]! + sign * e[1]! * e[4]!) * (e[10]! * e[15]! + sign * e[11]! * e[14]!) +
    (e[0]! * e[6]! + sign * e[2]! * e[4]!) * (e[11]! * e[13]! + sign * e[9]! * e[15]!) +
    (e[0]! * e[7]! + sign * e[3]! * e[4]!) * (e[9]! * e[14]! + sign * e[10]! * e[13]!) +
    (e[1]! * e[6]! + sign * e[2]! * e[5]!) * (e[8]! * e[15]! + sign * e[11]! * e[12]!) +
    (e[1]! * e[7]! + sign * e[3]! * e[5]!) * (e[10]! * e[12]! + sign * e[8]! * e[14]!) +
    (e[2]! * e[7]! + sign * e[3]! * e[6]!) * (e[8]! * e[13]! + sign * e[9]! * e[12]!)
  );
}

/**
 * A number with the exact sign of the volume of a simplex that fills its space.
 * In 4D it is 0 wherever round-off could change the sign.
 */
export function orientation(dimension: number, p: Float64Array, corners: Int32Array, at: number): number {
  const a = dimension * corners[at]!;
  const b = dimension * corners[at + 1]!;
  const c = dimension * corners[at + 2]!;
  if (dimension === 2) return -orient2d(p[a]!, p[a + 1]!, p[b]!, p[b + 1]!, p[c]!, p[c + 1]!);
  if (dimension === 4) {
    const value = determinant4(p, corners, at);
    return Math.abs(value) > 16 * Number.EPSILON * determinant4(p, corners, at, 1) ? value : 0;
  }
  const d = 3 * corners[at + 3]!;
  // prettier-ignore
  return -orient3d(
    p[a]!, p[a + 1]!, p[a + 2]!, p[b]!, p[b + 1]!, p[b + 2]!,
    p[c]!, p[c + 1]!, p[c + 2]!, p[d]!, p[d + 1]!, p[d + 2]!,
  );
}
