import { SHAPES, distanceOutside } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import { distanceBetween } from '../coarse/topology/straight-cells.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { axisCorners } from '../tables/affine.js';
import { BoxTree, boxAround, roundingIn, widen } from '../coarse/topology/box-tree.js';
import { CellInverse, centreOf, invertColumns } from './cell-inverse.js';

const AFFINE = 0;
export const MULTILINEAR = 1;
export const BENT = 2;

/** A point may lie outside a tree by this share of its size. */
const SLACK = 1e-10;
/** A point this deep inside a tree, in reference units, lies in no other. */
const DEEP = 1e-6;
/** In reference units: the most that a gently bent tree strays from the cell of its corners. */
const GENTLE = 0.1;

const AXIS_CORNERS = SHAPES.map((shape) => Int32Array.from(axisCorners(shape).flat(), (corner) => 3 * corner));

/** Reference coordinates of a grid with this many steps, in a shape. */
function lattice(shape: number, steps: number): Float64Array {
  const points: number[] = [];
  for (let i = 0; i < (steps + 1) ** SHAPES[shape]!.dimension; i++) {
    const point = [0, 1, 2].map((axis) => (Math.floor(i / (steps + 1) ** axis) % (steps + 1)) / steps);
    if (distanceOutside(shape, point[0]!, point[1]!, point[2]!) <= 0) points.push(...point);
  }
  return Float64Array.from(points);
}

/** Finds the tree that holds a point, through a hierarchy of the trees' boxes. */
export class TreeFinder {
  /** The point to find. */
  readonly point = new Float64Array(3);
  /** After `find`: its coordinates in the tree. */
  readonly reference = new Float64Array(3);
  /** By tree: MULTILINEAR and BENT. An affine tree has neither. */
  readonly kinds: Uint8Array;
  private readonly slacks: Float32Array;
  /** By tree: what `isGentle` found, as 1 or -1. */
  private readonly gentle: Int8Array;
  private readonly boxes: BoxTree;
  private readonly cursor: CellCursor;
  private readonly inverse = new CellInverse();
  private readonly lattices = new Map<number, Float64Array>();
  private readonly steps: number;
  private readonly trial = new Float64Array(3);
  /** The corners, axes, inverse axes and least height of the tree `loaded`. */
  private readonly corners = new Float64Array(24);
  private readonly columns = new Float64Array(9);
  private readonly rows = new Float64Array(9);
  private height = 0;
  private loaded = -1;
  private tolerance = 0;
  private best = -1;
  private bestGap = 0;
  private metBent = false;
  private thorough = false;

  constructor(private readonly mesh: CoarseMesh) {
    const count = mesh.heldTreeCount;
    this.cursor = new CellCursor(mesh);
    // A tree of a small mesh can be bent a long way. All ranks sample alike.
    this.steps = mesh.treeCount <= 100 ? 8 : mesh.treeCount <= 10_000 ? 4 : 2;
    this.kinds = new Uint8Array(count);
    this.gentle = new Int8Array(count);
    this.slacks = new Float32Array(count);
    const boxes = new Float64Array(6 * count);
    const samples = new Float64Array(3 * (this.steps + 1) ** 3);
    const { geometry } = mesh;
    for (let tree = 0; tree < count; tree++) {
      const shape = mesh.data.shapes[tree]!;
      const bent = geometry !== undefined && (geometry.bends?.(mesh.globalTree(tree)) ?? true);
      this.loadAxes(tree);
      const size = bent
        ? boxAround(samples, this.sample(tree, samples), boxes, 6 * tree)
        : boxAround(this.corners, SHAPES[shape]!.corners.length, boxes, 6 * tree);
      const rounding = roundingIn(boxes, 6 * tree);
      this.kinds[tree] = (bent ? BENT : 0) | (this.isAffine(shape, rounding) ? 0 : MULTILINEAR);
      this.slacks[tree] = SLACK * size + rounding;
      // Between its samples, a bent tree bulges out of their box.
      widen(boxes, 6 * tree, this.slacks[tree]! + (bent ? (0.3 * size) / this.steps : 0));
    }
    this.boxes = new BoxTree(boxes);
  }

