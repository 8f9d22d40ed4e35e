import { SHAPES, cellVolume, distanceOutside, faceVector, lagrangeBasis, inverseMap } from '@coppice/scheme';
import { BoxTree, boxAround, roundingIn, widen } from './box-tree.js';
import type { EntitySet } from './entity-set.js';
import { FaceSlabs } from './face-slabs.js';
import type { MeshData } from './mesh-data.js';
import { combine, distanceBetween, gather, shapeWithCorners } from './straight-cells.js';

const corners = new Float64Array(24);
const vertices = new Int32Array(4);
const reference = new Float64Array(3);
const box = new Float64Array(6);
const nearest = new Float64Array(3);

/** Writes the outward unit normal of a use of a face. */
export function outwardNormal(
  data: MeshData,
  cellStarts: Int32Array,
  set: EntitySet,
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
  private tree: BoxTree | undefined;
  private readonly weights = SHAPES.map((shape) => new Float64Array(shape.corners.length));

  /** A point within `reach` times a face's size lies on it. */
  constructor(
    private readonly data: MeshData,
    private readonly cellStarts: Int32Array,
    private readonly set: EntitySet,
    private readonly reach: number,
  ) {
    this.uses = set.starUses.filter((use) => set.starSize(set.entityOfUse[use]!) === 1);
    this.centres = new Float64Array(3 * this.uses.length);
    this.reaches = new Float64Array(this.uses.length).map((_, face) => {
      const cell = this.cellOf(face);
      const shape = SHAPES[data.shapes[cell]!]!;
      gather(data, data.cellVertices, cellStarts[cell]!, cellStarts[cell + 1]!, corners);
      const volume = cellVolume(shape.id, corners);
      const count = this.load(face);
      for (let i = 0; i < 3 * count; i++) this.centres[3 * face + (i % 3)]! += corners[i]! / count;
      const size = boxAround(corners, count, box);
      // The far side of a thin plate is near too, but not nearer than the cell is thick.
      return Math.min(reach * size, (0.25 * volume) / size ** (shape.dimension - 1));
    });
  }

  cellOf(face: number): number {
    return this.set.treeOfUse[this.uses[face]!]!;
  }

  verticesOf(face: number): number[] {
    return Array.from(vertices.subarray(0, this.load(face)));
  }

  /** The first face near the point that `accept` takes, or -1. */
  find(point: Float64Array, at: number, accept: (face: number) => boolean): number {
    if (this.tree === undefined) {
      const boxes = new Float64Array(6 * this.uses.length);
      for (let face = 0; face < this.uses.length; face++)
        widen(boxes, 6 * face, this.reach * boxAround(corners, this.load(face), boxes, 6 * face));
      this.tree = new BoxTree(boxes);
    }
    let found = -1;
    return this.tree.someNear(point, at, 0, (face) => accept((found = face))) ? found : -1;
  }

  /** Visits, by rising `face`, each other face whose centre may lie on it. That takes a few steps a face, however thin. */
  forEachNearPair(visit: (face: number, other: number) => void): void {
    const { centres, uses } = this;
    const points = new Float64Array(6 * uses.length);
    for (let at = 0; at < centres.length; at++)
      points[2 * at - (at % 3)] = points[2 * at - (at % 3) + 3] = centres[at]!;
    const [tree, slabs, around] = [new BoxTree(points), new FaceSlabs(), new Float64Array(6)];
    let face = 0;
    const offer = (other: number): void => void (other !== face && visit(face, other));
    for (; face < uses.length; face++) {
      const count = this.load(face);
      if (count === 1 || boxAround(corners, count, around) === 0) continue;
      const rounding = roundingIn(around, 0);
      widen(around, 0, this.reaches[face]! + rounding);
      slabs.enclose(corners, count, this.reaches[face]!, rounding);
      tree.forEach(around, slabs.meets, offer);
    }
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
    const { data, set } = this;
    const cell = this.cellOf(face);
    const shape = data.shapes[cell]!;
    const own = SHAPES[shape]!.entities[set.numberOf(this.uses[face]!, shape)]!.corners;
    for (let i = 0; i < own.length; i++) vertices[i] = data.cellVertices[this.cellStarts[cell]! + own[i]!]!;
    gather(data, vertices, 0, own.length, corners);
    return own.length;
  }
}
