import type { Real } from './heap.js';

/** Every power of ten that a double holds exactly. */
export const POWERS_OF_TEN: Real[] = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
];

/** 2^27 + 1. */
const SPLITTER: Real = 134217729;

/** What rounding took from `product` = a * b (Dekker 1971). */
export function productError(a: Real, b: Real, product: Real): Real {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * The double nearest to (head * 10^tailDigits + tail) * 10^exponent, or NaN where that takes long arithmetic.
 * `head` has at most 15 digits. Mesh files are full of 16 and 17 digit numbers, so these must not go through strings.
 */
export function nearestDouble(head: Real, tail: Real, tailDigits: number, exponent: number): Real {
  if (exponent < -22 || exponent > 22) return head === 0 ? 0 : NaN;
  if (tailDigits === 0) return exponent < 0 ? head / POWERS_OF_TEN[-exponent]! : head * POWERS_OF_TEN[exponent]!;
  if (exponent > 0 || tailDigits > 8) return NaN;
  const shift = POWERS_OF_TEN[tailDigits]!;
  const shifted = head * shift;
  const rest = productError(head, shift, shifted) + tail;
  const divisor = POWERS_OF_TEN[-exponent]!;
  const quotient = (shifted + rest) / divisor;
  const back = quotient * divisor;
  const correction = (shifted - back + rest - productError(quotient, divisor, back)) / divisor;
  // The correction is itself rounded, which matters only next to a tie.
  const result = quotient + correction * (1 + 1e-9);
  return result === quotient + correction * (1 - 1e-9) ? result : NaN;
}
