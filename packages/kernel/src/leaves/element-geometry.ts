import { MAX_LEVEL, SHAPES, cellVolume } from '@coppice/scheme';
import { combine } from '../coarse/topology/straight-cells.js';
import { CENTRE } from '../constants.js';
import { axisCorners } from '../tables/affine.js';
import { fanToTree } from '../tables/stack-tables.js';
import type { Subcell } from '../tables/template.js';
import { BentCorners } from './bent-corners.js';
import { ElementPath } from './element-path.js';

const AXIS_CORNERS = SHAPES.map((shape) => Int32Array.from(axisCorners(shape).flat()));

/**
 * Works out an element's place on demand, from the deepest ancestor whose place is still known.
 *
 * An affine tree needs only the anchor. In any other, corners come from the parent's, level by level: unlike a map of
 * the whole tree, that makes the children tile their parent exactly even in a twisted pyramid.
 */
export class ElementGeometry extends ElementPath {
  /** Set by `focus`, while a cursor is on a subelement. */
  subcell: Subcell | undefined = undefined;
  protected readonly centre = new Float64Array(3);
  protected affine = true;
  protected bent = false;
  /** Of a tree in a fan, whose elements lie on no lattice; otherwise -1. */
  private apex = -1;
  /** The origin and three axes of an affine tree, and its volume. */
  private readonly map = new Float64Array(13);
  /** By level, in the tree's reference coordinates. */
  private readonly anchors = new Float64Array(3 * (MAX_LEVEL + 2));
  private sizes: Float64Array = new Float64Array(3);
  private readonly ancestorCorners = Array.from({ length: MAX_LEVEL + 2 }, () => new Float64Array(24));
  /** The deepest level of `ancestorCorners` that holds. */
  private subdivided = 0;
  private readonly bentPoint = new Float64Array(3);
  private bentCorners: BentCorners | undefined = undefined;
  private readonly bentReference = new Float64Array(3);

  /** Brings the anchors up to date. Everything below needs this first. */
  protected settle(): void {
    const { level } = this;
    if (this.settled >= level) return;
    if (this.settled < 0) this.loadTree();
    if (this.subdivided > this.settled) this.subdivided = this.settled;
    const { anchors, sizes, slots } = this;
    const subcubes = this.tables.slotSubcube;
    for (let depth = this.settled + 1; depth <= level; depth++) {
      const at = 3 * depth;
      const subcube = 3 * slots[depth]!;
      anchors[at] = anchors[at - 3]! + subcubes[subcube]! * sizes[at]!;
      anchors[at + 1] = anchors[at - 2]! + subcubes[subcube + 1]! * sizes[at + 1]!;
      anchors[at + 2] = anchors[at - 1]! + subcubes[subcube + 2]! * sizes[at + 2]!;
    }
    this.settled = level;
  }

  /** Takes `count` points of the element's cube, from `cube[from]` on, through the map of an affine tree. */
  protected mapAffine(cube: Float64Array, from: number, count: number, out: Float64Array): void {
    const { anchors, sizes, map } = this;
    const at = 3 * this.level;
    for (let i = 0; i < 3 * count; i += 3) {
      const xi = anchors[at]! + cube[from + i]! * sizes[at]!;
      const eta = anchors[at + 1]! + cube[from + i + 1]! * sizes[at + 1]!;
      const zeta = anchors[at + 2]! + cube[from + i + 2]! * sizes[at + 2]!;
      out[i] = map[0]! + xi * map[3]! + eta * map[6]! + zeta * map[9]!;
      out[i + 1] = map[1]! + xi * map[4]! + eta * map[7]! + zeta * map[10]!;
      out[i + 2] = map[2]! + xi * map[5]! + eta * map[8]! + zeta * map[11]!;
    }
  }

  /**
   * `settle` and `mapAffine` for the centre, if only the last step of the path is new; else false. A walk asks this of
   * nearly every leaf, and one small function without loops or calls is both fast and soon compiled.
   */
  protected stepToCentre(): boolean {
    const { level, anchors, sizes, map, tables, centre: out } = this;
    if (this.settled !== level - 1 || level === 0 || !this.affine || this.bent || this.subcell !== undefined)
      return false;
    const { slotSubcube, centres } = tables;
    const slot = this.slots[level]!;
    const at = 3 * level;
    const centre = 3 * tables.slotType[slot]!;
    const xi = (anchors[at] = anchors[at - 3]! + slotSubcube[3 * slot]! * sizes[at]!) + centres[centre]! * sizes[at]!;
    const eta =
      (anchors[at + 1] = anchors[at - 2]! + slotSubcube[3 * slot + 1]! * sizes[at + 1]!) +
      centres[centre + 1]! * sizes[at + 1]!;
    const zeta =
      (anchors[at + 2] = anchors[at - 1]! + slotSubcube[3 * slot + 2]! * sizes[at + 2]!) +
      centres[centre + 2]! * sizes[at + 2]!;
    out[0] = map[0]! + xi * map[3]! + eta * map[6]! + zeta * map[9]!;
    out[1] = map[1]! + xi * map[4]! + eta * map[7]! + zeta * map[10]!;
    out[2] = map[2]! + xi * map[5]! + eta * map[8]! + zeta * map[11]!;
    this.settled = level;
    this.cached |= CENTRE;
    return true;
  }

  /** In an affine tree: writes the place of the parent's anchor. */
  parentAnchor(out: Float64Array): void {
    const { anchors, map } = this;
    const at = 3 * (this.level - 1);
    for (let axis = 0; axis < 3; axis++) {
      out[axis] =
        map[axis]! +
        anchors[at]! * map[3 + axis]! +
        anchors[at + 1]! * map[6 + axis]! +
        anchors[at + 2]! * map[9 + axis]!;
    }
  }

