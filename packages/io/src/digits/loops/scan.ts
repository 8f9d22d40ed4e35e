// Runs of numbers as programs print them, with white space between. A scan stops before any other word, and leaves it to
// `Scanner`, which knows all spellings and words the errors. A `#` must follow the text.
import { nearestDouble } from './decimal.js';
import { heap, type Real } from './heap.js';
import { MINUS, PLUS, POINT, SPACE, ZERO } from './signs.js';

const LETTER_E = 101;

let stop = 0;

/** Where the last number ends that a scan has taken. */
export function scanEnd(): number {
  return stop;
}

function isDigit(sign: number): boolean {
  return sign >= ZERO && sign <= ZERO + 9;
}

/** Writes up to `count` whole numbers of at most nine digits, as 64-bit integers. Returns how many. */
export function scanIntegers(at: number, out: number, count: number): number {
  let found = 0;
  for (stop = at; found < count; stop = at) {
    while (heap.getUint8(at) <= SPACE) at++;
    const first = at;
    let value = 0;
    for (; isDigit(heap.getUint8(at)); at++) value = 10 * value + heap.getUint8(at) - ZERO;
    if (at - first > 9 || heap.getUint8(at) > SPACE) break;
    heap.setInt32(out + 8 * found, value, true);
    heap.setInt32(out + 8 * found++ + 4, 0, true);
  }
  return found;
}

/** Writes up to `count` finite numbers, as doubles. Returns how many. */
export function scanReals(at: number, out: number, count: number): number {
  let found = 0;
  for (stop = at; found < count; stop = at) {
    while (heap.getUint8(at) <= SPACE) at++;
    const isNegative = heap.getUint8(at) === MINUS;
    if (isNegative) at++;
    if (!isDigit(heap.getUint8(at))) break;
    let head: Real = 0;
    let tail: Real = 0;
    let tailDigits = 0;
    let point = 0;
    for (; ; at++) {
      const sign = heap.getUint8(at);
      if (sign === POINT && point === 0) point = at;
      else if (!isDigit(sign)) break;
      else if (head < 1e14) head = 10 * head + (sign - ZERO);
      else {
        tail = 10 * tail + (sign - ZERO);
        tailDigits++;
      }
    }
    let exponent = point === 0 ? 0 : point + 1 - at;
    if ((heap.getUint8(at) | 32) === LETTER_E) {
      const sign = heap.getUint8(++at);
      if (sign === MINUS || sign === PLUS) at++;
      const first = at;
      let power = 0;
      for (; isDigit(heap.getUint8(at)); at++) power = 10 * power + heap.getUint8(at) - ZERO;
      if (at === first || at - first > 3) break;
      exponent += sign === MINUS ? -power : power;
    }
    const value = nearestDouble(head, tail, tailDigits, exponent);
    if (!(value >= 0) || heap.getUint8(at) > SPACE) break;
    heap.setFloat64(out + 8 * found++, isNegative ? -value : value, true);
  }
  return found;
}
