import { SHAPES, faceVector, signedVolume } from '@coppice/scheme';
import { IntList } from '../arrays.js';
import { fillsSpace } from '../coarse/parts/mesh-part.js';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import { dimensionOf, type MeshData } from '../coarse/topology/mesh-data.js';
import { outwardNormal } from '../coarse/topology/open-faces.js';
import { gather } from '../coarse/topology/straight-cells.js';
import { cornerPoints } from '../tables/entity-frames.js';
import type { Problems } from './problems.js';

/** By shape and face of a 2D or 3D shape: 1 if its corners turn round its outward normal by the right hand, else -1. */
const turns: number[][] = [];

function turnsOf(id: number): number[] {
  const shape = SHAPES[id]!;
  const points = cornerPoints(shape);
  const normal = new Float64Array(3);
  return shape.faces.map((face, number) => {
    faceVector(id, number, Float64Array.from(points.flat()), normal);
    const [a, b, c = a!.with(2, 1)] = face.map((corner) => points[corner]!);
    const tip = a!.map((x, axis) => x + normal[axis]!);
    return Math.sign(
      signedVolume(
        SHAPES.findIndex(({ name }) => name === 'tet'),
        Float64Array.from([a!, b!, c, tip].flat()),
      ),
    );
  });
}

/**
 * For each use of a face, on which side of the face's frame its cell lies: 1 or -1. It is 0 for cells that do not fill
 * space or a plane. This takes no geometry but the handedness of each cell.
 */
function sidesOfUses(data: MeshData, starts: Int32Array, set: EntitySet): Int8Array {
  const sides = new Int8Array(set.entityOfUse.length);
  const dimension = dimensionOf(data);
  if (dimension < 2 || !fillsSpace(data, dimension)) return sides;
  const corners = new Float64Array(24);
  for (let cell = 0; cell < data.shapes.length; cell++) {
    const shape = SHAPES[data.shapes[cell]!]!;
    if (shape.dimension < dimension) continue;
    gather(data, data.cellVertices, starts[cell]!, starts[cell + 1]!, corners);
    const hand = signedVolume(shape.id, corners) < 0 ? -1 : 1;
    const own = (turns[shape.id] ??= turnsOf(shape.id));
    for (let face = 0, use = set.firstUse[cell]!; face < own.length; face++, use++) {
      // The rotations of a face come before its mirror images, and an edge has one of each.
      const rotations = dimension === 2 ? 1 : shape.faces[face]!.length;
      sides[use] = hand * own[face]! * (set.orientationOfUse[use]! < rotations ? 1 : -1);
    }
  }
  return sides;
}

/**
 * Corner order says nothing, since a mirrored cell is fine. But two cells on the same side of their common face are
 * folded. Folds part a connected mesh in two classes, and the one with less volume is inverted.
 * Returns -1 for the cells of that class, 1 for the other's, and 0 for those that have no volume.
 */
export function checkFolds(
  data: MeshData,
  starts: Int32Array,
  set: EntitySet,
  volumes: Float64Array,
  problems: Problems,
): Int8Array {
  const sideOfUse = sidesOfUses(data, starts, set);
  const [own, other] = [new Float64Array(3), new Float64Array(3)];
  // A surface may have a sharp crease, so only normals that coincide count.
  const faceAlike = (use: number, otherUse: number): boolean => {
    outwardNormal(data, starts, set, use, own);
    outwardNormal(data, starts, set, otherUse, other);
    return own[0]! * other[0]! + own[1]! * other[1]! + own[2]! * other[2]! > 1 - 1e-10;
  };
  // Shells and beams on the same nodes make a composite section.
  const dimension = dimensionOf(data);
  const areLaidOver = (cell: number, neighbour: number): boolean => {
    const [mine, theirs] = [cell, neighbour].map((each) =>
      data.cellVertices.subarray(starts[each]!, starts[each + 1]!),
    );
    const isStructural = SHAPES[data.shapes[cell]!]!.dimension < (data.oriented ? 3 : dimension);
    return isStructural && mine!.every((vertex) => theirs!.includes(vertex));
  };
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
        const folded =
          sideOfUse[use]! * sideOfUse[otherUse]! >= 0 && faceAlike(use, otherUse) && !areLaidOver(cell, neighbour);
        if (folded) [foldedOver[cell], foldedOver[neighbour]] = [neighbour, cell];
        if (sides[neighbour] !== 0) continue;
        sides[neighbour] = folded ? -sides[cell]! : sides[cell]!;
        queue.push(neighbour);
      }
    }
    if (balance < 0) for (const cell of queue.view()) sides[cell]! *= -1;
  }
  sides.forEach((side, cell) => {
    if (side >= 0 || foldedOver[cell]! < 0) return;
    problems.add('inverted', data, [cell, foldedOver[cell]!], [], ([a, b]) => {
      return `Cell ${a} is inverted: it is folded over its neighbour, cell ${b}.`;
    });
  });
  return sides;
}
