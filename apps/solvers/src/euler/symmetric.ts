/** Replaces a symmetric 3 × 3 matrix by its determinant times its inverse, and returns the determinant. */
export function adjugate(m: Float64Array, at: number): number {
  const xx = m[at]!, xy = m[at + 1]!, xz = m[at + 2]!, yy = m[at + 4]!, yz = m[at + 5]!, zz = m[at + 8]!; // prettier-ignore
  m[at] = yy * zz - yz * yz;
  m[at + 1] = m[at + 3] = xz * yz - xy * zz;
  m[at + 2] = m[at + 6] = xy * yz - xz * yy;
  m[at + 4] = xx * zz - xz * xz;
  m[at + 5] = m[at + 7] = xy * xz - xx * yz;
  m[at + 8] = xx * yy - xy * xy;
  return xx * m[at]! + xy * m[at + 1]! + xz * m[at + 2]!;
}
