import { dimensionOf, IntList, type MeshData } from '@coppice/kernel';
import { crossAt, SHAPES, type ShapeName } from '@coppice/scheme';
import { BoxTree } from './box-tree.js';

/** The corners of the simplices that fill each shape. */
const CUTS: Readonly<Partial<Record<ShapeName, string>>> = {
  line: '01',
  triangle: '012',
  quad: '013 032',
  tet: '0123',
  hex: '0137 0157 0237 0267 0457 0467',
  prism: '0125 0145 0345',
  pyramid: '0134 0234',
};

/** A weight this far below 0 is round-off. */
const INSIDE = -1e-9;

/** The cells of a mesh's highest dimension, cut into simplices, in which points are found and values interpolated. */
export class Triangulation {
  /** The corners of one simplex. */
  readonly size: number;
  readonly count: number;
  readonly corners: Int32Array;
  readonly cellOf: Int32Array;
  /** After `weigh` or `locate`: the weights of the simplex's corners. */
  readonly weights = new Float64Array(4);
  /** The least x, y, z and the greatest, as `boxOf` leaves them. */
  readonly box = new Float64Array(6);
  private readonly edges = new Float64Array(9);
  private readonly duals = new Float64Array(9);
  private readonly found = new IntList();
  private framed = -1;
  private tree: BoxTree | undefined;

  constructor(readonly data: MeshData) {
    const top = dimensionOf(data);
    const [corners, cells] = [new IntList(), new IntList()];
    const cuts = SHAPES.map(({ name, dimension }) =>
      dimension === top ? (CUTS[name] ?? '').split(' ').map((cut) => Array.from(cut, Number)) : [],
    );
    for (let cell = 0, at = 0; cell < data.shapes.length; at += SHAPES[data.shapes[cell++]!]!.corners.length)
      for (const cut of cuts[data.shapes[cell]!]!) {
        for (const corner of cut) corners.push(data.cellVertices[at + corner]!);
        cells.push(cell);
      }
    [this.size, this.count, this.corners, this.cellOf] = [top + 1, cells.length, corners.view(), cells.view()];
  }

  /** Sets `box` to that of a simplex. */
  boxOf(simplex: number): Float64Array {
    const { box, corners, size } = this;
    box.fill(Infinity, 0, 3).fill(-Infinity, 3);
    for (let k = 0; k < size; k++)
      for (let i = 0; i < 3; i++) {
        const value = this.data.vertices[3 * corners[size * simplex + k]! + i]!;
        box[i] = Math.min(box[i]!, value);
        box[3 + i] = Math.max(box[3 + i]!, value);
      }
    return box;
  }

  /** @internal The simplices whose boxes meet a box. The list is used again by the next call. */
  near(box: Float64Array): IntList {
    return this.boxes().search(box, this.found);
  }

  /** The edges from a simplex's first corner, in an array that is used again. */
  edgesOf(simplex: number): Float64Array {
    const { corners, size, edges } = this;
    const { vertices } = this.data;
    const base = 3 * corners[size * simplex]!;
    for (let k = 1; k < size; k++)
      for (let i = 0; i < 3; i++)
        edges[3 * k - 3 + i] = vertices[3 * corners[size * simplex + k]! + i]! - vertices[base + i]!;
    return edges;
  }

  /** The volume, area or length of a simplex, times the factorial of its dimension. */
  contentOf(simplex: number): number {
    const e = this.edgesOf(simplex);
    if (this.size === 2) return Math.hypot(e[0]!, e[1]!, e[2]!);
    const x = e[1]! * e[5]! - e[2]! * e[4]!;
    const y = e[2]! * e[3]! - e[0]! * e[5]!;
    const z = e[0]! * e[4]! - e[1]! * e[3]!;
    return this.size === 3 ? Math.sqrt(x * x + y * y + z * z) : Math.abs(x * e[6]! + y * e[7]! + z * e[8]!);
  }

