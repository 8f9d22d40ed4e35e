import type { GroupData } from '@coppice/kernel';
import { dot, SHAPES } from '@coppice/scheme';
import { areaVector, type PolyMesh, type Zone } from '../mesh/poly-mesh.js';
import { REFERENCE } from '../mesh/reference-shapes.js';
import { facesOf, groupOfFaces } from '../mesh/roots.js';
import type { Section } from '../mesh/section.js';
import type { Match } from './match.js';
import { forEachSideInTree, sizeOfSide, STRIDE } from './overlaps.js';

/** By shape and face of the reference shape: its plane, and its size. */
const TREE_FACES = SHAPES.map(({ id, dimension, faces }) =>
  faces.map((face) => {
    const corners = face.map((corner) => REFERENCE[id]!.subarray(3 * corner, 3 * corner + 3));
    const [a, b] = corners;
    const normal =
      dimension === 3
        ? areaVector(REFERENCE[id]!, face, 0, 3, new Float64Array(3))
        : dimension === 2
          ? [b![1]! - a![1]!, a![0]! - b![0]!, 0]
          : [1, 0, 0];
    const place = Float64Array.from({ length: STRIDE }, (_, i) => corners[Math.floor(i / 3)]?.[i % 3] ?? face.length);
    return { normal, offset: dot(normal, a!), size: sizeOfSide(place, 0) };
  }),
);

/**
 * The patches and zones that a refined case has now, seen from its trees. The user may have renamed some, or made new
 * ones whose outline runs through trees.
 */
export class RootGroups {
  /** By cell: 1 if merging it with others could change such an outline. */
  readonly outlineCells: Uint8Array;
  /** A tree, or a face of one, is in a group if any part of it is. */
  readonly groups: readonly GroupData[];
  private readonly treeOfCell: Int32Array;
  private readonly cellsInTree: Int32Array;
  /** By face of the case: 8 × tree + the tree's face, and the share of that. One inside a tree has no entry. */
  private readonly treeFaces = new Map<number, { key: number; share: number }>();

  /** Sets have outlines, but make no groups. */
  constructor(
    private readonly match: Match,
    private readonly mesh: PolyMesh,
    private readonly section: Section,
    zones: readonly Zone[],
    sets: readonly Zone[],
  ) {
    this.outlineCells = new Uint8Array(mesh.cellCount);
    this.treeOfCell = new Int32Array(mesh.cellCount);
    this.cellsInTree = new Int32Array(match.forest.mesh.treeCount);
    match.forest.forEachCell(({ index, tree }) => {
      this.treeOfCell[match.cellOfLeaf[index]!] = tree;
      this.cellsInTree[tree]!++;
    });
    const patches = mesh.patches.map((patch): Zone => ({ name: patch.name, kind: 'face', members: facesOf(patch) }));
    const all = [...patches, ...zones, ...sets].map(({ name, kind, members }) => {
      return { name, kind, members: kind === 'face' ? members.filter((face) => section.capOf[face]! < 0) : members };
    });
    this.placeFaces(all.filter(({ kind }) => kind === 'face'));
    const groups = all.map((zone) =>
      zone.kind === 'cell' ? this.region(zone) : zone.kind === 'face' ? this.surface(zone) : this.vertices(zone),
    );
    this.groups = groups.slice(0, all.length - sets.length).filter(({ members }) => members.length > 0);
  }

  private placeFaces(zones: readonly Zone[]): void {
    const { shapes } = this.match.forest.mesh.data;
    const faceOfSide = new Map<number, number>();
    for (const { members } of zones) for (const face of members) faceOfSide.set(this.match.sideOf(face), face);
    forEachSideInTree(
      this.match.pieces,
      (side) => faceOfSide.has(side),
      (side, place, tree) => {
        const corners = Array.from({ length: place.at(-1)! }, (_, i) => place.subarray(3 * i));
        const faces = TREE_FACES[shapes[tree]!]!;
        const own = faces.findIndex(({ normal, offset }) =>
          corners.every((at) => Math.abs(dot(normal, at) - offset) < 1e-12),
        );
        if (own >= 0)
          this.treeFaces.set(faceOfSide.get(side)!, {
            key: 8 * tree + own,
            share: sizeOfSide(place, 0) / faces[own]!.size,
          });
      },
    );
  }

  private region({ name, members }: Zone): GroupData {
    const { owner, neighbour, cellCount } = this.mesh;
    const trees = Int32Array.from(new Set(members.map((cell) => this.treeOfCell[cell]!)));
    if (trees.reduce((sum, tree) => sum + this.cellsInTree[tree]!, 0) > members.length) {
      const inside = new Uint8Array(cellCount);
      for (const cell of members) inside[cell] = 1;
      neighbour.forEach((cell, face) => {
        const other = owner[face]!;
        if (inside[cell] !== inside[other] && this.treeOfCell[cell] === this.treeOfCell[other]) this.pin(face);
      });
    }
    return { name, dimension: this.section.dimension, members: trees };
  }

  private surface({ name, members }: Zone): GroupData {
    const { data, cellStarts } = this.match.forest.mesh;
    const covered = new Map<number, number>();
    const verticesOf = (key: number): number[] =>
      SHAPES[data.shapes[key >> 3]!]!.faces[key & 7]!.map(
        (corner) => data.cellVertices[cellStarts[key >> 3]! + corner]!,
      );
    for (const face of members) {
      const { key, share } = this.treeFaces.get(face) ?? {};
      if (key !== undefined) covered.set(key, (covered.get(key) ?? 0) + share!);
    }
    for (const face of members) if (!(covered.get(this.treeFaces.get(face)?.key ?? -1)! > 1 - 1e-9)) this.pin(face);
    // An inner face lies on two trees, and either may own a part of it.
    const lists = new Map(Array.from(covered.keys(), verticesOf).map((list) => [list.toSorted().join(), list]));
    return groupOfFaces(name, this.section.dimension, [...lists.values()]);
  }

  private vertices({ name, members }: Zone): GroupData {
    const inside = new Set(members.map((point) => this.section.vertexOf[point]!));
    const roots = this.match.vertexOfRoot.map((vertex, root) => (vertex >= 0 && inside.has(vertex) ? root : -1));
    return { name, dimension: 0, members: roots.filter((root) => root >= 0) };
  }

  private pin(face: number): void {
    const { owner, neighbour } = this.mesh;
    this.outlineCells[owner[face]!] = this.outlineCells[neighbour[face] ?? owner[face]!] = 1;
  }
}
