// Numbers as text, straight into bytes. A file has millions, and a string for each costs more than all else in writing it.
import { POWERS_OF_TEN, productError } from '../read/bytes/decimal.js';

const [MINUS, POINT, ZERO] = [45, 46, 48];

/** The room that a number needs. Up to three bytes past its end may be overwritten. */
export const NUMBER_BYTES = 32;

/** For 0 to 9999, its four digits as the bytes of a little-endian word. */
const FOUR_DIGITS = new Int32Array(10000);
for (let low = 0; low < 100; low++) FOUR_DIGITS[low] = 0x30303030 | (((low / 10) | 0) << 16) | ((low % 10) << 24);
for (let n = 100; n < 10000; n++) FOUR_DIGITS[n] = (FOUR_DIGITS[(n / 100) | 0]! >>> 16) | FOUR_DIGITS[n % 100]!;

/** Writes a whole number from 0 below 2^31, and returns where it ends. */
export function putInteger(view: DataView, at: number, value: number): number {
  const head = value < 1e4 ? value : value < 1e8 ? (value / 1e4) | 0 : (value / 1e8) | 0;
  const unused = head < 10 ? 3 : head < 100 ? 2 : head < 1000 ? 1 : 0;
  view.setInt32(at, FOUR_DIGITS[head]! >> (8 * unused), true);
  at += 4 - unused;
  if (value < 1e4) return at;
  if (value >= 1e8) {
    view.setInt32(at, FOUR_DIGITS[((value / 1e4) | 0) % 1e4]!, true);
    at += 4;
  }
  view.setInt32(at, FOUR_DIGITS[value % 1e4]!, true);
  return at + 4;
}

const double = new DataView(new ArrayBuffer(8));
const digits = new DataView(new ArrayBuffer(24));

/** Roundings that are closer to a tie than this are left to `String`. */
const DOUBT = 1e-6;

/**
 * Puts 17 digits of a positive number in `digits`, with zeros in place of those that it does not need to read back the same.
 * `scale` is the power of ten that makes it a number of 17 digits. Returns false if the choice is not clear.
 */
function findDigits(value: number, scale: number): boolean {
  // The exact product is `high` * 10^8 + `low`, where only `low` has a fraction.
  const product = value * scale;
  let high = Math.floor(product / 1e8);
  const low = product - high * 1e8 - productError(high, 1e8, high * 1e8) + productError(value, scale, product);
  // All that is nearer than half the step between doubles reads back as this one. Below a power of two, the step is half.
  double.setFloat64(0, value);
  const top = double.getInt32(0);
  const isPowerOfTwo = (top & 0xfffff) === 0 && double.getInt32(4) === 0;
  double.setInt32(0, (top & 0x7ff00000) - (53 << 20));
  double.setInt32(4, 0);
  const reach = double.getFloat64(0) * scale;
  for (let unit = 100; unit >= 1; unit /= 10) {
    let nearest = Math.round(low / unit) * unit;
    const distance = Math.abs(nearest - low);
    if (Math.abs(distance - reach) < DOUBT || Math.abs(distance - unit / 2) < DOUBT || (isPowerOfTwo && distance > 0))
      return false;
    if (distance > reach) continue;
    const carry = Math.floor(nearest / 1e8);
    high += carry;
    nearest -= carry * 1e8;
    if (high < 1e8 || high >= 1e9) return false;
    putInteger(digits, 0, high | 0);
    digits.setInt32(9, FOUR_DIGITS[(nearest / 1e4) | 0]!, true);
    digits.setInt32(13, FOUR_DIGITS[(nearest | 0) % 1e4]!, true);
    return true;
  }
  return false;
}

function copyDigits(view: DataView, at: number, from: number, to: number): number {
  for (let i = from; i < to; i += 4) view.setInt32(at + i - from, digits.getInt32(i, true), true);
  return at + to - from;
}

/** Writes what `String(value)` gives, and returns where it ends. */
export function putNumber(view: DataView, at: number, value: number): number {
  if ((value | 0) === value && value >= 0) return putInteger(view, at, value | 0);
  const size = Math.abs(value);
  let decimals = 16;
  if (size >= 1e-6 && size < 1e15) {
    while (size * POWERS_OF_TEN[decimals]! >= 1e17) decimals--;
    while (size * POWERS_OF_TEN[decimals]! < 1e16 && decimals < 22) decimals++;
  }
  if (!(size >= 1e-6 && size < 1e15 && findDigits(size, POWERS_OF_TEN[decimals]!))) {
    const text = String(value);
    for (let i = 0; i < text.length; i++) view.setUint8(at++, text.charCodeAt(i));
    return at;
  }
  if (value < 0) view.setUint8(at++, MINUS);
  const point = 17 - decimals;
  let end = 17;
  while (end > point && digits.getUint8(end - 1) === ZERO) end--;
  if (point > 0) {
    at = copyDigits(view, at, 0, point);
    if (end === point) return at;
  } else view.setUint8(at++, ZERO);
  view.setUint8(at++, POINT);
  for (let i = point; i < 0; i++) view.setUint8(at++, ZERO);
  return copyDigits(view, at, Math.max(0, point), end);
}
