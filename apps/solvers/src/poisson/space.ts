import type { CellMesh, Nodes } from '@coppice/facade';
import { conditionOn, type Piece, type Problem } from './problem.js';
import { faceNodes } from './reference.js';

/**
 * Continuous Lagrange elements on a mesh. A vector has an entry for each local node, and ranks that share a node
 * agree on it.
 */
export class Space {
  readonly nodes: Nodes;
  readonly shapes: Uint8Array;
  /** x, y, z of each node. Hanging nodes obey their constraints here too, so that curved cells leave no gaps. */
  readonly positions: Float64Array;
  /** The nodes that each Dirichlet condition fixes. */
  private readonly fixed: readonly (readonly [Piece, Int32Array])[];

  constructor(
    readonly problem: Problem,
    readonly cells: CellMesh,
    readonly order: number,
  ) {
    this.nodes = cells.nodes(order);
    this.shapes = cells.shapeIds();
    this.positions = this.nodes.coordinates();
    this.nodes.constrain(this.positions);
    this.fixed = problem.dirichlet.map((piece) => [
      piece,
      piece.group === undefined ? this.nodesOfFacesWith(piece) : this.nodes.inGroup(piece.group),
    ]);
  }

  vector(): Float64Array {
    return new Float64Array(this.nodes.count);
  }

  /** The sum of a number over the ranks. */
  total(value: number): number {
    return this.cells.communicator.allReduce(Float64Array.of(value), 'sum')[0]!;
  }

  dot(a: Float64Array, b: Float64Array): number {
    let sum = 0;
    for (let node = 0, end = this.nodes.ownedCount; node < end; node++) sum += a[node]! * b[node]!;
    return this.total(sum);
  }

  /** Gives the fixed nodes their boundary values. */
  impose(u: Float64Array): void {
    const at = new Float64Array(3);
    for (const [{ value }, nodes] of this.fixed) {
      for (const node of nodes) {
        for (let axis = 0; axis < 3; axis++) at[axis] = this.positions[3 * node + axis]!;
        u[node] = value(at);
      }
    }
  }

  /**
   * Turns a rank's integrals against the cells' basis functions into whole integrals against the space's: hanging
   * nodes pass theirs to their masters, the ranks add up, and fixed nodes drop out.
   */
  condense(integrals: Float64Array, weights: Float64Array = this.nodes.constraints.weights): void {
    const { independentCount, count, constraints } = this.nodes;
    const { rowStarts, masters } = constraints;
    for (let node = independentCount, k = 0; node < count; node++) {
      const value = integrals[node]!;
      for (const end = rowStarts[node - independentCount + 1]!; k < end; k++) {
        integrals[masters[k]!]! += weights[k]! * value;
      }
      integrals[node] = 0;
    }
    this.nodes.sum(integrals);
    this.clearFixed(integrals);
  }

  clearFixed(values: Float64Array): void {
    for (const [, nodes] of this.fixed) for (let i = 0; i < nodes.length; i++) values[nodes[i]!] = 0;
  }

  private nodesOfFacesWith(condition: Piece): Int32Array {
    const { cellStarts, cellNodes, count } = this.nodes;
    const found = new Int32Array(count);
    this.cells.forEachBoundaryFace((face) => {
      if (conditionOn(this.problem, face) !== condition) return;
      for (const node of faceNodes(this.shapes[face.cell]!, this.order, face.cellFace)) {
        found[cellNodes[cellStarts[face.cell]! + node]!] = 1;
      }
    });
    this.nodes.sum(found);
    const nodes: number[] = [];
    for (let node = 0; node < count; node++) if (found[node]! > 0) nodes.push(node);
    return Int32Array.from(nodes);
  }
}
