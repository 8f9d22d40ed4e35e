import { SHAPES } from '@coppice/facade';
import {
  CellValues,
  discontinuousSpace,
  FaceValues,
  femField,
  type DiscontinuousSpace,
  type FemField,
} from '@coppice/fem';
import { VARIABLES } from './gas.js';
import type { Grid } from './grid.js';

/** A cell has a slope along ξ, η and ζ for each conserved variable. */
export const SLOPES = 3 * VARIABLES;

/** Inverts a symmetric 3 × 3 matrix in place. */
function invert(m: Float64Array, at: number): void {
  const [xx, xy, xz, yy, yz, zz] = [m[at]!, m[at + 1]!, m[at + 2]!, m[at + 4]!, m[at + 5]!, m[at + 8]!];
  const [a, b, c] = [yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy];
  const scale = 1 / (xx * a + xy * b + xz * c);
  m[at] = scale * a;
  m[at + 1] = m[at + 3] = scale * b;
  m[at + 2] = m[at + 6] = scale * c;
  m[at + 4] = scale * (xx * zz - xz * xz);
  m[at + 5] = m[at + 7] = scale * (xy * xz - xx * yz);
  m[at + 8] = scale * (xx * yy - xy * xy);
}

/**
 * Van der Vegt's basis 1, ξ, η, ζ on the cells of a grid. Each coordinate is measured from its mean in the cell. The
 * first coefficient is then the cell's mean, and the mass matrix falls apart into the volume and a block for the slopes.
 */
export class LinearCells {
  /** It holds these functions, on straight cells as the grid has them. */
  readonly space: DiscontinuousSpace;
  /** By face: the mean over it of ξ, η and ζ, on the side of its cell and on the other. */
  readonly inCell: Float64Array;
  readonly inAcross: Float64Array;
  /** The means of the reference coordinates, by local cell and ghost. */
  private readonly centres: Float64Array;
  /** Nine numbers for each local cell. */
  private readonly inverseMasses: Float64Array;
  private readonly values: CellValues;

  /** Collective. */
  constructor({ cells, ghosts, faces, firstImage }: Grid) {
    this.space = discontinuousSpace(cells, 1, { geometryOrder: 1 });
    this.values = new CellValues(this.space);
    this.centres = new Float64Array(3 * firstImage);
    this.inverseMasses = new Float64Array(9 * cells.cellCount);
    cells.forEachCell((cell) => {
      this.values.enter(cell);
      this.measureCell(cell.index);
    });
    ghosts.exchange(this.centres);
    [this.inCell, this.inAcross] = [new Float64Array(3 * faces.count), new Float64Array(3 * faces.count)];
    const values = new FaceValues(this.space);
    let at = 0;
    cells.forEachFace((face) => {
      values.enter(face);
      this.measureFace(values, 3 * at++);
    }, ghosts);
  }

  /** Adds the inverse mass matrix times `moments`, times `scale`, to a cell's slopes. */
  addSlopes(cell: number, moments: Float64Array, scale: number, slopes: Float64Array): void {
    const { inverseMasses: m } = this;
    for (let at = SLOPES * cell; at < SLOPES * (cell + 1); at += 3) {
      for (let axis = 0, row = 9 * cell; axis < 3; axis++, row += 3)
        slopes[at + axis]! +=
          scale * (m[row]! * moments[at]! + m[row + 1]! * moments[at + 1]! + m[row + 2]! * moments[at + 2]!);
    }
  }