  /** The tree, or -1. Of several, the one that the point is deepest in, and then the first: all ranks choose alike. */
  find(tolerance: number): number {
    if (this.isDeepInLast()) return this.best;
    this.tolerance = tolerance;
    this.best = -1;
    this.bestGap = Infinity;
    this.metBent = this.thorough = false;
    this.boxes.someNear(this.point, 0, tolerance, this.offer);
    if (this.best >= 0 || !this.metBent) return this.best;
    this.thorough = true;
    this.boxes.someNear(this.point, 0, tolerance, this.offer);
    return this.best;
  }

  /** Points often come in runs that lie in one tree. */
  private isDeepInLast(): boolean {
    const { best, point, corners, rows, reference, mesh } = this;
    if (best < 0 || best !== this.loaded || this.kinds[best] !== AFFINE || this.dimensionOf(best) < 3) return false;
    const x = point[0]! - corners[0]!;
    const y = point[1]! - corners[1]!;
    const z = point[2]! - corners[2]!;
    const xi = (reference[0] = rows[0]! * x + rows[1]! * y + rows[2]! * z);
    const eta = (reference[1] = rows[3]! * x + rows[4]! * y + rows[5]! * z);
    const zeta = (reference[2] = rows[6]! * x + rows[7]! * y + rows[8]! * z);
    const inCube = xi > DEEP && xi < 1 - DEEP && eta > DEEP && eta < 1 - DEEP && zeta > DEEP && zeta < 1 - DEEP;
    if (!inCube) return false;
    const shape = mesh.data.shapes[best]!;
    return SHAPES[shape]!.corners.length === 8 || distanceOutside(shape, xi, eta, zeta) < -DEEP;
  }

  private readonly offer = (tree: number): boolean => {
    const { trial, reference } = this;
    const kind = Math.min(this.kinds[tree]!, BENT);
    const shape = this.mesh.data.shapes[tree]!;
    if (this.thorough && (kind !== BENT || (this.tolerance === 0 && this.isGentle(tree)))) return false;
    const off =
      kind === AFFINE ? this.invertAffine(tree) : kind === BENT ? this.invertBent(tree) : this.invertMultilinear(tree);
    const outside = distanceOutside(shape, trial[0]!, trial[1]!, trial[2]!);
    let gap = kind === BENT ? off : Math.max(off, outside * this.height);
    const slack = this.slacks[tree]!;
    if (!(gap <= this.tolerance + slack)) return false;
    // A shell that lies on a solid yields its points to the solid, and a beam to both.
    const drop = this.mesh.dimension - this.dimensionOf(tree);
    const deep = drop === 0 && outside < -DEEP && gap <= slack;
    gap += drop * slack;
    if (deep || gap < this.bestGap || (gap === this.bestGap && tree < this.best)) {
      this.best = tree;
      this.bestGap = gap;
      for (let axis = 0; axis < 3; axis++) reference[axis] = trial[axis]!;
    }
    return deep;
  };

  /** Each of these three sets `trial`, and returns how far its image lies from the point. */
  private invertAffine(tree: number): number {
    if (tree !== this.loaded) this.load(tree);
    const { point, corners, rows, columns, trial } = this;
    const dimension = this.dimensionOf(tree);
    let x = point[0]! - corners[0]!;
    let y = point[1]! - corners[1]!;
    let z = point[2]! - corners[2]!;
    for (let i = 0; i < 3; i++) trial[i] = rows[3 * i]! * x + rows[3 * i + 1]! * y + rows[3 * i + 2]! * z;
    if (dimension === 3) return 0;
    for (let i = 0; i < dimension; i++) {
      x -= trial[i]! * columns[3 * i]!;
      y -= trial[i]! * columns[3 * i + 1]!;
      z -= trial[i]! * columns[3 * i + 2]!;
    }
    return Math.sqrt(x * x + y * y + z * z);
  }

