import { SHAPES, faceVector, type Shape } from '@coppice/scheme';
import type { CoarseMesh } from './coarse-mesh.js';

/** @internal Whether the corners of a face, by the right-hand rule, make a normal that points into the reference shape. */
export function facesInward(shape: Shape, face: number): boolean {
  if (shape.dimension === 1) return false;
  const points = Float64Array.from(shape.corners.flatMap((id) => [id & 1, (id >> 1) & 1, id >> 2]));
  const outward = new Float64Array(3);
  faceVector(shape.id, face, points, outward);
  const [a, b, c] = shape.faces[face]!;
  const step = (to: number, axis: number): number => points[3 * to + (axis % 3)]! - points[3 * a! + (axis % 3)]!;
  const v = (axis: number): number => (c === undefined ? Number(axis % 3 === 2) : step(c, axis));
  return outward.reduce((sum, n, i) => sum + n * (step(b!, i + 1) * v(i + 2) - step(b!, i + 2) * v(i + 1)), 0) < 0;
}

const outwardRings: number[][][] = [];

/** By face: its corners in the order round it that faces out of the reference shape. */
function outwardRingsOf(shape: Shape): number[][] {
  return (outwardRings[shape.id] ??= shape.faces.map((corners, face) => {
    const ring = corners.length === 4 ? [0, 1, 3, 2].map((i) => corners[i]!) : [...corners];
    return facesInward(shape, face) ? ring.toReversed() : ring;
  }));
}

/**
 * Which side of each tagged face is meant. A face belongs to one of its cells, its owner, and faces out of it. Only
 * where no cell lies behind it, as on the boundary, can it face into its owner instead.
 */
export class FaceSides {
  /** By use of a face: the set of groups in which it is the owner's face, facing out, and facing in. */
  readonly outward: Int32Array;
  readonly inward: Int32Array;

  constructor(private readonly mesh: CoarseMesh) {
    const { groupTable, topology, data } = mesh;
    const { starStart, starUses, treeOfUse } = topology.openFaces;
    this.outward = new Int32Array(starUses.length);
    this.inward = new Int32Array(starUses.length);
    groupTable.facesOfGroup.forEach((faces, group) => {
      const { members, sizes, owners, oriented, dimension } = data.groups![group]!;
      for (let member = 0, at = 0; member < faces.length; at += sizes?.[member] ?? dimension + 1, member++) {
        if (faces[member]! < 0) continue;
        const [first, end] = [starStart[faces[member]!]!, starStart[faces[member]! + 1]!];
        let owner = end - first === 1 && oriented !== true ? first : -1;
        for (let i = first; owner < 0 && i < end; i++) if (treeOfUse[starUses[i]!] === owners?.[member]) owner = i;
        for (let i = first; owner < 0 && i < end; i++) if (this.facesOut(starUses[i]!, members, at)) owner = i;
        const [sets, use] = owner < 0 ? [this.inward, starUses[first]!] : [this.outward, starUses[owner]!];
        sets[use] = groupTable.add(sets[use]!, group);
      }
    });
  }

  /** Whether a use owns its face in any group; with `only`, whether it is the first that does. */
  owns(use: number, only: boolean): boolean {
    if (this.outward[use] === 0 && this.inward[use] === 0) return false;
    const { starStart, starUses, entityOfUse } = this.mesh.topology.openFaces;
    for (let at = starStart[entityOfUse[use]!]!; only && starUses[at] !== use; at++)
      if (this.owns(starUses[at]!, false)) return false;
    return true;
  }

  /** Whether vertices, listed from `at` on, face out of a use's tree. The first three decide, so a quad may go round or not. */
  private facesOut(use: number, vertices: Int32Array, at: number): boolean {
    const { data, cellStarts, topology, handedness } = this.mesh;
    const { treeOfUse, firstUse } = topology.openFaces;
    const tree = treeOfUse[use]!;
    const ring = outwardRingsOf(SHAPES[data.shapes[tree]!]!)[use - firstUse[tree]!]!;
    if (ring.length === 1) return true;
    const placeOf = (i: number): number =>
      ring.findIndex((corner) => data.cellVertices[cellStarts[tree]! + corner] === vertices[at + i]);
    const [a, b, c] = [placeOf(0), placeOf(1), ring.length === 2 ? 2 : placeOf(2)];
    const goesRound = Number(a < b) + Number(b < c) + Number(c < a) === 2;
    return goesRound !== (handedness.mirrored[tree] === 1);
  }
}
