import { SHAPES } from '@coppice/scheme';
import type { CellType } from '../../cell-types/cell-type.js';
import { grown, IntList, trimmed } from './lists.js';

const middleCount = (shape: number): number => SHAPES[shape]!.entities.length - SHAPES[shape]!.corners.length;

/** A file's elements of one dimension, with their corners in our order. */
export class ElementTable {
  count = 0;
  shapes: Uint8Array = new Uint8Array(0);
  labels: Float64Array = new Float64Array(0);
  vertices: Int32Array = new Int32Array(0);
  /** Element e has the vertices from `starts[e]` up to `starts[e + 1]`. */
  starts: Int32Array = new Int32Array(1);
  /** As `MeshData.midVertices`. Absent until the first second-order element. */
  middles: IntList | undefined;

  /** Makes room for `count` more elements of this type. */
  reserve(count: number, type: CellType): void {
    const elements = this.count + count;
    if (elements > this.shapes.length) {
      this.shapes = grown(this.shapes, elements);
      this.labels = grown(this.labels, elements);
      this.starts = grown(this.starts, this.shapes.length + 1);
    }
    const vertices = this.starts[this.count]! + count * type.corners.length;
    if (vertices > this.vertices.length) this.vertices = grown(this.vertices, vertices);
  }

  /** Appends an element, given its vertices in the file's order, and returns its index. */
  add(type: CellType, label: number, nodes: Int32Array): number {
    const { corners } = type;
    const index = this.count;
    const start = this.starts[index]!;
    if (index === this.shapes.length || start + corners.length > this.vertices.length) this.reserve(1, type);
    const { vertices } = this;
    for (let corner = 0; corner < corners.length; corner++) vertices[start + corner] = nodes[corners[corner]!]!;
    this.starts[index + 1] = start + corners.length;
    this.shapes[index] = type.shape.id;
    this.labels[index] = label;
    if (type.middles !== undefined || this.middles !== undefined) this.addMiddles(type, nodes);
    return this.count++;
  }

  /** Takes back the last `add`. */
  removeLast(): void {
    this.count--;
    if (this.middles !== undefined) this.middles.length -= middleCount(this.shapes[this.count]!);
  }

  /** Appends the elements of another table that have a flag. Returns the new index of each, or -1. */
  append(other: ElementTable, flags: Uint8Array): Int32Array {
    const nodes = new Int32Array(27);
    const types = SHAPES.map((shape): CellType => {
      const all = shape.entities.map((_, entity) => entity);
      const middles = other.middles && { middles: all.slice(shape.corners.length) };
      return { shape, nodes: all.length, corners: all.slice(0, shape.corners.length), ...middles };
    });
    let middle = 0;
    return Int32Array.from(flags, (flag, element) => {
      const type = types[other.shapes[element]!]!;
      const first = middle;
      middle += middleCount(type.shape.id);
      if (flag === 0) return -1;
      nodes.set(other.vertices.subarray(other.starts[element]!, other.starts[element + 1]!));
      if (other.middles !== undefined) nodes.set(other.middles.values.subarray(first, middle), type.corners.length);
      return this.add(type, other.labels[element]!, nodes);
    });
  }

  /** The vertices of these elements, one after the other, and how many each has. */
  gather(elements: Int32Array): { members: Int32Array; sizes: Uint8Array } {
    const { starts, vertices } = this;
    const sizes = new Uint8Array(elements.length);
    const members = new IntList();
    elements.forEach((element, i) => {
      sizes[i] = starts[element + 1]! - starts[element]!;
      for (let at = starts[element]!; at < starts[element + 1]!; at++) members.push(vertices[at]!);
    });
    return { members: trimmed(members.values, members.length), sizes };
  }

  private addMiddles(type: CellType, nodes: Int32Array): void {
    if (this.middles === undefined) {
      this.middles = new IntList();
      for (let earlier = 0; earlier < this.count; earlier++) {
        for (let left = middleCount(this.shapes[earlier]!); left > 0; left--) this.middles.push(-1);
      }
    }
    for (let entity = 0; entity < middleCount(type.shape.id); entity++) {
      const node = type.middles?.[entity] ?? -1;
      this.middles.push(node < 0 ? -1 : nodes[node]!);
    }
  }
}
