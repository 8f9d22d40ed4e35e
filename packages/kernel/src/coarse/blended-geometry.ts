import { SHAPES, lagrangeBasis, type Shape } from '@coppice/scheme';
import type { CoarseMesh } from './coarse-mesh.js';
import type { Geometry, GeometryDescription } from './geometry.js';
import { ownGeometry } from './own-geometry.js';
import { entitiesWithin } from './topology/groups.js';
import { CarriedShifts } from './walls/carried-shifts.js';
import type { Foot, Wall } from './walls/wall.js';

/** A multiple of the shift of an entity on the wall, which fades out across a tree. */
interface Term {
  readonly wallTree: number;
  readonly wallEntity: number;
  /** The corners of the tree that stand for the entity's, three bits to each. */
  readonly corners: number;
  factor: number;
}

/** By 32 * shape + entity: what `entitiesWithin` gives. */
const within: number[] = [];

const packed = (corners: readonly number[]): number =>
  corners.reduce((bits, corner, i) => bits | (corner << (3 * i)), 0);

/**
 * Puts entities on a wall, and fades their shifts out across each tree that has them, or up a stack of thin cells.
 *
 * It is Gordon and Hall's blending, written for any shape. The order-1 functions of an entity's corners sum to a weight,
 * and scaled by it they give a point on the entity. That point's shift counts with that weight, and inclusion and
 * exclusion count shared rims once. On a face only the face's own entities have weight, so trees agree there.
 */
export class BlendedGeometry implements Geometry {
  readonly description: GeometryDescription;
  /** Whether a tree's shape depends on trees far from it. Then the parts of a mesh keep the geometry of the whole. */
  readonly needsWholeMesh: boolean;
  private readonly base: Geometry | undefined;
  /** By tree: its first term. */
  private readonly starts: Int32Array;
  /** Three numbers to a term, in the order of `Term`. */
  private readonly terms: Int32Array;
  private readonly factors: Float64Array;
  private readonly weights = new Float64Array(8);
  private readonly foot: Foot = {
    point: new Float64Array(3),
    vertices: new Int32Array(4),
    shares: new Float64Array(4),
    count: 0,
  };
  private readonly footReference = new Float64Array(3);
  private readonly shift = new Float64Array(3);

  /** `rebind` gives the same geometry on another mesh. */
  constructor(
    private readonly mesh: CoarseMesh,
    private readonly wall: Wall,
    private readonly rebind: (description: GeometryDescription, mesh: CoarseMesh) => Geometry,
  ) {
    this.description = wall.description;
    this.base = ownGeometry(mesh);
    const onWall = wall.masks.reduce(
      (all, masks) => all.map((mask, tree) => mask | masks[tree]!),
      new Int32Array(mesh.heldTreeCount),
    );
    const carried = new CarriedShifts(mesh, onWall, (tree, entity) => this.sizeOfShift(tree, entity));
    const hasCarried = !carried.isEmpty;
    this.needsWholeMesh = hasCarried || wall.needsWholeMesh === true;
    const [numbers, factors]: [number[], number[]] = [[], []];
    this.starts = new Int32Array(mesh.heldTreeCount + 1);
    for (let tree = 0; tree < mesh.heldTreeCount; tree++) {
      const terms = onWall[tree] === 0 ? [] : this.ownTerms(tree, onWall[tree]!);
      if (hasCarried) terms.push(...this.carriedTerms(tree, carried));
      for (const { wallTree, wallEntity, corners, factor } of terms) {
        if (Math.abs(factor) < 1e-14) continue;
        numbers.push(wallTree, wallEntity, corners);
        factors.push(factor);
      }
      this.starts[tree + 1] = factors.length;
    }
    this.terms = Int32Array.from(numbers);
    this.factors = Float64Array.from(factors);
  }

  bind(mesh: CoarseMesh): Geometry {
    const isOwnPart = mesh.part !== undefined && this.mesh.part === undefined && mesh.treeCount === this.mesh.treeCount;
    return isOwnPart && this.needsWholeMesh ? this : this.rebind(this.description, mesh);
  }

  bends(globalTree: number): boolean {
    const tree = this.mesh.localTree(globalTree);
    return this.starts[tree + 1]! > this.starts[tree]! || (this.base?.bends!(globalTree) ?? false);
  }

  place(point: Float64Array, globalTree: number, reference: Float64Array): void {
    const { mesh, terms, weights, shift } = this;
    this.base?.place(point, globalTree, reference);
    const tree = mesh.localTree(globalTree);
    lagrangeBasis(mesh.data.shapes[tree]!, 1).values(reference[0]!, reference[1]!, reference[2]!, weights);
    for (let at = this.starts[tree]!; at < this.starts[tree + 1]!; at++) {
      const weight = this.findShift(terms[3 * at]!, terms[3 * at + 1]!, terms[3 * at + 2]!) * this.factors[at]!;
      for (let axis = 0; axis < 3; axis++) point[axis]! += weight * shift[axis]!;
    }
  }

  private shapeOf(tree: number): Shape {
    return SHAPES[this.mesh.data.shapes[tree]!]!;
  }

