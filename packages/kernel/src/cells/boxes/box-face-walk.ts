import { SHAPES, type Shape } from '@coppice/scheme';
import { IntList } from '../../arrays.js';
import type { BranchTable } from '../../tree/branch-table.js';
import { FaceWalk, type BoundaryOptions } from '../../tree/face-walk.js';
import type { LeafFace } from '../../tree/leaf-face.js';
import { BOX_WORDS, DIAGONAL, FULL, KIND, LOWER, UPPER, diagonalStart, lengthOf, startOf, writeCorner } from './box.js';
import type { BoxCells } from './box-cells.js';
import { BoxFace, type BoxSide } from './box-face.js';

/** The plane of each face of a box: 2 * the measure that is constant on it, + 1 at the high end. */
function planesOf({ corners, faces, dimension }: Shape, kind: number): number[] {
  const measures = corners.map((corner) => {
    const [x, y] = kind === UPPER ? [(corner >> 1) & 1, corner & 1] : [corner & 1, (corner >> 1) & 1];
    return [x, y, corner >> 2, x - y + Number(kind === UPPER)];
  });
  return faces.map(([first, ...others]) => {
    const measure = measures[first!]!.findIndex(
      (value, i) => (i !== 2 || dimension === 3) && others.every((corner) => measures[corner]![i] === value),
    );
    return 2 * measure + measures[first!]![measure]!;
  });
}

/** By shape and kind. */
const PLANES = SHAPES.map((shape) => [FULL, LOWER, UPPER].map((kind) => planesOf(shape, kind)));

/**
 * Lists the faces of a directional mesh. Each face of a box is a probe, for which the tree of the leaf beyond it finds
 * the boxes. Of two that meet, the smaller face is reported. If each is the longer in one direction, they cross.
 */
export class BoxFaceWalk {
  private readonly face: BoxFace;
  private readonly leafFaces: FaceWalk;
  private readonly probe = new Float64Array(8);
  private readonly points = new Float64Array(12);
  private readonly near = new IntList();
  private readonly far = new IntList();
  /** The measure that is constant on the probe. */
  private flat = 0;
  /** What `compare` found: the axes along which the box is longer than the probe, and by how much at most. */
  private longerAxes = 0;
  private longer = 1;
  private shorter = 1;

  /** `onCrossing` is told, for two faces that cross, a box and the axes along which to halve it. */
  constructor(
    private readonly table: BranchTable,
    private readonly leafCount: number,
    private readonly cells: BoxCells,
    private readonly visit: (face: BoxFace) => void,
    private readonly onCrossing?: (box: number, axes: number) => void,
  ) {
    this.face = new BoxFace(table, cells);
    this.leafFaces = new FaceWalk(table, leafCount, (face) => this.between(face));
  }

  all(): void {
    const { table, face } = this;
    this.leafFaces.all();
    face.treeFace = -1;
    face.periodic = false;
    face.isInner = true;
    table.forEachLeaf(table.firstTree, table.endTree, (leaf, parent, slot) => this.inside(leaf, parent, slot));
  }

  boundaries(options: BoundaryOptions): void {
    this.leafFaces.boundaries(options);
  }

  private between(leaves: LeafFace): void {
    const { face, points, near } = this;
    const { own, other } = face;
    const { entrySlot } = this.table.tables;
    face.treeFace = leaves.treeFace;
    face.periodic = leaves.periodic;
    own.moveTo(leaves.cell, leaves.parent, entrySlot[leaves.entry]!);
    const numbers = own.shape.faces[leaves.cellFace]!;
    for (let i = 0; i < numbers.length; i++) writeCorner(own.shape.corners[numbers[i]!]!, points, 3 * i);
    own.frame.setPoints(points, numbers.length);
    this.setProbe(numbers.length, own);
    this.cells.findBoxes(own.leaf, this.probe, near);
    const plane = 2 * this.flat + this.probe[2 * this.flat]!;
    if (leaves.neighbour >= 0) {
      other.moveTo(leaves.neighbour, leaves.neighbourParent, entrySlot[leaves.neighbourEntry]!);
      other.frame.setPoints(points, leaves.cornersInNeighbour(points));
    }
    for (let i = 0; i < near.length; i++) {
      own.box = near.values[i]!;
      own.face = this.planes(own).indexOf(plane);
      // A triangle may touch the plane with a corner alone.
      if (own.face < 0) continue;
      if (leaves.neighbour >= 0) this.pair();
      else this.report(-1, false);
    }
  }

