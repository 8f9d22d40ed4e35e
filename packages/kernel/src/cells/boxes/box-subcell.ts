import { lagrangeBasis, type Shape } from '@coppice/scheme';
import { entityAt } from '../../tables/entity-frames.js';
import type { Point } from '../../tables/affine.js';
import type { Subcell } from '../../tables/template.js';
import type { TypeInfo } from '../../tables/type-tables.js';
import { BOX_WORDS, KIND, UPPER, boxToLeaf, diagonalStart, lengthOf, startOf, writeCorner } from './box.js';

/** By shape and by the sides of the leaf that a box touches. */
const models = new Map<number, NonNullable<Subcell['model']>>();

/** What a cursor must know of a box. Boxes are too many to keep one of these for each, so it moves with its cursor. */
export class BoxSubcell implements Subcell {
  id = 0;
  readonly transitionType = 0;
  readonly shape: Shape;
  readonly cubeCorners: Float64Array;
  volumeShare = 1;
  mirrored = false;
  /** x, y, z of each corner in the leaf's reference coordinates. */
  private readonly inLeaf: Float64Array;
  private readonly allWeights: Float64Array;
  private readonly weightRows: Float64Array[];
  private sides = 0;

  constructor(private readonly info: TypeInfo) {
    const { length } = (this.shape = info.shape).corners;
    this.cubeCorners = new Float64Array(3 * length);
    this.inLeaf = new Float64Array(3 * length);
    this.allWeights = new Float64Array(length * length);
    this.weightRows = this.shape.corners.map((_, i) => this.allWeights.subarray(i * length, (i + 1) * length));
  }

  moveTo(boxes: Int32Array, box: number, id: number): this {
    const { inLeaf, cubeCorners } = this;
    const { origin, axes } = this.info.frame;
    const { corners } = this.shape;
    for (let corner = 0, at = 0; corner < corners.length; corner++, at += 3) {
      writeCorner(corners[corner]!, inLeaf, at);
      boxToLeaf(boxes, box, inLeaf, at);
      for (let i = 0; i < 3; i++) {
        cubeCorners[at + i] =
          origin[i]! + inLeaf[at]! * axes[0]![i]! + inLeaf[at + 1]! * axes[1]![i]! + inLeaf[at + 2]! * axes[2]![i]!;
      }
    }
    const first = BOX_WORDS * box;
    const kind = boxes[first + KIND]!;
    this.id = id;
    this.mirrored = kind === UPPER;
    this.volumeShare = 1;
    this.sides = 2 * kind + Number(diagonalStart(boxes[first]!, boxes[first + 1]!, kind) === 0);
    for (let axis = 0; axis < 3; axis++) {
      const start = startOf(boxes[first + axis]!);
      const length = lengthOf(boxes[first + axis]!);
      this.volumeShare *= length;
      this.sides = 4 * this.sides + 2 * Number(start === 0) + Number(start + length === 1);
    }
    return this;
  }

  get weights(): Float64Array {
    const { inLeaf, weightRows } = this;
    const basis = lagrangeBasis(this.shape.id, 1);
    for (let corner = 0, at = 0; corner < weightRows.length; corner++, at += 3)
      basis.values(inLeaf[at]!, inLeaf[at + 1]!, inLeaf[at + 2]!, weightRows[corner]!);
    return this.allWeights;
  }

  get points(): Point[] {
    return this.shape.corners.map((_, corner) => Array.from(this.inLeaf.subarray(3 * corner, 3 * corner + 3)));
  }

  get corners(): readonly number[] {
    return this.model.corners;
  }

  get model(): NonNullable<Subcell['model']> {
    const key = 8 * this.sides + this.shape.id;
    if (!models.has(key)) {
      const { shape, points } = this;
      models.set(key, { shape, points, corners: points.map((point) => entityAt(shape, point)) });
    }
    return models.get(key)!;
  }
}
