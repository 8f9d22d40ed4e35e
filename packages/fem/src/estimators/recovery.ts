import type { Cell } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { tabulate } from '../bases/basis.js';
import { nodalBasis } from '../bases/nodal-basis.js';
import { MOST_FUNCTIONS } from '../cell-map.js';
import { CellValues } from '../cell-values.js';
import type { ContinuousSpace } from '../continuous/continuous-space.js';
import { componentsOf } from '../space.js';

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
 * An estimate of each local cell's error in the gradient, after Zienkiewicz and Zhu (1992), for orders 1 and 2: how far
 * the gradient is from a smoother one. That is fitted by a polynomial of the elements' order over the cells around each
 * vertex, and blended across each cell. Mere averages at the nodes would miss the error of order 2, which hardly jumps
 * between cells. Collective.
 */
export function recoveryErrors(space: ContinuousSpace, u: Float64Array): Float64Array {
  const { cells, maxOrder } = space;
  if (maxOrder > 2) throw new InputError(`The recovery estimate takes order 1 or 2, not ${maxOrder}.`);
  if (cells.mesh.periodic) throw new InputError('The recovery estimate takes no periodic mesh.');
  componentsOf(space, u, 1);
  const vertices = maxOrder === 1 ? space.nodes! : cells.nodes(1);
  const positions = space.coordinates();
  const leavesPlane = Float64Array.of(Number(positions.some((value, i) => i % 3 === 2 && value !== 0)));
  const fits = new PatchFits(vertices.count, 2 + cells.communicator.allReduce(leavesPlane, 'max')[0]!, maxOrder);
  const [values, local, corners] = [
    new CellValues(space),
    new Float64Array(MOST_FUNCTIONS),
    new Float64Array(3 * MOST_FUNCTIONS),
  ];
  const [gradient, offset] = [new Float64Array(3), new Float64Array(3)];
  const forEachPoint = (visit: (cell: Cell, q: number) => void): void =>
    cells.forEachCell((cell) => {
      values.enter(cell);
      space.gather(cell.index, u, local);
      space.gather(cell.index, positions, corners, 3);
      for (let q = 0; q < values.pointCount; q++) {
        values.moveTo(q);
        values.gradientsOf(local, gradient);
        visit(cell, q);
      }
    });
  /** Points the fits at the current point, and returns the vertex at this corner. */
  const lookFrom = (cell: number, corner: number): number => {
    for (let axis = 0; axis < 3; axis++) offset[axis] = values.point[axis]! - corners[3 * corner + axis]!;
    fits.moveTo(offset);
    return vertices.cellNodes[vertices.cellStarts[cell]! + corner]!;
  };

  forEachPoint(({ index }) => {
    const cornerCount = vertices.cellStarts[index + 1]! - vertices.cellStarts[index]!;
    for (let corner = 0; corner < cornerCount; corner++)
      fits.addSample(lookFrom(index, corner), values.weight, gradient);
  });
  vertices.sum(fits.systems);
  fits.solve();

  const squares = new Float64Array(cells.cellCount);
  let blend = values.table;
  forEachPoint(({ index, shapeId }, q) => {
    if (q === 0) blend = tabulate(nodalBasis(shapeId, 1), values.rule);
    for (let corner = 0; corner < blend.size; corner++)
      fits.subtract(lookFrom(index, corner), blend.values[blend.size * q + corner]!, gradient);
    values.map.keepTangential(gradient);
    squares[index]! += values.weight * (gradient[0]! ** 2 + gradient[1]! ** 2 + gradient[2]! ** 2);
  });
  return squares.map(Math.sqrt);
}