  private inside(leaf: number, parent: number, slot: number): void {
    if (leaf >= this.leafCount || this.cells.isWhole(leaf)) return;
    const { own, other } = this.face;
    own.moveTo(leaf, parent, slot);
    other.moveTo(leaf, parent, slot);
    for (own.box = this.cells.firstCells[leaf]!; own.box < this.cells.firstCells[leaf + 1]!; own.box++) {
      const planes = this.planes(own);
      // Each face inside a leaf is at the high end of one of its sides.
      for (own.face = 0; own.face < planes.length; own.face++)
        if (planes[own.face]! & 1 && this.endOf(own.box, planes[own.face]! >> 1) < 1) this.pair();
    }
  }

  /** Visits all that lies across the face of `own`. */
  private pair(): void {
    const { face, far } = this;
    const { other } = face;
    this.aim();
    this.cells.findBoxes(other.leaf, this.probe, far);
    for (let i = 0; i < far.length; i++) {
      other.box = far.values[i]!;
      const isHigh = this.endOf(other.box, this.flat) === this.probe[2 * this.flat];
      other.face = this.planes(other).indexOf(2 * this.flat + Number(isHigh));
      if (other.face < 0) continue;
      this.compare(other.box);
      if (this.shorter === 1) this.report(other.box, this.longer > 1);
      else if (this.longer > 1) this.cross();
      else {
        face.swapSides();
        this.report(face.other.box, true);
        face.swapSides();
      }
    }
  }

  /** Asks for the fewer halvings: those of the box that is longer by less. */
  private cross(): void {
    const { face } = this;
    if (this.longer <= this.shorter) return this.onCrossing!(face.other.box, this.longerAxes);
    face.swapSides();
    this.aim();
    this.compare(face.other.box);
    this.onCrossing!(face.other.box, this.longerAxes);
    face.swapSides();
    this.aim();
  }

  private report(neighbour: number, hanging: boolean): void {
    const { face } = this;
    face.cell = face.own.box;
    face.neighbour = neighbour;
    face.hanging = hanging;
    this.visit(face);
  }

  /** Makes the face of `own` the probe, in the leaf of `other`. */
  private aim(): void {
    const { face, points } = this;
    const count = face.own.faceCorners(points);
    for (let at = 0; at < 3 * count; at += 3) face.toOtherLeaf(points, at);
    this.setProbe(count, face.other);
  }

  private setProbe(count: number, { shape }: BoxSide): void {
    const { probe, points } = this;
    // Quads and hexes have an even number of faces, and no diagonal.
    const measures = shape.faces.length % 2 === 0 ? 3 : 4;
    for (let measure = 0; measure < measures; measure++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = 0; at < 3 * count; at += 3) {
        const value = measure === DIAGONAL ? points[at]! - points[at + 1]! : points[at + measure]!;
        if (value < low) low = value;
        if (value > high) high = value;
      }
      if (measure === 2 && shape.dimension === 2) high = 1;
      probe[2 * measure] = low;
      probe[2 * measure + 1] = high;
      if (low === high) this.flat = measure;
    }
  }

  private compare(box: number): void {
    const { probe } = this;
    this.longerAxes = 0;
    this.longer = this.shorter = 1;
    // The diagonal adds nothing: a triangle is as long in it as in x and y.
    for (let axis = 0; axis < 3; axis++) {
      if (axis === this.flat) continue;
      const ratio = lengthOf(this.cells.boxes[BOX_WORDS * box + axis]!) / (probe[2 * axis + 1]! - probe[2 * axis]!);
      if (ratio > 1) this.longerAxes |= 1 << axis;
      this.longer = Math.max(this.longer, ratio);
      this.shorter = Math.max(this.shorter, 1 / ratio);
    }
  }

  private planes({ shape, box }: BoxSide): readonly number[] {
    return PLANES[shape.id]![this.cells.boxes[BOX_WORDS * box + KIND]!]!;
  }

  /** The greatest value of a measure in a box. */
  private endOf(box: number, measure: number): number {
    const { boxes } = this.cells;
    const at = BOX_WORDS * box;
    if (measure !== DIAGONAL) return startOf(boxes[at + measure]!) + lengthOf(boxes[at + measure]!);
    return diagonalStart(boxes[at]!, boxes[at + 1]!, boxes[at + KIND]!) + lengthOf(boxes[at]!);
  }
}
