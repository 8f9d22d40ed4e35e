import { SHAPES, type Shape } from '@coppice/scheme';
import { accumulate } from '../../arrays.js';

/** For each shape id and dimension: the number of the first such entity. Those of the next dimension end the range. */
export const FIRST_ENTITY: readonly (readonly number[])[] = SHAPES.map((shape: Shape) =>
  [0, 1, 2, 3, 4].map((dimension) => shape.entities.filter((entity) => entity.dimension < dimension).length),
);

/**
 * The entities of one dimension in a coarse mesh. A use is one tree's entity; the uses of a tree lie side by side.
 * The uses of one entity are its star, in the order of the trees.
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
