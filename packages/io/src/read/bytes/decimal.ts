/** Every power of ten that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `product` = a * b (Dekker 1971). */
export function productError(a: number, b: number, product: number): number {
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
export function nearestDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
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

/** The slow way, for all that C and Fortran print: 1.5D+03, 1.5-100, nan, inf. Undefined if it is no number. */
export function parseNumber(text: string): number | undefined {
  const parts = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?$/i.exec(text);
  if (parts) return Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`);
  if (/^[+-]?(nan(\(\w*\))?|1\.#(ind|qnan)\d*)$/i.test(text)) return NaN;
  if (/^[+-]?(inf|infinity|1\.#inf\d*)$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return undefined;
}
