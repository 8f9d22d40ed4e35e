import { CellValues } from './cell-values.js';
import { gaussTable } from './reference.js';
import type { Space } from './space.js';

/** Least-squares polynomials for the gradient around each vertex, in coordinates that are measured from it. */
class PatchFits {
  /** The number of monomials. */
  private readonly terms: number;
  /** Per vertex, a row for each monomial: its normal equation, and three right sides that become its coefficients. */
  readonly systems: Float64Array;
  private readonly monomials: Float64Array;
  private readonly stride: number;

  constructor(
    vertexCount: number,
    private readonly axes: number,
    private readonly degree: number,
  ) {
    this.terms = degree === 1 ? axes + 1 : ((axes + 1) * (axes + 2)) / 2;
    this.monomials = new Float64Array(this.terms);
    this.stride = this.terms * (this.terms + 3);
    this.systems = new Float64Array(this.stride * vertexCount);
  }

  /** Goes to a point, as it is seen from a vertex. */
  moveTo(offset: Float64Array): void {
    const { monomials, axes } = this;
    monomials[0] = 1;
    for (let a = 0, next = 1; a < axes; a++) {
      monomials[next++] = offset[a]!;
      if (this.degree === 2) for (let b = 0; b <= a; b++) monomials[next++] = offset[a]! * offset[b]!;
    }
  }

  addSample(vertex: number, weight: number, gradient: Float64Array): void {
    const { monomials, systems, terms } = this;
    for (let i = 0, row = this.stride * vertex; i < terms; i++, row += terms + 3) {
      const factor = weight * monomials[i]!;
      for (let j = 0; j < terms; j++) systems[row + j]! += factor * monomials[j]!;
      for (let axis = 0; axis < 3; axis++) systems[row + terms + axis]! += factor * gradient[axis]!;
    }
  }

  /** Gauss-Jordan elimination. A monomial that the others already give, as on a surface, gets the coefficient 0. */
  solve(): void {
    const { systems, terms, monomials: diagonal } = this;
    const width = terms + 3;
    for (let first = 0; first < systems.length; first += this.stride) {
      for (let i = 0; i < terms; i++) diagonal[i] = systems[first + width * i + i]!;
      for (let i = 0, pivot = first; i < terms; i++, pivot += width) {
        const scale = systems[pivot + i]! > 1e-10 * diagonal[i]! ? 1 / systems[pivot + i]! : 0;
        for (let j = i; j < width; j++) systems[pivot + j]! *= scale;
        for (let row = first; row < first + this.stride; row += width) {
          const factor = systems[row + i]!;
          if (row !== pivot) for (let j = i; j < width; j++) systems[row + j]! -= factor * systems[pivot + j]!;
        }
      }
    }
  }

  /** Takes a multiple of a vertex's polynomial away from a vector. */
  subtract(vertex: number, share: number, vector: Float64Array): void {
    const { monomials, systems, terms } = this;
    for (let i = 0, at = this.stride * vertex + terms; i < terms; i++, at += terms + 3) {
      for (let axis = 0; axis < 3; axis++) vector[axis]! -= share * monomials[i]! * systems[at + axis]!;
    }
  }
}

/**
 * The squared error indicator of each cell, after Zienkiewicz and Zhu (1992): how far the gradient is from a smoother
 * one. That is fitted by a polynomial of the elements' order over the cells around each vertex, and blended across
 * each cell. Mere averages at the nodes would miss the error of order 2, which hardly jumps between cells. Collective.
 */
export function recoveryIndicators(space: Space, u: Float64Array): Float64Array {
  const { cells, shapes, order, positions } = space;
  const vertices = order === 1 ? space.nodes : cells.nodes(1);
  const flat = space.total(Number(positions.some((value, i) => i % 3 === 2 && value !== 0))) === 0;
  const fits = new PatchFits(vertices.count, flat ? 2 : 3, order);
  const [cell, gradient, offset] = [new CellValues(space), new Float64Array(3), new Float64Array(3)];
  /** Points the fits at the cell's current point, and returns the vertex at this corner. */
  const lookFrom = (index: number, corner: number): number => {
    for (let axis = 0; axis < 3; axis++) offset[axis] = cell.at[axis]! - positions[3 * cell.nodes[corner]! + axis]!;
    fits.moveTo(offset);
    return vertices.cellNodes[vertices.cellStarts[index]! + corner]!;
  };

  for (let index = 0; index < shapes.length; index++) {
    const cornerCount = vertices.cellStarts[index + 1]! - vertices.cellStarts[index]!;
    cell.enter(index, gaussTable(shapes[index]!, order, 2 * order));
    for (let q = 0; q < cell.table.count; q++) {
      cell.moveTo(q);
      cell.gradientOf(u, gradient);
      for (let corner = 0; corner < cornerCount; corner++)
        fits.addSample(lookFrom(index, corner), cell.weight, gradient);
    }
  }
  vertices.sum(fits.systems);
  fits.solve();

  const squares = new Float64Array(shapes.length);
  for (let index = 0; index < shapes.length; index++) {
    const { size, values: blend } = gaussTable(shapes[index]!, 1, 2 * order);
    cell.enter(index, gaussTable(shapes[index]!, order, 2 * order));
    for (let q = 0; q < cell.table.count; q++) {
      cell.moveTo(q);
      cell.gradientOf(u, gradient);
      for (let corner = 0; corner < size; corner++)
        fits.subtract(lookFrom(index, corner), blend[size * q + corner]!, gradient);
      cell.keepTangential(gradient);
      squares[index]! += cell.weight * (gradient[0]! ** 2 + gradient[1]! ** 2 + gradient[2]! ** 2);
    }
  }
  return squares;
}
