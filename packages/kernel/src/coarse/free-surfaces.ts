import { InputError } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { FacetedDescription, SmoothDescription } from './geometry.js';
import { wrongOption } from './topology/option-checks.js';

/** Which faces follow a smooth or a faceted surface, and which edges stay sharp. */
export interface WallOptions {
  /** Takes only faces of this group, which may be inner ones. */
  readonly group?: string | undefined;
  /** In radians: faces whose normals differ by more meet in a sharp edge. By default 40 degrees. */
  readonly angle?: number | undefined;
}

function checked({ group, angle }: WallOptions): { group?: string; angle?: number } {
  if (group !== undefined && typeof group !== 'string') throw wrongOption('The group of a surface', group, 'a name');
  if (angle !== undefined && !(angle > 0 && angle < Math.PI / 2))
    throw wrongOption('The angle of a sharp edge', angle, 'above 0 and below a right angle, in radians');
  return { ...(group !== undefined && { group }), ...(angle !== undefined && { angle }) };
}

export const describeSmooth = (options: WallOptions): SmoothDescription => ({ kind: 'smooth', ...checked(options) });

/** Checks a description that may come from a file. */
export function checkFaceted({ vertices, triangles, ...options }: FacetedDescription): FacetedDescription {
  const isList = (list: unknown, test: (value: number) => boolean): boolean =>
    Array.isArray(list) && list.length > 0 && list.length % 3 === 0 && list.every(test);
  if (
    !isList(vertices, Number.isFinite) ||
    !isList(triangles, (i) => Number.isInteger(i) && i >= 0 && 3 * i < vertices.length)
  )
    throw new InputError('A surface needs one triangle or more, each with three distinct corners that are finite.');
  return { kind: 'surface', vertices, triangles, ...checked(options) };
}

/** Joins triangles, given as nine coordinates each, where their corners are equal. */
export function describeFaceted(corners: ArrayLike<number>, options: WallOptions): FacetedDescription {
  if (!(corners?.length % 9 === 0)) throw wrongOption('The length of a surface', corners?.length, 'nine to a triangle');
  const numbers = new Map<string, number>();
  const [vertices, triangles]: [number[], number[]] = [[], []];
  for (let at = 0; at < corners.length; at += 9) {
    const ring = [at, at + 3, at + 6].map((from) => {
      const point = [corners[from]!, corners[from + 1]!, corners[from + 2]!];
      return entryOf(numbers, point.join(), () => vertices.push(...point) / 3 - 1);
    });
    if (new Set(ring).size === 3) triangles.push(...ring);
  }
  return checkFaceted({ ...checked(options), kind: 'surface', vertices, triangles });
}
