import type { Cell, Face } from '@coppice/kernel';
import { faceVector, quadrature, SHAPES } from '@coppice/scheme';
import { CellValues, type CellValuesOptions } from './cell-values.js';
import { placedRule, REFERENCE_CORNERS } from './placed-rule.js';
import type { Space } from './space.js';

/** A face of a reference shape. */
interface ReferenceFace {
  readonly shapeId: number;
  readonly corners: Float64Array;
  /** The outward normal, times the ratio of the face's area to that of its own reference shape. */
  readonly normal: Float64Array;
  /** The shape's volume over the area of the face's own reference shape. */
  readonly depth: number;
}

export const REFERENCE_FACES: readonly (readonly ReferenceFace[])[] = SHAPES.map(({ id, faces }) =>
  faces.map((numbers, face) => {
    const shapeId = SHAPES.findIndex(({ corners }) => corners.length === numbers.length);
    const all = REFERENCE_CORNERS[id]!;
    const normal = new Float64Array(3);
    faceVector(id, face, all, normal);
    const corners = Float64Array.from(numbers.flatMap((corner) => [...all.subarray(3 * corner, 3 * corner + 3)]));
    const [volume, area] = [quadrature(id, 0).weights[0]!, quadrature(shapeId, 0).weights[0]!];
    return { shapeId, corners, normal: normal.map((part) => part / area), depth: volume / area };
  }),
);

const normalise = (vector: Float64Array, at: number = 0): number => {
  const length = Math.sqrt(vector[at]! ** 2 + vector[at + 1]! ** 2 + vector[at + 2]! ** 2);
  for (let i = at; i < at + 3; i++) vector[i]! /= length;
  return length;
};

/** One of the two cells at a face. Its values and gradients are those at the face's point. */
export class FaceSide extends CellValues {
  /** The index of the cell, which may be a ghost; -1 beyond the boundary. */
  cell = -1;
  /** The unit normal that points out of this cell. Where a surface has a kink, the two sides' are not opposite. */
  readonly normal = new Float64Array(3);
  /** How thick the cell is at the point. In an affine cell that is its volume over the area of its whole face. */
  depth = 0.5;
  /** The face's corners in the cell's reference coordinates. */
  private corners: Float64Array = new Float64Array(12);
  private reference = REFERENCE_FACES[1]![0]!;

  /** @internal `corners` are those of a face of that shape, which lies in the cell's face `face`. */
  enterFace(cell: Cell, face: number, shapeId: number, corners: Float64Array, degree: number): void {
    this.enter(cell, placedRule(shapeId, degree, corners, this.space.basis(cell.index).count));
    this.cell = cell.index;
    this.corners = corners;
    this.reference = REFERENCE_FACES[cell.shapeId]![face]!;
  }

  override moveTo(q: number): void {
    super.moveTo(q);
    // Nanson's formula: normals map as gradients do.
    const { normal, depth } = this.reference;
    this.map.toSpace(normal[0]!, normal[1]!, normal[2]!, this.normal);
    const stretch = normalise(this.normal);
    this.weight *= stretch;
    this.depth = depth / stretch;
  }

  /** @internal Writes three unit vectors at right angles: the normal times `sign`, and two across it. */
  frame(sign: number, out: Float64Array): void {
    const { corners, map, normal } = this;
    out.fill(0);
    for (let axis = 0; axis < 3; axis++) {
      out[axis] = sign * normal[axis]!;
      for (let along = 0; along < 3; along++)
        out[3 + axis]! += (corners[3 + along]! - corners[along]!) * map.tangents[3 * along + axis]!;
    }
    normalise(out, 3);
    for (let axis = 0; axis < 3; axis++) {
      const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
      out[6 + axis] = out[a]! * out[3 + b]! - out[b]! * out[3 + a]!;
    }
  }
}

/**
 * A cursor over the Gauss points of a face, with the bases of both cells at each. Call `enter` for a face of
 * `forEachFace` or `forEachBoundaryFace`, and then `moveTo` for each point. The two sides' points match on any face:
 * curved, hanging over any number of levels, periodic, or between ranks.
 */
export class FaceValues {
  /** The side of `face.cell`. Where the face hangs, that is the finer one. */
  readonly inside: FaceSide;
  /** The side of `face.neighbour`. It has no values on the boundary. */
  readonly outside: FaceSide;
  /** x, y, z of the point. Across a periodic face, `outside.point` is its image. */
  readonly point: Float64Array;
  /** The unit normal that points out of `inside`. */
  readonly normal: Float64Array;
  /** The point's share of the face's area. */
  weight = 0.5;
  private readonly degree: (order: number, shapeId: number) => number;
  private readonly corners = new Float64Array(12);
  private readonly frames = [new Float64Array(9), new Float64Array(9)] as const;

  /** The rule goes by the higher order of the two cells. */
  constructor(
    readonly space: Space,
    options: CellValuesOptions = {},
  ) {
    this.inside = new FaceSide(space);
    this.outside = new FaceSide(space);
    this.point = this.inside.point;
    this.normal = this.inside.normal;
    this.degree = options.degree ?? ((order) => 2 * order);
  }

  get pointCount(): number {
    return this.inside.pointCount;
  }

  get isBoundary(): boolean {
    return this.outside.cell < 0;
  }

  /** A length for penalties: the lesser `depth` of the two sides at the point. */
  get h(): number {
    return this.isBoundary ? this.inside.depth : Math.min(this.inside.depth, this.outside.depth);
  }

  enter(face: Face): void {
    const { space, inside, outside } = this;
    const { cellFace, neighbour } = face;
    const cell = face.cellSide();
    const order = Math.max(space.basis(face.cell).order, neighbour < 0 ? 0 : space.basis(neighbour).order);
    const degree = this.degree(order, cell.shapeId);
    const { shapeId, corners } = REFERENCE_FACES[cell.shapeId]![cellFace]!;
    inside.enterFace(cell, cellFace, shapeId, corners, degree);
    outside.cell = -1;
    if (neighbour < 0) return;
    face.cornersInNeighbour(this.corners);
    outside.enterFace(face.neighbourSide(), face.neighbourFace, shapeId, this.corners, degree);
  }

  moveTo(q: number): void {
    this.inside.moveTo(q);
    this.weight = this.inside.weight;
    if (this.outside.cell >= 0) this.outside.moveTo(q);
  }

  /**
   * Writes, by rows, the matrix that turns a vector of the outside into the inside's directions. Use it on periodic
   * faces: it is the identity unless a rotation joins the sides.
   */
  rotation(out: Float64Array): void {
    const [own, other] = this.frames;
    out.fill(0, 0, 9);
    if (this.space.cells.mesh.dimension === 1) return void (out[0] = out[4] = out[8] = 1);
    this.inside.frame(1, own);
    this.outside.frame(-1, other);
    for (let i = 0; i < 9; i++)
      for (let at = 0; at < 9; at += 3) out[i]! += own[at + Math.floor(i / 3)]! * other[at + (i % 3)]!;
  }
}
