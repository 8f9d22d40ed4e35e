import { InputError } from '@coppice/scheme';
import { dot, times, type Point } from '../../tables/affine.js';

/** A coordinate axis by its name, or a vector of any length but 0. */
export type Direction = 'x' | 'y' | 'z' | readonly number[];

export const AXIS_NAMES: readonly unknown[] = ['x', 'y', 'z'];

export function wrongOption(what: string, value: unknown, expected: string): InputError {
  const shown = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'missing').slice(0, 80);
  return new InputError(`${what} is ${shown}, but should be ${expected}.`);
}

/** Missing coordinates are 0. */
export function checkPoint(what: string, value: unknown): Point {
  const list = Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as number[]) : [];
  if (list.length < 1 || list.length > 3 || !list.every(Number.isFinite))
    throw wrongOption(what, value, 'a list of up to 3 finite numbers');
  return [list[0]!, list[1] ?? 0, list[2] ?? 0];
}

/** Gives a unit vector. */
export function checkDirection(what: string, value: unknown): Point {
  const vector = typeof value === 'string' ? AXIS_NAMES.map((name) => Number(name === value)) : checkPoint(what, value);
  if (dot(vector, vector) === 0) throw wrongOption(what, value, '"x", "y", "z" or a vector that has a length');
  return times(vector, 1 / Math.hypot(...vector));
}