  /**
   * The functions with these means and slopes, as a field. A cell is taken as flat if `isAllowed` refuses the state
   * in one of its corners.
   */
  toField(means: Float64Array, slopes: Float64Array, isAllowed: (state: Float64Array) => boolean): FemField {
    const { space, values, centres } = this;
    const field = femField(space, 'conserved', 0, VARIABLES);
    const state = new Float64Array(VARIABLES);
    const stateAt = (cell: number, xi: number, eta: number, zeta: number): Float64Array => {
      const [x, y, z] = [xi - centres[3 * cell]!, eta - centres[3 * cell + 1]!, zeta - centres[3 * cell + 2]!];
      for (let i = 0, at = SLOPES * cell; i < VARIABLES; i++, at += 3)
        state[i] = means[VARIABLES * cell + i]! + x * slopes[at]! + y * slopes[at + 1]! + z * slopes[at + 2]!;
      return state;
    };
    space.cells.forEachCell((cell) => {
      const { index, shapeId } = cell;
      values.enter(cell);
      const { points, weights } = values.rule;
      const isFlat = SHAPES[shapeId]!.corners.some((id) => !isAllowed(stateAt(index, id & 1, (id >> 1) & 1, id >> 2)));
      if (isFlat) stateAt(index, centres[3 * index]!, centres[3 * index + 1]!, centres[3 * index + 2]!);
      // The space's basis is orthonormal on the reference shape.
      for (let q = 0; q < weights.length; q++) {
        if (!isFlat) stateAt(index, points[3 * q]!, points[3 * q + 1]!, points[3 * q + 2]!);
        for (let k = 0, at = VARIABLES * space.starts[index]!; k < values.size; k++) {
          const factor = weights[q]! * values.table.values[q * values.size + k]!;
          for (let i = 0; i < VARIABLES; i++) field.values[at++]! += factor * state[i]!;
        }
      }
    });
    return field;
  }

  /** Writes the means and slopes of the L2 projection of a field of `space`. They start as zeros. */
  fromField(field: FemField, means: Float64Array, slopes: Float64Array): void {
    const { space, values, centres } = this;
    const [moments, state] = [new Float64Array(slopes.length), new Float64Array(VARIABLES)];
    space.cells.forEachCell((cell) => {
      const { index } = cell;
      const coefficients = field.values.subarray(VARIABLES * space.starts[index]!);
      let volume = 0;
      values.enter(cell);
      for (let q = 0; q < values.pointCount; q++) {
        values.moveTo(q);
        values.valuesOf(coefficients, state, VARIABLES);
        volume += values.weight;
        for (let i = 0, at = SLOPES * index; i < VARIABLES; i++) {
          const amount = values.weight * state[i]!;
          means[VARIABLES * index + i]! += amount;
          for (let axis = 0; axis < 3; axis++)
            moments[at++]! += amount * (values.rule.points[3 * q + axis]! - centres[3 * index + axis]!);
        }
      }
      for (let i = 0; i < VARIABLES; i++) means[VARIABLES * index + i]! /= volume;
      this.addSlopes(index, moments, 1, slopes);
    });
  }

  private measureCell(cell: number): void {
    const { values, centres, inverseMasses: masses } = this;
    const { points, count } = values.rule;
    let volume = 0;
    for (let q = 0; q < count; q++) {
      values.moveTo(q);
      volume += values.weight;
      for (let i = 0; i < 3; i++) {
        centres[3 * cell + i]! += values.weight * points[3 * q + i]!;
        for (let j = 0; j < 3; j++)
          masses[9 * cell + 3 * i + j]! += values.weight * points[3 * q + i]! * points[3 * q + j]!;
      }
    }
    for (let i = 0; i < 3; i++) centres[3 * cell + i]! /= volume;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++)
        masses[9 * cell + 3 * i + j]! -= volume * centres[3 * cell + i]! * centres[3 * cell + j]!;
      // A 1 for each unused axis keeps the matrix regular.
      if (i >= this.space.cells.mesh.dimension) masses[9 * cell + 4 * i] = 1;
    }
    invert(masses, 9 * cell);
  }

  private measureFace(values: FaceValues, at: number): void {
    const { centres, inCell, inAcross } = this;
    const { inside, outside, isBoundary } = values;
    let area = 0;
    for (let q = 0; q < values.pointCount; q++) {
      inside.moveTo(q);
      area += inside.weight;
      for (let axis = 0; axis < 3; axis++) {
        inCell[at + axis]! += inside.weight * (inside.rule.points[3 * q + axis]! - centres[3 * inside.cell + axis]!);
        if (!isBoundary)
          inAcross[at + axis]! +=
            inside.weight * (outside.rule.points[3 * q + axis]! - centres[3 * outside.cell + axis]!);
      }
    }
    for (let i = at; i < at + 3; i++) {
      inCell[i]! /= area;
      inAcross[i]! /= area;
    }
  }
}
