import { dot, cross } from '@coppice/scheme';
import type { Fail } from '../mesh-format-error.js';
import type { DeckLines } from './lines.js';

export type Point = readonly [number, number, number];

/** Takes local coordinates to global ones. */
export type Motion = (point: Point) => Point;

export const combine = (a: Point, s: number, b: Point): Point => [a[0] + s * b[0], a[1] + s * b[1], a[2] + s * b[2]];

export function unit(vector: Point, fail: Fail): Point {
  const length = Math.hypot(...vector);
  return length > 0
    ? [vector[0] / length, vector[1] / length, vector[2] / length]
    : fail('these points define no axis');
}

/** Exact at right angles, so that turned parts still meet. */
function cosSin(degrees: number): [number, number] {
  const pair: [number, number] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return degrees % 90 === 0 ? [Math.round(pair[0]), Math.round(pair[1])] : pair;
}

export const readPoint = (deck: DeckLines): Point => [deck.real(), deck.real(), deck.real()];

/** The data lines of *INSTANCE: a shift, and after it a turn about the axis from a to b. */
export function readInstanceMotion(deck: DeckLines, fail: Fail): Motion | undefined {
  if (!deck.nextData()) return undefined;
  const shift = readPoint(deck);
  deck.scanner.skipLine();
  const shifted: Motion = (point) => combine(point, 1, shift);
  if (!deck.nextData()) return shifted;
  const [a, b, degrees] = [readPoint(deck), readPoint(deck), deck.real()];
  if (degrees === 0) return shifted;
  const axis = unit(combine(b, -1, a), fail);
  const [cos, sin] = cosSin(degrees);
  return (point) => {
    // Rodrigues' formula.
    const arm = combine(shifted(point), -1, a);
    return combine(combine(combine(a, cos, arm), sin, cross(axis, arm)), (1 - cos) * dot(axis, arm), axis);
  };
}

/** The data lines of *SYSTEM: the origin, a point on the x axis, and a point in the x-y plane. */
export function readSystem(deck: DeckLines, fail: Fail): Motion | undefined {
  if (!deck.nextData()) return undefined;
  const origin = readPoint(deck);
  if (!deck.hasValue()) return (point) => combine(point, 1, origin);
  const along = combine(readPoint(deck), -1, origin);
  deck.scanner.skipLine();
  const z: Point = deck.nextData() ? unit(cross(along, combine(readPoint(deck), -1, origin)), fail) : [0, 0, 1];
  const y = unit(cross(z, along), fail);
  const x = cross(y, z);
  return (point) => combine(combine(combine(origin, point[0], x), point[1], y), point[2], z);
}

/** For the SYSTEM parameter of *NODE: C is cylindrical and S spherical, with angles in degrees. */
export function toCartesian(system: string | undefined, point: Point): Point {
  if (system !== 'C' && system !== 'S') return point;
  const [cos, sin] = cosSin(point[1]);
  const [radius, z] = system === 'C' ? [point[0], point[2]] : cosSin(point[2]).map((part) => part * point[0]);
  return [radius! * cos, radius! * sin, z!];
}
