// Which old cells and faces each new one overlaps. Faces are compared in their tree's reference coordinates, where they
// are flat and nest exactly, however warped or curved they are in space.
import { IntList, type CellMesh, type Face } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { placesByKey, type Rows } from '../mesh/poly-mesh.js';
import { REFERENCE } from '../mesh/reference-shapes.js';
import type { FaceOverlaps, Mapping } from './mapping.js';
import type { Match } from './match.js';
import type { Pieces } from './pieces.js';
import { capCountOf, capSide, sideCountOf } from './polyhedra.js';

/** Reference coordinates are exact, so this need only cover the rounding of a few products. */
const SLACK = 1e-13;

/** A side in its tree: x, y, z of up to four corners in z-order, then their number. */
export const STRIDE = 13;

/** For each new cell, the cells of the case that it lies in, or that lie in it. */
export function overlappingCells({ forest, cellOfLeaf }: Match, cells: CellMesh): Rows {
  const [first, last] = [new Int32Array(cells.forest.leafCount).fill(-1), new Int32Array(cells.forest.leafCount)];
  cells.forest.overlay(forest).forEachPair((old, leaf) => {
    if (first[leaf.index]! < 0) first[leaf.index] = old.index;
    last[leaf.index] = old.index;
  });
  const [starts, items] = [new Int32Array(cells.cellCount + 1), new IntList(cells.cellCount)];
  cells.forEachCell(({ index, leaf }) => {
    for (let old = first[leaf]!; old <= last[leaf]!; old++) items.push(cellOfLeaf[old]!);
    starts[index + 1] = items.length;
  });
  return { starts, items: items.view() };
}

/** Visits the sides that are wanted, each with its tree and its place there. The array is reused. */
export function forEachSideInTree(
  { cells, shapes }: Pieces,
  isWanted: (side: number, cell: number) => boolean,
  visit: (side: number, place: Float64Array, tree: number) => void,
): void {
  const [place, point] = [new Float64Array(STRIDE), new Float64Array(3)];
  const offer = (face: Face, side: number): void => {
    const corners = SHAPES[shapes[face.cell]!]!.faces[face.cellFace]!;
    const reference = REFERENCE[shapes[face.cell]!]!;
    if (side & 1) face.cornersInNeighbour(place);
    else for (let i = 0; i < 3 * corners.length; i++) place[i] = reference[3 * corners[(i / 3) | 0]! + (i % 3)]!;
    const cell = side & 1 ? face.neighbourSide() : face.cellSide();
    for (let at = 0; at < 3 * corners.length; at += 3)
      place.set(cell.treePointAt(place[at]!, place[at + 1]!, place[at + 2]!, point), at);
    place[STRIDE - 1] = corners.length;
    visit(side, place, cell.tree);
  };
  let side = 0;
  cells.forEachFace((face) => {
    if (isWanted(side, face.cell)) offer(face, side);
    if (face.neighbour >= 0 && isWanted(side + 1, face.neighbour)) offer(face, side + 1);
    side += 2;
  });
}

/** The product of the steps from a side's first corner to two of its corners. */
function product(sides: Float64Array, at: number, i: number, j: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++)
    sum += (sides[at + 3 * i + axis]! - sides[at + axis]!) * (sides[at + 3 * j + axis]! - sides[at + axis]!);
  return sum;
}

export function sizeOfSide(sides: Float64Array, at: number): number {
  const count = sides[at + STRIDE - 1]!;
  if (count < 3) return count === 1 ? 1 : Math.sqrt(product(sides, at, 1, 1));
  const squared = product(sides, at, 1, 1) * product(sides, at, 2, 2) - product(sides, at, 1, 2) ** 2;
  return (Math.sqrt(squared) * (count - 2)) / 2;
}

