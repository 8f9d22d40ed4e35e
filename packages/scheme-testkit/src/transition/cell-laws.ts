import {
  cellVolume,
  distanceOutside,
  faceVector,
  quadrature,
  inverseMap,
  jacobianSign,
  scaledJacobian,
  shapeNamed,
  SHAPES,
  signedVolume,
  type Shape,
  type Subelement,
} from '@coppice/scheme';
import type { Points } from './points.js';

// But for `malformed`, these take cells whose corners `Points` has numbered.

const EPSILON = 1e-10;
const TET = shapeNamed('tet').id;

/** One face of one cell of a group. */
export interface CellFace {
  readonly cell: number;
  /** Its corners, ascending. */
  readonly nodes: readonly number[];
  /** The face of the leaf on which it lies, or -1. */
  readonly leafFace: number;
  readonly normal: Float64Array;
}

const named = (points: Points, cells: readonly Subelement[], i: number): string =>
  `cell ${i} (${cells[i]!.shape} ${cells[i]!.corners.map((corner) => points.name(corner)).join(' ')})`;

const isIn = ({ id, dimension }: Shape, point: readonly number[]): boolean =>
  [0, 1, 2].every((axis) => (axis < dimension ? Number.isFinite(point?.[axis]) : point[axis] === 0)) &&
  distanceOutside(id, point[0]!, point[1]!, point[2]!) < EPSILON;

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
    const count = cell.points?.length ?? limit;
    if (!corners.every((corner) => Number.isInteger(corner) && corner >= 0 && corner < count)) {
      return `cell ${i} (${own.name} ${corners.join(' ')}) has a corner outside 0 to ${count - 1}`;
    }
    if (cell.points === undefined) continue;
    if (limit < shape.entities.length) return `cell ${i} has points of its own, but a subdivision adds none`;
    const stray = corners.find((corner) => !isIn(shape, cell.points![corner]!));
    if (stray !== undefined)
      return `cell ${i} has the point [${String(cell.points[stray])}], which is no (x, y, z) in the reference ${shape.name}`;
  }
  return undefined;
}

/** The first cell that is flat or folded, or has a warped face where all its corners are centres of entities. */
export function misshapen(points: Points, cells: readonly Subelement[]): string | undefined {
  for (const [i, cell] of cells.entries()) {
    const { id, faces } = shapeNamed(cell.shape);
    const places = points.placesOf(cell.corners);
    const folded = `is flat or folded; the corners of a quad go in z-order, not round it`;
    if (!(scaledJacobian(id, places) >= EPSILON)) return `${named(points, cells, i)} ${folded}`;
    // Most templates of hexes alone need warped faces.
    if (!cell.corners.every((corner) => points.isCentre(corner))) {
      if (jacobianSign(id, 1, places) === 0) return `${named(points, cells, i)} folds between its corners`;
      continue;
    }
    for (const face of faces.filter(({ length }) => length === 4)) {
      const nodes = face.map((corner) => cell.corners[corner]!);
      if (Math.abs(signedVolume(TET, points.placesOf(nodes))) > EPSILON) {
        return `${named(points, cells, i)} has the face ${nodes.join(' ')}, which is not plane`;
      }
    }
  }
  return undefined;
}

/** Whether the volumes fail to sum to the leaf's. */
export function volumeGap(points: Points, cells: readonly Subelement[]): string | undefined {
  const volumeOf = (cell: Subelement): number => cellVolume(shapeNamed(cell.shape).id, points.placesOf(cell.corners));
  const share = cells.reduce((sum, cell) => sum + volumeOf(cell), 0) / volumeOf(points.shape.entities.at(-1)!);
  if (Math.abs(share - 1) < EPSILON) return undefined;
  return `the cells have ${Number((100 * share).toFixed(2))} % of the volume that they must fill`;
}

