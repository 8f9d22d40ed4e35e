import { SHAPES } from '@coppice/scheme';
import type { Tables } from '../../tables/tables.js';
import { OWN_FACES, type EntitySet } from './entity-set.js';
import { findJoins, joinEntities, type PeriodicJoin } from './join-periodic.js';
import { cellLabel, meshError, vertexLabel } from './labels.js';
import { EntityMatcher } from './match-entities.js';
import type { MeshData } from './mesh-data.js';

/** How the trees of a coarse mesh touch. Faces are matched at once; edges and vertices when first needed. */
export class Topology {
  readonly dimension: number;
  readonly joins: readonly PeriodicJoin[];
  /** Each cell's own faces, with periodic sides joined, and with them apart. */
  readonly faces: EntitySet;
  readonly openFaces: EntitySet;
  /** Whether any face has more than two cells. */
  readonly branched: boolean;
  private readonly openSets: EntitySet[] = [];
  private readonly joinedSets: EntitySet[] = [];

  constructor(
    private readonly data: MeshData,
    private readonly cellStarts: Int32Array,
    private readonly tables: Tables,
    private readonly treeTypes: Uint8Array,
    /** Whether cells of the highest dimension may branch. It is asked only if they do. */
    mayBranch: () => boolean,
    /** Sees the matcher of the faces, which is too large to keep. */
    useFaces: (faces: EntityMatcher) => void,
  ) {
    this.dimension = tables.dimension;
    const faces = this.matcher(tables.mixed ? OWN_FACES : this.dimension - 1);
    this.branched = this.findBranches(faces, mayBranch);
    this.joins = findJoins(data, faces);
    this.openFaces = faces.set;
    this.faces = this.keep(faces);
    useFaces(faces);
    // Trees that share only an edge can disagree too, unless all schemes cut all edges alike.
    if (this.dimension === 3 && new Set(tables.schemes.flatMap(({ rule }) => rule.splits)).size > 1) this.entities(1);
    for (let dimension = 1; tables.mixed && dimension < this.dimension; dimension++) this.entities(dimension);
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
    const joined = this.joins.length === 0 ? matcher.set : joinEntities(this.data, matcher, this.openFaces, this.joins);
    if (dimension > 0 && !this.tables.cutsAllAlike) this.checkPatterns(joined);
    return (this.joinedSets[dimension] = joined);
  }

  private findBranches(faces: EntityMatcher, mayBranch: () => boolean): boolean {
    const { set } = faces;
    let branched = false;
    let allowed = false;
    for (let face = 0; face < set.count; face++) {
      if (set.starSize(face) <= 2) continue;
      branched = true;
      const tree = set.treeOfUse[set.starUses[set.starStart[face]!]!]!;
      if (SHAPES[this.data.shapes[tree]!]!.dimension < this.dimension || (allowed ||= mayBranch())) continue;
      const uses = Array.from(set.starUses.subarray(set.starStart[face]!, set.starStart[face + 1]!));
      const vertices = new Int32Array(4);
      const count = faces.verticesOf(uses[0]!, vertices);
      const labels = Array.from(vertices.subarray(0, count), (vertex) => vertexLabel(this.data, vertex)).join(', ');
      const cells = uses.slice(0, 8).map((use) => cellLabel(this.data, set.treeOfUse[use]!));
      const cause = `the face with vertices ${labels} belongs to ${uses.length} cells: ${cells.join(', ')}`;
      throw meshError(this.data, cause, 'A face may have two cells at most: remove the extra ones');
    }
    return branched;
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
        const what = set.dimension >= this.dimension - 1 ? 'face' : 'edge';
        const cause = `${a} and ${b} would split their common ${what} differently`;
        throw meshError(this.data, cause, 'Give them schemes, and corner orders, that agree there');
      }
    }
  }
}
