import { SHAPES } from '@coppice/scheme';
import { IntList } from '../arrays.js';
import { fillsSpace } from '../coarse/parts/mesh-part.js';
import { OpenFaces, outwardNormal } from '../coarse/topology/open-faces.js';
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
  matcher: EntityMatcher,
  doubled: () => Uint8Array,
  problems: Problems,
  contacts: Problems,
): void {
  const faces = new OpenFaces(data, starts, matcher, ON_FACE);
  const dimensionAt = (face: number): number => SHAPES[data.shapes[faces.cellOf(face)]!]!.dimension;
  const named = new Uint8Array(faces.uses.length);
  for (let face = 0; face < named.length; face++) {
    const own = faces.verticesOf(face);
    if (named[face] === 1) continue;
    // A triangle on a warped quad lies off it, but has three of its nodes.
    const sharesThree = (other: number): boolean => faces.verticesOf(other).filter((v) => own.includes(v)).length >= 3;
    const other = faces.find(faces.centres, 3 * face, (near) => {
      if (faces.cellOf(near) === faces.cellOf(face)) return false;
      if (dimensionAt(near) !== dimensionAt(face)) return false;
      return faces.holds(near, faces.centres, 3 * face) || sharesThree(near);
    });
    if (other < 0 || own.some((vertex) => doubled()[vertex] === 1)) continue;
    named[other] = 1;
    const theirs = faces.verticesOf(other);
    const split = theirs.length !== own.length && sharesThree(other);
    const cause = split ? 'a quad meets triangles' : 'a node hangs, or the two sides are cut differently';
    const list = theirs.some((vertex) => own.includes(vertex)) ? problems : contacts;
    list.add('unmatched-face', data, [faces.cellOf(face), faces.cellOf(other)], own, ([a, b], nodes) => {
      return `The face with nodes ${nodes.join(', ')} of cell ${a} does not match the face of cell ${b} that it lies on: ${cause}.`;
    });
  }
}

/**
 * Corner order says nothing, since a mirrored cell is fine. But two cells on the same side of their common face are
 * folded. Folds part a connected mesh in two classes, and the one with less volume is inverted.
 * Returns -1 for the cells of that class, 1 for the other's, and 0 for those that have no volume.
 */
export function checkFolds(
  data: MeshData,
  starts: Int32Array,
  faces: EntityMatcher,
  volumes: Float64Array,
  problems: Problems,
): Int8Array {
  const { set } = faces;
  const [own, other] = [new Float64Array(3), new Float64Array(3)];
  const sides = new Int8Array(volumes.length);
  const foldedOver = new Int32Array(volumes.length).fill(-1);
  const done = new Uint8Array(set.count);
  const queue = new IntList();
  for (let seed = 0; seed < volumes.length; seed++) {
    if (sides[seed] !== 0 || volumes[seed] === 0) continue;
    sides[seed] = 1;
    queue.length = 0;
    queue.push(seed);
    let balance = 0;
    for (let next = 0; next < queue.length; next++) {
      const cell = queue.values[next]!;
      balance += sides[cell]! * volumes[cell]!;
      for (let use = set.firstUse[cell]!; use < set.firstUse[cell + 1]!; use++) {
        const face = set.entityOfUse[use]!;
        if (set.starSize(face) !== 2 || done[face]!++ > 0) continue;
        const otherUse = set.starUses[set.starStart[face]!]! + set.starUses[set.starStart[face]! + 1]! - use;
        const neighbour = set.treeOfUse[otherUse]!;
        if (volumes[neighbour] === 0) continue;
        outwardNormal(data, starts, faces, use, own);
        outwardNormal(data, starts, faces, otherUse, other);
        // A surface may have a sharp crease, so only normals that coincide count.
        const folded = own[0]! * other[0]! + own[1]! * other[1]! + own[2]! * other[2]! > 1 - 1e-10;
        if (folded) [foldedOver[cell], foldedOver[neighbour]] = [neighbour, cell];
        if (sides[neighbour] !== 0) continue;
        sides[neighbour] = folded ? -sides[cell]! : sides[cell]!;
        queue.push(neighbour);
      }
    }
    for (const cell of queue.view()) sides[cell]! *= balance < 0 ? -1 : 1;
  }
  sides.forEach((side, cell) => {
    if (side >= 0 || foldedOver[cell]! < 0) return;
    problems.add('inverted', data, [cell, foldedOver[cell]!], [], ([a, b]) => {
      return `Cell ${a} is inverted: it is folded over its neighbour, cell ${b}.`;
    });
  });
  return sides;
}
