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
import { faceCentres, type FluxPoints } from './gas-flow.js';
import type { Grid } from './grid.js';
import { adjugate } from './symmetric.js';

/** A cell has a slope along ξ, η and ζ for each conserved variable. */
export const SLOPES = 3 * VARIABLES;

/** Points on faces, with ξ, η and ζ of each in the cells on its two sides. */
export interface SidedPoints extends FluxPoints {
  readonly inCell: Float64Array;
  readonly inAcross: Float64Array;
}

/**
 * Van der Vegt's basis 1, ξ, η, ζ on the cells of a grid. Each coordinate is measured from its mean in the cell. The
 * first coefficient is then the cell's mean, and the mass matrix falls apart into the volume and a block for the slopes.
 */
export class LinearCells {
  /** It holds these functions, on straight cells as the grid has them. */
  readonly space: DiscontinuousSpace;
  /** The mean point of each face. */
  readonly faceMeans: SidedPoints;
  /**
   * Among quads and hexes the same: what one point misses on a face cancels on the opposite one. Other shapes would
   * fall below second order, so a mesh with any has the Gauss points of all faces.
   */
  readonly fluxPoints: SidedPoints;
  /** The means of the reference coordinates, by local cell and ghost. */
  private readonly centres: Float64Array;
  /** Nine numbers for each local cell. */
  private readonly inverseMasses: Float64Array;
  private readonly values: CellValues;

  /** Collective. */
  constructor(grid: Grid) {
    const { cells, ghosts, faces, firstImage } = grid;
    this.space = discontinuousSpace(cells, 1, { geometryOrder: 1 });
    this.values = new CellValues(this.space);
    this.centres = new Float64Array(3 * firstImage);
    this.inverseMasses = new Float64Array(9 * cells.cellCount);
    cells.forEachCell((cell) => {
      this.values.enter(cell);
      this.measureCell(cell.index);
    });
    ghosts.exchange(this.centres);
    const vectors = (): Float64Array => new Float64Array(3 * faces.count);
    this.faceMeans = { ...faceCentres(grid), inCell: vectors(), inAcross: vectors() };
    const isBox = (shape: number): boolean => SHAPES[shape]!.corners.length === 2 ** SHAPES[shape]!.dimension;
    const areBoxes =
      cells.communicator.allReduce(Float64Array.of(Number(cells.shapeIds().every(isBox))), 'min')[0] === 1;
    this.fluxPoints = areBoxes ? this.faceMeans : roomForPoints(faces.count * 2 ** (cells.mesh.dimension - 1));
    const values = new FaceValues(this.space);
    let at = 0;
    cells.forEachFace((face) => {
      values.enter(face);
      this.measureFace(values, at++);
    }, ghosts);
  }

  /** The slopes of functions with these gradients in space. */
  slopesOf(gradients: Float64Array): Float64Array {
    const slopes = new Float64Array(gradients.length);
    const { map } = this.values;
    this.space.cells.forEachCell((cell) => {
      const [xi, eta, zeta] = this.centres.subarray(3 * cell.index);
      this.values.enter(cell);
      map.moveToPoint(xi!, eta!, zeta!);
      for (let at = SLOPES * cell.index; at < SLOPES * (cell.index + 1); at += 3)
        for (let i = 0; i < 9; i++) slopes[at + Math.floor(i / 3)]! += map.tangents[i]! * gradients[at + (i % 3)]!;
    });
    return slopes;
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
    const determinant = adjugate(masses, 9 * cell);
    for (let i = 9 * cell; i < 9 * (cell + 1); i++) masses[i]! /= determinant;
  }

  private measureFace(values: FaceValues, face: number): void {
    const { centres, faceMeans: means, fluxPoints: points } = this;
    const { inside, outside, isBoundary, pointCount } = values;
    let area = 0;
    for (let q = 0; q < pointCount; q++) area += (inside.moveTo(q), inside.weight);
    for (let q = 0, point = pointCount * face; q < pointCount; q++, point++) {
      inside.moveTo(q);
      const share = inside.weight / area;
      for (let axis = 0; axis < 3; axis++) {
        const own = inside.rule.points[3 * q + axis]! - centres[3 * inside.cell + axis]!;
        const other = isBoundary ? 0 : outside.rule.points[3 * q + axis]! - centres[3 * outside.cell + axis]!;
        means.inCell[3 * face + axis]! += share * own;
        means.inAcross[3 * face + axis]! += share * other;
        if (points === means) continue;
        points.inCell[3 * point + axis] = own;
        points.inAcross[3 * point + axis] = other;
        points.centre[3 * point + axis] = inside.point[axis]!;
        points.normal[3 * point + axis] = means.normal[3 * face + axis]!;
      }
      if (points === means) continue;
      points.cell[point] = inside.cell;
      points.across[point] = means.across[face]!;
      points.area[point] = share * means.area[face]!;
    }
  }
}

function roomForPoints(count: number): SidedPoints {
  const vectors = (): Float64Array => new Float64Array(3 * count);
  const sides = { cell: new Int32Array(count), across: new Int32Array(count), inCell: vectors(), inAcross: vectors() };
  return { count, ...sides, area: new Float64Array(count), normal: vectors(), centre: vectors() };
}
