import { grown, type IntList } from '@coppice/kernel';

/**
 * Simplices of one dimension that can be added and removed, with the list of those around each vertex.
 * Corner i of simplex s is at the place `(s << shift) + i`, and each vertex's places form a linked list.
 */
export class Simplices {
  readonly shift: number;
  /** By place: the vertex. A removed simplex has -1 first. */
  corners: Int32Array;
  /** By place: the next place of the same vertex, or -1. */
  next: Int32Array;
  private previous: Int32Array;
  /** By vertex: its first place, or -1. */
  first: Int32Array;
  /** The simplex of the input that each descends from. It gives the groups and the direction. */
  source: Int32Array;
  /** A simplex of the input that is near, and on the same patch. */
  host: Int32Array;
  /** Of cells: see `Measure.fullness`. */
  fullness: Float32Array;
  count = 0;
  /** All simplices are below this index. */
  end = 0;
  private firstFree = -1;

  /** `size` is the number of corners. */
  constructor(
    readonly size: number,
    vertexCount: number,
    capacity = 16,
  ) {
    this.shift = 32 - Math.clz32(size - 1);
    this.corners = new Int32Array(capacity << this.shift);
    this.next = new Int32Array(capacity << this.shift);
    this.previous = new Int32Array(capacity << this.shift);
    this.first = new Int32Array(vertexCount).fill(-1);
    this.source = new Int32Array(capacity);
    this.host = new Int32Array(capacity);
    this.fullness = new Float32Array(capacity);
  }

  reserveVertices(count: number): void {
    const before = this.first.length;
    if (count > before) this.first = grown(this.first, count).fill(-1, before);
  }

  clear(): void {
    this.count = this.end = 0;
    this.firstFree = -1;
    this.first.fill(-1);
  }

  isLive(simplex: number): boolean {
    return this.corners[simplex << this.shift]! >= 0;
  }

  cornersOf(simplex: number): Int32Array {
    return this.corners.subarray(simplex << this.shift, (simplex << this.shift) + this.size);
  }

  has(simplex: number, vertex: number): boolean {
    const { corners } = this;
    for (let at = simplex << this.shift, end = at + this.size; at < end; at++) if (corners[at] === vertex) return true;
    return false;
  }

  /** Copies the corners of a simplex, with the vertex `to` in place of `from`. */
  copy(simplex: number, from: number, to: number, out: Int32Array): void {
    for (let i = 0, at = simplex << this.shift; i < this.size; i++) {
      const vertex = this.corners[at + i]!;
      out[i] = vertex === from ? to : vertex;
    }
  }

  /** By default a simplex is its own source. */
  add(vertices: ArrayLike<number>, source = this.end, host = source): number {
    let simplex = this.firstFree;
    if (simplex >= 0) this.firstFree = this.source[simplex]!;
    else if ((simplex = this.end++) === this.source.length) this.grow();
    for (let i = 0; i < this.size; i++) this.link((simplex << this.shift) + i, vertices[i]!);
    this.source[simplex] = source;
    this.host[simplex] = host;
    this.count++;
    return simplex;
  }

  remove(simplex: number): void {
    const { corners, next, previous } = this;
    for (let at = simplex << this.shift, end = at + this.size; at < end; at++) {
      const before = previous[at]!;
      const after = next[at]!;
      if (before >= 0) next[before] = after;
      else this.first[corners[at]!] = after;
      if (after >= 0) previous[after] = before;
    }
    corners[simplex << this.shift] = -1;
    this.source[simplex] = this.firstFree;
    this.firstFree = simplex;
    this.count--;
  }

  /** Lists the simplices that have both vertices, or all that have `a` if `b` is -1. */
  around(a: number, b: number, out: IntList): number {
    const { next, shift } = this;
    out.length = 0;
    for (let at = this.first[a]!; at >= 0; at = next[at]!) if (b < 0 || this.has(at >> shift, b)) out.push(at >> shift);
    return out.length;
  }

  /** A simplex that has both vertices, or -1. */
  withEdge(a: number, b: number): number {
    for (let at = this.first[a]!; at >= 0; at = this.next[at]!)
      if (this.has(at >> this.shift, b)) return at >> this.shift;
    return -1;
  }

  /** A simplex that has all these vertices, or -1. It looks only after the simplex `after`, if that is given. */
  find(vertices: ArrayLike<number>, count = vertices.length, after = -1): number {
    let at = this.first[vertices[0]!]!;
    if (after >= 0) at = this.next[this.corners.indexOf(vertices[0]!, after << this.shift)]!;
    for (; at >= 0; at = this.next[at]!) {
      let i = 1;
      while (i < count && this.has(at >> this.shift, vertices[i]!)) i++;
      if (i === count) return at >> this.shift;
    }
    return -1;
  }

  /** Gives the vertices new numbers, and puts the simplices in their order. `order` lists the old numbers. */
  renumber(order: Int32Array, newIndex: Int32Array): void {
    const { shift, size, corners, next, source, host, fullness } = this;
    // The links are rebuilt, so `previous` can take the new corners.
    const moved = this.previous;
    this.source = new Int32Array(source.length);
    this.host = new Int32Array(source.length);
    this.fullness = new Float32Array(source.length);
    let count = 0;
    for (const vertex of order)
      for (let at = this.first[vertex]!; at >= 0; at = next[at]!) {
        const simplex = at >> shift;
        if (corners[simplex << shift]! < 0) continue;
        for (let i = 0; i < size; i++) moved[(count << shift) + i] = newIndex[corners[(simplex << shift) + i]!]!;
        corners[simplex << shift] = -1;
        this.source[count] = source[simplex]!;
        this.host[count] = host[simplex]!;
        this.fullness[count++] = fullness[simplex]!;
      }
    this.previous = corners;
    this.corners = moved;
    this.end = count;
    this.firstFree = -1;
    this.first.fill(-1);
    for (let simplex = count - 1; simplex >= 0; simplex--)
      for (let at = simplex << shift, end = at + size; at < end; at++) this.link(at, moved[at]!);
  }

  private link(at: number, vertex: number): void {
    const after = this.first[vertex]!;
    this.corners[at] = vertex;
    this.next[at] = after;
    this.previous[at] = -1;
    if (after >= 0) this.previous[after] = at;
    this.first[vertex] = at;
  }

  private grow(): void {
    this.source = grown(this.source, this.end + 16);
    const capacity = this.source.length;
    this.host = grown(this.host, capacity);
    this.fullness = grown(this.fullness, capacity);
    this.corners = grown(this.corners, capacity << this.shift);
    this.next = grown(this.next, capacity << this.shift);
    this.previous = grown(this.previous, capacity << this.shift);
  }
}