  /** In an affine tree: the vectors from the parent's anchor to the corners. They depend on slot and level alone. */
  cornerOffsets(out: Float64Array): void {
    this.settle();
    const { sizes, map, tables } = this;
    const { cubeCorners } = tables.types[this.kernelType]!;
    const at = 3 * this.level;
    const subcube = 3 * this.slots[this.level]!;
    for (let i = 0; i < cubeCorners.length; i += 3) {
      const xi = (tables.slotSubcube[subcube]! + cubeCorners[i]!) * sizes[at]!;
      const eta = (tables.slotSubcube[subcube + 1]! + cubeCorners[i + 1]!) * sizes[at + 1]!;
      const zeta = (tables.slotSubcube[subcube + 2]! + cubeCorners[i + 2]!) * sizes[at + 2]!;
      for (let axis = 0; axis < 3; axis++)
        out[i + axis] = xi * map[3 + axis]! + eta * map[6 + axis]! + zeta * map[9 + axis]!;
    }
  }

  /** Whether the element lies in an affine, straight tree. */
  inAffineTree(): boolean {
    this.settle();
    return this.affine && !this.bent;
  }

  /** Takes a point of the element's cube to the tree's reference coordinates. */
  protected toTree(cube: Float64Array, from: number, out: Float64Array): void {
    const at = 3 * this.level;
    for (let axis = 0; axis < 3; axis++)
      out[axis] = this.anchors[at + axis]! + cube[from + axis]! * this.sizes[at + axis]!;
    if (this.apex < 0) return;
    out[1] = cube[from + 1]!;
    fanToTree(this.apex, this.anchors[at + 1]!, this.sizes[at + 1]!, out);
  }

  /** Moves `count` points of the straight tree, whose places in the element's cube are given, onto the bent one. */
  protected bend(cube: Float64Array, count: number, points: Float64Array): void {
    const { bentPoint, bentReference } = this;
    const tree = this.mesh.globalTree(this.heldTree);
    for (let i = 0; i < 3 * count; i += 3) {
      for (let axis = 0; axis < 3; axis++) bentPoint[axis] = points[i + axis]!;
      this.toTree(cube, i, bentReference);
      if (count === 1) this.mesh.geometry!.place(bentPoint, tree, bentReference);
      else (this.bentCorners ??= new BentCorners()).place(this.mesh.geometry!, bentPoint, tree, bentReference);
      for (let axis = 0; axis < 3; axis++) points[i + axis] = bentPoint[axis]!;
    }
  }

  /** The volume of the element in an affine, straight tree. It keeps its precision at any depth. */
  protected affineVolume(): number {
    const at = 3 * this.level;
    const cube = this.sizes[at]! * this.sizes[at + 1]! * this.sizes[at + 2]!;
    return this.map[12]! * this.tables.types[this.kernelType]!.volumeShare * cube;
  }

  /** The element's corners in the straight tree. The array is only lent. */
  protected straightCorners(): Float64Array {
    const { tables, slots, ancestorCorners, level } = this;
    if (this.affine && level > 0) {
      const { cubeCorners } = tables.types[this.kernelType]!;
      this.mapAffine(cubeCorners, 0, cubeCorners.length / 3, ancestorCorners[level]!);
      return ancestorCorners[level]!;
    }
    for (let depth = this.subdivided + 1; depth <= level; depth++) {
      const parentCorners = tables.types[tables.slotType[slots[depth - 1]!]!]!.cubeCorners.length / 3;
      combine(tables.cornerWeights(slots[depth]!), ancestorCorners[depth - 1]!, parentCorners, ancestorCorners[depth]!);
      this.subdivided = depth;
    }
    return ancestorCorners[level]!;
  }

  private loadTree(): void {
    const { mesh, heldTree, map } = this;
    const corners = this.ancestorCorners[0]!;
    const { shape, sizes, scheme } = this.tables.types[mesh.treeTypes[heldTree]!]!;
    mesh.treeCorners(heldTree, corners);
    const steps = AXIS_CORNERS[shape.id]!;
    if (mesh.mixed) map.fill(0);
    this.apex = scheme.stack?.apex ?? -1;
    this.affine = this.apex < 0;
    for (let axis = 0; axis < 3; axis++) {
      map[axis] = corners[axis]!;
      for (let step = 0; 2 * step < steps.length; step++) {
        map[3 + 3 * step + axis] = corners[3 * steps[2 * step + 1]! + axis]! - corners[3 * steps[2 * step]! + axis]!;
      }
      const origin = map[axis]!;
      const u = map[3 + axis]!;
      const v = map[6 + axis]!;
      const w = map[9 + axis]!;
      const rounding = 4 * Number.EPSILON * (Math.abs(origin) + Math.abs(u) + Math.abs(v) + Math.abs(w));
      for (let corner = 1; corner < shape.corners.length; corner++) {
        const id = shape.corners[corner]!;
        const expected = origin + (id & 1) * u + ((id >> 1) & 1) * v + (id >> 2) * w;
        if (Math.abs(corners[3 * corner + axis]! - expected) > rounding) this.affine = false;
      }
    }
    if (this.affine) map[12] = cellVolume(shape.id, corners);
    this.bent = mesh.geometry !== undefined && (mesh.geometry.bends?.(mesh.globalTree(heldTree)) ?? true);
    this.sizes = sizes;
    this.settled = 0;
  }
}