/** Whether one side lies in the plane of another, with its middle on it. */
function liesOn(small: Float64Array, from: number, large: Float64Array, at: number): boolean {
  const count = large[at + STRIDE - 1]!;
  const own = small[from + STRIDE - 1]!;
  if (count === 1) return small[from] === large[at];
  const uu = product(large, at, 1, 1);
  const uv = count > 2 ? product(large, at, 1, 2) : 0;
  const vv = count > 2 ? product(large, at, 2, 2) : 1;
  let middleU = 0;
  let middleV = 0;
  for (let corner = from; corner < from + 3 * own; corner += 3) {
    let alongU = 0;
    let alongV = 0;
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const step = small[corner + axis]! - large[at + axis]!;
      squared += step * step;
      alongU += step * (large[at + 3 + axis]! - large[at + axis]!);
      if (count > 2) alongV += step * (large[at + 6 + axis]! - large[at + axis]!);
    }
    const u = (alongU * vv - alongV * uv) / (uu * vv - uv * uv);
    const v = (alongV * uu - alongU * uv) / (uu * vv - uv * uv);
    if (squared - u * alongU - v * alongV > SLACK * squared) return false;
    middleU += u / own;
    middleV += v / own;
  }
  return (
    Math.min(middleU, middleV) > -SLACK && (count === 3 ? middleU + middleV : Math.max(middleU, middleV)) < 1 + SLACK
  );
}

/** The overlaps with these faces of the case, each taken from its owner's side. */
export function overlappingFaces(
  match: Match,
  faces: Int32Array,
  pieces: Pieces,
  { rows: oldCells, shares: cellShares }: Mapping,
): FaceOverlaps {
  const old = match.pieces;
  const faceOfSide = new Int32Array(sideCountOf(old)).fill(-1);
  for (const face of faces) faceOfSide[match.sideOf(face)] = face;
  const [oldFaces, owners] = [new IntList(), new IntList()];
  const places = new Float64Array(STRIDE * faceOfSide.subarray(0, 2 * old.count).filter((face) => face >= 0).length);
  forEachSideInTree(
    old,
    (side) => faceOfSide[side]! >= 0,
    (side, place) => {
      places.set(place, STRIDE * oldFaces.length);
      oldFaces.push(faceOfSide[side]!);
      owners.push(match.cellOfLeaf[old.cellOfSide[side]!]!);
    },
  );
  const byOwner = placesByKey(owners.view(), old.cells.cellCount);
  const [sides, found, shares] = [new IntList(), new IntList(), [] as number[]];
  const link = (side: number, face: number, share: number): void => {
    sides.push(side);
    found.push(face);
    shares.push(share);
  };

  const isNear = new Uint8Array(pieces.cells.cellCount);
  for (let cell = 0; cell < isNear.length; cell++) {
    for (let at = oldCells.starts[cell]!; at < oldCells.starts[cell + 1]!; at++) {
      const owner = oldCells.items[at]!;
      if (byOwner.starts[owner + 1]! > byOwner.starts[owner]!) isNear[cell] = 1;
      for (let cap = 0; cap < capCountOf(pieces); cap++)
        link(capSide(pieces, cell, cap), faceOfSide[capSide(old, match.leafOfCell[owner]!, cap)]!, cellShares[at]!);
    }
  }
  forEachSideInTree(
    pieces,
    (_, cell) => isNear[cell] === 1,
    (side, place) => {
      const cell = pieces.cellOfSide[side]!;
      const size = sizeOfSide(place, 0);
      for (let at = oldCells.starts[cell]!; at < oldCells.starts[cell + 1]!; at++) {
        const owner = oldCells.items[at]!;
        for (let k = byOwner.starts[owner]!; k < byOwner.starts[owner + 1]!; k++) {
          const from = STRIDE * byOwner.items[k]!;
          const share = sizeOfSide(places, from) / size;
          if (share >= 1 ? liesOn(place, 0, places, from) : liesOn(places, from, place, 0))
            link(side, oldFaces.values[byOwner.items[k]!]!, Math.min(share, 1));
        }
      }
    },
  );
  const { starts, items } = placesByKey(sides.view(), sideCountOf(pieces));
  return {
    starts,
    items: items.map((at) => found.values[at]!),
    shares: new Float64Array(items).map((at) => shares[at]!),
  };
}
