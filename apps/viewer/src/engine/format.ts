/** Whether a range is no more than rounding errors. */
export const isFlat = (min: number, max: number): boolean => max - min <= 1e-12 * Math.abs(max);

/**
 * A whole number exactly. Any other with four digits and all of its whole part, or with more if it is to be told from
 * others that lie within `spread` of it. Trailing zeros are left out.
 */
export function formatNumber(value: number, spread: number = 0): string {
  const size = Math.abs(value);
  if (Number.isSafeInteger(value)) return size >= 1e9 && value % 1e6 === 0 ? value.toExponential() : String(value);
  if (!Number.isFinite(value)) return String(value);
  const exponent = Math.floor(Math.log10(size));
  const toTellApart = spread > 0 ? 3 + exponent - Math.floor(Math.log10(spread)) : 0;
  const digits = Math.min(Math.max(4, size < 1e9 ? exponent + 1 : 0, toTellApart), 16);
  const rounded = Number(value.toPrecision(digits));
  return size < 1e-3 || size >= 1e9 ? rounded.toExponential() : String(rounded);
}