/** Two cells that hold the same sample point. For groups in which faces may hang, and so cannot be paired. */
export function overlap(numbers: Points, cells: readonly Subelement[]): string | undefined {
  const solids = cells.map((cell) => ({ id: shapeNamed(cell.shape).id, corners: numbers.placesOf(cell.corners) }));
  const at = new Float64Array(3);
  const { points } = quadrature(numbers.shape.id, 8);
  for (let p = 0; p < points.length; p += 3) {
    const holders = solids.flatMap(({ id, corners }, i) => {
      inverseMap(id, corners, points[p]!, points[p + 1]!, points[p + 2]!, at);
      return distanceOutside(id, at[0]!, at[1]!, at[2]!) < -1e-6 ? [i] : [];
    });
    if (holders.length > 1)
      return `${named(numbers, cells, holders[0]!)} overlaps ${named(numbers, cells, holders[1]!)}`;
  }
  return undefined;
}

/** All faces of all cells of a group. */
export function facesOf(points: Points, cells: readonly Subelement[]): CellFace[] {
  const { firstFace } = points.shape;
  return cells.flatMap(({ shape: name, corners }, cell) => {
    const { id, faces } = shapeNamed(name);
    const places = points.placesOf(corners);
    return faces.map((face, f) => {
      const nodes = face.map((corner) => corners[corner]!).sort((a, b) => a - b);
      const normal = new Float64Array(3);
      faceVector(id, f, places, normal);
      const holders = nodes.reduce((bits, node) => bits & points.entitiesAt(node), -1) >> firstFace;
      return { cell, nodes, leafFace: 31 - Math.clz32(holders), normal };
    });
  });
}

/** The first inner face that does not have exactly one cell on each side. */
export function unpaired(points: Points, cells: readonly Subelement[], faces: readonly CellFace[]): string | undefined {
  const inner = new Map<string, CellFace[]>();
  for (const face of faces) {
    const key = face.nodes.join();
    if (face.leafFace < 0) inner.set(key, [...(inner.get(key) ?? []), face]);
  }
  for (const [face, ...others] of inner.values()) {
    const { cell, nodes, normal } = face!;
    if (others.length === 1 && others[0]!.normal.every((x, axis) => Math.abs(x + normal[axis]!) < EPSILON)) continue;
    const fault = others.length === 0 ? 'no other cell has' : `${named(points, cells, others[0]!.cell)} has too`;
    const corners = nodes.map((node) => points.name(node)).join(' ');
    return `${named(points, cells, cell)} has the inner face ${corners}, which ${fault}; it needs one cell on each side`;
  }
  return undefined;
}

/** The first edge on which the cells have other corners than the regular children if it hangs, or any if it does not. */
export function strayNodes(
  points: Points,
  cells: readonly Subelement[],
  children: readonly Subelement[],
  mask: number,
): string | undefined {
  const { edges, firstEdge } = points.shape;
  const cornersOf = (group: readonly Subelement[]): number[] =>
    [...new Set(group.flatMap(({ corners }) => corners))].filter((point) => point >= firstEdge);
  const [own, regular] = [cornersOf(cells), cornersOf(children)];
  for (const edge of edges.keys()) {
    const isOn = (point: number): boolean => ((points.entitiesAt(point) >> (firstEdge + edge)) & 1) === 1;
    const hangs = ((mask >> edge) & 1) === 1;
    const wanted = hangs ? regular.filter(isOn) : [];
    const what = (point: number): string =>
      point === firstEdge + edge ? `its midpoint, entity ${point},` : `its point ${points.name(point)}`;
    const missing = wanted.find((point) => !own.includes(point));
    if (missing !== undefined) return `edge ${edge} hangs, but no cell has ${what(missing)} as a corner`;
    const extra = own.find((point) => isOn(point) && !wanted.includes(point));
    if (extra !== undefined)
      return `edge ${edge} ${hangs ? 'hangs elsewhere' : 'does not hang'}, but a cell has ${what(extra)} as a corner`;
  }
  return undefined;
}
