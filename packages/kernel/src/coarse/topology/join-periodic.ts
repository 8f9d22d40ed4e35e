import { SHAPES } from '@coppice/scheme';
import { SYMMETRIES } from '../../tables/entity-frames.js';
import { EntitySet, FIRST_ENTITY } from './entity-set.js';
import { cellLabel, meshError } from './labels.js';
import { orientationTo, type EntityMatcher } from './match-entities.js';
import type { MeshData } from './mesh-data.js';

/** A boundary face whose image under a periodic map is another boundary face. */
export interface PeriodicJoin {
  readonly use: number;
  readonly imageUse: number;
  readonly map: ReadonlyMap<number, number>;
  /** The place of that map in the mesh's data. */
  readonly mapIndex: number;
}

/** Pairs up the boundary faces that the mesh's periodic maps take to each other. */
export function findJoins(data: MeshData, faces: EntityMatcher): PeriodicJoin[] {
  const { set } = faces;
  const joins: PeriodicJoin[] = [];
  const joined = new Uint8Array(set.count);
  const vertices = new Int32Array(4);
  for (const [mapIndex, pairs] of (data.periodic ?? []).entries()) {
    const map = new Map<number, number>();
    for (let i = 0; i < pairs.length; i += 2) map.set(pairs[i]!, pairs[i + 1]!);
    for (let face = 0; face < set.count; face++) {
      if (set.starSize(face) !== 1 || joined[face]) continue;
      const use = set.starUses[set.starStart[face]!]!;
      const count = faces.verticesOf(use, vertices);
      let mapped = 0;
      while (mapped < count && map.has(vertices[mapped]!)) vertices[mapped] = map.get(vertices[mapped++]!)!;
      const image = mapped === count ? faces.find(vertices, count) : -1;
      if (image < 0 || image === face || set.starSize(image) !== 1 || joined[image]) continue;
      joined[face] = joined[image] = 1;
      joins.push({ use, imageUse: set.starUses[set.starStart[image]!]!, map, mapIndex });
    }
  }
  return joins;
}

/** The orientation of a use to an outer frame, given its own to a middle frame and that one's to the outer. */
function chain(corners: number, own: number, middle: number): number {
  if (middle === 0) return own;
  const all = SYMMETRIES[corners]!;
  return all.findIndex((symmetry) => symmetry.every((corner, i) => corner === all[own]![all[middle]![i]!]));
}

/** Merges the entities of one dimension that lie on joined faces. It is a union-find that carries orientations. */
export function joinEntities(
  data: MeshData,
  matcher: EntityMatcher,
  faces: EntitySet,
  joins: readonly PeriodicJoin[],
): EntitySet {
  const open = matcher.set;
  const leader = Int32Array.from({ length: open.count }, (_, entity) => entity);
  const toLeader = new Uint8Array(open.count);
  const scratch = new Int32Array(4);
  /** An entity's final leader, and its own vertices in the order of that leader's frame. */
  const resolve = (entity: number): { root: number; orientation: number; frame: number[] } => {
    const corners = matcher.verticesOf(open.starUses[open.starStart[entity]!]!, scratch);
    let [root, orientation] = [entity, 0];
    for (; leader[root] !== root; root = leader[root]!) orientation = chain(corners, orientation, toLeader[root]!);
    return { root, orientation, frame: SYMMETRIES[corners]![orientation]!.map((corner) => scratch[corner]!) };
  };

  for (const { use, map } of joins) {
    const tree = faces.treeOfUse[use]!;
    const shape = SHAPES[data.shapes[tree]!]!;
    const face = shape.entities[faces.numberOf(use, shape.id)]!;
    const [first, end] = FIRST_ENTITY[shape.id]!.slice(open.dimension) as [number, number];
    shape.entities.forEach(({ corners }, number) => {
      if (number < first || number >= end || !corners.every((corner) => face.corners.includes(corner))) return;
      const source = resolve(open.entityOfUse[open.useOf(tree, shape.id, number)]!);
      const images = source.frame.map((vertex) => map.get(vertex)!);
      const found = matcher.find(images, images.length);
      const target = found < 0 ? undefined : resolve(found);
      const orientation = target === undefined ? -1 : orientationTo(images, target.frame, images.length);
      if (target === undefined || orientation < 0 || (target.root === source.root && orientation !== 0)) {
        const cause = `a periodic map twists a face or an edge of cell ${cellLabel(data, tree)}`;
        throw meshError(data, cause, 'Check the pairs of periodic vertices');
      }
      if (target.root === source.root) return;
      leader[target.root] = source.root;
      toLeader[target.root] = orientation;
    });
  }

  const numbers = new Int32Array(open.count);
  let count = 0;
  for (let entity = 0; entity < open.count; entity++) if (leader[entity] === entity) numbers[entity] = count++;
  const orientations = open.orientationOfUse.slice();
  const entityOfUse = open.entityOfUse.map((entity, use) => {
    if (leader[entity] === entity) return numbers[entity]!;
    const { root, orientation, frame } = resolve(entity);
    orientations[use] = chain(frame.length, orientations[use]!, orientation);
    return numbers[root]!;
  });
  return new EntitySet(open.dimension, count, open.firstUse, open.treeOfUse, entityOfUse, orientations);
}
