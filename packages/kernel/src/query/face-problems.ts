import { SHAPES } from '@coppice/scheme';
import { fillsSpace } from '../coarse/parts/mesh-part.js';
import { OpenFaces } from '../coarse/topology/open-faces.js';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import type { EntityMatcher } from '../coarse/topology/match-entities.js';
import type { MeshData } from '../coarse/topology/mesh-data.js';
import type { Problems } from './problems.js';

/** A face whose centre is nearer to another than this share of that one's size lies on it. */
const ON_FACE = 1e-4;

/** Shells and beams may branch. Cells that fill space, a plane or an axis cannot do so without overlapping. */
export function checkCrowdedFaces(data: MeshData, dimension: number, faces: EntityMatcher, problems: Problems): void {
  if (!fillsSpace(data, dimension)) return;
  const { set } = faces;
  const vertices = new Int32Array(4);
  for (let face = 0; face < set.count; face++) {
    const count = set.starSize(face);
    if (count <= 2) continue;
    const uses = set.starUses.subarray(set.starStart[face]!, set.starStart[face]! + Math.min(count, 8));
    if (SHAPES[data.shapes[set.treeOfUse[uses[0]!]!]!]!.dimension < dimension) continue;
    const own = Array.from(vertices.subarray(0, faces.verticesOf(uses[0]!, vertices)));
    const cells = Array.from(uses, (use) => set.treeOfUse[use]!);
    problems.add('unmatched-face', data, cells, own, (labels, nodes) => {
      return `The face with nodes ${nodes.join(', ')} has ${count} cells, and may have two: ${labels.join(', ')}.`;
    });
  }
}

/**
 * Reports faces that lie on each other without having the same nodes, unless duplicate nodes explain it. Those that
 * have no node in common go to `contacts`.
 */
export function checkOpenFaces(
  data: MeshData,
  starts: Int32Array,
  set: EntitySet,
  doubled: () => Uint8Array,
  problems: Problems,
  contacts: Problems,
): void {
  const faces = new OpenFaces(data, starts, set, ON_FACE);
  const dimensionAt = (face: number): number => SHAPES[data.shapes[faces.cellOf(face)]!]!.dimension;
  // A triangle on a warped quad lies off it, but has three of its nodes.
  const shareThree = (face: number, other: number): boolean => {
    const own = faces.verticesOf(face);
    return faces.verticesOf(other).filter((vertex) => own.includes(vertex)).length >= 3;
  };
  const holders = new Int32Array(faces.uses.length).fill(-1);
  faces.forEachNearPair((holder, face) => {
    if (holders[face]! >= 0 || faces.cellOf(holder) === faces.cellOf(face) || dimensionAt(holder) !== dimensionAt(face))
      return;
    if (faces.holds(holder, faces.centres, 3 * face) || shareThree(face, holder)) holders[face] = holder;
  });
  const named = new Uint8Array(faces.uses.length);
  for (let face = 0; face < named.length; face++) {
    const other = holders[face]!;
    if (named[face] === 1 || other < 0) continue;
    const own = faces.verticesOf(face);
    if (own.some((vertex) => doubled()[vertex] === 1)) continue;
    named[other] = 1;
    const theirs = faces.verticesOf(other);
    const split = theirs.length !== own.length && shareThree(face, other);
    const cause = split ? 'a quad meets triangles' : 'a node hangs, or the two sides are cut differently';
    const list = theirs.some((vertex) => own.includes(vertex)) ? problems : contacts;
    list.add('unmatched-face', data, [faces.cellOf(face), faces.cellOf(other)], own, ([a, b], nodes) => {
      return `The face with nodes ${nodes.join(', ')} of cell ${a} does not match the face of cell ${b} that it lies on: ${cause}.`;
    });
  }
}
