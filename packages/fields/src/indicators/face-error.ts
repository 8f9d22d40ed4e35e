import type { Face } from '@coppice/kernel';
import { dotAt, InputError, SHAPES } from '@coppice/scheme';
import { checkField, checkVector, componentOf, type CellField } from '../field.js';
import { writeCentroid } from '../geometry/centroids.js';
import { gradients } from '../gradients/gradients.js';
import { hessians } from '../gradients/hessians.js';
import { leastSquaresOf } from '../gradients/least-squares.js';
import { addImages } from '../gradients/seams.js';
import { checkOption } from '../options.js';
import { FaceSums } from './face-sums.js';

/** The fluid of `faceErrorIndicator`, and how a cell's faces add up. */
export interface FaceErrorOptions {
  /** The dynamic viscosity. */
  readonly viscosity: number;
  /** 1 by default. */
  readonly density?: number;
  /**
   * 'signed', the default, is the cell's residual: the size of the sum of its outward errors. 'squares' is the root of
   * the sum of their squares, in which opposite faces do not cancel.
   */
  readonly sum?: 'signed' | 'squares';
}

/** A scalar's Taylor series in each cell and ghost: the value, three slopes and nine second derivatives. */
const SERIES = 13;
const [SLOPE, HESSIAN] = [1, 4];

/** Collective. */
function taylorSeries(scalar: CellField): Float64Array {
  const { cells, values } = scalar;
  const [slopes, second] = [gradients(scalar), hessians(scalar)];
  const series = new Float64Array(SERIES * cells.cellCount);
  for (let cell = 0, at = 0; cell < cells.cellCount; cell++) {
    series[at++] = values[cell]!;
    for (let i = 0; i < 3; i++) series[at++] = slopes[3 * cell + i]!;
    for (let i = 0; i < 9; i++) series[at++] = second[9 * cell + i]!;
  }
  return cells.ghosts().extend(series);
}

/** a · M · b, for the 3 x 3 matrix at `at`. */
function between(a: Float64Array, i: number, matrix: Float64Array, at: number, b: Float64Array, j: number): number {
  return (
    a[i]! * dotAt(matrix, at, b, j) + a[i + 1]! * dotAt(matrix, at + 3, b, j) + a[i + 2]! * dotAt(matrix, at + 6, b, j)
  );
}

/** The first terms that a second-order scheme drops from the fluxes through one face. Baserinia 2008, Appendix C. */
class FaceErrors {
  /** Of the mass flux, and of each component's momentum flux, out of `face.cell`. */
  readonly errors: Float64Array;
  private readonly normal = new Float64Array(3);
  /** From the centroids of the cell and of its neighbour to the face's centre, and the mean of the two. */
  private readonly arms = new Float64Array(9);
  /** The face's second moments about its centre, per area. In 2D this is the thesis's t t / 12. */
  private readonly moments = new Float64Array(9);
  /** The two cells' mean series of the normal velocity, and of one more scalar. */
  private readonly normalSpeed = new Float64Array(SERIES);
  private readonly mean = new Float64Array(SERIES);
  private readonly images: number[] = [];

  constructor(
    private readonly velocity: readonly Float64Array[],
    private readonly pressure: Float64Array,
    private readonly centroids: Float64Array,
    private readonly density: number,
    private readonly viscosity: number,
  ) {
    this.errors = new Float64Array(1 + velocity.length);
  }

  moveTo(face: Face): void {
    const { errors, normal, arms, moments, normalSpeed, mean, velocity, density, viscosity } = this;
    const { area } = face;
    this.measure(face);
    normalSpeed.fill(0);
    for (let axis = 0; axis < velocity.length; axis++) {
      this.average(velocity[axis]!, face);
      for (let i = 0; i < SERIES; i++) normalSpeed[i]! += normal[axis]! * mean[i]!;
    }
    const speedError = this.interpolationError(normalSpeed);
    this.average(this.pressure, face);
    const pressureError = this.interpolationError(mean);
    errors[0] = area * speedError;

    const outflow = normalSpeed[0]! >= 0;
    const upwind = SERIES * (outflow ? face.cell : face.neighbour);
    const arm = outflow ? 0 : 3;
    for (let axis = 0; axis < velocity.length; axis++) {
      const u = velocity[axis]!;
      const upwindError = 0.5 * (between(arms, arm, u, upwind + HESSIAN, arms, arm) + this.bulge(u, upwind));
      const advected =
        u[upwind]! * speedError +
        normalSpeed[0]! * upwindError +
        between(normalSpeed, SLOPE, moments, 0, u, upwind + SLOPE);
      this.average(u, face);
      const strain = between(normal, 0, mean, HESSIAN, arms, 6) + dotAt(normalSpeed, HESSIAN + 3 * axis, arms, 6);
      errors[1 + axis] = area * (density * advected + normal[axis]! * pressureError - viscosity * strain);
    }
  }

