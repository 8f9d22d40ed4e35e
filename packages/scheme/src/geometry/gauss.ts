/** A rule on the interval from 0 to 1. */
export interface GaussRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** The Jacobi polynomial P(0, power) of this degree at x, and its slope, for x strictly between -1 and 1. */
function jacobi(degree: number, power: number, x: number): [value: number, slope: number] {
  let before = 1;
  let value = ((power + 2) * x - power) / 2;
  for (let n = 2; n <= degree; n++) {
    const s = 2 * n + power;
    const next = (s - 1) * (s * (s - 2) * x - power * power) * value - 2 * (n - 1) * (n + power - 1) * s * before;
    before = value;
    value = next / (2 * n * (n + power) * (s - 2));
  }
  const s = 2 * degree + power;
  return [value, (degree * (2 * (degree + power) * before - (power + s * x) * value)) / (s * (1 - x * x))];
}

/** Gauss-Jacobi: exact for t^power times any polynomial of degree below 2 * count. Points ascend. */
export function gaussRule(count: number, power: number): GaussRule {
  const roots: number[] = [];
  for (let i = 0; i < count; i++) {
    let x = -Math.cos(((2 * i + 1) * Math.PI) / (2 * count));
    if (i > 0) x = (x + roots[i - 1]!) / 2;
    for (let step = 1, tries = 0; Math.abs(step) > 1e-15 && tries < 100; tries++) {
      const [value, slope] = jacobi(count, power, x);
      // Dividing out the roots found so far keeps Newton's method from finding one twice.
      step = value / (slope - value * roots.reduce((sum, root) => sum + 1 / (x - root), 0));
      x -= step;
    }
    roots.push(x);
  }
  return {
    points: Float64Array.from(roots, (x) => (x + 1) / 2),
    weights: Float64Array.from(roots, (x) => 1 / ((1 - x * x) * jacobi(count, power, x)[1] ** 2)),
  };
}
