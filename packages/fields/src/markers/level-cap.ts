import { MAX_LEVEL } from '@coppice/scheme';
import { cellsOf, type Field } from '../field.js';
import { hessianIndicator } from '../indicators/hessian.js';
import { checkOption } from '../options.js';
import { largestMagnitude } from '../sums.js';

/** The mesh for which `levelCap` plans. */
export interface LevelCapOptions {
  /** The number of cells that the adapted mesh is to have. */
  readonly targetCells: number;
  /** Prouvost's safety margin, 0.05 by default. A larger one lowers the cap. */
  readonly margin?: number | undefined;
  /** The p of the Lp norm of the error, 2 by default. */
  readonly norm?: number | undefined;
}

/**
 * The level beyond which a solver's mesh should not be refined, after Prouvost (2022, Eqs. 4.20, 4.31 and 4.32): that of
 * the uniform mesh which interpolates the field as well as the best mesh of `targetCells` does. Steeper grading lowers
 * the error of interpolation, but can raise that of the solver. Collective.
 */
export function levelCap(field: Field, { targetCells, margin = 0.05, norm = 2 }: LevelCapOptions): number {
  checkOption('targetCells', targetCells, 1, Number.MAX_SAFE_INTEGER);
  checkOption('margin', margin, 0, 100);
  const p = checkOption('norm', norm, 1, 100);
  const cells = cellsOf(field);
  const { dimension: n, treeCount } = cells.mesh;
  const [errors, volumes] = [hessianIndicator(field, { norm }), cells.volumes()];
  const curvatures = errors.map((error, cell) => error / volumes[cell]! ** (2 / n + 1 / p));
  const largest = largestMagnitude(cells.communicator, curvatures);
  const integral = (power: number): number =>
    cells.communicator.allReduce(
      Float64Array.of(curvatures.reduce((sum, each, cell) => sum + volumes[cell]! * (each / largest) ** power, 0)),
      'sum',
    )[0]!;
  // The constants in error = C N^(-2/n), on the best mesh and on a uniform one.
  const q = (n * p) / (2 * p + n);
  const ratio = largest === 0 ? 1 : integral(q) ** (1 / q) / (integral(0) ** (2 / n) * integral(p) ** (1 / p));
  const uniformCells = targetCells / ((1 + margin) * ratio ** (n / 2));
  return Math.max(0, Math.min(MAX_LEVEL, Math.floor(Math.log2(uniformCells / treeCount) / n)));
}
