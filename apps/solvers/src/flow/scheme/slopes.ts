import type { Grid } from '../grid.js';
import { dot } from '../vectors.js';

/**
 * Least-squares gradients from a difference at each face. Unlike the library's, they know the boundary: the difference
 * there leads to the face's centre where the value is fixed, and otherwise to the cell's mirror image. A fixed value
 * counts twice, which makes the fit exact for a parabola across a wall.
 */
export class Slopes {
  /** By face: what a difference of 1 adds to the gradient of each side. */
  private readonly toCell: Float64Array;
  private readonly toNeighbour: Float64Array;

  /** `isFixed` is by boundary face. */
  constructor(
    private readonly grid: Grid,
    readonly isFixed: readonly boolean[],
  ) {
    const { count, cell, neighbour, normal, area } = grid.faces;
    const reach = grid.span.slice();
    const weights = grid.byFace().fill(1);
    grid.boundary.forEach(({ face }, i) => {
      weights[face] = isFixed[i] ? 2 : 1;
      if (isFixed[i]) return;
      for (let at = 3 * face; at < 3 * face + 3; at++)
        reach[at] = (2 * area[face]! * normal[at]!) / grid.conductance[face]!;
    });

    const matrices = grid.byCell(6);
    const sides = [cell, neighbour].map((side) => ({ side, vectors: grid.thin.shorten(reach.slice(), side) }));
    for (let face = 0; face < count; face++) weights[face]! /= dot(reach, face, reach, face);
    for (const { side, vectors } of sides)
      for (let face = 0; face < count; face++)
        if (side[face]! >= 0) addSquare(matrices, side[face]!, weights[face]!, vectors, face);
    for (let at = 0; at < 6 * grid.count; at += 6) {
      if (grid.dimension === 2) matrices[at + 2] = 1;
      invert(matrices, at);
    }
    for (const { side, vectors } of sides)
      for (let face = 0; face < count; face++)
        if (side[face]! >= 0) multiply(matrices, side[face]!, weights[face]!, vectors, face);
    [this.toCell, this.toNeighbour] = [sides[0]!.vectors, sides[1]!.vectors];
  }

  /** Writes the gradient of each cell and ghost. Collective. */
  fit(differences: Float64Array, gradients: Float64Array): void {
    const { toCell, toNeighbour } = this;
    const { count, cell, neighbour } = this.grid.faces;
    gradients.fill(0);
    for (let face = 0, at = 0; face < count; face++, at += 3) {
      const difference = differences[face]!;
      const own = 3 * cell[face]!;
      gradients[own]! += difference * toCell[at]!;
      gradients[own + 1]! += difference * toCell[at + 1]!;
      gradients[own + 2]! += difference * toCell[at + 2]!;
      const other = 3 * neighbour[face]!;
      if (other < 0) continue;
      gradients[other]! += difference * toNeighbour[at]!;
      gradients[other + 1]! += difference * toNeighbour[at + 1]!;
      gradients[other + 2]! += difference * toNeighbour[at + 2]!;
    }
    this.grid.ghosts.exchange(gradients);
  }
}

/** A symmetric matrix is xx, yy, zz, xy, xz, yz. */
function addSquare(matrices: Float64Array, cell: number, weight: number, vectors: Float64Array, face: number): void {
  for (let axis = 0; axis < 3; axis++) matrices[6 * cell + axis]! += weight * vectors[3 * face + axis]! ** 2;
  matrices[6 * cell + 3]! += weight * vectors[3 * face]! * vectors[3 * face + 1]!;
  matrices[6 * cell + 4]! += weight * vectors[3 * face]! * vectors[3 * face + 2]!;
  matrices[6 * cell + 5]! += weight * vectors[3 * face + 1]! * vectors[3 * face + 2]!;
}

function invert(matrices: Float64Array, at: number): void {
  const xx = matrices[at]!;
  const yy = matrices[at + 1]!;
  const zz = matrices[at + 2]!;
  const xy = matrices[at + 3]!;
  const xz = matrices[at + 4]!;
  const yz = matrices[at + 5]!;
  const scale = 1 / (xx * (yy * zz - yz * yz) + xy * (xz * yz - xy * zz) + xz * (xy * yz - xz * yy));
  matrices[at] = scale * (yy * zz - yz * yz);
  matrices[at + 1] = scale * (xx * zz - xz * xz);
  matrices[at + 2] = scale * (xx * yy - xy * xy);
  matrices[at + 3] = scale * (xz * yz - xy * zz);
  matrices[at + 4] = scale * (xy * yz - xz * yy);
  matrices[at + 5] = scale * (xy * xz - xx * yz);
}

/** Replaces a face's vector by its product with a cell's matrix and a weight. */
function multiply(matrices: Float64Array, cell: number, weight: number, vectors: Float64Array, face: number): void {
  const at = 6 * cell;
  const x = weight * vectors[3 * face]!;
  const y = weight * vectors[3 * face + 1]!;
  const z = weight * vectors[3 * face + 2]!;
  vectors[3 * face] = matrices[at]! * x + matrices[at + 3]! * y + matrices[at + 4]! * z;
  vectors[3 * face + 1] = matrices[at + 3]! * x + matrices[at + 1]! * y + matrices[at + 5]! * z;
  vectors[3 * face + 2] = matrices[at + 4]! * x + matrices[at + 5]! * y + matrices[at + 2]! * z;
}

/** The gradient between two cells, `share` of the way to the second, times a face's vector. */
export function between(
  gradients: Float64Array,
  own: number,
  other: number,
  share: number,
  vectors: Float64Array,
  face: number,
): number {
  return (1 - share) * dot(gradients, own, vectors, face) + share * dot(gradients, other, vectors, face);
}
