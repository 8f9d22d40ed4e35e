// Symmetric tensors in up to four dimensions, packed as the lower triangle by rows: xx, xy, yy, xz, yz, zz, ...

/** How many numbers a tensor takes. */
export const tensorSize = (dimension: number): number => (dimension * (dimension + 1)) / 2;

const matrix = new Float64Array(16);
const axes = new Float64Array(16);

/** Sets a tensor to a multiple of the identity. */
export function setIsotropic(dimension: number, tensors: Float64Array, at: number, value: number): void {
  for (let i = 0; i < dimension; i++) for (let j = 0; j <= i; j++) tensors[at++] = i === j ? value : 0;
}

/** eᵀMe. */
export function squaredLength(dimension: number, tensors: Float64Array, at: number, e: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < dimension; i++) {
    let row = 0;
    for (let j = 0; j < i; j++) row += tensors[at++]! * e[j]!;
    sum += e[i]! * (2 * row + tensors[at++]! * e[i]!);
  }
  return sum;
}

/** The determinant, or 0 if the tensor is not positive definite. It leaves the factors LDLᵀ in `matrix`. */
export function determinant(dimension: number, tensors: Float64Array, at: number): number {
  let product = 1;
  for (let i = 0; i < dimension; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = tensors[at++]!;
      for (let k = 0; k < j; k++) rest -= matrix[4 * i + k]! * matrix[4 * j + k]! * matrix[5 * k]!;
      matrix[4 * i + j] = j < i ? rest / matrix[5 * j]! : rest;
    }
    if (!(matrix[5 * i]! > 0)) return 0;
    product *= matrix[5 * i]!;
  }
  return product;
}

/** Replaces `vector` by M⁻¹ times it. Tells whether M is positive definite. */
export function solve(dimension: number, tensor: Float64Array, vector: Float64Array): boolean {
  if (determinant(dimension, tensor, 0) === 0) return false;
  for (let i = 1; i < dimension; i++) for (let j = 0; j < i; j++) vector[i]! -= matrix[4 * i + j]! * vector[j]!;
  for (let i = dimension - 1; i >= 0; i--) {
    vector[i]! /= matrix[5 * i]!;
    for (let j = i + 1; j < dimension; j++) vector[i]! -= matrix[4 * j + i]! * vector[j]!;
  }
  return true;
}

/** Applies a function to the eigenvalues of a tensor, in place. Jacobi's rotations keep small ones accurate. */
export function mapEigenvalues(
  dimension: number,
  tensors: Float64Array,
  at: number,
  map: (eigenvalue: number) => number,
): void {
  for (let i = 0, from = at; i < dimension; i++)
    for (let j = 0; j <= i; j++) {
      matrix[4 * i + j] = matrix[4 * j + i] = tensors[from++]!;
      axes[4 * i + j] = axes[4 * j + i] = i === j ? 1 : 0;
    }
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 1; p < dimension; p++) for (let q = 0; q < p; q++) turned = rotate(dimension, p, q) || turned;
  }
  for (let k = 0; k < dimension; k++) matrix[5 * k] = map(matrix[5 * k]!);
  for (let i = 0; i < dimension; i++)
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let k = 0; k < dimension; k++) sum += axes[4 * i + k]! * matrix[5 * k]! * axes[4 * j + k]!;
      tensors[at++] = sum;
    }
}

/** Turns the axes p and q so that the entry between them vanishes. Tells whether there was need. */
function rotate(dimension: number, p: number, q: number): boolean {
  const entry = matrix[4 * p + q]!;
  if (!(entry * entry > 1e-24 * Math.abs(matrix[5 * p]! * matrix[5 * q]!))) return false;
  const half = (matrix[5 * q]! - matrix[5 * p]!) / (2 * entry);
  const tangent = (half < 0 ? -1 : 1) / (Math.abs(half) + Math.sqrt(half * half + 1));
  const cosine = 1 / Math.sqrt(tangent * tangent + 1);
  const sine = tangent * cosine;
  matrix[5 * p]! -= tangent * entry;
  matrix[5 * q]! += tangent * entry;
  matrix[4 * p + q] = matrix[4 * q + p] = 0;
  for (let k = 0; k < dimension; k++) {
    const u = axes[4 * k + p]!;
    const v = axes[4 * k + q]!;
    axes[4 * k + p] = cosine * u - sine * v;
    axes[4 * k + q] = sine * u + cosine * v;
    if (k === p || k === q) continue;
    const x = matrix[4 * k + p]!;
    const y = matrix[4 * k + q]!;
    matrix[4 * k + p] = matrix[4 * p + k] = cosine * x - sine * y;
    matrix[4 * k + q] = matrix[4 * q + k] = sine * x + cosine * y;
  }
  return true;
}
