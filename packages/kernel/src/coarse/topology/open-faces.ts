import { SHAPES, cellVolume, distanceOutside, faceVector, lagrangeBasis, inverseMap } from '@coppice/scheme';
import { BoxTree, boxAround, widen } from './box-tree.js';
import type { EntityMatcher } from './match-entities.js';
import type { MeshData } from './mesh-data.js';
import { combine, distanceBetween, gather, shapeWithCorners } from './straight-cells.js';

const corners = new Float64Array(24);
const vertices = new Int32Array(4);
const reference = new Float64Array(3);
const nearest = new Float64Array(3);

/** Writes the outward unit normal of a use of a face. */
export function outwardNormal(
  data: MeshData,
  cellStarts: Int32Array,
  { set }: EntityMatcher,
  use: number,
  out: Float64Array,
): void {
  const cell = set.treeOfUse[use]!;
  gather(data, data.cellVertices, cellStarts[cell]!, cellStarts[cell + 1]!, corners);
  const shape = SHAPES[data.shapes[cell]!]!;
  faceVector(shape.id, set.numberOf(use, shape.id) - shape.firstFace, corners, out);
  const length = Math.sqrt(out[0]! ** 2 + out[1]! ** 2 + out[2]! ** 2);
  for (let axis = 0; axis < 3; axis++) out[axis]! /= length;
}

/** The faces that have one cell, numbered from 0, and which of them lie at a point. */
export class OpenFaces {
  readonly uses: Int32Array;
  /** x, y, z of the mean of each one's corners. */
  readonly centres: Float64Array;
  private readonly reaches: Float64Array;
  private readonly tree: BoxTree;
  private readonly weights = SHAPES.map((shape) => new Float64Array(shape.corners.length));

  /** A point within `reach` times a face's size lies on it. */
  constructor(
    private readonly data: MeshData,
    cellStarts: Int32Array,
    private readonly matcher: EntityMatcher,
    reach: number,
  ) {
    const { set } = matcher;
    this.uses = set.starUses.filter((use) => set.starSize(set.entityOfUse[use]!) === 1);
    this.centres = new Float64Array(3 * this.uses.length);
    const boxes = new Float64Array(6 * this.uses.length);
    this.reaches = new Float64Array(this.uses.length).map((_, face) => {
      const cell = this.cellOf(face);
      const shape = SHAPES[data.shapes[cell]!]!;
      gather(data, data.cellVertices, cellStarts[cell]!, cellStarts[cell + 1]!, corners);
      const volume = cellVolume(shape.id, corners);
      const count = this.load(face);
      for (let i = 0; i < 3 * count; i++) this.centres[3 * face + (i % 3)]! += corners[i]! / count;
      const size = boxAround(corners, count, boxes, 6 * face);
      widen(boxes, 6 * face, reach * size);
      // The far side of a thin plate is near too, but not nearer than the cell is thick.
      return Math.min(reach * size, (0.25 * volume) / size ** (shape.dimension - 1));
    });
    this.tree = new BoxTree(boxes);
  }

  cellOf(face: number): number {
    return this.matcher.set.treeOfUse[this.uses[face]!]!;
  }

  verticesOf(face: number): number[] {
    return Array.from(vertices.subarray(0, this.matcher.verticesOf(this.uses[face]!, vertices)));
  }

  /** The first face near the point that `accept` takes, or -1. */
  find(point: Float64Array, at: number, accept: (face: number) => boolean): number {
    let found = -1;
    return this.tree.someNear(point, at, 0, (face) => accept((found = face))) ? found : -1;
  }

  holds(face: number, point: Float64Array, at: number): boolean {
    const count = this.load(face);
    const shape = shapeWithCorners(count);
    if (count === 1 || !inverseMap(shape, corners, point[at]!, point[at + 1]!, point[at + 2]!, reference)) return false;
    if (distanceOutside(shape, reference[0]!, reference[1]!, reference[2]!) > 1e-9) return false;
    lagrangeBasis(shape, 1).values(reference[0]!, reference[1]!, reference[2]!, this.weights[shape]!);
    combine(this.weights[shape]!, corners, count, nearest);
    return distanceBetween(nearest, 0, point, at) <= this.reaches[face]!;
  }

  private load(face: number): number {
    const count = this.matcher.verticesOf(this.uses[face]!, vertices);
    gather(this.data, vertices, 0, count, corners);
    return count;
  }
}
