import { InputError, type CoarseMesh } from '@coppice/facade';
import type { Boundary, GradientFunction, PoissonData } from '@coppice/fem';

/** A function of `at` = (x, y, z). On a Neumann face the outward unit normal follows, as three more entries. */
export type PointFunction = (at: Float64Array) => number;

/** A function that holds on a group, or without one, wherever no group is named. */
export interface Piece {
  readonly group?: string | undefined;
  readonly value: PointFunction;
}

/** Poisson's equation, -Δu = f. No flux crosses a boundary that has no condition. */
export interface Problem {
  readonly name: string;
  readonly mesh: CoarseMesh;
  /** f, which is 0 where no piece holds. Here and below, the last of overlapping groups wins. */
  readonly source: readonly Piece[];
  /** The values of u. */
  readonly dirichlet: readonly Piece[];
  /** The outward derivative of u. */
  readonly neumann: readonly Piece[];
  /** The gradient of the exact solution, to measure the error. */
  readonly exactGradient?: GradientFunction | undefined;
  /** The integral of its square, which does as well if all Dirichlet values are 0. */
  readonly exactEnergy?: number | undefined;
}

/** A cell or a face. */
interface Part {
  inGroup(name: string): boolean;
}

function namedPiece(pieces: readonly Piece[], part: Part): Piece | undefined {
  for (let i = pieces.length - 1; i >= 0; i--) {
    const { group } = pieces[i]!;
    if (group !== undefined && part.inGroup(group)) return pieces[i];
  }
  return undefined;
}

const isRest = ({ group }: Piece): boolean => group === undefined;
const NO_FLUX: Piece = { value: () => 0 };

/** The source in a cell, if it has one. */
export function sourceIn({ source }: Problem, cell: Part): PointFunction | undefined {
  return (namedPiece(source, cell) ?? source.find(isRest))?.value;
}

/** The condition on a face of the boundary. */
export function conditionOn({ dirichlet, neumann }: Problem, face: Part): Piece {
  return (
    namedPiece(dirichlet, face) ??
    namedPiece(neumann, face) ??
    dirichlet.find(isRest) ??
    neumann.find(isRest) ??
    NO_FLUX
  );
}

/** Where a Dirichlet condition holds. */
export const placeOf = (problem: Problem, piece: Piece): Boundary =>
  piece.group ?? ((face) => conditionOn(problem, face) === piece);

const place = new Float64Array(6);

/** Calls a function of a point, and on the boundary of its normal. */
export function atPoint(value: PointFunction, x: number, y: number, z: number, normal?: Float64Array): number {
  place[0] = x;
  place[1] = y;
  place[2] = z;
  if (normal !== undefined) place.set(normal, 3);
  return value(place);
}

/** The source and the flux, as the residual estimate takes them. */
export const dataOf = (problem: Problem): PoissonData => ({
  source: (cell) => sourceIn(problem, cell),
  flux(face) {
    const piece = conditionOn(problem, face);
    return problem.dirichlet.includes(piece)
      ? undefined
      : (at, normal) => atPoint(piece.value, at[0]!, at[1]!, at[2]!, normal);
  },
});

/** A point as messages show it. */
export function formatPoint(at: ArrayLike<number>): string {
  return `(${[0, 1, 2].map((axis) => Number(at[axis]!.toPrecision(6))).join(', ')})`;
}

/** The same function, but one that stops the run where its value is no number, or too large to square and sum. */
export function checked(name: string, value: PointFunction): PointFunction {
  return (at) => {
    const result = value(at);
    if (Math.abs(result) <= 1e100) return result;
    throw new InputError(`${name} is ${result} at ${formatPoint(at)}. It must lie between -1e100 and 1e100.`);
  };
}
