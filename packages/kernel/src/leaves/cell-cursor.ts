import {
  MAX_LEVEL,
  SHAPES,
  aspectRatio,
  cellVolume,
  faceVector,
  lagrangeBasis,
  scaledJacobian,
  signedVolume,
  type ElementScheme,
  type ShapeName,
  type TreeElement,
  type Triple,
} from '@coppice/scheme';
import type { Group } from '../coarse/topology/groups.js';
import { combine } from '../coarse/topology/straight-cells.js';
import { CENTRE, CORNERS } from '../constants.js';
import type { Subcell } from '../tables/template.js';
import type { Cell } from './cell.js';
import { ElementGeometry } from './element-geometry.js';

const EDGE_ENDS = SHAPES.map(({ edges }) => Int32Array.from(edges.flat(), (corner) => 3 * corner));

/** The one class behind `Cell`, so that users' callbacks see one kind of object. */
export class CellCursor extends ElementGeometry implements Cell {
  index = 0;
  /** The leaf's index in a transitioned mesh; -1 in a forest. */
  leafIndex = -1;
  /** By level and type, pairs (tree, h): in an affine tree, `h` depends on nothing else. */
  private knownSizes: Float64Array | undefined = undefined;
  private readonly cornerBuffer = new Float64Array(24);
  private readonly cornerViews = SHAPES.map(({ corners }) => this.cornerBuffer.subarray(0, 3 * corners.length));
  private readonly scratch = new Float64Array(24);
  private readonly cubePoint = new Float64Array(3);
  private readonly weightViews = SHAPES.map(({ corners }) => new Float64Array(corners.length));

  /** Turns to a subelement of the leaf that it is on, or to the whole leaf. */
  focus(subcell: Subcell | undefined): this {
    if (subcell !== this.subcell) this.cached = 0;
    this.subcell = subcell;
    return this;
  }

  get leaf(): number {
    return this.leafIndex < 0 ? this.index : this.leafIndex;
  }

  get tree(): number {
    return this.mesh.globalTree(this.heldTree);
  }

  get shapeId(): number {
    return this.subcell === undefined ? this.tables.shapeOfType[this.kernelType]! : this.subcell.shape.id;
  }

  get shape(): ShapeName {
    return SHAPES[this.shapeId]!.name;
  }

  get scheme(): ElementScheme {
    return this.tables.types[this.kernelType]!.scheme;
  }

  get type(): number {
    return this.tables.types[this.kernelType]!.localType;
  }

  get subelement(): number {
    return this.subcell === undefined ? -1 : this.subcell.id;
  }

  get transitionType(): number {
    return this.subcell === undefined ? 0 : this.subcell.transitionType;
  }

  get x(): number {
    if ((this.cached & CENTRE) === 0 && !this.stepToCentre()) this.findCentre();
    return this.centre[0]!;
  }

  get y(): number {
    if ((this.cached & CENTRE) === 0 && !this.stepToCentre()) this.findCentre();
    return this.centre[1]!;
  }

  get z(): number {
    if ((this.cached & CENTRE) === 0 && !this.stepToCentre()) this.findCentre();
    return this.centre[2]!;
  }

  get corners(): Float64Array {
    if ((this.cached & CORNERS) === 0) this.findCorners();
    return this.cornerViews[this.shapeId]!;
  }

  get h(): number {
    if (this.subcell !== undefined || !this.inAffineTree()) return this.longestEdge(this.corners);
    const known = (this.knownSizes ??= new Float64Array(2 * this.tables.types.length * (MAX_LEVEL + 2)).fill(-1));
    const at = 2 * (this.level * this.tables.types.length + this.kernelType);
    if (known[at] !== this.heldTree) {
      this.cornerOffsets(this.scratch);
      known[at] = this.heldTree;
      known[at + 1] = this.longestEdge(this.scratch);
    }
    return known[at + 1]!;
  }

  private longestEdge(corners: Float64Array): number {
    const ends = EDGE_ENDS[this.shapeId]!;
    let longest = 0;
    for (let edge = 0; edge < ends.length; edge += 2) {
      const x = corners[ends[edge]!]! - corners[ends[edge + 1]!]!;
      const y = corners[ends[edge]! + 1]! - corners[ends[edge + 1]! + 1]!;
      const z = corners[ends[edge]! + 2]! - corners[ends[edge + 1]! + 2]!;
      longest = Math.max(longest, x * x + y * y + z * z);
    }
    return Math.sqrt(longest);
  }

  get volume(): number {
    this.settle();
    if (!this.affine || this.bent) return cellVolume(this.shapeId, this.corners);
    return this.affineVolume() * (this.subcell === undefined ? 1 : this.subcell.volumeShare);
  }

  get mirrored(): boolean {
    const inTree = this.tables.types[this.kernelType]!.mirrored !== (this.subcell?.mirrored ?? false);
    return inTree !== (this.mesh.handedness.mirrored[this.heldTree] === 1);
  }

  get scaledJacobian(): number {
    const { shapeId, corners, mesh } = this;
    const value = scaledJacobian(shapeId, corners);
    if (value <= 0 || this.inAffineTree() || !mesh.handedness.isKnown) return value;
    if (SHAPES[shapeId]!.dimension < mesh.dimension) return value;
    // A cell that has turned over as a whole looks like a sound mirror image. Only its tree tells them apart.
    return signedVolume(shapeId, corners) < 0 === this.mirrored ? value : -value;
  }

  get aspectRatio(): number {
    return aspectRatio(this.shapeId, this.corners);
  }

  get groups(): readonly Group[] {
    const { sets, setOfTree } = this.mesh.groupTable;
    return sets[setOfTree[this.heldTree]!]!;
  }

  get tag(): number {
    return this.groups[0]?.tag ?? 0;
  }