  /** At an entity's centre; 0 if it is mere rounding. */
  private sizeOfShift(tree: number, entity: number): number {
    if (this.surfacesAt(tree, entity) === 0) return 0;
    this.weights.fill(1);
    this.findShift(tree, entity, packed(this.shapeOf(tree).entities[entity]!.corners));
    const size = Math.hypot(...this.shift);
    return size <= 4 * Number.EPSILON * Math.hypot(...this.foot.point) ? 0 : size;
  }

  private ownTerms(tree: number, onWall: number): Term[] {
    const { id, entities } = this.shapeOf(tree);
    const terms: Term[] = [];
    for (let wallEntity = entities.length - 1; wallEntity >= 0; wallEntity--) {
      if (((onWall >> wallEntity) & 1) === 0) continue;
      const { dimension, corners } = entities[wallEntity]!;
      const holders = terms.filter((term) => (entitiesWithin(id, term.wallEntity) >> wallEntity) & 1);
      const factor = holders.reduce((left, term) => left - term.factor, 1);
      // A tree that touches the wall only with a corner that is in place stays straight.
      if (factor === 0 || (dimension === 0 && this.sizeOfShift(tree, wallEntity) === 0)) continue;
      terms.push({ wallTree: tree, wallEntity, corners: packed(corners), factor });
    }
    return terms;
  }

  /** An entity carries only the part of its wall entity's shift that is zero on the rim, since the rim fades by itself. */
  private carriedTerms(tree: number, carried: CarriedShifts): Term[] {
    const { data, cellStarts } = this.mesh;
    const first = cellStarts[tree]!;
    // Two terms are the same if they have the same corners of the tree, and the first of those stands on the same vertex.
    const terms: (Term & { readonly cornerBits: number; readonly lowestFoot: number })[] = [];
    for (const { wallTree, wallEntity: whole, vertices, share } of carried.of(tree)) {
      const { id, entities } = this.shapeOf(wallTree);
      const outer = entities[whole]!;
      for (let left = (within[32 * id + whole] ??= entitiesWithin(id, whole)); left !== 0; left &= left - 1) {
        const wallEntity = 31 - Math.clz32(left & -left);
        const { dimension, corners: feet } = entities[wallEntity]!;
        if (dimension === 0 && this.sizeOfShift(wallTree, wallEntity) === 0) continue;
        let [corners, cornerBits, lowestFoot] = [0, 0, 0];
        for (let i = 0; i < feet.length; i++) {
          const corner = data.cellVertices.indexOf(vertices[outer.corners.indexOf(feet[i]!)]!, first) - first;
          corners |= corner << (3 * i);
          if (cornerBits % (1 << corner) === 0) lowestFoot = data.cellVertices[cellStarts[wallTree]! + feet[i]!]!;
          cornerBits |= 1 << corner;
        }
        const factor = (outer.dimension - dimension) % 2 === 0 ? share : -share;
        const known = terms.find((term) => term.cornerBits === cornerBits && term.lowestFoot === lowestFoot);
        if (known !== undefined) known.factor += factor;
        else terms.push({ wallTree, wallEntity, corners, factor, cornerBits, lowestFoot });
      }
    }
    return terms;
  }

  private surfacesAt(tree: number, entity: number): number {
    const { masks } = this.wall;
    let surfaces = 0;
    for (let i = 0; i < masks.length; i++) surfaces |= ((masks[i]![tree]! >> entity) & 1) << i;
    return surfaces;
  }

  /** Sets `shift` for the point of a wall entity that the `weights` of these corners give. Returns their sum. */
  private findShift(tree: number, entity: number, corners: number): number {
    const { mesh, base, weights, foot, footReference, shift } = this;
    const { point, vertices, shares } = foot;
    const shape = this.shapeOf(tree);
    const own = shape.entities[entity]!.corners;
    let total = 0;
    for (let i = 0; i < own.length; i++) total += shares[i] = weights[(corners >> (3 * i)) & 7]!;
    for (let axis = 0; axis < 3; axis++) point[axis] = footReference[axis] = shift[axis] = 0;
    if (total < 1e-15) return 0;
    const { vertices: places, cellVertices } = mesh.data;
    const first = mesh.cellStarts[tree]!;
    foot.count = own.length;
    for (let i = 0; i < own.length; i++) {
      const share = (shares[i]! /= total);
      const from = 3 * (vertices[i] = cellVertices[first + own[i]!]!);
      for (let axis = 0; axis < 3; axis++) point[axis]! += share * places[from + axis]!;
      for (let axis = 0; base !== undefined && axis < 3; axis++)
        footReference[axis]! += share * ((shape.corners[own[i]!]! >> axis) & 1);
    }
    base?.place(point, mesh.globalTree(tree), footReference);
    for (let axis = 0; axis < 3; axis++) shift[axis] = -point[axis]!;
    this.wall.project(foot, this.surfacesAt(tree, entity));
    for (let axis = 0; axis < 3; axis++) shift[axis]! += point[axis]!;
    return total;
  }
}
