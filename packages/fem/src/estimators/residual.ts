import type { Cell, Face } from '@coppice/kernel';
import type { Quadrature } from '@coppice/scheme';
import { byShapeAndOrder, tabulate, type BasisTable } from '../bases/basis.js';
import { nodalBasis, type NodalBasis } from '../bases/nodal-basis.js';
import { MOST_FUNCTIONS } from '../cell-map.js';
import { CellValues } from '../cell-values.js';
import type { ContinuousSpace } from '../continuous/continuous-space.js';
import { FaceValues, REFERENCE_FACES } from '../face-values.js';
import { placedRule } from '../placed-rule.js';
import { componentsOf } from '../space.js';

/** The data of -Δu = f. Each member gives a function of x, y, z for one cell or face. */
export interface PoissonData {
  /** f, or undefined where it is 0. */
  readonly source?: ((cell: Cell) => ((point: Float64Array) => number) | undefined) | undefined;
  /** The outward derivative on a face of the boundary, or undefined where u is given. By default u is given all over. */
  readonly flux?: ((face: Face) => ((point: Float64Array, normal: Float64Array) => number) | undefined) | undefined;
}

const nodesAsRule = byShapeAndOrder(1, (shapeId, order): Quadrature => {
  const { count, points } = nodalBasis(shapeId, order);
  return { count, points, weights: new Float64Array(count) };
});

/**
 * The gradient of u in each cell and ghost, by its values at the cell's nodes. On an affine cell that is no pyramid,
 * the cell's basis gives it back exactly. So neither second derivatives nor the geometry of ghosts are needed.
 */
class BrokenGradient {
  /** Of the cells and ghosts. */
  readonly shapes: Uint8Array;
  private readonly orders: Uint8Array;
  private readonly stride: number;
  private readonly values: Float64Array;

  constructor(space: ContinuousSpace, u: Float64Array) {
    const { cells, orders } = space;
    const ghosts = cells.ghosts();
    const [values, local, gradient] = [new CellValues(space), new Float64Array(MOST_FUNCTIONS), new Float64Array(3)];
    this.shapes = ghosts.extend(orders.map((_, cell) => space.basis(cell).shapeId));
    this.orders = ghosts.extend(orders);
    this.stride = 3 * (space.maxOrder + 1) ** cells.mesh.dimension;
    this.values = new Float64Array(this.stride * this.shapes.length);
    cells.forEachCell((cell) => {
      values.enter(cell, nodesAsRule(cell.shapeId, orders[cell.index]!));
      space.gather(cell.index, u, local);
      for (let node = 0, at = this.stride * cell.index; node < values.size; node++) {
        values.moveTo(node);
        values.gradientsOf(local, gradient);
        for (let axis = 0; axis < 3; axis++) this.values[at++] = gradient[axis]!;
      }
    });
    ghosts.exchange(this.values);
  }

  basis(cell: number): NodalBasis {
    return nodalBasis(this.shapes[cell]!, this.orders[cell]!);
  }

  /** Its part along a direction, at point q of a table of the cell's basis. */
  along(cell: number, { size, values: basis }: BasisTable, q: number, x: number, y: number, z: number): number {
    const { values } = this;
    let sum = 0;
    for (let i = 0, at = this.stride * cell; i < size; i++, at += 3)
      sum += basis[size * q + i]! * (x * values[at]! + y * values[at + 1]! + z * values[at + 2]!);
    return sum;
  }

  /** Δu, at the point where the basis functions have these gradients. */
  divergence(cell: number, gradients: Float64Array, size: number): number {
    let sum = 0;
    for (let i = 0; i < 3 * size; i++) sum += gradients[i]! * this.values[this.stride * cell + i]!;
    return sum;
  }
}

const corners = new Float64Array(12);

/** The integral of the squared jump of the flux across an inner face. */
function squaredJump(gradient: BrokenGradient, face: Face): number {
  const { cell, neighbour, nx, ny, nz } = face;
  const own = gradient.basis(cell);
  const other = gradient.basis(neighbour);
  const degree = 2 * Math.max(own.order, other.order);
  const reference = REFERENCE_FACES[own.shapeId]![face.cellFace]!;
  face.cornersInNeighbour(corners);
  const rule = placedRule(reference.shapeId, degree, reference.corners, own.count);
  const here = tabulate(own, rule);
  const there = tabulate(other, placedRule(reference.shapeId, degree, corners, other.count));
  let sum = 0;
  let area = 0;
  for (let q = 0; q < rule.count; q++) {
    const jump = gradient.along(cell, here, q, nx, ny, nz) - gradient.along(neighbour, there, q, nx, ny, nz);
    sum += rule.weights[q]! * jump * jump;
    area += rule.weights[q]!;
  }
  return (sum * face.area) / area;
}

/** By cell and ghost, the integral of the square of what the flux lacks: half of its jumps, and its misfit on the boundary. */
function faceResiduals(space: ContinuousSpace, gradient: BrokenGradient, { flux }: PoissonData): Float64Array {
  const [sums, values] = [new Float64Array(gradient.shapes.length), new FaceValues(space)];
  const { point, normal, inside } = values;
  space.cells.forEachFace((face) => {
    if (face.neighbour >= 0) {
      const half = squaredJump(gradient, face) / 2;
      sums[face.cell]! += half;
      sums[face.neighbour]! += half;
      return;
    }
    const given = face.cell < space.cells.cellCount ? flux?.(face) : undefined;
    if (given === undefined) return;
    values.enter(face);
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      const found = gradient.along(face.cell, inside.table, q, normal[0]!, normal[1]!, normal[2]!);
      sums[face.cell]! += values.weight * (given(point, normal) - found) ** 2;
    }
  });
  return sums;
}

/**
 * An estimate of each local cell's error in the gradient, for a solution of -Δu = f. Its square is
 *
 *     h² ∫ (f + Δu)²  +  h/2 ∫ [∂u/∂n]² over inner faces  +  h ∫ (g - ∂u/∂n)² over Neumann faces
 *
 * as in Becker and Trujillo (2008), Eqs. 14 and 15, who leave f out. Here h is the root of the cell's volume over its
 * order. Collective.
 */
export function residualErrors(space: ContinuousSpace, u: Float64Array, data: PoissonData = {}): Float64Array {
  const { cells, orders } = space;
  const { dimension } = cells.mesh;
  componentsOf(space, u, 1);
  const [values, gradient] = [new CellValues(space), new BrokenGradient(space, u)];
  const onFaces = faceResiduals(space, gradient, data);
  const [errors, gradients] = [new Float64Array(cells.cellCount), new Float64Array(3 * MOST_FUNCTIONS)];
  cells.forEachCell((cell) => {
    const { index } = cell;
    const source = data.source?.(cell);
    values.enter(cell);
    let volume = 0;
    let inside = 0;
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      values.gradients(gradients);
      volume += values.weight;
      inside +=
        values.weight * ((source?.(values.point) ?? 0) + gradient.divergence(index, gradients, values.size)) ** 2;
    }
    const h = (dimension === 3 ? Math.cbrt(volume) : dimension === 2 ? Math.sqrt(volume) : volume) / orders[index]!;
    errors[index] = Math.sqrt(h * h * inside + h * onFaces[index]!);
  });
  return errors;
}