  private average(series: Float64Array, { cell, neighbour }: Face): void {
    for (let i = 0; i < SERIES; i++)
      this.mean[i] = 0.5 * (series[SERIES * cell + i]! + series[SERIES * neighbour + i]!);
  }

  /** Twice what a scalar's mean over the face exceeds its value at the centre. */
  private bulge(series: Float64Array, at: number): number {
    let sum = 0;
    for (let i = 0; i < 9; i++) sum += this.moments[i]! * series[at + HESSIAN + i]!;
    return sum;
  }

  /** A scalar's mean over the face, less its linear interpolation between the two cells. */
  private interpolationError(series: Float64Array): number {
    return 0.5 * (between(this.arms, 0, series, HESSIAN, this.arms, 3) + this.bulge(series, 0));
  }

  private measure(face: Face): void {
    const { normal, arms, moments, centroids, images } = this;
    const { corners, shapeId } = face.cellSide();
    const numbers = SHAPES[shapeId]!.faces[face.cellFace]!;
    normal[0] = face.nx;
    normal[1] = face.ny;
    normal[2] = face.nz;
    arms[0] = arms[3] = face.x;
    arms[1] = arms[4] = face.y;
    arms[2] = arms[5] = face.z;
    // Exact for a side, a triangle and a parallelogram.
    const weight = numbers.length === 2 ? 1 / 6 : 1 / 12;
    moments.fill(0);
    for (let k = 0; k < numbers.length; k++) {
      const at = 3 * numbers[k]!;
      for (let row = 0; row < 3; row++) {
        for (let column = 0; column < 3; column++)
          moments[3 * row + column]! +=
            weight * (corners[at + row]! - arms[row]!) * (corners[at + column]! - arms[column]!);
      }
    }
    // The fit knows a ghost beyond a periodic side only by its image.
    if (face.periodic) {
      images.length = 0;
      addImages(face, images);
      writeCentroid(face.cellSide(), arms, 6);
    }
    for (let axis = 0; axis < 3; axis++) {
      arms[axis]! -= face.periodic ? arms[6 + axis]! : centroids[3 * face.cell + axis]!;
      arms[3 + axis]! -= face.periodic ? images[axis]! : centroids[3 * face.neighbour + axis]!;
      arms[6 + axis] = 0.5 * (arms[axis]! + arms[3 + axis]!);
    }
  }
}

function checkFlow(velocity: CellField, pressure: CellField): void {
  const { cells } = checkVector(velocity);
  if (velocity.nodes !== undefined || pressure.cells !== cells || checkField(pressure).components !== 1) {
    throw new InputError(
      `The velocity "${velocity.name}" and the pressure "${pressure.name}" must be cell fields on the same cells, and the pressure must have one component.`,
    );
  }
  const { links } = leastSquaresOf(cells);
  let turned = false;
  for (let image = links.firstImage; image < links.count; image++) turned ||= links.unturnedOriginal(image) < 0;
  if (cells.communicator.allReduce(Float64Array.of(Number(turned)), 'max')[0] === 1)
    throw new InputError(
      'Face errors need periodic sides that are shifted, not turned: the velocity would have to turn too.',
    );
}

/**
 * Baserinia's (2008) indicator for a second-order, cell-centred solver of incompressible flow: the first Taylor terms
 * that its fluxes drop, added up over each local cell's inner faces. It gives an array for each equation: mass, and
 * then the momentum along each component of the velocity. Collective.
 */
export function faceErrorIndicator(
  velocity: CellField,
  pressure: CellField,
  options: FaceErrorOptions,
): Float64Array[] {
  const { density = 1, viscosity, sum = 'signed' } = options;
  if (sum !== 'signed' && sum !== 'squares')
    throw new InputError(`"${String(sum)}" is no sum of face errors. Use 'signed' or 'squares'.`);
  checkOption('density', density, 0, Infinity);
  checkOption('viscosity', viscosity, 0, Infinity);
  checkFlow(velocity, pressure);
  const { cells, components } = velocity;
  const series = Array.from({ length: components }, (_, axis) => taylorSeries(componentOf(velocity, axis)));
  const faces = new FaceErrors(series, taylorSeries(pressure), leastSquaresOf(cells).centroids, density, viscosity);
  const sums = Array.from(faces.errors, () => new FaceSums(cells));
  cells.forEachFace((face) => {
    if (face.neighbour < 0) return;
    faces.moveTo(face);
    for (let equation = 0; equation < sums.length; equation++) {
      const error = faces.errors[equation]!;
      sums[equation]!.add(face.cell, sum === 'signed' ? error : error * error);
      sums[equation]!.add(face.neighbour, sum === 'signed' ? -error : error * error);
    }
  });
  return sums.map((each) => each.totals().map(sum === 'signed' ? Math.abs : Math.sqrt));
}
