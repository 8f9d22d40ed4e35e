import type { Cell, Overlay } from '@coppice/facade';
import { RemoteNodes } from '@coppice/fem';
import { lagrangeBasis } from '@coppice/scheme';
import { invert } from './jacobian.js';
import type { Space } from './space.js';

/** The coarse leaves that hold this rank's fine ones, from whichever rank has them. */
class Holders {
  /** The holder of each fine leaf. */
  readonly ofLeaf: Int32Array;
  readonly shapes: Uint8Array;
  /** The most corners that a holder has. */
  readonly width: number;
  /** Per holder: its rank, and that rank's number for each corner node. */
  readonly nodes: Int32Array;
  /** Per holder: the map from its tree's coordinates to its own, which is affine. Three rows, then the origin. */
  private readonly maps: Float64Array;
  private readonly point = new Float64Array(3);
  private readonly tangents = new Float64Array(9);
  private readonly inverse = new Float64Array(9);

  constructor(coarse: Space, overlay: Overlay, leafCount: number) {
    const { cellStarts, cellNodes } = coarse.nodes;
    const { cellCount, communicator, mesh } = coarse.cells;
    const width = (this.width = 2 ** mesh.dimension);
    const own = new Int32Array((width + 1) * cellCount).fill(communicator.rank);
    for (let cell = 0; cell < cellCount; cell++) {
      for (let k = cellStarts[cell]!, at = (width + 1) * cell; k < cellStarts[cell + 1]!; k++)
        own[++at] = cellNodes[k]!;
    }
    this.nodes = overlay.fetch(own);
    this.ofLeaf = new Int32Array(leafCount);
    this.shapes = new Uint8Array(overlay.sourceCount);
    this.maps = new Float64Array(12 * overlay.sourceCount);
    let last = -1;
    overlay.forEachPair((holder, leaf) => {
      if (holder.index !== last) this.describe(holder, mesh.dimension);
      last = this.ofLeaf[leaf.index] = holder.index;
    });
  }

  /** Writes the holder's basis functions at a point of a fine cell, given by three of its reference coordinates. */
  weightsAt(cell: Cell, reference: Float64Array, at: number, out: Float64Array): void {
    const { point, maps } = this;
    const holder = this.ofLeaf[cell.leaf]!;
    const map = 12 * holder;
    cell.treePointAt(reference[at]!, reference[at + 1]!, reference[at + 2]!, point);
    const x = point[0]! - maps[map + 9]!;
    const y = point[1]! - maps[map + 10]!;
    const z = point[2]! - maps[map + 11]!;
    for (let axis = 0, row = map; axis < 3; axis++, row += 3) {
      point[axis] = maps[row]! * x + maps[row + 1]! * y + maps[row + 2]! * z;
    }
    lagrangeBasis(this.shapes[holder]!, 1).values(point[0]!, point[1]!, point[2]!, out);
  }

  private describe(holder: Cell, dimension: number): void {
    const { point, tangents, inverse, maps } = this;
    const map = 12 * holder.index;
    this.shapes[holder.index] = holder.shapeId;
    // Walk from (0, 0, 0) along one reference axis after the other. Each step is a tangent.
    for (let step = 0; step <= dimension; step++) {
      holder.treePointAt(Number(step > 0), Number(step > 1), Number(step > 2), point);
      for (let axis = 0; axis < 3; axis++) {
        if (step === 0) maps[map + 9 + axis] = point[axis]!;
        else tangents[3 * step - 3 + axis]! += point[axis]!;
        if (step < dimension) tangents[3 * step + axis] = -point[axis]!;
      }
    }
    invert(tangents, dimension, inverse);
    for (let i = 0; i < 3 * dimension; i++) maps[map + i] = inverse[i]!;
  }
}

/**
 * Interpolation from order 1 on a forest to any space on the same or a finer forest, as a sparse matrix. It has a row
 * for each fine node that this rank owns.
 */
export class Prolongation {
  readonly coarseSize: number;
  private readonly rowNodes: Int32Array;
  private readonly rowStarts: Int32Array;
  private readonly columns: Int32Array;
  /** They are fractions with small denominators, and only steer the preconditioner. */
  private readonly weights: Float32Array;
  private readonly remote: RemoteNodes;
  /** A coarse vector, and then the copies from other ranks. */
  private readonly extended: Float64Array;

  constructor(
    private readonly coarse: Space,
    private readonly fine: Space,
  ) {
    const { forest } = fine.cells;
    const { cellStarts, cellNodes, ownedCount } = fine.nodes;
    const holders = new Holders(coarse, forest.overlay(coarse.cells.forest), forest.leafCount);
    const remote = (this.remote = new RemoteNodes(forest.communicator, coarse.nodes.count));
    const rowNodes = (this.rowNodes = new Int32Array(ownedCount));
    const rowStarts = (this.rowStarts = new Int32Array(ownedCount + 1));
    const columns = (this.columns = new Int32Array(holders.width * ownedCount));
    const weights = (this.weights = new Float32Array(columns.length));
    const [done, values] = [new Uint8Array(ownedCount), new Float64Array(holders.width)];
    let [row, end] = [0, 0];
    fine.cells.forEachCell((cell) => {
      const { count, points } = lagrangeBasis(cell.shapeId, fine.order);
      const holder = holders.ofLeaf[cell.leaf]!;
      const record = (holders.width + 1) * holder;
      const cornerCount = lagrangeBasis(holders.shapes[holder]!, 1).count;
      for (let i = 0; i < count; i++) {
        const node = cellNodes[cellStarts[cell.index]! + i]!;
        if (node >= ownedCount || done[node] === 1) continue;
        done[node] = 1;
        holders.weightsAt(cell, points, 3 * i, values);
        for (let corner = 0; corner < cornerCount; corner++) {
          if (Math.abs(values[corner]!) < 1e-7) continue;
          columns[end] = remote.placeOf(holders.nodes[record]!, holders.nodes[record + 1 + corner]!);
          weights[end++] = values[corner]!;
        }
        rowNodes[row] = node;
        rowStarts[++row] = end;
      }
    });
    this.coarseSize = coarse.nodes.count;
    remote.connect();
    this.extended = new Float64Array(remote.length);
  }

  /** out = P x. It also sets the hanging entries of x. Collective. */
  prolong(x: Float64Array, out: Float64Array): void {
    const { rowNodes, rowStarts, columns, weights, extended } = this;
    this.coarse.nodes.constrain(x);
    extended.fill(0, x.length).set(x);
    this.remote.fetch(extended);
    for (let row = 0, k = 0; row < rowNodes.length; row++) {
      let sum = 0;
      for (const end = rowStarts[row + 1]!; k < end; k++) sum += weights[k]! * extended[columns[k]!]!;
      out[rowNodes[row]!] = sum;
    }
    this.fine.nodes.share(out);
    this.fine.clearFixed(out);
  }

  /** out = Pᵀ r. Collective. */
  restrict(r: Float64Array, out: Float64Array): void {
    const { rowNodes, rowStarts, columns, weights, extended } = this;
    extended.fill(0);
    for (let row = 0, k = 0; row < rowNodes.length; row++) {
      const value = r[rowNodes[row]!]!;
      for (const end = rowStarts[row + 1]!; k < end; k++) extended[columns[k]!]! += weights[k]! * value;
    }
    this.remote.giveBack(extended);
    out.set(extended.subarray(0, out.length));
    this.coarse.condense(out);
  }
}
