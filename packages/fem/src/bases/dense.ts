/** The inverse of a square matrix stored by rows, by Gauss-Jordan elimination with pivoting. It uses the matrix up. */
export function invertDense(matrix: Float64Array, size: number): Float64Array {
  const inverse = new Float64Array(size * size);
  for (let row = 0; row < size; row++) inverse[row * size + row] = 1;
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let row = column + 1; row < size; row++)
      if (Math.abs(matrix[row * size + column]!) > Math.abs(matrix[best * size + column]!)) best = row;
    const pivot = matrix[best * size + column]!;
    for (const entries of [matrix, inverse]) {
      for (let j = 0; j < size; j++) {
        const value = entries[best * size + j]! / pivot;
        entries[best * size + j] = entries[column * size + j]!;
        entries[column * size + j] = value;
      }
    }
    for (let row = 0; row < size; row++) {
      const factor = matrix[row * size + column]!;
      if (row === column || factor === 0) continue;
      for (let j = column; j < size; j++) matrix[row * size + j]! -= factor * matrix[column * size + j]!;
      for (let j = 0; j < size; j++) inverse[row * size + j]! -= factor * inverse[column * size + j]!;
    }
  }
  return inverse;
}

/** Writes the transpose of a matrix that is stored by rows. */
export function transpose(matrix: Float64Array, rows: number, columns: number, out: Float64Array): Float64Array {
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out[rows * j + i] = matrix[columns * i + j]!;
  return out;
}
