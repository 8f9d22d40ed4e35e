import { InputError, SHAPES } from '@coppice/scheme';
import { entryOf } from '../../arrays.js';
import { OWN_FACES } from './entity-set.js';
import type { EntityMatcher } from './match-entities.js';
import { dimensionOf, isRegion, type GroupData, type MeshData } from './mesh-data.js';
import type { Topology } from './topology.js';
import { VertexSets } from './vertex-sets.js';

/** A named region, boundary, curve or set of vertices. */
export interface Group {
  readonly name: string;
  /** The file's number for it, or else the lowest one that is free. Always positive. */
  readonly tag: number;
  /** Of its members: the mesh's dimension for a region, one less for faces. */
  readonly dimension: number;
  /** Set on a region below the mesh's dimension: one of shells or beams. `isRegion` tells any region. */
  readonly ofCells?: true;
  /** For a region of shells: the side of them that is meant. Their normals point to the positive one. */
  readonly side?: 'positive' | 'negative';
}

/** The groups of a mesh in the order of its data, each with a tag. */
export function describeGroups(data: MeshData, meshDimension: number = dimensionOf(data)): Group[] {
  const { groups = [] } = data;
  const taken = new Set(groups.map(({ tag }) => tag));
  let free = 0;
  const nextFree = (): number => {
    while (taken.has(++free));
    return free;
  };
  return groups.map(({ name, tag, dimension, ofCells, side }) => ({
    name,
    tag: tag ?? nextFree(),
    dimension,
    ...(ofCells === true && dimension < meshDimension && { ofCells }),
    ...(side !== undefined && { side }),
  }));
}

/** For each member of a group that is no region: the entity that has its vertices, or -1. */
function findMembers({ members, sizes, dimension }: GroupData, matcher: EntityMatcher): Int32Array {
  const entities = new Int32Array(sizes?.length ?? Math.floor(members.length / (dimension + 1)));
  for (let member = 0, at = 0; member < entities.length; member++) {
    const count = sizes?.[member] ?? dimension + 1;
    entities[member] = matcher.find(members.subarray(at, (at += count)), count);
  }
  return entities;
}

/** A bit for an entity, and for each on its rim. */
export function entitiesWithin(shape: number, entity: number): number {
  const { entities } = SHAPES[shape]!;
  const outer = entities[entity]!.corners;
  return entities.reduce((mask, { corners }, i) => mask | (+corners.every((corner) => outer.includes(corner)) << i), 0);
}

/** Which groups each tree and each face of a tree is in. Groups overlap, so each has the number of a set of groups. */
export class GroupTable {
  readonly all: readonly Group[];
  /** Set 0 is empty. */
  readonly sets: (readonly Group[])[] = [[]];
  readonly setOfTree: Int32Array;
  /** By use of a face. The two sides of a periodic face keep their own groups. */
  setOfFace: Int32Array = new Int32Array(0);
  /** By group of faces: the face that each member is, or -1. Other groups leave gaps. */
  readonly facesOfGroup: Int32Array[] = [];
  private knownVertexSets: VertexSets | undefined;
  private knownBoundary: Int32Array | undefined;
  private readonly byName = new Map<string, Group[]>();
  private readonly choices = [0, 1, 2, 3].map(() => new Map<Group[], Group[]>());
  private readonly unions = new Map<number, number>();
  private readonly closures = new Map<string, Int32Array>();
  private readonly touchables = new Map<string, Int32Array>();

  constructor(
    private readonly data: MeshData,
    private readonly dimension: number,
  ) {
    const groups = data.groups ?? [];
    this.all = describeGroups(data, dimension);
    for (const group of this.all) entryOf(this.byName, group.name, () => []).push(group);
    this.setOfTree = new Int32Array(data.shapes.length);
    groups.forEach((given, group) => {
      if (!isRegion(given, dimension)) return;
      for (const tree of given.members) this.setOfTree[tree] = this.add(this.setOfTree[tree]!, group);
    });
  }

  tagFaces(faces: EntityMatcher): void {
    const { starStart, starUses } = faces.set;
    this.setOfFace = new Int32Array(starUses.length);
    this.data.groups?.forEach((data, group) => {
      if (isRegion(data, this.dimension)) return;
      if (data.dimension !== faces.set.dimension && faces.set.dimension !== OWN_FACES) return;
      for (const face of (this.facesOfGroup[group] = findMembers(data, faces))) {
        if (face < 0) continue;
        for (let at = starStart[face]!; at < starStart[face + 1]!; at++)
          this.setOfFace[starUses[at]!] = this.add(this.setOfFace[starUses[at]!]!, group);
      }
    });
  }

  /**
   * The groups of that name; "region:", "face:", "edge:" or "vertex:" in front picks one dimension. Files number each
   * dimension afresh, so groups that share only a number are unrelated: it means the highest up to `dimension`.
   */
  named(name: string, dimension: number = this.dimension - 1): Group[] {
    const found = this.byName.get(name) ?? this.qualified(name);
    if (found.length === 1) return found;
    // Faces ask one by one, so the choice is kept.
    return this.choices[dimension]!.get(found) ?? this.choose(found, dimension);
  }

  private choose(found: Group[], dimension: number): Group[] {
    const numbered = found.every(({ name, tag }) => String(tag) === name);
    const highest = found.reduce(
      (most, group) => Math.max(most, group.dimension <= dimension ? group.dimension : -1),
      -1,
    );
    const chosen = numbered && highest >= 0 ? found.filter((group) => group.dimension === highest) : found;
    this.choices[dimension]!.set(found, chosen);
    return chosen;
  }

