import { dimensionOf, IntList, type MeshData } from '@coppice/kernel';
import { crossAt, SHAPES } from '@coppice/scheme';
import { entry } from '../metrics/algebra.js';
import { SHAPE_EDGES } from '../metrics/edge-graph.js';
import { determinant, solve, squaredLength, tensorSize } from '../tensor.js';

/** By shape: each corner with as many edges as dimensions, then the other ends of those edges. */
const FRAMES = SHAPES.map(({ id, corners, dimension }) =>
  corners
    .map((_, corner) => [corner, ...SHAPE_EDGES[id]!.flatMap(([a, b]) => (a === corner ? b! : b === corner ? a! : []))])
    .filter((frame) => frame.length === dimension + 1),
);

/** The corners of a mesh's highest cells, by which cells of any shape are judged. */
export class Corners {
  readonly top: number;
  /** For each corner: its vertex, and the other ends of its edges. */
  readonly frames: Int32Array;
  /** By cell: its first corner. */
  readonly starts: Int32Array;
  /** By corner: the normal of a 2D cell or the direction of a line as the input has it, or the sign of a solid. */
  private readonly signs: Float64Array;
  private readonly edges = new Float64Array(12);

  constructor(
    private readonly data: MeshData,
    private readonly vertices: Float64Array,
  ) {
    const top = (this.top = dimensionOf(data));
    const frames = new IntList();
    this.starts = new Int32Array(data.shapes.length + 1);
    let at = 0;
    data.shapes.forEach((shape, cell) => {
      const { dimension, corners } = SHAPES[shape]!;
      for (const frame of dimension === top ? FRAMES[shape]! : [])
        for (const corner of frame) frames.push(data.cellVertices[at + corner]!);
      at += corners.length;
      this.starts[cell + 1] = frames.length / (top + 1);
    });
    this.frames = frames.view();
    this.signs = new Float64Array(3 * this.starts.at(-1)!);
    for (let corner = 0; 3 * corner < this.signs.length; corner++) {
      this.measure(corner);
      const vector = this.edges.subarray(9);
      const length = Math.hypot(...vector);
      for (let i = 0; i < 3; i++) this.signs[3 * corner + i] = vector[i]! / length;
    }
  }

  /** The scaled Jacobian of a corner: 1 if its edges are at right angles, and negative if it has turned over. */
  jacobian(corner: number): number {
    const { edges, signs } = this;
    const scale = this.measure(corner);
    return (
      (edges[9]! * signs[3 * corner]! + edges[10]! * signs[3 * corner + 1]! + edges[11]! * signs[3 * corner + 2]!) /
      scale
    );
  }

  /** The mean ratio of a cell's worst corner to that of a regular cell, in the densest tensor of its vertices. */
  quality(cell: number, dimension: number, tensors: Float64Array): number {
    const { top, frames, starts, edges } = this;
    const shape = this.data.shapes[cell]!;
    const size = tensorSize(dimension);
    const densest = frames
      .subarray((top + 1) * starts[cell]!, (top + 1) * starts[cell + 1]!)
      .reduce((a, b) =>
        determinant(dimension, tensors, size * b) > determinant(dimension, tensors, size * a) ? b : a,
      );
    const [gram, ideal, column] = [new Float64Array(6), new Float64Array(6), new Float64Array(3)];
    const square = (i: number, j: number, sign: number): number => {
      for (let k = 0; k < 3; k++) column[k] = edges[3 * i + k]! + sign * edges[3 * j + k]!;
      return squaredLength(dimension, tensors, size * densest, column);
    };
    return FRAMES[shape]!.reduce((least, frame, place) => {
      this.measure(starts[cell]! + place);
      for (let i = 0; i < top; i++)
        for (let j = 0; j <= i; j++) {
          gram[entry(i, j)] = (square(i, j, 1) - square(i, j, -1)) / 4;
          const isTriangle = SHAPE_EDGES[shape]!.some(
            (ends) => ends.includes(frame[i + 1]!) && ends.includes(frame[j + 1]!),
          );
          ideal[entry(i, j)] = i === j ? 1 : isTriangle ? 0.5 : 0;
        }
      let trace = 0;
      for (let i = 0; i < top; i++) {
        for (let j = 0; j < top; j++) column[j] = gram[entry(i, j)]!;
        solve(top, ideal, column);
        trace += column[i]!;
      }
      return Math.min(least, (top * (determinant(top, gram, 0) / determinant(top, ideal, 0)) ** (1 / top)) / trace);
    }, 1);
  }

  /** Sets a corner's edges and, after them, their outer product. Returns the product of their lengths. */
  private measure(corner: number): number {
    const { top, frames, edges, vertices } = this;
    const at = (top + 1) * corner;
    let scale = 1;
    for (let k = 0; k < top; k++) {
      let sum = 0;
      for (let i = 0; i < 3; i++)
        sum += (edges[3 * k + i] = vertices[3 * frames[at + k + 1]! + i]! - vertices[3 * frames[at]! + i]!) ** 2;
      scale *= sum;
    }
    if (top === 1) edges.copyWithin(9, 0, 3);
    else crossAt(edges, 0, edges, 3, edges, 9);
    if (top === 3) {
      edges[9] = edges[9]! * edges[6]! + edges[10]! * edges[7]! + edges[11]! * edges[8]!;
      edges[10] = edges[11] = 0;
    }
    return Math.sqrt(scale);
  }
}