  /** Sets the weights of the foot of the point at `at` on a simplex's plane, and returns the least. */
  weigh(simplex: number, points: Float64Array, at: number): number {
    const { weights, duals, size } = this;
    const { vertices } = this.data;
    if (this.framed !== simplex) this.frame(simplex);
    const base = 3 * this.corners[size * simplex]!;
    const x = points[at]! - vertices[base]!;
    const y = points[at + 1]! - vertices[base + 1]!;
    const z = points[at + 2]! - vertices[base + 2]!;
    let rest = 1;
    let least = 1;
    for (let k = 1; k < size; k++) {
      rest -= weights[k] = duals[3 * k - 3]! * x + duals[3 * k - 2]! * y + duals[3 * k - 1]! * z;
      least = Math.min(least, weights[k]!);
    }
    return Math.min(least, (weights[0] = rest));
  }

  /** The simplex that holds the point at `at`, or else one of the nearest. `hint` is tried first. */
  locate(points: Float64Array, at: number, hint = this.framed): number {
    const { size } = this;
    if (hint >= 0 && size === 4 && this.weigh(hint, points, at) >= INSIDE) return hint;
    const tree = this.boxes();
    const { box } = this;
    const tiny = 1e-12 * tree.diagonal;
    if (hint >= 0 && size < 4 && this.gap(hint, points, at) <= tiny) return hint;
    let best = -1;
    let least = Infinity;
    // The search widens until it has seen all that could be nearer than the best.
    for (let reach = tiny; ; reach = best < 0 ? Math.max(8 * reach, 1e6 * tiny) : least) {
      for (let i = 0; i < 3; i++) {
        box[i] = points[at + i]! - reach;
        box[3 + i] = points[at + i]! + reach;
      }
      const { values, length } = this.near(box);
      for (let i = 0; i < length && least > tiny; i++) {
        const gap = this.gap(values[i]!, points, at);
        if (gap < least) [best, least] = [values[i]!, gap];
      }
      if (least <= reach || !(reach < 1e3 * tree.diagonal)) break;
    }
    this.gap(Math.max(best, 0), points, at);
    return Math.max(best, 0);
  }

  /** Interpolates vertex values with the current weights. A gap in the data, NaN, does not spread from a far corner. */
  interpolate(simplex: number, values: Float64Array, components: number, out: Float64Array, at: number): void {
    const { weights, corners, size } = this;
    let main = 0;
    for (let k = 1; k < size; k++) if (weights[k]! > weights[main]!) main = k;
    for (let i = 0; i < components; i++) {
      const base = values[corners[size * simplex + main]! * components + i]!;
      let sum = 0;
      for (let k = 0; k < size; k++)
        if (weights[k]! > 1e-14) sum += weights[k]! * (values[corners[size * simplex + k]! * components + i]! - base);
      out[at + i] = base + sum;
    }
  }

  private boxes(): BoxTree {
    return (this.tree ??= new BoxTree(this.count, (simplex) => this.boxOf(simplex)));
  }

  /** Sets weights without negative ones, and returns how far their point is from the given one. */
  private gap(simplex: number, points: Float64Array, at: number): number {
    const { weights, corners, size } = this;
    if (Number.isNaN(this.weigh(simplex, points, at))) return Infinity;
    let total = 0;
    for (let k = 0; k < size; k++) total += weights[k] = Math.max(weights[k]!, 0);
    for (let k = 0; k < size; k++) weights[k]! /= total;
    let sum = 0;
    for (let i = 0; i < 3; i++) {
      let off = 0;
      for (let k = 0; k < size; k++)
        off += weights[k]! * (this.data.vertices[3 * corners[size * simplex + k]! + i]! - points[at + i]!);
      sum += off * off;
    }
    return Math.sqrt(sum);
  }

  /** Finds the gradients of the weights: by cross products, which stay accurate in thin simplices. */
  private frame(simplex: number): void {
    const { duals, size } = this;
    const e = this.edgesOf(simplex);
    this.framed = simplex;
    if (size === 2) {
      for (let i = 0; i < 3; i++) duals[i] = e[i]! / (e[0]! ** 2 + e[1]! ** 2 + e[2]! ** 2);
      return;
    }
    if (size === 3) crossAt(e, 0, e, 3, e, 6);
    for (let k = 0; k < 3; k++) crossAt(e, 3 * ((k + 1) % 3), e, 3 * ((k + 2) % 3), duals, 3 * k);
    const volume = e[0]! * duals[0]! + e[1]! * duals[1]! + e[2]! * duals[2]!;
    for (let i = 0; i < 9; i++) duals[i]! /= volume || NaN;
  }
}
