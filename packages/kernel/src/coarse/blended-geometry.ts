import { SHAPES, lagrangeBasis, type Shape } from '@coppice/scheme';
import { IntList } from '../arrays.js';
import type { CoarseMesh } from './coarse-mesh.js';
import type { Geometry, SurfaceDescription } from './geometry.js';
import { ownGeometry } from './own-geometry.js';
import { Round, entitiesOn, withRadius } from './round-surface.js';

export const MAX_SURFACES = 30;
/** Of projections onto one surface after the other, for a point that lies on several. */
const MAX_ROUNDS = 100;

const cornerMask = (shape: Shape, entity: number): number =>
  shape.entities[entity]!.corners.reduce((mask, corner) => mask | (1 << corner), 0);

/**
 * Puts entities on cylinders and spheres, and fades their shifts out across each tree that has them.
 *
 * It is Gordon and Hall's blending, written for any shape. The order-1 functions of an entity's corners sum to a weight,
 * and scaled by it they give a point on the entity. That point's shift counts with that weight, and inclusion and
 * exclusion count shared rims once. On a face only the face's own entities have weight, so trees agree there.
 */
export class BlendedGeometry implements Geometry {
  readonly description: SurfaceDescription | readonly SurfaceDescription[];
  private readonly rounds: Round[];
  private readonly base: Geometry | undefined;
  /** By tree: its first term. A term is three numbers: a bit for each corner, a bit for each surface, and a factor. */
  private readonly starts: Int32Array;
  private readonly terms: Int32Array;
  private readonly corners = new Float64Array(24);
  private readonly weights = new Float64Array(8);
  private readonly foot = new Float64Array(3);
  private readonly footReference = new Float64Array(3);
  private readonly radii = new Float64Array(MAX_SURFACES);
  private readonly shift = new Float64Array(3);

  constructor(
    private readonly mesh: CoarseMesh,
    surfaces: readonly SurfaceDescription[],
  ) {
    const resolved = surfaces.map((surface) => withRadius(surface, mesh));
    this.description = resolved.length === 1 ? resolved[0]! : resolved;
    this.rounds = resolved.map((surface) => new Round(surface));
    this.base = ownGeometry(mesh);
    const masks = this.rounds.map((round) => entitiesOn(round, mesh));
    const terms = new IntList();
    this.starts = new Int32Array(mesh.heldTreeCount + 1);
    for (let tree = 0; tree < mesh.heldTreeCount; tree++) {
      if (masks.some((mask) => mask[tree] !== 0)) this.addTerms(tree, masks, terms);
      this.starts[tree + 1] = terms.length;
    }
    this.terms = terms.view();
  }

  bind(mesh: CoarseMesh): Geometry {
    return new BlendedGeometry(mesh, [this.description].flat());
  }

  bends(globalTree: number): boolean {
    const tree = this.mesh.localTree(globalTree);
    return this.starts[tree + 1]! > this.starts[tree]! || (this.base?.bends!(globalTree) ?? false);
  }

  place(point: Float64Array, globalTree: number, reference: Float64Array): void {
    const { mesh, terms, weights, shift } = this;
    this.base?.place(point, globalTree, reference);
    const tree = mesh.localTree(globalTree);
    const shape = SHAPES[mesh.data.shapes[tree]!]!;
    mesh.treeCorners(tree, this.corners);
    lagrangeBasis(shape.id, 1).values(reference[0]!, reference[1]!, reference[2]!, weights);
    for (let at = this.starts[tree]!; at < this.starts[tree + 1]!; at += 3) {
      const weight = this.findShift(shape, globalTree, terms[at]!, terms[at + 1]!);
      for (let axis = 0; axis < 3; axis++) point[axis]! += terms[at + 2]! * weight * shift[axis]!;
    }
  }

  private addTerms(tree: number, masks: readonly Int32Array[], terms: IntList): void {
    const shape = SHAPES[this.mesh.data.shapes[tree]!]!;
    const first = terms.length;
    this.mesh.treeCorners(tree, this.corners);
    this.weights.fill(1);
    for (let entity = shape.entities.length - 1; entity >= 0; entity--) {
      const surfaces = masks.reduce((bits, mask, surface) => bits | (((mask[tree]! >> entity) & 1) << surface), 0);
      if (surfaces === 0) continue;
      const own = cornerMask(shape, entity);
      let factor = 1;
      for (let at = first; at < terms.length; at += 3)
        if ((terms.values[at]! & own) === own) factor -= terms.values[at + 2]!;
      if (factor === 0) continue;
      if (shape.entities[entity]!.dimension === 0) {
        // A tree that touches the surface only with a corner that is in place stays straight.
        this.findShift(shape, this.mesh.globalTree(tree), own, surfaces);
        if (Math.hypot(...this.shift) <= 4 * Number.EPSILON * Math.hypot(...this.foot)) continue;
      }
      for (const value of [own, surfaces, factor]) terms.push(value);
    }
  }

  /** Sets `shift` for the point that `weights` give on the entity with these corners. Returns the entity's weight. */
  private findShift(shape: Shape, globalTree: number, own: number, surfaces: number): number {
    const { weights, corners, foot, footReference, shift, rounds, radii } = this;
    const count = shape.corners.length;
    let total = 0;
    for (let corner = 0; corner < count; corner++) total += ((own >> corner) & 1) * weights[corner]!;
    for (let axis = 0; axis < 3; axis++) foot[axis] = footReference[axis] = shift[axis] = 0;
    if (total < 1e-15) return 0;
    for (let i = 0; i < rounds.length; i++) radii[i] = rounds[i]!.description.radius ?? 0;
    for (let corner = 0; corner < count; corner++) {
      if (((own >> corner) & 1) === 0) continue;
      const share = weights[corner]! / total;
      for (let axis = 0; axis < 3; axis++) {
        foot[axis]! += share * corners[3 * corner + axis]!;
        footReference[axis]! += share * ((shape.corners[corner]! >> axis) & 1);
      }
      for (let i = 0; i < rounds.length; i++) {
        if ((surfaces >> i) & 1 && rounds[i]!.description.radius === undefined)
          radii[i]! += share * rounds[i]!.distance(corners, 3 * corner);
      }
    }
    this.base?.place(foot, globalTree, footReference);
    for (let axis = 0; axis < 3; axis++) shift[axis] = -foot[axis]!;
    for (let left = (surfaces & (surfaces - 1)) === 0 ? 1 : MAX_ROUNDS; left > 0; left--) {
      let moved = 0;
      for (let i = 0; i < rounds.length; i++)
        if ((surfaces >> i) & 1) moved += rounds[i]!.project(foot, radii[i]!) / radii[i]!;
      if (moved < 1e-15) break;
    }
    for (let axis = 0; axis < 3; axis++) shift[axis]! += foot[axis]!;
    return total;
  }
}
