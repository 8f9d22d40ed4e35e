import { SHAPES, type Shape } from '@coppice/scheme';
import { accumulate } from '../../arrays.js';

/**
 * Stands for a dimension, and picks each cell's own faces: those of a solid, the edges of a shell, the ends of a beam.
 * These differ in their number of vertices, so only cells of one dimension share one.
 */
export const OWN_FACES = 5;

/** For each shape id and dimension: the number of the first such entity. Those of the next dimension end the range. */
export const FIRST_ENTITY: readonly (readonly number[])[] = SHAPES.map((shape: Shape) => [
  ...[0, 1, 2, 3, 4].map((dimension) => shape.entities.filter((entity) => entity.dimension < dimension).length),
  shape.firstFace,
  shape.entities.length - 1,
]);

/**
 * The entities of one dimension in a coarse mesh. A use is one tree's entity; the uses of a tree lie side by side.
 * The uses of one entity are its star, in the order of the trees. The inside of a shell or a beam is a use too, so a
 * skin is in the star of the face that it lies on.
 */
export class EntitySet {
  readonly starStart: Int32Array;
  readonly starUses: Int32Array;

  constructor(
    readonly dimension: number,
    readonly count: number,
    /** By tree. */
    readonly firstUse: Int32Array,
    readonly treeOfUse: Int32Array,
    readonly entityOfUse: Int32Array,
    readonly orientationOfUse: Uint8Array,
  ) {
    const starStart = new Int32Array(count + 1);
    for (let use = 0; use < entityOfUse.length; use++) starStart[entityOfUse[use]! + 1]!++;
    accumulate(starStart);
    const next = starStart.slice();
    this.starUses = new Int32Array(entityOfUse.length);
    for (let use = 0; use < entityOfUse.length; use++) this.starUses[next[entityOfUse[use]!]!++] = use;
    this.starStart = starStart;
  }

  starSize(entity: number): number {
    return this.starStart[entity + 1]! - this.starStart[entity]!;
  }

  /** The use that is entity number `entity` of a tree of this shape. */
  useOf(tree: number, shape: number, entity: number): number {
    return this.firstUse[tree]! + entity - FIRST_ENTITY[shape]![this.dimension]!;
  }

  /** The entity's number in the shape of the tree that has this use. */
  numberOf(use: number, shape: number): number {
    return use - this.firstUse[this.treeOfUse[use]!]! + FIRST_ENTITY[shape]![this.dimension]!;
  }
}
