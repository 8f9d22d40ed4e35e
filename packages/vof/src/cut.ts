// A plane cuts the cube from -1/2 to 1/2: the liquid is where x ξ + y η + z ζ <= offset. With z = 0 it cuts a square.
// The formulas are those of Scardovelli and Zaleski (2000), arranged so that none divides by a small component.

/** The volume within `depth` of the lowest corner, up to half the cube. The components are sorted: 0 <= a <= b <= c. */
function cornerVolume(a: number, b: number, c: number, depth: number): number {
  if (depth >= a + b) return (depth - 0.5 * (a + b)) / c;
  if (depth < a) return (depth * depth * depth) / (6 * a * b * c);
  let volume = depth * (depth - a) + (a * a) / 3;
  if (depth > b) volume -= ((depth - b) * (depth - b) * (depth - b)) / (3 * a);
  if (depth > c) volume -= ((depth - c) * (depth - c) * (depth - c)) / (3 * a);
  return volume / (2 * b * c);
}

/** The inverse of `cornerVolume`. */
function cornerDepth(a: number, b: number, c: number, volume: number): number {
  if (2 * c * volume >= a + b) return c * volume + 0.5 * (a + b);
  if (6 * b * c * volume < a * a) return Math.cbrt(6 * a * b * c * volume);
  let depth = 0.5 * a + Math.sqrt(2 * b * c * volume - (a * a) / 12);
  if (depth <= b || a === 0) return depth;
  // What is left is a cubic. It is convex, so Newton's method comes down to its root from above without passing it.
  depth = Math.min(a + b, 0.5 * (a + b + c));
  for (let step = Infinity; step > 1e-15 * c; depth -= step) {
    const beyond = Math.max(0, depth - b) ** 2 + Math.max(0, depth - c) ** 2;
    step = ((cornerVolume(a, b, c, depth) - volume) * 2 * b * c) / (2 * depth - a - beyond / a);
  }
  return depth;
}

const middleOf = (x: number, y: number, z: number): number => Math.max(Math.min(x, y), Math.min(Math.max(x, y), z));

/** The liquid's share of the cube. */
export function cutVolume(x: number, y: number, z: number, offset: number): number {
  const a = Math.abs(x);
  const b = Math.abs(y);
  const c = Math.abs(z);
  const depth = 0.5 * (a + b + c) - Math.abs(offset);
  const volume = depth > 0 ? cornerVolume(Math.min(a, b, c), middleOf(a, b, c), Math.max(a, b, c), depth) : 0;
  return offset > 0 ? 1 - volume : volume;
}

/** The offset at which the liquid has that share, which must lie between 0 and 1. */
export function cutOffset(x: number, y: number, z: number, share: number): number {
  const a = Math.abs(x);
  const b = Math.abs(y);
  const c = Math.abs(z);
  const depth = cornerDepth(Math.min(a, b, c), middleOf(a, b, c), Math.max(a, b, c), Math.min(share, 1 - share));
  return share > 0.5 ? 0.5 * (a + b + c) - depth : depth - 0.5 * (a + b + c);
}
