import { InputError, type CoarseMesh } from '@coppice/facade';

/** A function of `at` = (x, y, z). On a Neumann face the outward unit normal follows, as three more entries. */
export type PointFunction = (at: Float64Array) => number;

/** A function that holds on a group, or without one, wherever no group is named. */
export interface Piece {
  readonly group?: string | undefined;
  readonly value: PointFunction;
}

/** Writes the gradient at a point into `out`. Differences may sample as far from the point as `reach`. */
export type GradientFunction = (at: Float64Array, out: Float64Array, reach: number) => void;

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

/** The outward derivative on a face of the boundary, or undefined where u is given. */
export function fluxOn(problem: Problem, face: Part): PointFunction | undefined {
  const condition = conditionOn(problem, face);
  return problem.dirichlet.includes(condition) ? undefined : condition.value;
}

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
