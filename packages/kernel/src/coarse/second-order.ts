import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { CoarseMesh } from './coarse-mesh.js';
import type { Geometry } from './geometry.js';
import { cellLabel, meshError } from './topology/labels.js';
import { entityAt } from '../tables/entity-frames.js';
import { distanceBetween } from './topology/straight-cells.js';

/** A middle node nearer than this share of its entity's size to the straight place is there, but for rounding. */
const STRAIGHT = 1e-10;

interface Layout {
  /** For each node of the order-2 basis, its entity. */
  readonly entityOfNode: Int32Array;
  /** By entity: the lower entities, with weights, whose offsets make up for a middle node that is missing. */
  readonly fills: readonly (readonly (readonly [entity: number, weight: number])[])[];
}

const layouts = new Map<number, Layout>();

function layoutOf(id: number): Layout {
  const shape = SHAPES[id]!;
  const { points, count } = lagrangeBasis(id, 2);
  const entityOfNode = Int32Array.from({ length: count }, (_, node) =>
    entityAt(shape, Array.from(points.subarray(3 * node, 3 * node + 3))),
  );
  // At the centre of a quad the serendipity functions of its edges are 1/2, and at that of a hex 1/4.
  const fills = shape.entities.map((whole) =>
    shape.entities.flatMap((part, entity): [number, number][] => {
      const drop = whole.dimension - part.dimension;
      const within = part.dimension > 0 && drop > 0 && part.corners.every((corner) => whole.corners.includes(corner));
      return within ? [[entity, drop === 1 ? 0.5 : -0.25]] : [];
    }),
  );
  return { entityOfNode, fills };
}

/** The quadratic map of each tree whose middle nodes lie off their straight places. */
export class SecondOrderGeometry implements Geometry {
  readonly description = { kind: 'second-order' } as const;
  private readonly starts: Int32Array;
  private readonly middles: Int32Array;
  private readonly corners = new Float64Array(24);
  private readonly weights = new Float64Array(27);
  /** x, y, z by entity, of the tree that was last asked for. */
  private readonly offsets = new Float64Array(3 * 27);
  /** The same tree's nodes, measured from its first corner. */
  private readonly nodes = new Float64Array(3 * 27);
  private loaded = -1;
  private shape = 0;
  private entityOfNode: Int32Array = new Int32Array(0);
  private curved = false;

  constructor(private readonly mesh: CoarseMesh) {
    const { data } = mesh;
    this.starts = new Int32Array(data.shapes.length + 1);
    data.shapes.forEach((shape, tree) => {
      this.starts[tree + 1] = this.starts[tree]! + SHAPES[shape]!.entities.length - SHAPES[shape]!.corners.length;
    });
    this.middles = data.midVertices!.slice();
    if (this.middles.length !== this.starts.at(-1)) {
      const cause = `the cells' shapes need ${this.starts.at(-1)} middle vertices, but ${this.middles.length} are listed`;
      throw meshError(data, cause, 'List one for each entity after the corners, and -1 for none');
    }
    const { vertices } = data;
    const stray = this.middles.findIndex(
      (vertex) =>
        vertex >= 0 && !Number.isFinite(vertices[3 * vertex]! + vertices[3 * vertex + 1]! + vertices[3 * vertex + 2]!),
    );
    if (stray >= 0) {
      const cell = cellLabel(data, this.starts.findIndex((start) => start > stray) - 1);
      throw meshError(data, `a middle vertex of cell ${cell} does not exist or is not finite`, 'Correct it');
    }
    for (let dimension = 1; dimension < mesh.dimension; dimension++) this.shareMiddles(dimension);
  }

  bind(mesh: CoarseMesh): Geometry {
    return new SecondOrderGeometry(mesh);
  }

  bends(tree: number): boolean {
    if (tree !== this.loaded) this.load(tree);
    return this.curved;
  }

  place(point: Float64Array, tree: number, reference: Float64Array): void {
    if (!this.bends(tree)) return;
    const { weights, nodes, entityOfNode } = this;
    lagrangeBasis(this.shape, 2).values(reference[0]!, reference[1]!, reference[2]!, weights);
    for (let axis = 0; axis < 3; axis++) {
      let shift = 0;
      for (let node = 0; node < entityOfNode.length; node++) shift += weights[node]! * nodes[3 * node + axis]!;
      point[axis] = this.corners[axis]! + shift;
    }
  }

  /** Where cells of different orders meet, or list different middle nodes, all take one node, so no gap opens. */
  private shareMiddles(dimension: number): void {
    const { middles, starts } = this;
    const { shapes } = this.mesh.data;
    const set = this.mesh.topology.openEntities(dimension);
    const placeOf = (use: number): number => {
      const tree = set.treeOfUse[use]!;
      return starts[tree]! + set.numberOf(use, shapes[tree]!) - SHAPES[shapes[tree]!]!.corners.length;
    };
    const shared = new Int32Array(set.count).fill(-1);
    set.entityOfUse.forEach((entity, use) => (shared[entity] = Math.max(shared[entity]!, middles[placeOf(use)]!)));
    set.entityOfUse.forEach((entity, use) => (middles[placeOf(use)] = shared[entity]!));
  }

  private load(globalTree: number): void {
    const { mesh, corners, offsets } = this;
    const tree = mesh.localTree(globalTree);
    const { id, entities, firstEdge } = SHAPES[mesh.data.shapes[tree]!]!;
    const { entityOfNode, fills } = entryOf(layouts, id, () => layoutOf(id));
    [this.loaded, this.shape, this.entityOfNode, this.curved] = [globalTree, id, entityOfNode, false];
    mesh.treeCorners(tree, corners);
    offsets.fill(0);
    for (let node = firstEdge; node < entityOfNode.length; node++) {
      const entity = entityOfNode[node]!;
      const at = 3 * entity;
      const vertex = this.middles[this.starts[tree]! + entity - firstEdge]!;
      if (vertex < 0) {
        for (const fill of fills[entity]!)
          for (let axis = 0; axis < 3; axis++) offsets[at + axis]! += fill[1] * offsets[3 * fill[0] + axis]!;
        continue;
      }
      const own = entities[entity]!.corners;
      for (const corner of own) {
        for (let axis = 0; axis < 3; axis++)
          offsets[at + axis]! += (mesh.data.vertices[3 * vertex + axis]! - corners[3 * corner + axis]!) / own.length;
      }
      // The offset of corner 0 is always zero.
      const length = distanceBetween(offsets, at, offsets, 0);
      if (length > STRAIGHT * distanceBetween(corners, 3 * own[0]!, corners, 3 * own[1]!)) this.curved = true;
      else offsets.fill(0, at, at + 3);
    }
    for (let i = 0; this.curved && i < 3 * entityOfNode.length; i++) {
      const axis = i % 3;
      const entity = entityOfNode[(i - axis) / 3]!;
      const own = entities[entity]!.corners;
      let sum = 0;
      for (const corner of own) sum += corners[3 * corner + axis]! - corners[axis]!;
      this.nodes[i] = sum / own.length + offsets[3 * entity + axis]!;
    }
  }
}
