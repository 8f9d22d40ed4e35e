import { IntList } from '@coppice/kernel';
import { dot, InputError, shapeNamed } from '@coppice/scheme';
import { areaVector, isCyclic, placesByKey, type Patch, type PolyMesh } from '../mesh/poly-mesh.js';
import { outlineOf, outwardCorners, ROUND } from '../mesh/reference-shapes.js';
import type { Pieces } from './pieces.js';
import { extrudePoints, type Extrusion, type Sheets } from './sheets.js';

/** A 1D cell is extruded to a hex whose x is its own. These are that hex's other faces. */
const LINE_CAPS = [2, 3, 4, 5].map((face) => outwardCorners(shapeNamed('hex').id, face));

export const capCountOf = (pieces: Pieces): number => 2 * (3 - pieces.cells.mesh.dimension);

/** The sides of the pieces are followed by those of the caps, cell by cell. */
export const capSide = (pieces: Pieces, cell: number, cap: number): number =>
  2 * pieces.count + cell * capCountOf(pieces) + cap;

export const sideCountOf = (pieces: Pieces): number => capSide(pieces, pieces.cells.cellCount, 0);

/** A mesh, and where its faces and points came from. */
export interface Polyhedra extends PolyMesh {
  /** By face: its owner's side. */
  readonly sideOfFace: Int32Array;
  readonly sheets: Sheets;
}

/** Whether each cell, with its thin directions, is left-handed. */
function mirroredCells(pieces: Pieces, directions: readonly Float64Array[]): Uint8Array {
  const mirrored = new Uint8Array(pieces.cells.cellCount);
  const normal = new Float64Array(3);
  const [u, v] = directions;
  if (v !== undefined) areaVector(Float64Array.of(0, 0, 0, ...u!, ...v), [0, 1, 2], 0, 3, normal);
  pieces.cells.forEachCell((cell) => {
    if (u === undefined) mirrored[cell.index] = +cell.mirrored;
    else if (v !== undefined)
      mirrored[cell.index] = +(dot(normal, cell.corners.subarray(3)) < dot(normal, cell.corners));
    else {
      const outline = outlineOf(cell.shapeId);
      mirrored[cell.index] = +(dot(areaVector(cell.corners, outline, 0, outline.length, normal), u) < 0);
    }
  });
  return mirrored;
}

/** Lists the points of sides, each going round its outward normal. The two sides of a piece start at the same point. */
class Polygons {
  readonly points = new IntList();
  private readonly corners = new Int32Array(4);
  private readonly mirrored: Uint8Array;

  constructor(
    private readonly pieces: Pieces,
    private readonly numbers: Int32Array,
    directions: readonly Float64Array[],
  ) {
    this.mirrored = mirroredCells(pieces, directions);
  }

  /** False for a side on the axis of a wedge, which has no area and is no face. */
  add(side: number): boolean {
    const { pieces, points } = this;
    const start = points.length;
    const turned = side < 2 * pieces.count ? this.addPiece(side) : this.addCap(side - 2 * pieces.count);
    const { values } = points;
    let end = start + 1;
    for (let at = end; at < points.length; at++)
      if (values[at] !== values[end - 1] && values[at] !== values[start]) values[end++] = values[at]!;
    for (let low = start + 1, high = end - 1; turned === 1 && low < high; low++, high--) {
      const point = values[low]!;
      values[low] = values[high]!;
      values[high] = point;
    }
    points.length = end - start < 3 ? start : end;
    return points.length > start;
  }

  /** Returns 1 if the points go round the wrong way. So does `addCap`. */
  private addPiece(side: number): number {
    const { pieces, points, corners, numbers } = this;
    const count = pieces.cornersOf(side, corners);
    const turned = this.mirrored[pieces.cellOfSide[side & ~1]!]! ^ (side & 1);
    if (count === 1) {
      for (const sheet of ROUND) points.push(numbers[4 * corners[0]! + sheet]!);
      return turned ^ pieces.cellFace[side >> 1]! ^ 1;
    }
    if (count === 2) for (const corner of ROUND) points.push(numbers[2 * corners[corner & 1]! + (corner >> 1)]!);
    else for (let i = 0; i < count; i++) pieces.addEdge(corners[i]!, corners[(i + 1) % count]!, points);
    return turned;
  }

