import type { Face } from '@coppice/facade';
import { lagrangeBasis } from '@coppice/scheme';
import { CellValues, MOST_NODES } from './cell-values.js';
import { fluxOn, sourceIn } from './problem.js';
import { faceRule, gaussTable, nodeTable } from './reference.js';
import type { Space } from './space.js';

/**
 * The gradient of u in each cell and ghost, by its values at the cell's nodes. On an affine cell that is no pyramid,
 * the cell's basis gives it back exactly. So neither second derivatives nor the geometry of ghosts are needed.
 */
class BrokenGradient {
  /** Of the cells and ghosts. */
  readonly shapes: Uint8Array;
  private readonly stride: number;
  private readonly values: Float64Array;

  constructor(space: Space, u: Float64Array) {
    const { cells, shapes, order } = space;
    const ghosts = cells.ghosts();
    const cell = new CellValues(space);
    this.shapes = ghosts.extend(shapes);
    this.stride = 3 * (order + 1) ** cells.mesh.dimension;
    this.values = new Float64Array(this.stride * this.shapes.length);
    for (let index = 0; index < shapes.length; index++) {
      cell.enter(index, nodeTable(shapes[index]!, order));
      for (let node = 0; node < cell.table.size; node++) {
        cell.moveTo(node);
        cell.gradientOf(u, this.values, this.stride * index + 3 * node);
      }
    }
    ghosts.exchange(this.values);
  }

  /** Its part along a direction, at the point where the `size` basis functions are `basis[first]` and on. */
  along(cell: number, basis: Float64Array, first: number, size: number, x: number, y: number, z: number): number {
    const { values } = this;
    let sum = 0;
    for (let i = 0, at = this.stride * cell; i < size; i++, at += 3) {
      sum += basis[first + i]! * (x * values[at]! + y * values[at + 1]! + z * values[at + 2]!);
    }
    return sum;
  }

  /** Δu, at the point where the basis functions have these gradients. */
  divergence(cell: number, gradients: Float64Array, size: number): number {
    let sum = 0;
    for (let i = 0; i < 3 * size; i++) sum += gradients[i]! * this.values[this.stride * cell + i]!;
    return sum;
  }
}

/** Integrates the square of what the flux lacks on a face: its jump inside, its misfit on a Neumann boundary. */
class FaceResidual {
  private readonly cell: CellValues;
  private readonly corners = new Float64Array(12);
  private readonly basis = new Float64Array(MOST_NODES);

  constructor(
    private readonly space: Space,
    private readonly gradient: BrokenGradient,
  ) {
    this.cell = new CellValues(space);
  }

  inside(face: Face): number {
    const { gradient, corners, basis } = this;
    const { order } = this.space;
    const { cell, neighbour, nx, ny, nz } = face;
    const { count, size, values, weights, blend } = faceRule(gradient.shapes[cell]!, order, 2 * order, face.cellFace);
    const other = lagrangeBasis(gradient.shapes[neighbour]!, order);
    const cornerCount = face.cornersInNeighbour(corners);
    let sum = 0;
    for (let q = 0; q < count; q++) {
      let xi = 0;
      let eta = 0;
      let zeta = 0;
      for (let i = 0; i < cornerCount; i++) {
        const share = blend[cornerCount * q + i]!;
        xi += share * corners[3 * i]!;
        eta += share * corners[3 * i + 1]!;
        zeta += share * corners[3 * i + 2]!;
      }
      other.values(xi, eta, zeta, basis);
      const here = gradient.along(cell, values, size * q, size, nx, ny, nz);
      const there = gradient.along(neighbour, basis, 0, other.count, nx, ny, nz);
      sum += weights[q]! * (here - there) ** 2;
    }
    return sum * face.area;
  }

  onBoundary(face: Face): number {
    const { cell, gradient } = this;
    const { problem, order, shapes } = this.space;
    const flux = fluxOn(problem, face);
    if (flux === undefined) return 0;
    const rule = faceRule(shapes[face.cell]!, order, 2 * order, face.cellFace);
    const { at } = cell;
    cell.enter(face.cell, rule);
    let sum = 0;
    for (let q = 0; q < rule.count; q++) {
      cell.moveToFacePoint(rule, q);
      const found = gradient.along(face.cell, rule.values, rule.size * q, rule.size, at[3]!, at[4]!, at[5]!);
      sum += cell.weight * (flux(at) - found) ** 2;
    }
    return sum;
  }
}

/**
 * The squared error indicator of each cell, after Becker and Trujillo (2008), Eqs. 14 and 15:
 *
 *     h² ∫ (f + Δu)²  +  h/2 ∫ [∂u/∂n]² over inner faces  +  h ∫ (g - ∂u/∂n)² over Neumann faces
 *
 * Here h is the root of the cell's volume over the order. The paper leaves f out and marks for it separately. Collective.
 */
export function residualIndicators(space: Space, u: Float64Array): Float64Array {
  const { problem, cells, order } = space;
  const { dimension } = cells.mesh;
  const [cell, gradient] = [new CellValues(space), new BrokenGradient(space, u)];
  const residual = new FaceResidual(space, gradient);
  const onFaces = new Float64Array(gradient.shapes.length);
  cells.forEachFace((face) => {
    if (face.neighbour < 0) {
      if (face.cell < cells.cellCount) onFaces[face.cell]! += residual.onBoundary(face);
      return;
    }
    const half = residual.inside(face) / 2;
    onFaces[face.cell]! += half;
    onFaces[face.neighbour]! += half;
  });

  const [squares, gradients] = [new Float64Array(cells.cellCount), new Float64Array(3 * MOST_NODES)];
  cells.forEachCell((visited) => {
    const { index, shapeId } = visited;
    const source = sourceIn(problem, visited);
    cell.enter(index, gaussTable(shapeId, order, 2 * order));
    let volume = 0;
    let inside = 0;
    for (let q = 0; q < cell.table.count; q++) {
      cell.moveTo(q);
      cell.basisGradients(gradients);
      volume += cell.weight;
      inside += cell.weight * ((source?.(cell.at) ?? 0) + gradient.divergence(index, gradients, cell.table.size)) ** 2;
    }
    const h = (dimension === 3 ? Math.cbrt(volume) : dimension === 2 ? Math.sqrt(volume) : volume) / order;
    squares[index] = h * h * inside + h * onFaces[index]!;
  });
  return squares;
}
