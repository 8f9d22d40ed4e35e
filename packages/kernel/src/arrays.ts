/** Any typed array of numbers. */
export type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** A zeroed array of the same kind. */
export function arrayLike<T extends NumberArray>(model: T, length: number): T {
  return new (model.constructor as new (length: number) => T)(length);
}

/** Zeros that will be read before they are written. Left untouched, each page would fault twice: once for each. */
export function touched<T extends NumberArray>(zeros: T): T {
  for (let at = 0; at < zeros.length; at += 1024) zeros[at] = 0;
  return zeros;
}

/** A copy with room for at least `length` entries, and some to spare. */
export function grown<T extends NumberArray>(array: T, length: number): T {
  const larger = arrayLike(array, Math.max(length, Math.ceil(1.5 * array.length)));
  larger.set(array);
  return larger;
}

/** Room for so many numbers: in the memory of an old array if they fit, and else in new memory with some to spare. */
export function reused(old: Int32Array | undefined, length: number): Int32Array {
  const fits = old !== undefined && old.buffer.byteLength >= 4 * length;
  return new Int32Array(fits ? old.buffer : new ArrayBuffer(4 * (old ? length + (length >> 2) : length)), 0, length);
}

/** A stretch of an array that goes to another place. */
export interface Move {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** Stretches that keep their order, sorted so that none is overwritten before it has moved: those that go up, last first. */
export function inSafeOrder<T extends Move>(moves: readonly T[]): T[] {
  return [...moves.filter(({ from, to }) => to <= from), ...moves.filter(({ from, to }) => to > from).toReversed()];
}

export function bytesOf(array: NumberArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Reads a message as an array of the model's kind, without a copy. */
export function viewLike<T extends NumberArray>(model: T, bytes: Uint8Array): T {
  const View = model.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => T;
  return new View(bytes.buffer, bytes.byteOffset, bytes.length / model.BYTES_PER_ELEMENT);
}

export function float64View(bytes: Uint8Array): Float64Array {
  return new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);
}

/** Turns counts, stored one place late, into offsets. Returns the total. */
export function accumulate(counts: Int32Array | Float64Array): number {
  for (let i = 1; i < counts.length; i++) counts[i]! += counts[i - 1]!;
  return counts[counts.length - 1]!;
}

/** The last index whose entry is at most `value`, in an ascending array; -1 if there is none. */
export function lastAtMost(sorted: ArrayLike<number>, value: number): number {
  let low = -1;
  let high = sorted.length;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** A list of 32-bit integers that grows. */
export class IntList {
  values: Int32Array;
  length = 0;

  constructor(capacity: number = 16) {
    this.values = new Int32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 16);
    this.values[this.length++] = value;
  }

  pushAll(values: Int32Array): void {
    if (this.length + values.length > this.values.length) this.values = grown(this.values, this.length + values.length);
    this.values.set(values, this.length);
    this.length += values.length;
  }

  has(value: number): boolean {
    return this.length > 0 && this.values.lastIndexOf(value, this.length - 1) >= 0;
  }

  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

/** The entry of a map, made on first use. */
export function entryOf<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
