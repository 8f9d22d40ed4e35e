/** A whole number with commas between its thousands. */
export function formatCount(count: number): string {
  if (count >= 1e15) return count.toExponential(1).replace('+', '');
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}