  inGroup(name: string): boolean {
    const { groupTable, topology } = this.mesh;
    const mask = groupTable.touchable(name, topology)[this.heldTree]!;
    if (mask <= 0) return mask < 0;
    const cornerCount = SHAPES[this.shapeId]!.corners.length;
    for (let corner = 0; corner < cornerCount; corner++) {
      if ((mask >> this.treeEntity(this.subcell?.corners[corner] ?? corner)) & 1) return true;
    }
    return false;
  }

  path(): number[] {
    return Array.from({ length: this.level }, (_, above) => this.childIdAt(above + 1));
  }

  element(): TreeElement {
    const { scheme, subcell } = this;
    const leaf = this.path().reduce((parent, id) => scheme.child(parent, id), scheme.root());
    if (subcell?.family === undefined) return leaf;
    const family = subcell.family.map(({ shape, points }) => ({
      shape: shape.name,
      points: points.map(([x, y, z]): Triple => [x!, y!, z!]),
    }));
    return { ...leaf, subelement: { id: subcell.id, family } };
  }

  faceArea(face: number): number {
    const vector = this.faceVector(face, this.scratch);
    return Math.sqrt(vector[0]! ** 2 + vector[1]! ** 2 + vector[2]! ** 2);
  }

  faceNormal(face: number, out: Float64Array = new Float64Array(3)): Float64Array {
    const area = this.faceArea(face);
    for (let axis = 0; axis < 3; axis++) out[axis] = this.scratch[axis]! / area;
    return out;
  }

  pointAt(xi: number, eta: number, zeta: number, out: Float64Array = new Float64Array(3)): Float64Array {
    const weights = this.locateInCube(xi, eta, zeta);
    if (this.affine) this.mapAffine(this.cubePoint, 0, 1, out);
    else combine(weights, this.straightCellCorners(), weights.length, out);
    if (this.bent) this.bend(this.cubePoint, 1, out);
    return out;
  }

  /**
   * `pointAt`, but a subelement of a bent leaf goes by the leaf's map. Its own edges cut across a twisted face, and
   * would miss the surface onto which that face is bent.
   */
  truePointAt(xi: number, eta: number, zeta: number, out: Float64Array): Float64Array {
    const { subcell } = this;
    if (subcell === undefined) return this.pointAt(xi, eta, zeta, out);
    const weights = this.locateInCube(xi, eta, zeta);
    if (!this.bent) return this.pointAt(xi, eta, zeta, out);
    out.fill(0);
    for (let corner = 0; corner < weights.length; corner++)
      for (let axis = 0; axis < 3; axis++) out[axis]! += weights[corner]! * subcell.points[corner]![axis]!;
    this.focus(undefined).pointAt(out[0]!, out[1]!, out[2]!, out);
    this.focus(subcell);
    return out;
  }

  treePointAt(xi: number, eta: number, zeta: number, out: Float64Array = new Float64Array(3)): Float64Array {
    this.locateInCube(xi, eta, zeta);
    this.toTree(this.cubePoint, 0, out);
    return out;
  }

  /** Writes `treePointAt` of each corner. */
  treeCorners(out: Float64Array): void {
    this.settle();
    const { cubePoint } = this;
    const cube = this.cubeCorners();
    for (let at = 0; at < cube.length; at += 3) {
      this.toTree(cube, at, cubePoint);
      for (let axis = 0; axis < 3; axis++) out[at + axis] = cubePoint[axis]!;
    }
  }

  private faceVector(face: number, out: Float64Array): Float64Array {
    if (SHAPES[this.shapeId]!.faces[face] === undefined) throw new RangeError(`A ${this.shape} has no face ${face}`);
    faceVector(this.shapeId, face, this.corners, out);
    return out;
  }

  private cubeCorners(): Float64Array {
    return (this.subcell ?? this.tables.types[this.kernelType]!).cubeCorners;
  }

  /** Sets `cubePoint`, and returns the weights of the cell's corners at that point. */
  private locateInCube(xi: number, eta: number, zeta: number): Float64Array {
    this.settle();
    const weights = this.weightViews[this.shapeId]!;
    lagrangeBasis(this.shapeId, 1).values(xi, eta, zeta, weights);
    combine(weights, this.cubeCorners(), weights.length, this.cubePoint);
    return weights;
  }

  private straightCellCorners(): Float64Array {
    const leafCorners = this.straightCorners();
    if (this.subcell === undefined) return leafCorners;
    const { weights, corners } = this.subcell;
    combine(weights, leafCorners, weights.length / corners.length, this.scratch);
    return this.scratch;
  }

  private findCorners(): void {
    this.settle();
    const cube = this.cubeCorners();
    if (this.affine) this.mapAffine(cube, 0, cube.length / 3, this.cornerBuffer);
    else this.cornerBuffer.set(this.straightCellCorners());
    if (this.bent) this.bend(cube, cube.length / 3, this.cornerBuffer);
    this.cached |= CORNERS;
  }

  private findCentre(): void {
    this.cached |= CENTRE;
    this.settle();
    if (this.affine && !this.bent && this.subcell === undefined) {
      this.mapAffine(this.tables.centres, 3 * this.kernelType, 1, this.centre);
    } else {
      const { corners, centre } = this;
      centre[0] = centre[1] = centre[2] = 0;
      for (let i = 0; i < corners.length; i += 3)
        for (let axis = 0; axis < 3; axis++) centre[axis]! += corners[i + axis]!;
      for (let axis = 0; axis < 3; axis++) centre[axis]! /= corners.length / 3;
    }
  }
}

/** @internal Writes the reference coordinates in its tree of each corner of a cell. */
export const treeCornersOf = (cell: Cell, out: Float64Array): void => (cell as CellCursor).treeCorners(out);
