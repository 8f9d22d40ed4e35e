import type { GroupData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { areaVector, dot, type PolyMesh, type Zone } from '../mesh/poly-mesh.js';
import { facesOf, groupOfFaces } from '../mesh/roots.js';
import type { Section } from '../mesh/section.js';
import type { Match } from './match.js';
import { forEachSideInTree } from './overlaps.js';
import { REFERENCE } from './pieces.js';

/** By shape and face: a normal and an offset, which a point on that face of the reference shape meets. */
const PLANES = SHAPES.map(({ id, dimension, faces }) =>
  faces.map((face) => {
    const [a, b] = face.map((corner) => REFERENCE[id]!.subarray(3 * corner));
    const normal =
      dimension === 3
        ? areaVector(REFERENCE[id]!, face, 0, 3, new Float64Array(3))
        : dimension === 2
          ? [b![1]! - a![1]!, a![0]! - b![0]!, 0]
          : [1, 0, 0];
    return { normal, offset: dot(normal, a!) };
  }),
);

/** For these faces of the case: 8 × tree + the tree's face that each lies on. One inside a tree has no entry. */
function treeFacesOf(match: Match, faces: readonly Int32Array[]): Map<number, number> {
  const { shapes } = match.forest.mesh.data;
  const faceOfSide = new Map<number, number>();
  for (const list of faces) for (const face of list) faceOfSide.set(match.sideOf(face), face);
  const found = new Map<number, number>();
  forEachSideInTree(
    match.pieces,
    (side) => faceOfSide.has(side),
    (side, place, tree) => {
      const corners = Array.from({ length: place.at(-1)! }, (_, i) => place.subarray(3 * i));
      const treeFace = PLANES[shapes[tree]!]!.findIndex(({ normal, offset }) =>
        corners.every((corner) => Math.abs(dot(normal, corner) - offset) < 1e-12),
      );
      if (treeFace >= 0) found.set(faceOfSide.get(side)!, 8 * tree + treeFace);
    },
  );
  return found;
}

/**
 * The patches and zones that a refined case has now, as groups of its trees: the user may have renamed or added some.
 * A tree, or a face of one, is in a group if any part of it is.
 */
export function rootGroupsOf(match: Match, mesh: PolyMesh, zones: readonly Zone[], section: Section): GroupData[] {
  const { data, cellStarts, dimension } = match.forest.mesh;
  const ofPatches = mesh.patches.map((patch): Zone => ({ name: patch.name, kind: 'face', members: facesOf(patch) }));
  const all = [...ofPatches, ...zones];
  const treeFaces = treeFacesOf(
    match,
    all.filter(({ kind }) => kind === 'face').map(({ members }) => members.filter((face) => section.capOf[face]! < 0)),
  );
  const treeOfCell = new Int32Array(mesh.cellCount);
  match.forest.forEachCell(({ index, tree }) => void (treeOfCell[match.cellOfLeaf[index]!] = tree));
  const groups = all.map(({ name, kind, members }): GroupData => {
    if (kind === 'cell')
      return { name, dimension, members: Int32Array.from(new Set(members.map((cell) => treeOfCell[cell]!))) };
    if (kind === 'point') {
      const inside = new Set(members.map((point) => section.vertexOf[point]!));
      const roots = match.vertexOfRoot.map((vertex, root) => (vertex >= 0 && inside.has(vertex) ? root : -1));
      return { name, dimension: 0, members: roots.filter((root) => root >= 0) };
    }
    const keys = new Set(members.map((face) => treeFaces.get(face) ?? -1).filter((key) => key >= 0));
    const lists = Array.from(keys, (key) =>
      SHAPES[data.shapes[key >> 3]!]!.faces[key & 7]!.map(
        (corner) => data.cellVertices[cellStarts[key >> 3]! + corner]!,
      ),
    );
    return groupOfFaces(name, dimension, lists);
  });
  return groups.filter(({ members }) => members.length > 0);
}