  private addCap(index: number): number {
    const { pieces, points, numbers } = this;
    const cap = index % capCountOf(pieces);
    const cell = (index - cap) / capCountOf(pieces);
    if (pieces.cells.mesh.dimension === 1) {
      for (const corner of LINE_CAPS[cap]!)
        points.push(numbers[4 * pieces.cornerOf(cell, corner & 1) + (corner >> 1)]!);
      return this.mirrored[cell]!;
    }
    const start = points.length;
    const outline = outlineOf(pieces.shapes[cell]!);
    for (let i = 0; i < outline.length; i++)
      pieces.addEdge(
        pieces.cornerOf(cell, outline[i]!),
        pieces.cornerOf(cell, outline[(i + 1) % outline.length]!),
        points,
      );
    for (let at = start; at < points.length; at++) points.values[at] = numbers[2 * points.values[at]! + cap]!;
    return this.mirrored[cell]! ^ cap ^ 1;
  }
}

const isInner = (pieces: Pieces, patchOfSide: Int32Array, side: number): boolean =>
  pieces.cellOfSide[side | 1]! >= 0 &&
  patchOfSide[side]! < 0 &&
  patchOfSide[side ^ 1]! < 0 &&
  !pieces.isPeriodic(side >> 1);

/** The owners' sides of the inner faces, by owner and then by neighbour: OpenFOAM's upper-triangular order. */
function innerSides(pieces: Pieces, patchOfSide: Int32Array): Int32Array {
  const { cellOfSide, cells } = pieces;
  const neighbours = cellOfSide.map((cell, side) =>
    cell < cellOfSide[side ^ 1]! && isInner(pieces, patchOfSide, side) ? cellOfSide[side ^ 1]! : -1,
  );
  const byNeighbour = placesByKey(neighbours, cells.cellCount).items;
  const owners = byNeighbour.map((side) => cellOfSide[side]!);
  return placesByKey(owners, cells.cellCount).items.map((place) => byNeighbour[place]!);
}

/**
 * The cells as OpenFOAM's polyhedra. `patchOfSide` is -1 for an inner side. Within a patch, faces keep the order of
 * their pieces, so the halves of a cyclic pair match.
 */
export function polyhedraOf(
  pieces: Pieces,
  patches: readonly Omit<Patch, 'start' | 'count'>[],
  patchOfSide: Int32Array,
  extrusion: Extrusion | undefined,
): Polyhedra {
  const { cellOfSide, cells } = pieces;
  const sheets = extrudePoints(pieces, extrusion);
  const polygons = new Polygons(pieces, sheets.numbers, extrusion?.directions ?? []);
  const inner = innerSides(pieces, patchOfSide);
  const [sides, starts] = [new IntList(pieces.count), new IntList(pieces.count)];
  starts.push(0);
  const add = (side: number): void => {
    if (!polygons.add(side)) return;
    sides.push(side);
    starts.push(polygons.points.length);
  };
  inner.forEach(add);
  const byPatch = placesByKey(patchOfSide, patches.length);
  const laid = patches.map((patch, place): Patch => {
    const start = sides.length;
    byPatch.items.subarray(byPatch.starts[place]!, byPatch.starts[place + 1]!).forEach(add);
    const twinOf = (side: number): string | undefined => patches[patchOfSide[side ^ 1]!]?.name;
    if (
      isCyclic(patch) &&
      sides
        .view()
        .subarray(start)
        .some((side) => twinOf(side) !== patch.neighbourPatch)
    ) {
      const cause = `The cyclic patches ${patch.name} and ${patch.neighbourPatch} are not joined in the forest`;
      throw new InputError(`${cause}, so their faces would not match. Join them, or use cyclicAMI.`);
    }
    return { ...patch, start, count: sides.length - start };
  });
  cellOfSide.forEach((cell, side) => {
    if (cell < 0 || patchOfSide[side]! >= 0 || isInner(pieces, patchOfSide, side) || !polygons.add(side)) return;
    throw new InputError(
      `A boundary face of cell ${cell} is in no patch: the forest does not join its cells as the case does.`,
    );
  });
  const sideOfFace = sides.view();
  const caps = capCountOf(pieces);
  const owner = sideOfFace.map((side) => cellOfSide[side] ?? Math.floor((side - cellOfSide.length) / caps));
  return {
    points: sheets.points,
    faces: { starts: starts.view(), items: polygons.points.view() },
    owner,
    neighbour: inner.map((side) => cellOfSide[side ^ 1]!),
    cellCount: cells.cellCount,
    patches: laid,
    sideOfFace,
    sheets,
  };
}
