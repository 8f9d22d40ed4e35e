import { accumulate } from '@coppice/kernel';
import { cornerSet, SHAPES } from '@coppice/scheme';
import { lazily } from '../cell-types/cell-type.js';
import type { Contents } from '../read/abaqus/contents.js';
import type { ElementBlock } from '../read/abaqus/model.js';
import { facesOf } from '../read/abaqus/surfaces.js';
import type { Middles } from '../write/flat/middles.js';
import { listsBy } from './lists-by.js';
import { slotsOf, type Slots } from './slots.js';

const MIDDLES: readonly Middles[] = ['none', 'edges', 'all'];

/**
 * The mesh that a deck holds. An *item* is any row of an *ELEMENT card. An *element* is an item that is a cell of the
 * deck's `MeshData`, and has that cell's index and corner order. A node is an index among its vertices.
 */
export class DeckMesh {
  readonly nodeCount: number;
  readonly count: number;
  readonly itemOf: Int32Array;
  /** By item: its element, or -1. */
  readonly elementOf: Int32Array;
  /** Where each element's slots start in `nodes`. */
  readonly starts: Int32Array;
  readonly nodes: Int32Array;
  /** By element: its place in `MIDDLES`. */
  private readonly orders: Uint8Array;
  private readonly around = lazily(() =>
    listsBy(this.nodeCount, (add) => {
      for (let element = 0; element < this.count; element++)
        for (let at = this.starts[element]!; at < this.starts[element + 1]!; at++)
          if (this.nodes[at]! >= 0) add(this.nodes[at]!, element);
    }),
  );

  constructor(readonly contents: Contents) {
    const { data, assembly } = contents;
    const { shapes, cellVertices, midVertices } = data;
    [this.nodeCount, this.count] = [data.vertices.length / 3, shapes.length];
    this.itemOf = new Int32Array(this.count);
    this.elementOf = Int32Array.from({ length: assembly.elementCount }, (_, item) => {
      const { type } = assembly.blockOfElement(item);
      const element = type === undefined ? -1 : assembly.mesh.cellOf(type.shape.dimension, assembly.indexInTable(item));
      if (element >= 0) this.itemOf[element] = item;
      return element;
    });
    this.orders = shapes.map((_, element) => {
      const { shape, nodes } = this.blockOf(element).type!;
      const { none, edges } = slotsOf(shape.id).filled;
      return nodes === none ? 0 : nodes === edges ? 1 : 2;
    });
    this.starts = new Int32Array(this.count + 1);
    shapes.forEach(
      (shape, element) => (this.starts[element + 1] = slotsOf(shape).filled[midVertices ? 'all' : 'none']),
    );
    this.nodes = new Int32Array(accumulate(this.starts));
    for (let element = 0, corner = 0, middle = 0; element < this.count; element++) {
      const { shape, masks, entityOf } = this.slotsOf(element);
      const [start, corners] = [this.starts[element]!, shape.corners.length];
      for (let slot = 0; start + slot < this.starts[element + 1]!; slot++)
        this.nodes[start + slot] =
          slot < corners ? cellVertices[corner++]! : midVertices![middle + entityOf[masks[slot]!]! - corners]!;
      middle += shape.entities.length - corners;
    }
  }

  slotsOf(element: number): Slots {
    return slotsOf(this.contents.data.shapes[element]!);
  }

  blockOf(element: number): ElementBlock {
    return this.contents.assembly.blockOfElement(this.itemOf[element]!);
  }

  /** -1 if the slot is empty. */
  nodeIn(element: number, slot: number): number {
    const at = this.starts[element]! + slot;
    return at < this.starts[element + 1]! ? this.nodes[at]! : -1;
  }

  /** The nodes in an entity of an element, or on its rim. */
  nodesOn(element: number, entity: number): number[] {
    return this.slotsOf(element)
      .within[entity]!.map((slot) => this.nodeIn(element, slot))
      .filter((node) => node >= 0);
  }

  /** Whether all those nodes pass a test. */
  covers(element: number, entity: number, has: (node: number) => boolean): boolean {
    for (const slot of this.slotsOf(element).within[entity]!) {
      const node = this.nodeIn(element, slot);
      if (node >= 0 && !has(node)) return false;
    }
    return true;
  }

  /** Whether all nodes of an element do. */
  isCovered(element: number, has: (node: number) => boolean): boolean {
    return this.covers(element, this.slotsOf(element).whole, has);
  }

  elementsAt(node: number): Int32Array {
    return this.around()(node);
  }

  middlesOf(element: number): Middles {
    return MIDDLES[this.orders[element]!]!;
  }

  /** The entity of an element that has just these nodes as its corners, or -1. */
  entityWith(element: number, corners: readonly number[]): number {
    const { shape, entityOf } = this.slotsOf(element);
    const own = this.nodes.subarray(this.starts[element]!, this.starts[element]! + shape.corners.length);
    const places = [...new Set(corners)].map((node) => own.indexOf(node));
    const entity = places.includes(-1) ? -1 : entityOf[cornerSet(places)]!;
    return shape.entities[entity]?.corners.length === places.length ? entity : -1;
  }

  /** Our number for the face that the file counts as `face`, or -1 if it has collapsed. */
  faceOf(element: number, face: number): number {
    const { firstFace, faces } = SHAPES[this.contents.data.shapes[element]!]!;
    const own =
      this.entityWith(element, facesOf(this.contents.assembly, this.itemOf[element]!)[face] ?? []) - firstFace;
    return own >= 0 && own < faces.length ? own : -1;
  }

  /** How many elements have just the nodes of this one, as the layers of a shell or a beam may. */
  layersOf(element: number): number {
    const { shape, whole } = this.slotsOf(element);
    if (shape.dimension === 3) return 1;
    const own = this.nodesOn(element, whole);
    const has = (node: number): boolean => own.includes(node);
    const isLayer = (other: number): boolean => this.slotsOf(other).shape === shape && this.covers(other, whole, has);
    return this.elementsAt(own[0]!).reduce((count, other) => count + +isLayer(other), 0);
  }

  /** Whether a beam or a truss lies along an edge of a solid, a shell or a plane element. */
  isAlongEdge(element: number): boolean {
    const ends = [this.nodeIn(element, 0), this.nodeIn(element, 1)];
    return this.elementsAt(ends[0]!).some(
      (other) => this.slotsOf(other).shape.dimension > 1 && this.entityWith(other, ends) >= 0,
    );
  }

  /** A node in the span of such a truss would be a hinge that nothing holds. */
  isFreeTruss(element: number): boolean {
    return this.blockOf(element).family === 'truss' && !this.isAlongEdge(element);
  }
}
