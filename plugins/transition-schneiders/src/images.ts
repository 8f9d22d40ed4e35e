import type { Shape, Triple } from '@coppice/scheme';

/** A rotation or mirror image of the unit square or cube: axis i comes from `axes[i]`, reversed if bit i of `flips` is set. */
export interface Symmetry {
  readonly axes: readonly number[];
  readonly flips: number;
}

const ORDERS = ['012', '102', '021', '120', '201', '210'].map((digits) => Array.from(digits, Number));

export function symmetriesOf({ dimension, corners }: Shape): Symmetry[] {
  return ORDERS.slice(0, dimension === 3 ? 6 : 2).flatMap((axes) => corners.map((flips) => ({ axes, flips })));
}

export function imageOfPoint({ axes, flips }: Symmetry, point: readonly number[]): Triple {
  const along = (axis: number): number => ((flips >> axis) & 1 ? 1 - point[axes[axis]!]! : point[axes[axis]!]!);
  return [along(0), along(1), along(2)];
}

export function imageOfMask({ axes, flips }: Symmetry, { edges }: Shape, mask: number): number {
  const imageOf = (corner: number): number =>
    axes.reduce((id, from, axis) => id ^ (((corner >> from) & 1) << axis), flips);
  return edges.reduce((bits, [from, to], edge) => {
    if (((mask >> edge) & 1) === 0) return bits;
    const [a, b] = [imageOf(from!), imageOf(to!)];
    return bits | (1 << edges.findIndex((ends) => ends.includes(a) && ends.includes(b)));
  }, 0);
}
