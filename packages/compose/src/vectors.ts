import { cross, dot, InputError, minus, norm, plus, type Triple } from '@coppice/scheme';

export { cross, dot, minus, norm, plus };
export const scaled = (a: Triple, factor: number): Triple => [factor * a[0], factor * a[1], factor * a[2]];
export const distance = (a: Triple, b: Triple): number => norm(minus(a, b));
export const mean = (points: readonly Triple[]): Triple =>
  scaled(
    points.reduce((sum, point) => plus(sum, point)),
    1 / points.length,
  );

/** How far a point may be off, if it was stored in single precision. */
export const roundingOf = (point: Triple): number =>
  point.every((value) => Math.fround(value) === value) ? 2 ** -23 * norm(point) : 0;

export const ORIGIN: Triple = [0, 0, 0];

/** A point for a message. */
export const place = (point: Triple): string => `(${point.map((value) => Number(value.toPrecision(6))).join(', ')})`;

/** A user's point or vector of one to three numbers. The missing ones are `rest`. */
export function tripleOf(what: string, given: ArrayLike<number>, rest: number = 0): Triple {
  const values = Array.from(given ?? []);
  if (values.length < 1 || values.length > 3 || !values.every(Number.isFinite))
    throw new InputError(`${what} must be up to three finite numbers, not [${values.join(', ')}].`);
  return [values[0]!, values[1] ?? rest, values[2] ?? rest];
}

/** A user's direction, at unit length. */
export function directionOf(what: string, given: ArrayLike<number>): Triple {
  const vector = tripleOf(what, given);
  if (norm(vector) === 0) throw new InputError(`${what} is 0, so it has no direction.`);
  return scaled(vector, 1 / norm(vector));
}

/** Turns vectors about a unit axis by the right-hand rule. Quarter turns are exact, so that their nodes meet others. */
export function rotation(axis: Triple, degrees: number): (vector: Triple) => Triple {
  const exact = (value: number): number => (degrees % 90 === 0 ? Math.round(value) : value);
  const [cos, sin] = [exact(Math.cos((degrees * Math.PI) / 180)), exact(Math.sin((degrees * Math.PI) / 180))];
  return (vector) => plus(plus(scaled(vector, cos), cross(axis, vector), sin), axis, dot(axis, vector) * (1 - cos));
}
