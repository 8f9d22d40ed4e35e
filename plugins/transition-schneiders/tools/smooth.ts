import type { Block } from './sheets.js';

/** Each corner of a hex, then the far ends of its edges in a right-handed order. */
const FRAMES = '0124 1305 2036 3217 4650 5471 6742 7563'.split(' ').map((frame) => Array.from(frame, Number));

/** What `measure` found at a corner: the Jacobian, the scaled one, and the sum and the least of the edges' squares. */
let [jacobian, scaled, squares, shortest] = [0, 0, 0, 0];

// prettier-ignore
function measure(x: Float64Array, frames: Int32Array, at: number): void {
  const o = frames[at]!, a = frames[at + 1]!, b = frames[at + 2]!, c = frames[at + 3]!;
  const ax = x[a]! - x[o]!, ay = x[a + 1]! - x[o + 1]!, az = x[a + 2]! - x[o + 2]!;
  const bx = x[b]! - x[o]!, by = x[b + 1]! - x[o + 1]!, bz = x[b + 2]! - x[o + 2]!;
  const cx = x[c]! - x[o]!, cy = x[c + 1]! - x[o + 1]!, cz = x[c + 2]! - x[o + 2]!;
  const aa = ax * ax + ay * ay + az * az, bb = bx * bx + by * by + bz * bz, cc = cx * cx + cy * cy + cz * cz;
  jacobian = cx * (ay * bz - az * by) + cy * (az * bx - ax * bz) + cz * (ax * by - ay * bx);
  scaled = jacobian / Math.sqrt(aa * bb * cc);
  squares = aa + bb + cc;
  shortest = Math.min(aa, bb, cc);
}

/** Finite for a folded corner too, so it can untangle. */
const distortion = (slack: number) => (): number =>
  (squares * Math.sqrt(squares)) / (jacobian + Math.sqrt(jacobian * jacobian + slack));

/** Ruled by the worst corners. An edge of 0.1, which sets the time step of an explicit code, is as bad as 0.33. */
function flatness(): number {
  if (!(scaled > 0)) return Infinity;
  const [angle, edge] = [1 / (scaled * scaled), 0.09 / shortest];
  return angle * angle * angle * angle + edge * edge * edge * edge;
}

/** Moves each inner point along each axis for as long as that lowers the cost of its corners, in ever smaller steps. */
function descend(x: Float64Array, fixed: number, around: Int32Array[], cost: () => number, sweeps: number): void {
  const total = (frames: Int32Array): number => {
    let sum = 0;
    for (let at = 0; at < frames.length; at += 4) {
      measure(x, frames, at);
      sum += cost();
    }
    return sum;
  };
  const steps = new Float64Array(x.length).fill(0.02);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let point = fixed; point < around.length; point++) {
      let least = total(around[point]!);
      for (let at = 3 * point; at < 3 * point + 3; at++) {
        x[at]! += steps[at]!;
        const found = total(around[point]!);
        if (found < least) least = found;
        else x[at]! -= steps[at]!;
        steps[at]! *= found === least ? 1.5 : Math.abs(steps[at]!) > 1e-3 ? -0.6 : -1;
      }
    }
  }
}

/** Places the inner points of a block, and returns its worst scaled Jacobian. */
export function smooth({ points, fixed, cells }: Block): number {
  const x = Float64Array.from(points.flat());
  const frames = cells.flatMap((corners) => FRAMES.map((frame) => frame.map((corner) => 3 * corners[corner]!)));
  const around = points.map((_, point) => Int32Array.from(frames.filter((frame) => frame.includes(3 * point)).flat()));
  const all = Int32Array.from(frames.flat());
  const worst = (): number => frames.reduce((least, _, i) => (measure(x, all, 4 * i), Math.min(least, scaled || 0)), 1);
  // Each inner point first goes to the mean of those round it.
  for (let sweep = 0; sweep < 30; sweep++) {
    for (let at = 3 * fixed; at < x.length; at++) {
      const near = around[Math.floor(at / 3)]!;
      x[at] = near.reduce((sum, point) => sum + x[point + (at % 3)]!, 0) / near.length;
    }
  }
  for (const slack of [1e-6, 1e-8, 1e-10]) descend(x, fixed, around, distortion(slack), 30);
  if (worst() > 0) descend(x, fixed, around, flatness, 250);
  points.forEach((_, point) => (points[point] = [...x.subarray(3 * point, 3 * point + 3)]));
  return worst();
}
