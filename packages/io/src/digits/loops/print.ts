// Numbers as text, straight into bytes. A string for each would cost more than all else in writing a file.
import { POWERS_OF_TEN, productError } from './decimal.js';
import { heap, putString, whole, type Real } from './heap.js';
import { MINUS, NUMBER, POINT, SPACE, SPACE_AND_NUMBER, ZERO } from './signs.js';

// Places in the heap: a double whose bits are looked at, its 17 digits, and for 0 to 9999 its four digits.
const DOUBLE = 4096;
const DIGITS = 4112;
const FOUR_DIGITS = 8192;

/** Roundings that are closer to a tie than this are left to `String`. */
const DOUBT = 1e-6;

function fourDigits(value: number): number {
  return heap.getInt32(FOUR_DIGITS + 4 * value, true);
}

function listFourDigits(): void {
  for (let value = 0; value < 10000; value++) {
    for (let place = 3, rest = value; place >= 0; place--, rest = (rest / 10) | 0)
      heap.setUint8(FOUR_DIGITS + 4 * value + place, ZERO + (rest % 10));
  }
}

/** Writes a whole number from 0 below 2^31, and returns where it ends. Up to three more bytes are overwritten. */
function putInteger(at: number, value: number): number {
  const head = value < 10000 ? value : value < 100000000 ? (value / 10000) | 0 : (value / 100000000) | 0;
  const unused = head < 10 ? 3 : head < 100 ? 2 : head < 1000 ? 1 : 0;
  heap.setInt32(at, fourDigits(head) >> (8 * unused), true);
  at += 4 - unused;
  if (value < 10000) return at;
  if (value >= 100000000) {
    heap.setInt32(at, fourDigits(((value / 10000) | 0) % 10000), true);
    at += 4;
  }
  heap.setInt32(at, fourDigits(value % 10000), true);
  return at + 4;
}

/**
 * Puts 17 digits of a positive number at `DIGITS`, with zeros in place of those that it does not need to read back the same.
 * `scale` is the power of ten that makes it a number of 17 digits. Returns false if the choice is not clear.
 */
function findDigits(value: Real, scale: Real): boolean {
  // The exact product is `high` * 10^8 + `low`, where only `low` has a fraction.
  const product = value * scale;
  let high = Math.floor(product / 1e8);
  const low = product - high * 1e8 - productError(high, 1e8, high * 1e8) + productError(value, scale, product);
  // All that is nearer than half the step between doubles reads back as this one. Below a power of two, the step is half.
  heap.setFloat64(DOUBLE, value, true);
  const top = heap.getInt32(DOUBLE + 4, true);
  const isPowerOfTwo = (top & 0xfffff) === 0 && heap.getInt32(DOUBLE, true) === 0;
  heap.setInt32(DOUBLE + 4, (top & 0x7ff00000) - (53 << 20), true);
  heap.setInt32(DOUBLE, 0, true);
  const reach = heap.getFloat64(DOUBLE, true) * scale;
  for (let zeros = 2; zeros >= 0; zeros--) {
    const unit = POWERS_OF_TEN[zeros]!;
    let nearest = Math.floor(low / unit + 0.5) * unit;
    const distance = Math.abs(nearest - low);
    if (Math.abs(distance - reach) < DOUBT || Math.abs(distance - unit / 2) < DOUBT || (isPowerOfTwo && distance > 0))
      return false;
    if (distance > reach) continue;
    const carry = Math.floor(nearest / 1e8);
    high += carry;
    nearest -= carry * 1e8;
    if (high < 1e8 || high >= 1e9) return false;
    putInteger(DIGITS, whole(high));
    heap.setInt32(DIGITS + 9, fourDigits((whole(nearest) / 10000) | 0), true);
    heap.setInt32(DIGITS + 13, fourDigits(whole(nearest) % 10000), true);
    return true;
  }
  return false;
}

function copyDigits(at: number, from: number, to: number): number {
  for (let i = from; i < to; i += 4) heap.setInt32(at + i - from, heap.getInt32(DIGITS + i, true), true);
  return at + to - from;
}

/** Writes what `String(value)` gives, and returns where it ends. */
function putReal(at: number, value: Real): number {
  const size = Math.abs(value);
  if (!(size >= 1e-6 && size < 1e15)) return putString(at, value);
  let decimals = 16;
  while (size * POWERS_OF_TEN[decimals]! >= 1e17) decimals--;
  while (size * POWERS_OF_TEN[decimals]! < 1e16 && decimals < 22) decimals++;
  if (!findDigits(size, POWERS_OF_TEN[decimals]!)) return putString(at, value);
  if (value < 0) heap.setUint8(at++, MINUS);
  const point = 17 - decimals;
  let end = 17;
  while (end > point && heap.getUint8(DIGITS + end - 1) === ZERO) end--;
  if (point > 0) {
    at = copyDigits(at, 0, point);
    if (end === point) return at;
  } else heap.setUint8(at++, ZERO);
  heap.setUint8(at++, POINT);
  for (let i = point; i < 0; i++) heap.setUint8(at++, ZERO);
  return copyDigits(at, point > 0 ? point : 0, end);
}

/** Copies a form to `out`, with the next of the doubles at `values` in each of its gaps. Returns where the copy ends. */
export function print(at: number, end: number, values: number, out: number): number {
  if (fourDigits(0) === 0) listFourDigits();
  for (; at < end; at++) {
    const sign = heap.getUint8(at);
    if (sign < SPACE_AND_NUMBER) {
      heap.setUint8(out++, sign);
      continue;
    }
    if (sign !== NUMBER) heap.setUint8(out++, SPACE);
    const value = heap.getFloat64(values, true);
    values += 8;
    out =
      value >= 0 && value < 2e9 && Math.floor(value) === value ? putInteger(out, whole(value)) : putReal(out, value);
  }
  return out;
}
