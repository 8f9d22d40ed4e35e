/** A pivot below this share of the largest of its kind is rounding: the matrix is singular, and that unknown is set to 0. */
const ROUNDING = 1e-11;

/**
 * LU factors of a small matrix, which is stored by rows. It is not pivoted, so its symmetric part must be positive
 * semidefinite.
 */
export class DenseFactors {
  readonly entries: Float64Array;
  private readonly scales: Float64Array;

  /** Unknowns that are a multiple of `kinds` apart have the same unit. */
  constructor(
    private readonly size: number,
    private readonly kinds: number,
  ) {
    this.entries = new Float64Array(size * size);
    this.scales = new Float64Array(kinds);
  }

  /** Replaces `entries` by the factors. The diagonal then holds the inverse pivots. */
  factor(): void {
    const { size, kinds, entries, scales } = this;
    scales.fill(0);
    for (let i = 0; i < size; i++) scales[i % kinds] = Math.max(scales[i % kinds]!, Math.abs(entries[i * size + i]!));
    for (let k = 0; k < size; k++) {
      const pivot = entries[k * size + k]!;
      const inverse = (entries[k * size + k] = Math.abs(pivot) > ROUNDING * scales[k % kinds]! ? 1 / pivot : 0);
      for (let i = k + 1; i < size; i++) {
        const factor = (entries[i * size + k]! *= inverse);
        if (factor === 0) continue;
        for (let j = k + 1; j < size; j++) entries[i * size + j]! -= factor * entries[k * size + j]!;
      }
    }
  }

  /** Replaces a right-hand side by the solution. */
  solve(x: Float64Array): void {
    const { size, entries } = this;
    for (let i = 1; i < size; i++) {
      let sum = x[i]!;
      for (let j = 0; j < i; j++) sum -= entries[i * size + j]! * x[j]!;
      x[i] = sum;
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = x[i]!;
      for (let j = i + 1; j < size; j++) sum -= entries[i * size + j]! * x[j]!;
      x[i] = sum * entries[i * size + i]!;
    }
  }
}
