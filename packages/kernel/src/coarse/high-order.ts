import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { CoarseMesh } from './coarse-mesh.js';
import type { Geometry } from './geometry.js';
import { MAX_LATTICE_ORDER, latticeCounts } from './topology/lattice.js';
import { LatticeBasis } from './lattice-basis.js';
import { startsByShape } from './topology/cell-starts.js';
import { cellLabel, meshError } from './topology/labels.js';
import { distanceBetween } from './topology/straight-cells.js';

/** A node nearer than this share of the shortest edge to its straight place is there, but for rounding. */
const STRAIGHT = 1e-10;

const bases = new Map<number, LatticeBasis>();

/** @internal Values at the vertices of a mesh with `highOrder`, anywhere in its trees. */
export class HighOrderInterpolation {
  protected basis!: LatticeBasis;
  protected readonly nodeValues: Float64Array;
  private readonly starts: Int32Array;
  private readonly weights: Float64Array;
  /** The cube corner of the lattice at each corner of the tree, unless they are the shape's own. */
  private turned: number[] | undefined;
  private loaded = -1;
  private shape = 0;

  constructor(
    protected readonly mesh: CoarseMesh,
    private readonly values: Float64Array,
    private readonly components: number,
  ) {
    const { data } = mesh;
    const { order, vertices } = data.highOrder!;
    if (!Number.isInteger(order) || order < 3 || order > MAX_LATTICE_ORDER)
      throw meshError(data, `the cells' high order is ${order}`, `Give 3 to ${MAX_LATTICE_ORDER}`);
    this.starts = startsByShape(data.shapes, latticeCounts(order));
    if (vertices.length !== this.starts.at(-1) || vertices.some((vertex) => vertex >= data.vertices.length / 3)) {
      const cause = `cells of order ${order} need ${this.starts.at(-1)} nodes that exist, but ${vertices.length} are listed`;
      throw meshError(data, cause, 'Correct "highOrder", or leave it out');
    }
    this.weights = new Float64Array((order + 1) ** 3);
    this.nodeValues = new Float64Array(this.weights.length * components);
  }

  /** Writes the components at a point of a tree, given in its reference coordinates. */
  valueAt(globalTree: number, reference: Float64Array, out: Float64Array): void {
    if (globalTree !== this.loaded) this.load(globalTree);
    const { weights, nodeValues, components, turned, basis } = this;
    let [x, y, z] = [reference[0]!, reference[1]!, reference[2]!];
    if (turned !== undefined) {
      lagrangeBasis(this.shape, 1).values(x, y, z, weights);
      x = y = z = 0;
      for (let corner = 0; corner < turned.length; corner++) {
        x += weights[corner]! * (turned[corner]! & 1);
        y += weights[corner]! * ((turned[corner]! >> 1) & 1);
        z += weights[corner]! * (turned[corner]! >> 2);
      }
    }
    basis.values(x, y, z, weights);
    for (let i = 0; i < components; i++) {
      let sum = 0;
      // A gap in the data, NaN, must not spread to the other vertices.
      for (let node = 0; node < basis.count; node++)
        if (weights[node] !== 0) sum += weights[node]! * nodeValues[node * components + i]!;
      out[i] = sum;
    }
  }

  /** Fills `nodeValues` with the tree's values, NaN for those of missing nodes. */
  protected gather(tree: number): void {
    const { mesh, values, components, nodeValues } = this;
    const { shapes, cellVertices, highOrder } = mesh.data;
    const { order, vertices } = highOrder!;
    const { id, corners } = SHAPES[shapes[tree]!]!;
    const first = this.starts[tree]!;
    const basis = (this.basis = entryOf(bases, 8 * order + id, () => new LatticeBasis(id, order)));
    for (let node = 0; node < basis.count; node++) {
      const vertex = vertices[first + node]!;
      for (let i = 0; i < components; i++)
        nodeValues[node * components + i] = vertex < 0 ? NaN : values[vertex * components + i]!;
    }
    // The corners of a tree may have been put in another order since it was read.
    const places = corners.map((_, i) =>
      basis.corners.findIndex((node) => vertices[first + node] === cellVertices[mesh.cellStarts[tree]! + i]),
    );
    if (places.includes(-1))
      throw meshError(
        mesh.data,
        `the corners of cell ${cellLabel(mesh.data, tree)} are not among its nodes`,
        'Correct "highOrder", or leave it out',
      );
    this.turned = places.every((place, i) => place === i) ? undefined : places.map((place) => corners[place]!);
    [this.shape, this.loaded] = [id, -1];
  }

  private load(globalTree: number): void {
    this.gather(this.mesh.localTree(globalTree));
    this.basis.prepare(this.nodeValues, this.components);
    this.loaded = globalTree;
  }
}

/** The map of order 3 or more of each tree whose nodes lie off their straight places. */
export class HighOrderGeometry extends HighOrderInterpolation implements Geometry {
  readonly description = { kind: 'high-order' } as const;
  private readonly curved: Uint8Array;

  constructor(mesh: CoarseMesh) {
    super(mesh, mesh.data.vertices, 3);
    this.curved = mesh.data.shapes.map((_, tree) => Number(this.isCurved(tree)));
  }

  bind(mesh: CoarseMesh): Geometry {
    return new HighOrderGeometry(mesh);
  }

  bends(tree: number): boolean {
    return this.curved[this.mesh.localTree(tree)] === 1;
  }

  place(point: Float64Array, tree: number, reference: Float64Array): void {
    if (this.bends(tree)) this.valueAt(tree, reference, point);
  }

  private isCurved(tree: number): boolean {
    this.gather(tree);
    const { nodeValues: nodes } = this;
    const { corners, straight } = this.basis;
    const { edges } = SHAPES[this.mesh.data.shapes[tree]!]!;
    const size = Math.min(...edges.map(([a, b]) => distanceBetween(nodes, 3 * corners[a!]!, nodes, 3 * corners[b!]!)));
    return straight.some((weights, node) => {
      for (let axis = 0; axis < 3; axis++) {
        let offset = 0;
        for (let i = 0; i < corners.length; i++)
          offset += weights[i]! * (nodes[3 * node + axis]! - nodes[3 * corners[i]! + axis]!);
        if (Math.abs(offset) > STRAIGHT * size) return true;
      }
      return false;
    });
  }
}