  private qualified(name: string): Group[] {
    const dimensions = { face: this.dimension - 1, edge: 1, vertex: 0 };
    const [, kind, bare = ''] = /^(region|face|edge|vertex):(.*)$/s.exec(name) ?? [];
    const fits = (group: Group): boolean =>
      isRegion(group, this.dimension) ? kind === 'region' : group.dimension === dimensions[kind as 'face'];
    const found = this.byName.get(bare)?.filter(fits) ?? [];
    if (found.length > 0) {
      this.byName.set(name, found);
      return found;
    }
    const names = [...new Set(this.all.map((group) => `"${group.name}"`))];
    const known =
      names.length > 50 ? `${names.slice(0, 50).join(', ')} and ${names.length - 50} more` : names.join(', ');
    const hint = known === '' ? 'It has no groups' : `Its groups are ${known}`;
    throw new InputError(`${this.data.source ?? 'The mesh'} has no group "${name}". ${hint}.`);
  }

  /** By tree, a bit for each of its entities that lies in a group of that name, or on its rim. */
  closure(name: string, topology: Topology): Int32Array {
    return entryOf(this.closures, name, () => this.close(this.named(name), topology));
  }

  /** By tree, a bit for each other entity whose middle node is in a set of vertices of that name. */
  centres(name: string, topology: Topology): Int32Array {
    return this.markVertexSets(this.named(name), topology, new Int32Array(this.setOfTree.length), 'centres');
  }

  vertexSets(topology: Topology): VertexSets {
    return (this.knownVertexSets ??= new VertexSets(this.data, () => this.boundary(topology)));
  }

  /** As `closure`, but -1 for a tree in a region of that name, and nothing for one that only touches the region. */
  touchable(name: string, topology: Topology): Int32Array {
    const known = this.touchables.get(name);
    if (known !== undefined) return known;
    const groups = this.named(name, this.dimension);
    const lower = groups.filter((group) => !isRegion(group, this.dimension));
    const masks = lower.length > 0 ? this.close(lower, topology) : new Int32Array(this.setOfTree.length);
    const inRegion = this.sets.map((set) => set.some((group) => groups.includes(group)));
    this.setOfTree.forEach((set, tree) => inRegion[set] && (masks[tree] = -1));
    this.touchables.set(name, masks);
    return masks;
  }

  private close(groups: readonly Group[], topology: Topology): Int32Array {
    const { shapes } = this.data;
    const masks = new Int32Array(shapes.length);
    for (const group of groups) {
      const data = this.data.groups![this.all.indexOf(group)]!;
      if (isRegion(data, this.dimension)) {
        for (const tree of data.members) masks[tree] = (1 << SHAPES[shapes[tree]!]!.entities.length) - 1;
      } else if (data.dimension > 0) this.markMembers(data, topology, masks);
    }
    this.markVertexSets(groups, topology, masks, 'mask');
    return this.spread(masks, topology);
  }

  /** As `closure`, for all faces that have one cell. Periodic sides are not among them. */
  boundary(topology: Topology): Int32Array {
    if (this.knownBoundary !== undefined) return this.knownBoundary;
    const { shapes } = this.data;
    const { faces } = topology;
    const masks = new Int32Array(shapes.length);
    faces.treeOfUse.forEach((tree, use) => {
      if (faces.starSize(faces.entityOfUse[use]!) === 1)
        masks[tree]! |= entitiesWithin(shapes[tree]!, faces.numberOf(use, shapes[tree]!));
    });
    return (this.knownBoundary = this.spread(masks, topology));
  }

  /** Trees that only touch a group's rim, share those entities. So do periodic images, unless sides are apart. */
  spread(masks: Int32Array, topology: Topology, sides: 'joined' | 'apart' = 'joined'): Int32Array {
    const { shapes } = this.data;
    for (let dimension = 0; dimension < this.dimension; dimension++) {
      const set = sides === 'joined' ? topology.entities(dimension) : topology.openEntities(dimension);
      const bitOf = (use: number): number => 1 << set.numberOf(use, shapes[set.treeOfUse[use]!]!);
      const inside = new Uint8Array(set.count);
      set.treeOfUse.forEach(
        (tree, use) => (inside[set.entityOfUse[use]!]! |= Number((masks[tree]! & bitOf(use)) !== 0)),
      );
      set.treeOfUse.forEach((tree, use) => (masks[tree]! |= inside[set.entityOfUse[use]!]! * bitOf(use)));
    }
    return masks;
  }

  private markMembers(group: GroupData, topology: Topology, masks: Int32Array): void {
    const { shapes } = this.data;
    const matcher = topology.matcher(group.dimension);
    const { set } = matcher;
    for (const member of findMembers(group, matcher)) {
      if (member < 0) continue;
      for (let at = set.starStart[member]!; at < set.starStart[member + 1]!; at++) {
        const tree = set.treeOfUse[set.starUses[at]!]!;
        masks[tree]! |= entitiesWithin(shapes[tree]!, set.numberOf(set.starUses[at]!, shapes[tree]!));
      }
    }
  }

  private markVertexSets(
    groups: readonly Group[],
    topology: Topology,
    masks: Int32Array,
    part: 'mask' | 'centres',
  ): Int32Array {
    if (groups.every(({ dimension }) => dimension > 0)) return masks;
    const sets = this.vertexSets(topology);
    for (let tree = 0; tree < masks.length; tree++)
      for (const set of sets.inTree(tree)) if (groups.includes(this.all[set.group]!)) masks[tree]! |= set[part];
    return masks;
  }

  /** The number of a set with one more group. */
  add(set: number, group: number): number {
    return entryOf(this.unions, set * this.all.length + group, () =>
      this.sets[set]!.includes(this.all[group]!) ? set : this.sets.push([...this.sets[set]!, this.all[group]!]) - 1,
    );
  }
}
