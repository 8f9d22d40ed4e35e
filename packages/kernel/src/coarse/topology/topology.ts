import type { Tables } from '../../tables/tables.js';
import type { EntitySet } from './entity-set.js';
import { findJoins, joinEntities, type PeriodicJoin } from './join-periodic.js';
import { cellLabel, meshError, vertexLabel } from './labels.js';
import { EntityMatcher } from './match-entities.js';
import type { MeshData } from './mesh-data.js';

/** How the trees of a coarse mesh touch. Faces are matched at once; edges and vertices when first needed. */
export class Topology {
  readonly dimension: number;
  readonly joins: readonly PeriodicJoin[];
  private readonly openSets: EntitySet[] = [];
  private readonly joinedSets: EntitySet[] = [];

  constructor(
    private readonly data: MeshData,
    private readonly cellStarts: Int32Array,
    private readonly tables: Tables,
    private readonly treeTypes: Uint8Array,
    /** Sees the matcher of the faces, which is too large to keep. */
    useFaces: (faces: EntityMatcher) => void,
  ) {
    this.dimension = tables.schemes[0]!.shape.dimension;
    const faces = this.matcher(this.dimension - 1);
    this.checkManifold(faces);
    this.joins = findJoins(data, faces);
    this.keep(faces);
    useFaces(faces);
    // Trees that share only an edge can disagree too, unless all schemes cut all edges alike.
    if (this.dimension === 3 && new Set(tables.schemes.flatMap(({ rule }) => rule.splits)).size > 1) this.entities(1);
  }

  /** With periodic sides joined. */
  entities(dimension: number): EntitySet {
    return this.joinedSets[dimension] ?? this.keep(this.matcher(dimension));
  }

  /** With periodic sides apart. */
  openEntities(dimension: number): EntitySet {
    this.entities(dimension);
    return this.openSets[dimension]!;
  }

  matcher(dimension: number): EntityMatcher {
    return new EntityMatcher(this.data, this.cellStarts, dimension);
  }

  incidenceOf(set: EntitySet, use: number): number {
    const tree = set.treeOfUse[use]!;
    const entity = set.numberOf(use, this.data.shapes[tree]!);
    return this.tables.incidence(this.treeTypes[tree]!, entity, set.orientationOfUse[use]!);
  }

  private keep(matcher: EntityMatcher): EntitySet {
    const { dimension } = matcher.set;
    this.openSets[dimension] = matcher.set;
    const faces = this.openSets[this.dimension - 1]!;
    const joined = this.joins.length === 0 ? matcher.set : joinEntities(this.data, matcher, faces, this.joins);
    if (dimension > 0) this.checkPatterns(joined);
    return (this.joinedSets[dimension] = joined);
  }

  private checkManifold(faces: EntityMatcher): void {
    const { set } = faces;
    for (let face = 0; face < set.count; face++) {
      if (set.starSize(face) <= 2) continue;
      const uses = Array.from(set.starUses.subarray(set.starStart[face]!, set.starStart[face + 1]!));
      const vertices = new Int32Array(4);
      const count = faces.verticesOf(uses[0]!, vertices);
      const labels = Array.from(vertices.subarray(0, count), (vertex) => vertexLabel(this.data, vertex)).join(', ');
      const cells = uses.slice(0, 8).map((use) => cellLabel(this.data, set.treeOfUse[use]!));
      const cause = `the face with vertices ${labels} belongs to ${uses.length} cells: ${cells.join(', ')}`;
      throw meshError(this.data, cause, 'A face may have two cells at most: remove the extra ones');
    }
  }

  private checkPatterns(set: EntitySet): void {
    const { pattern, types } = this.tables;
    for (let entity = 0; entity < set.count; entity++) {
      const first = set.starUses[set.starStart[entity]!]!;
      for (let at = set.starStart[entity]! + 1; at < set.starStart[entity + 1]!; at++) {
        const other = set.starUses[at]!;
        if (pattern[this.incidenceOf(set, first)] === pattern[this.incidenceOf(set, other)]) continue;
        const [a, b] = [first, other].map((use) => {
          const tree = set.treeOfUse[use]!;
          return `cell ${cellLabel(this.data, tree)} (${types[this.treeTypes[tree]!]!.scheme.name})`;
        });
        const what = set.dimension === this.dimension - 1 ? 'face' : 'edge';
        const cause = `${a} and ${b} would split their common ${what} differently`;
        throw meshError(this.data, cause, 'Give them schemes, and corner orders, that agree there');
      }
    }
  }
}
