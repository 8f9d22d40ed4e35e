import { distanceOutside, inverseMap, shapeNamed, SHAPES } from '@coppice/scheme';
import { REFERENCE_CORNERS } from '../placed-rule.js';
import { intersect } from './clip.js';
import { boundsOf, type OldCell, type TreeCell } from './old-cells.js';

/** A part of what an old cell and a new one have in common. */
export interface Piece {
  readonly old: OldCell;
  /** Which of the two cells it is, whole: 'both' if they are one. */
  readonly whole: 'old' | 'new' | 'both' | 'neither';
  readonly shapeId: number;
  /** Its corners in the reference coordinates of each cell. */
  readonly inOld: Float64Array;
  readonly inNew: Float64Array;
  /** And in the tree's, if it was clipped. */
  readonly inTree?: Float64Array | undefined;
}

const [TET, PYRAMID] = [shapeNamed('tet').id, shapeNamed('pyramid').id];
const SIMPLEX_OF_DIMENSION = (['vertex', 'line', 'triangle', 'tet'] as const).map((name) => shapeNamed(name).id);
/** In reference units. Thirds, as in Peano's curve, leave rounding in the corners of a deep cell. */
const INSIDE = 1e-6;

const point = new Float64Array(3);
const box = new Float64Array(12);

/** The reference coordinates in a cell of `length / 3` points of its tree, or undefined if one lies outside it. */
function within({ shapeId, corners }: TreeCell, points: Float64Array, length: number, slack = INSIDE) {
  const found = new Float64Array(length);
  for (let at = 0; at < length; at += 3) {
    inverseMap(shapeId, corners, points[at]!, points[at + 1]!, points[at + 2]!, point);
    if (distanceOutside(shapeId, point[0]!, point[1]!, point[2]!) > slack) return undefined;
    for (let axis = 0; axis < 3; axis++) found[at + axis] = point[axis]!;
  }
  return found;
}

function isSame(old: OldCell, { shapeId, corners }: TreeCell): boolean {
  if (old.shapeId !== shapeId) return false;
  for (let i = 0; i < old.corners.length; i++) if (old.corners[i] !== corners[i]) return false;
  return true;
}

/** Two boxes of a directional mesh share a box. A prism's triangle lies within the other's, or apart from it. */
function sharedBox(old: OldCell, cell: TreeCell): Float64Array {
  boundsOf(old, box, 0);
  boundsOf(cell, box, 6);
  const [narrow, at] = box[3]! - box[0]! < box[9]! - box[6]! ? [old, 6] : [cell, 0];
  return old.corners.map((_, i) => Math.min(Math.max(narrow.corners[i]!, box[at + (i % 3)]!), box[at + 3 + (i % 3)]!));
}

/**
 * A pyramid's functions depend on the direction from which its apex is neared. A tet's rule draws its first corner out
 * into a face, so with the apex there it sees smooth functions.
 */
function apexFirst(piece: Piece, newShape: number): Piece {
  const { old, shapeId, inOld, inNew } = piece;
  if (shapeId !== TET || (old.shapeId !== PYRAMID && newShape !== PYRAMID)) return piece;
  const heights = [2, 5, 8, 11].map((at) =>
    Math.max(old.shapeId === PYRAMID ? inOld[at]! : 0, newShape === PYRAMID ? inNew[at]! : 0),
  );
  const top = heights.indexOf(Math.max(...heights));
  const turned = (corners: Float64Array): Float64Array => corners.map((_, i) => corners[(i + 3 * top) % 12]!);
  return { ...piece, inOld: turned(inOld), inNew: turned(inNew), inTree: piece.inTree && turned(piece.inTree) };
}

function piecesWith(old: OldCell, cell: TreeCell): Piece[] {
  const [oldCorners, newCorners] = [REFERENCE_CORNERS[old.shapeId]!, REFERENCE_CORNERS[cell.shapeId]!];
  const inOld = within(old, cell.corners, newCorners.length);
  if (inOld) return [{ old, whole: 'new', shapeId: cell.shapeId, inOld, inNew: newCorners }];
  const inNew = within(cell, old.corners, oldCorners.length);
  if (inNew) return [{ old, whole: 'old', shapeId: old.shapeId, inOld: oldCorners, inNew }];
  const { name, dimension } = SHAPES[cell.shapeId]!;
  const areBoxes = ['quad', 'hex', 'prism'].includes(name) && !old.isFilling && !cell.isFilling;
  const shapeId = areBoxes ? cell.shapeId : SIMPLEX_OF_DIMENSION[dimension]!;
  const parts = areBoxes ? [sharedBox(old, cell)] : intersect(cell.shapeId, cell.corners, old.shapeId, old.corners);
  return parts.flatMap((part) => {
    // A subelement with a warped face is not quite convex, so a clipped part may reach out of it.
    const [inOld, inNew] = [old, cell].map((each) => within(each, part, part.length, areBoxes ? INSIDE : 1));
    return inOld && inNew ? { old, whole: 'neither', shapeId, inOld, inNew, inTree: areBoxes ? undefined : part } : [];
  });
}

/** Cuts a new cell into pieces that each lie in one of the old cells near it. */
export function piecesOf(cell: TreeCell, near: readonly OldCell[]): Piece[] {
  const old = near.find((each) => isSame(each, cell));
  const corners = REFERENCE_CORNERS[cell.shapeId]!;
  if (old) return [{ old, whole: 'both', shapeId: cell.shapeId, inOld: corners, inNew: corners }];
  return near.flatMap((each) => piecesWith(each, cell)).map((piece) => apexFirst(piece, cell.shapeId));
}
