import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { FIRST_ENTITY, type EntitySet } from '../coarse/topology/entity-set.js';

/** The ids that the coarse mesh gives to the entities of the roots. They start at 1, with its vertices. */
export class RootNames {
  /** The first ids after those of the vertices, and after all. */
  readonly vertexCount: number;
  readonly count: number;
  /** By dimension. The insides of the trees come last. */
  private readonly firstIds: number[];

  /** Each entity but a vertex takes `width` ids. */
  constructor(
    private readonly mesh: CoarseMesh,
    private readonly sets: readonly EntitySet[],
    private readonly width: number = 1,
  ) {
    this.vertexCount = 1 + sets[0]!.count;
    let next = this.vertexCount;
    const counts = [...sets.slice(1).map(({ count }) => count), mesh.heldTreeCount];
    this.firstIds = [1, ...counts.map((count) => (next += width * count) - width * count)];
    this.count = next;
  }

  /** Writes the first id and the orientation of each entity of a root, up to a dimension. */
  name(tree: number, ids: Int32Array, orientations: Int32Array | Uint8Array, highest: number = 3): void {
    const { sets, firstIds } = this;
    const first = FIRST_ENTITY[this.mesh.data.shapes[tree]!]!;
    for (let dimension = 0; dimension < sets.length && dimension <= highest; dimension++) {
      const { firstUse, entityOfUse, orientationOfUse } = sets[dimension]!;
      const width = dimension === 0 ? 1 : this.width;
      for (let use = firstUse[tree]!, entity = first[dimension]!; use < firstUse[tree + 1]!; use++, entity++) {
        ids[entity] = firstIds[dimension]! + width * entityOfUse[use]!;
        orientations[entity] = orientationOfUse[use]!;
      }
    }
    ids[first[sets.length]!] = firstIds[sets.length]! + this.width * tree;
    orientations[first[sets.length]!] = 0;
  }
}
