import { InputError } from '../input-error.js';
import { SHAPES } from '../shapes.js';
import { gaussRule } from './gauss.js';
import { PRISM, PYRAMID, TET, TRIANGLE } from './shape-ids.js';

/** Points inside a reference shape, with positive weights that sum to its volume. The arrays are shared: do not write. */
export interface Quadrature {
  readonly count: number;
  /** Three reference coordinates per point. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

const MAX_DEGREE = 40;
const rules: Quadrature[][] = SHAPES.map(() => []);

/** A map from the unit cube onto a shape, and the power of each axis in its Jacobian. */
export function collapse(shape: number): [powers: number[], map: (r: number, s: number, t: number) => number[]] {
  if (shape === TRIANGLE || shape === PRISM) return [[1, 0, 0], (r, s, t) => [r, r * s, t]];
  if (shape === TET) return [[2, 1, 0], (r, s, t) => [r, r * s * t, r * s]];
  if (shape === PYRAMID) return [[0, 0, 2], (r, s, t) => [1 - t + r * t, 1 - t + s * t, 1 - t]];
  return [[0, 0, 0], (r, s, t) => [r, s, t]];
}

function makeRule(shape: number, degree: number): Quadrature {
  const dimension = SHAPES[shape]?.dimension;
  if (dimension === undefined) throw new InputError(`${shape} is no shape id. Use 0 to ${SHAPES.length - 1}.`);
  if (!Number.isInteger(degree) || degree < 0 || degree > MAX_DEGREE) {
    throw new InputError(`There is no quadrature of degree ${degree}. Use a degree from 0 to ${MAX_DEGREE}.`);
  }
  const [powers, map] = collapse(shape);
  const perAxis = (degree >> 1) + 1;
  const axes = powers.slice(0, dimension).map((power) => gaussRule(perAxis, power));
  const count = perAxis ** dimension;
  const points = new Float64Array(3 * count);
  const weights = new Float64Array(count).fill(1);
  for (let point = 0; point < count; point++) {
    const cube: [number, number, number] = [0, 0, 0];
    axes.forEach((rule, axis) => {
      const i = Math.floor(point / perAxis ** axis) % perAxis;
      cube[axis] = rule.points[i]!;
      weights[point]! *= rule.weights[i]!;
    });
    points.set(map(...cube), 3 * point);
  }
  return (rules[shape]![degree] = { count, points, weights });
}

/**
 * A Gauss rule for a shape id that is exact for polynomials of this degree, 0 to 40; on quads and hexes, of this degree
 * in each coordinate. It has floor(degree / 2) + 1 points per axis, and is built once.
 */
export function quadrature(shape: number, degree: number): Quadrature {
  return rules[shape]?.[degree] ?? makeRule(shape, degree);
}
