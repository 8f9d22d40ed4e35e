type Numbers = Uint8Array | Int32Array | Float64Array;

/** A copy of `array` with room for at least `length` values. */
export function grown<T extends Numbers>(array: T, length: number): T {
  const copy = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  copy.set(array);
  return copy;
}

/** The first `length` values, in a buffer of just that size. */
export function trimmed<T extends Numbers>(array: T, length: number): T {
  return array.length === length ? array : (array.slice(0, length) as T);
}

/** A growing list of 32-bit integers. */
export class IntList {
  length = 0;
  values: Int32Array = new Int32Array(4);

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  /** Appends `first`, `first + 1`... */
  pushRange(first: number, count: number): void {
    const start = this.length;
    if ((this.length += count) > this.values.length) this.values = grown(this.values, this.length);
    const { values } = this;
    for (let i = 0; i < count; i++) values[start + i] = first + i;
  }

  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

/** A growing list of doubles. */
export class RealList {
  length = 0;
  values: Float64Array = new Float64Array(4);

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  /** Makes room for `count` more values. */
  reserve(count: number): void {
    if (this.length + count > this.values.length) this.values = grown(this.values, this.length + count);
  }

  view(): Float64Array {
    return this.values.subarray(0, this.length);
  }
}

/** Folds a 32-bit word into a hash. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

/** An empty hash table for `count` entries: at most half full, and a power of two long. */
export const emptySlots = (count: number): Int32Array =>
  new Int32Array(2 ** Math.ceil(Math.log2(2 * count + 2))).fill(-1);
