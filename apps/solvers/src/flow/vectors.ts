/** The product of vector i of one list of x, y and z with vector j of another. */
export function dot(a: ArrayLike<number>, i: number, b: ArrayLike<number>, j: number): number {
  return a[3 * i]! * b[3 * j]! + a[3 * i + 1]! * b[3 * j + 1]! + a[3 * i + 2]! * b[3 * j + 2]!;
}
