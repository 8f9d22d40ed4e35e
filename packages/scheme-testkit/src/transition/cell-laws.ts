import {
  cellVolume,
  distanceOutside,
  faceVector,
  quadrature,
  inverseMap,
  scaledJacobian,
  shapeNamed,
  SHAPES,
  signedVolume,
  type Shape,
  type Subelement,
} from '@coppice/scheme';
import { bitList, placesOf } from './cases.js';

const EPSILON = 1e-10;
const TET = shapeNamed('tet').id;

/** One face of one cell of a group. */
export interface CellFace {
  readonly cell: number;
  /** A bit for each entity of the leaf that is one of its corners. */
  readonly nodes: number;
  /** The face of the leaf on which it lies, or -1. */
  readonly leafFace: number;
  readonly normal: Float64Array;
}

export const bitsOf = (list: readonly number[]): number => list.reduce((bits, bit) => bits | (1 << bit), 0);
const named = (cells: readonly Subelement[], i: number): string =>
  `cell ${i} (${cells[i]!.shape} ${cells[i]!.corners.join(' ')})`;

/** Why this is no list of cells in the shape, whose corners are below `limit`; or undefined. */
export function malformed(shape: Shape, cells: readonly Subelement[], limit: number): string | undefined {
  if (!Array.isArray(cells) || cells.length === 0) return 'it gives no cells; return a list of { shape, corners }';
  for (const [i, cell] of (cells as readonly Subelement[]).entries()) {
    const own = SHAPES.find(({ name }) => name === cell?.shape);
    if (own?.dimension !== shape.dimension) {
      return `cell ${i} has the shape "${cell?.shape}", but needs one of dimension ${shape.dimension}`;
    }
    const { corners } = cell;
    if (!Array.isArray(corners) || corners.length !== own.corners.length || new Set(corners).size < corners.length) {
      return `cell ${i} has the corners [${String(corners)}], but a ${own.name} needs ${own.corners.length} different ones`;
    }
    if (!corners.every((corner) => Number.isInteger(corner) && corner >= 0 && corner < limit)) {
      return `${named(cells, i)} has a corner outside 0 to ${limit - 1}`;
    }
  }
  return undefined;
}

/** The first cell that is flat, folded or has a warped face. */
export function misshapen(shape: Shape, cells: readonly Subelement[]): string | undefined {
  for (const [i, cell] of cells.entries()) {
    const { id, faces } = shapeNamed(cell.shape);
    if (scaledJacobian(id, placesOf(shape, cell.corners)) < EPSILON) {
      return `${named(cells, i)} is flat or folded; the corners of a quad go in z-order, not round it`;
    }
    for (const face of faces.filter(({ length }) => length === 4)) {
      const nodes = face.map((corner) => cell.corners[corner]!);
      if (Math.abs(signedVolume(TET, placesOf(shape, nodes))) > EPSILON) {
        return `${named(cells, i)} has the face ${nodes.join(' ')}, which is not plane`;
      }
    }
  }
  return undefined;
}

/** Whether the volumes fail to sum to the leaf's. */
export function volumeGap(shape: Shape, cells: readonly Subelement[]): string | undefined {
  const volumeOf = (cell: Subelement): number => cellVolume(shapeNamed(cell.shape).id, placesOf(shape, cell.corners));
  const share = cells.reduce((sum, cell) => sum + volumeOf(cell), 0) / volumeOf(shape.entities.at(-1)!);
  if (Math.abs(share - 1) < EPSILON) return undefined;
  return `the cells have ${Number((100 * share).toFixed(2))} % of the volume that they must fill`;
}

/** Two cells that hold the same sample point. For groups in which faces may hang, and so cannot be paired. */
export function overlap(shape: Shape, cells: readonly Subelement[]): string | undefined {
  const solids = cells.map((cell) => ({ id: shapeNamed(cell.shape).id, corners: placesOf(shape, cell.corners) }));
  const at = new Float64Array(3);
  const { points } = quadrature(shape.id, 8);
  for (let p = 0; p < points.length; p += 3) {
    const holders = solids.flatMap(({ id, corners }, i) => {
      inverseMap(id, corners, points[p]!, points[p + 1]!, points[p + 2]!, at);
      return distanceOutside(id, at[0]!, at[1]!, at[2]!) < -1e-6 ? [i] : [];
    });
    if (holders.length > 1) return `${named(cells, holders[0]!)} overlaps ${named(cells, holders[1]!)}`;
  }
  return undefined;
}

const onFaces = new Map<Shape, number[]>();

/** All faces of all cells of a group. */
export function facesOf(shape: Shape, cells: readonly Subelement[]): CellFace[] {
  if (!onFaces.has(shape)) {
    const entitiesOn = (face: readonly number[]): number[] =>
      shape.entities.flatMap(({ corners }, entity) =>
        corners.every((corner) => face.includes(corner)) ? [entity] : [],
      );
    onFaces.set(shape, shape.faces.map(entitiesOn).map(bitsOf));
  }
  const onFace = onFaces.get(shape)!;
  return cells.flatMap(({ shape: name, corners }, cell) => {
    const { id, faces } = shapeNamed(name);
    const places = placesOf(shape, corners);
    return faces.map((face, f) => {
      const nodes = bitsOf(face.map((corner) => corners[corner]!));
      const normal = new Float64Array(3);
      faceVector(id, f, places, normal);
      return { cell, nodes, leafFace: onFace.findIndex((bits) => (nodes & ~bits) === 0), normal };
    });
  });
}

/** The first inner face that does not have exactly one cell on each side. */
export function unpaired(cells: readonly Subelement[], faces: readonly CellFace[]): string | undefined {
  const inner = faces.filter(({ leafFace }) => leafFace < 0);
  for (const face of inner) {
    const others = inner.filter((other) => other.nodes === face.nodes && other !== face);
    if (others.length === 1 && others[0]!.normal.every((x, axis) => Math.abs(x + face.normal[axis]!) < EPSILON))
      continue;
    const fault = others.length === 0 ? 'no other cell has' : `${named(cells, others[0]!.cell)} has too`;
    return `${named(cells, face.cell)} has the inner face ${bitList(face.nodes).join(' ')}, which ${fault}; it needs one cell on each side`;
  }
  return undefined;
}