  private invertMultilinear(tree: number): number {
    if (tree !== this.loaded) this.load(tree);
    const cell = this.root(tree);
    if (!this.inverse.straight(cell, this.point, this.trial)) return Infinity;
    return this.dimensionOf(tree) === 3 ? 0 : this.inverse.gap(cell, this.point, this.trial);
  }

  private invertBent(tree: number): number {
    const { inverse, point, trial } = this;
    const cell = this.root(tree);
    this.metBent = true;
    trial.set(centreOf(cell.shapeId));
    if (this.thorough) {
      // The centre was a bad start, or the point lies outside. Start again from the nearest sample.
      const samples = this.latticeOf(cell.shapeId);
      for (let at = 0, least = Infinity; at < samples.length; at += 3) {
        const sample = samples.subarray(at, at + 3);
        const gap = inverse.gap(cell, point, sample);
        if (gap < least) trial.set(sample);
        least = Math.min(least, gap);
      }
    }
    return inverse.bent(cell, point, trial, !this.thorough);
  }

  /** Whether a bent tree is so near to its corners' cell that Newton's method finds all its points from the centre. */
  private isGentle(tree: number): boolean {
    if (this.gentle[tree] !== 0) return this.gentle[tree] === 1;
    const cell = this.root(tree);
    const samples = this.latticeOf(cell.shapeId);
    const image = new Float64Array(3);
    let gentle = true;
    for (let at = 0; gentle && at < samples.length; at += 3) {
      cell.pointAt(samples[at]!, samples[at + 1]!, samples[at + 2]!, image);
      gentle = this.inverse.straight(cell, image, this.trial) && distanceBetween(this.trial, 0, samples, at) < GENTLE;
    }
    this.gentle[tree] = gentle ? 1 : -1;
    return gentle;
  }

  private dimensionOf(tree: number): number {
    return SHAPES[this.mesh.data.shapes[tree]!]!.dimension;
  }

  private root(tree: number): CellCursor {
    this.cursor.toRoot(tree);
    return this.cursor;
  }

  private latticeOf(shape: number): Float64Array {
    return entryOf(this.lattices, shape, () => lattice(shape, this.steps));
  }

  private sample(tree: number, out: Float64Array): number {
    const cell = this.root(tree);
    const samples = this.latticeOf(cell.shapeId);
    for (let at = 0; at < samples.length; at += 3)
      out.set(cell.pointAt(samples[at]!, samples[at + 1]!, samples[at + 2]!, this.trial), at);
    return samples.length / 3;
  }

  private loadAxes(tree: number): void {
    const { corners, columns } = this;
    const ends = AXIS_CORNERS[this.mesh.data.shapes[tree]!]!;
    this.mesh.treeCorners(tree, corners);
    if (this.mesh.mixed) columns.fill(0);
    for (let step = 0; 2 * step < ends.length; step++) {
      for (let axis = 0; axis < 3; axis++)
        columns[3 * step + axis] = corners[ends[2 * step + 1]! + axis]! - corners[ends[2 * step]! + axis]!;
    }
  }

  private load(tree: number): void {
    const { rows } = this;
    this.loadAxes(tree);
    invertColumns(this.columns, this.dimensionOf(tree), rows);
    let square = 0;
    for (let i = 0; i < 9; i++) square += rows[i]! * rows[i]!;
    this.height = 1 / Math.sqrt(square) || 0;
    this.loaded = tree;
  }

  private isAffine(shape: number, rounding: number): boolean {
    const { corners, columns } = this;
    const ids = SHAPES[shape]!.corners;
    for (let corner = 1; corner < ids.length; corner++) {
      const id = ids[corner]!;
      for (let axis = 0; axis < 3; axis++) {
        const step = (id & 1) * columns[axis]! + ((id >> 1) & 1) * columns[3 + axis]! + (id >> 2) * columns[6 + axis]!;
        if (Math.abs(corners[3 * corner + axis]! - corners[axis]! - step) > rounding) return false;
      }
    }
    return true;
  }
}
