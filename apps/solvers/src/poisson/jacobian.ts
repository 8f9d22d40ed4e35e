function cross(u: Float64Array, a: number, v: Float64Array, b: number, out: Float64Array, at: number): void {
  out[at] = u[a + 1]! * v[b + 2]! - u[a + 2]! * v[b + 1]!;
  out[at + 1] = u[a + 2]! * v[b]! - u[a]! * v[b + 2]!;
  out[at + 2] = u[a]! * v[b + 1]! - u[a + 1]! * v[b]!;
}

/** Writes the vectors that are dual to the tangents, which may span a curve or a surface. Returns their measure. */
export function invert(tangents: Float64Array, dimension: number, dual: Float64Array): number {
  if (dimension === 1) {
    for (let axis = 0; axis < 3; axis++) dual[axis] = tangents[axis]!;
  } else {
    cross(tangents, 0, tangents, 3, dual, 6);
    // A surface takes its normal for the third tangent.
    const third = dimension === 3 ? tangents : dual;
    cross(tangents, 3, third, 6, dual, 0);
    cross(third, 6, tangents, 0, dual, 3);
  }
  const product = tangents[0]! * dual[0]! + tangents[1]! * dual[1]! + tangents[2]! * dual[2]!;
  const scale = 1 / product;
  for (let i = 0; i < 3 * dimension; i++) dual[i]! *= scale;
  return dimension === 3 ? Math.abs(product) : Math.sqrt(product);
}
