import { SparseMatrix } from '@coppice/fem';
import { SHAPES } from '@coppice/scheme';
import { CellValues, MOST_NODES } from './cell-values.js';
import { fluxOn, sourceIn } from './problem.js';
import { faceRule, gaussTable, type Table } from './reference.js';
import type { Space } from './space.js';

/** The integrals of grad φi · grad φj over one cell at a time. */
class CellStiffness {
  readonly block = new Float64Array(MOST_NODES ** 2);
  /** The sum of the absolute values in each row. */
  readonly rowSums = new Float64Array(MOST_NODES);
  private readonly gradients = new Float64Array(3 * MOST_NODES);
  private table: Table | undefined = undefined;
  private readonly offsets = new Float64Array(3 * MOST_NODES);

  integrate(cell: CellValues): void {
    if (this.isShiftOfLast(cell)) return;
    const { block, rowSums, gradients } = this;
    const { size, count } = cell.table;
    block.fill(0, 0, size * size);
    for (let q = 0; q < count; q++) {
      cell.moveTo(q);
      cell.basisGradients(gradients);
      for (let i = 0; i < size; i++) {
        const x = cell.weight * gradients[3 * i]!;
        const y = cell.weight * gradients[3 * i + 1]!;
        const z = cell.weight * gradients[3 * i + 2]!;
        for (let j = 0; j <= i; j++) {
          block[size * i + j]! += x * gradients[3 * j]! + y * gradients[3 * j + 1]! + z * gradients[3 * j + 2]!;
        }
      }
    }
    for (let i = 0; i < size; i++) {
      for (let j = i + 1; j < size; j++) block[size * i + j] = block[size * j + i]!;
      rowSums[i] = 0;
      for (let j = 0; j < size; j++) rowSums[i]! += Math.abs(block[size * i + j]!);
    }
    this.table = cell.table;
    this.offsets.set(cell.offsets);
  }

  /** Cells that follow each other on the curve are often alike, and then so are their matrices. */
  private isShiftOfLast({ table, offsets }: CellValues): boolean {
    if (table !== this.table) return false;
    for (let i = 0; i < 3 * table.size; i++) if (offsets[i] !== this.offsets[i]) return false;
    return true;
  }
}

/** The operator -Δ on a space. Each rank keeps the part of the matrix that comes from its own cells. */
export class Stiffness {
  readonly size: number;
  readonly unknowns: number;
  /** The inverse of a diagonal matrix that bounds this one from above; 0 at the nodes that are no unknowns. */
  readonly inverseBound: Float64Array;
  private readonly matrix: SparseMatrix;

  constructor(readonly space: Space) {
    const { nodes, shapes, order } = space;
    const degrees = SHAPES.map(({ corners, dimension }) => 2 * order - (corners.length === dimension + 1 ? 2 : 0));
    const [cell, local, bound] = [new CellValues(space), new CellStiffness(), space.vector()];
    [this.size, this.unknowns] = [nodes.count, nodes.globalIndependentCount];
    this.matrix = new SparseMatrix(nodes);
    for (let index = 0; index < shapes.length; index++) {
      cell.enter(index, gaussTable(shapes[index]!, order, degrees[shapes[index]!]!));
      local.integrate(cell);
      this.matrix.add(cell.nodes, cell.table.size, local.block);
      for (let i = 0; i < cell.table.size; i++) bound[cell.nodes[i]!]! += local.rowSums[i]!;
    }
    // By Cauchy and Schwarz, (Σ w x)² ≤ (Σ |w|) Σ |w| x², so the bound survives the constraints with these weights.
    const { rowStarts, weights } = nodes.constraints;
    const shares = new Float64Array(weights.length);
    for (let row = 0; row + 1 < rowStarts.length; row++) {
      let sum = 0;
      for (let k = rowStarts[row]!; k < rowStarts[row + 1]!; k++) sum += Math.abs(weights[k]!);
      for (let k = rowStarts[row]!; k < rowStarts[row + 1]!; k++) shares[k] = sum * Math.abs(weights[k]!);
    }
    space.condense(bound, shares);
    for (let node = 0; node < bound.length; node++) if (bound[node]! > 0) bound[node] = 1 / bound[node]!;
    this.inverseBound = bound;
  }

  dot(a: Float64Array, b: Float64Array): number {
    return this.space.dot(a, b);
  }

  /** out = A x. It also sets the hanging entries of x. Collective. */
  apply(x: Float64Array, out: Float64Array): void {
    this.space.nodes.constrain(x);
    this.matrix.multiply(x, out);
    this.space.condense(out);
  }
}

/** This rank's integrals of the source and the boundary flux against each cell's basis functions. */
export function assembleLoad(space: Space): Float64Array {
  const { problem, cells, shapes, order } = space;
  const [cell, load] = [new CellValues(space), space.vector()];
  if (problem.source.length > 0) {
    cells.forEachCell((visited) => {
      const source = sourceIn(problem, visited);
      if (source === undefined) return;
      cell.enter(visited.index, gaussTable(visited.shapeId, order, 2 * order));
      for (let q = 0; q < cell.table.count; q++) {
        cell.moveTo(q);
        cell.addIntegrals(source(cell.at), load);
      }
    });
  }
  if (problem.neumann.length > 0) {
    cells.forEachBoundaryFace((face) => {
      const flux = fluxOn(problem, face);
      if (flux === undefined) return;
      const rule = faceRule(shapes[face.cell]!, order, 2 * order, face.cellFace);
      cell.enter(face.cell, rule);
      for (let q = 0; q < rule.count; q++) {
        cell.moveToFacePoint(rule, q);
        cell.addIntegrals(flux(cell.at), load);
      }
    });
  }
  return load;
}
