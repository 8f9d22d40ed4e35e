import { boxAround, type Communicator, type MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';

/** Whether something holds on all ranks. Collective. */
export const onAllRanks = (communicator: Communicator, holds: boolean): boolean =>
  communicator.allReduce(Float64Array.of(Number(holds)), 'min')[0] === 1;

/** Cells of a higher order count as 2, which is the most that is written. */
export const orderOf = ({ midVertices, highOrder }: MeshData): 1 | 2 =>
  highOrder !== undefined || midVertices?.some((vertex) => vertex >= 0) ? 2 : 1;

/** Finds an item's index by its number in a file, or -1. Without labels, items are numbered by their indices. */
export function indexByLabel(labels: Float64Array | undefined, count: number): (label: number) => number {
  const first = labels?.[0] ?? 0;
  if (labels?.every((label, index) => label === first + index) ?? true)
    return (label) => (label >= first && label < first + count ? label - first : -1);
  const indices = new Map<number, number>();
  labels!.forEach((label, index) => indices.set(label, index));
  return (label) => indices.get(label) ?? -1;
}

/** The least x, y, z of some points, and then the greatest. */
export function boundsOf(points: Float64Array): Float64Array {
  const box = new Float64Array(6);
  boxAround(points, points.length / 3, box);
  return box;
}

export const diagonalOf = (box: Float64Array): number =>
  Math.hypot(box[3]! - box[0]!, box[4]! - box[1]!, box[5]! - box[2]!);

/** Between the points that start at these places of two arrays. */
export const distance = (a: Float64Array, i: number, b: Float64Array, k: number): number =>
  Math.sqrt((a[i]! - b[k]!) ** 2 + (a[i + 1]! - b[k + 1]!) ** 2 + (a[i + 2]! - b[k + 2]!) ** 2);

/** Random access to the cells of a file. */
export class FileCells {
  readonly count: number;
  private readonly cornerStarts: Int32Array;
  private readonly middleStarts: Int32Array;

  constructor(readonly data: MeshData) {
    this.count = data.shapes.length;
    this.cornerStarts = new Int32Array(this.count + 1);
    this.middleStarts = new Int32Array(this.count + 1);
    data.shapes.forEach((shape, cell) => {
      const { corners, entities } = SHAPES[shape]!;
      this.cornerStarts[cell + 1] = this.cornerStarts[cell]! + corners.length;
      this.middleStarts[cell + 1] = this.middleStarts[cell]! + entities.length - corners.length;
    });
  }

  /** The vertex at a corner of a cell, or in the middle of one of its other entities; -1 if there is none. */
  vertexAt(cell: number, entity: number): number {
    const first = this.cornerStarts[cell]!;
    const corners = this.cornerStarts[cell + 1]! - first;
    if (entity < corners) return this.data.cellVertices[first + entity]!;
    return this.data.midVertices?.[this.middleStarts[cell]! + entity - corners] ?? -1;
  }

  /** x, y, z of the mean of each cell's corners. */
  centres(): Float64Array {
    const { vertices, cellVertices } = this.data;
    const centres = new Float64Array(3 * this.count);
    for (let cell = 0; cell < this.count; cell++) {
      const from = this.cornerStarts[cell]!;
      const to = this.cornerStarts[cell + 1]!;
      for (let at = 3 * from; at < 3 * to; at++)
        centres[3 * cell + (at % 3)]! += vertices[3 * cellVertices[(at / 3) | 0]! + (at % 3)]! / (to - from);
    }
    return centres;
  }
}
