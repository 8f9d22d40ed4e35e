// Finds where parts overlap, or touch without sharing their faces.
import { createMesh, uniform, type Forest, type MeshData } from '@coppice/facade/browser';
import { InputError, type Triple } from '@coppice/scheme';
import { forEachClosePair, type Extent } from './boxes.js';
import { centreOf, keyOf, pointsOf, type Cell, type Draft, type Vertex } from './draft.js';
import { nameOf } from './part.js';
import { cross, directionOf, distance, dot, mean, minus, norm, place, plus } from './vectors.js';

/** Faces are shrunk by this share, so that neighbours which only have an edge or a corner in common stand apart. */
const SHRINK = 0.1;
/** Then they touch if they are nearer than this share of their shortest side. */
const TOUCH = 1e-3;

/** A face on the boundary of a part. */
export interface Facet {
  readonly part: Draft;
  readonly cell: Cell;
  /** Those of a quad are in z-order. */
  readonly corners: readonly Vertex[];
  readonly normal: Triple;
}

/** The straight-sided cells of a part, with every side open. */
export const plainForest = (data: MeshData): Forest => uniform(createMesh(data, { geometry: false, periodic: false }));

export function facetsOf(forest: Forest, part: Draft): Facet[] {
  const facets: Facet[] = [];
  forest.forEachBoundaryFace(({ cell, cellFace, nx, ny, nz }) => {
    const { shape, corners } = part.cells[cell]!;
    if (shape.dimension === forest.mesh.dimension)
      facets.push({
        part,
        cell: part.cells[cell]!,
        corners: shape.faces[cellFace]!.map((corner) => corners[corner]!),
        normal: [nx, ny, nz],
      });
  });
  return facets;
}

const both = (a: Draft, b: Draft): string => (a === b ? `${nameOf(a)}: its cells` : `${nameOf(a)} and ${nameOf(b)}`);
const unmatched = (a: Draft, b: Draft, where: Triple): InputError =>
  new InputError(
    `${both(a, b)} touch at ${place(where)}, but their nodes do not match there. Mesh what they share alike in both, where only a solid's quad may meet two triangles; or give a tolerance.`,
  );
const overlap = (a: Draft, b: Draft, where: Triple): InputError =>
  new InputError(`${both(a, b)} overlap at ${place(where)}. Move them apart, or cut one back.`);

/** Refuses solids that lie on the same side of a face that they share. */
export function checkOpposite(a: Facet, b: Facet): void {
  if (a.corners.length > 2 && dot(a.normal, b.normal) > 0) throw overlap(a.part, b.part, centreOf(a.corners));
}

/** A cell of one part whose centre lies in a cell of another. */
export interface Intrusion {
  readonly parts: readonly [Draft, Draft];
  readonly cells: readonly [Cell, Cell];
}

export function refuseIntrusion(intrusion: Intrusion | undefined): void {
  if (intrusion !== undefined) throw overlap(...intrusion.parts, centreOf(intrusion.cells[0].corners));
}

/** Those among cells of one dimension. */
export function intrusionsOf(forests: readonly Forest[], parts: readonly Draft[]): Intrusion[] {
  const found: Intrusion[] = [];
  const check = (own: number, other: number): void => {
    const [a, b] = [parts[own]!, parts[other]!];
    forests[other]!.locate(forests[own]!.centres()).cells.forEach((holder, cell) => {
      if (b.cells[holder]?.shape.dimension === a.cells[cell]!.shape.dimension)
        found.push({ parts: [a, b], cells: [a.cells[cell]!, b.cells[holder]!] });
    });
  };
  forEachClosePair(
    [...parts.keys()],
    (part) => ({ points: pointsOf([...new Set(parts[part]!.cells.flatMap(({ corners }) => corners))]), margin: 0 }),
    (a, b) => {
      check(a, b);
      check(b, a);
    },
  );
  return found;
}

const sidesOf = (points: readonly Triple[]): Triple[] =>
  points.flatMap((point, i) => points.slice(0, i).map((other) => minus(point, other)));

function normalOf(corners: readonly Vertex[]): Triple {
  const [first, second] = sidesOf(pointsOf(corners));
  return directionOf('The normal of a shell', cross(first!, second!));
}

/** Within this distance, pieces of that size touch. A gap above the user's tolerance is meant. */
const marginOf = (size: number, tolerance: number = Infinity): number =>
  Math.min(TOUCH * size, Math.max(tolerance, 1e-9 * size));

/** The directions along which two small convex sets of points may lie apart (the separating axis theorem). */
function* axesBetween(a: readonly Triple[], b: readonly Triple[]): Generator<Triple> {
  const between = minus(mean(a), mean(b));
  yield between;
  const sides = [sidesOf(a), sidesOf(b)];
  // Sets in one plane have no thickness across it, and are told apart by the normals of their sides in that plane.
  for (const own of sides) for (const side of own) yield* [side, cross(cross(own[0]!, own[1] ?? between), side)];
  const all = sides.flat();
  for (const [i, side] of all.entries()) for (const other of all.slice(0, i)) yield cross(side, other);
}

function touch(a: readonly Triple[], b: readonly Triple[], tolerance: number): boolean {
  for (const axis of axesBetween(a, b)) {
    const heights = (points: readonly Triple[]): number[] => points.map((point) => dot(minus(point, a[0]!), axis));
    const [own, other] = [heights(a), heights(b)];
    const gap = Math.max(Math.min(...own) - Math.max(...other), Math.min(...other) - Math.max(...own));
    if (gap > tolerance * norm(axis)) return false;
  }
  return true;
}

/** Refuses open faces that lie on each other or cross. Those of one part are compared only if it is the only one. */
export function checkOpenFacets(facets: readonly Facet[], isAlone: boolean, tolerance: number | undefined): void {
  const shrunk = facets.map((facet) => {
    const centre = centreOf(facet.corners);
    const points = pointsOf(facet.corners).map((point) => plus(point, minus(centre, point), SHRINK));
    const radii = points.map((point) => distance(point, centre));
    return {
      facet,
      centre,
      points,
      radius: Math.max(...radii),
      margin: marginOf(Math.min(...sidesOf(points).map(norm), ...radii), tolerance),
    };
  });
  forEachClosePair(
    shrunk,
    (each) => each,
    (a, b) => {
      const [own, other] = [a.facet, b.facet];
      if (
        (own.part === other.part && !isAlone) ||
        own.corners.length < 2 ||
        (own.corners.length === 2) !== (other.corners.length === 2)
      )
        return;
      if (!touch(a.points, b.points, Math.min(a.margin, b.margin))) return;
      const { centre } = a.radius < b.radius ? a : b;
      // Shells may meet at any angle.
      const isBent = own.corners.length === 2 && Math.abs(dot(own.normal, normalOf(other.cell.corners))) > 0.1;
      throw (isBent || dot(own.normal, other.normal) <= -0.5 ? unmatched : overlap)(own.part, other.part, centre);
    },
  );
}

/** A shell, a beam or an open face of a solid; or, as a probe, one of its corners or its centre. */
interface Piece extends Extent {
  readonly part: Draft;
  readonly corners: readonly Vertex[];
  readonly isSolid: boolean;
  readonly isProbe: boolean;
}

/**
 * Shells and beams join other cells anywhere, and not only by open faces. So this refuses a node or a shell that lies on
 * a piece of another part without being one of its own.
 */
export function checkThinCells(
  parts: readonly Draft[],
  open: readonly Facet[],
  same: (vertex: Vertex) => Vertex,
  tolerance: number | undefined,
): void {
  const thin = parts.flatMap((part) =>
    part.cells
      .filter(({ shape }) => shape.dimension < 3)
      .map((cell) => ({ part, cell, corners: cell.corners.map(same) })),
  );
  if (thin.length === 0 || parts.length === 1) return;
  const probed = new Set<Vertex>();
  const pieces = [...thin, ...open.filter(({ cell }) => cell.shape.dimension === 3)].flatMap(
    ({ part, cell, corners }): Piece[] => {
      const points = pointsOf(corners);
      const margin = marginOf(Math.min(...sidesOf(points).map(norm)), tolerance);
      const piece = { part, corners, points, margin, isSolid: cell.shape.dimension === 3, isProbe: false };
      const nodes = corners.filter((corner) => probed.size < probed.add(corner).size).map((corner) => [corner]);
      const probes = cell.shape.dimension === 2 ? [...nodes, corners] : nodes;
      return [piece, ...probes.map((own) => ({ ...piece, corners: own, points: [centreOf(own)], isProbe: true }))];
    },
  );
  forEachClosePair(
    pieces,
    (piece) => piece,
    (a, b) => {
      if (a.part === b.part || a.isProbe === b.isProbe || (a.isSolid && b.isSolid)) return;
      const [probe, piece] = a.isProbe ? [a, b] : [b, a];
      const [point, margin] = [probe.points[0]!, Math.min(a.margin, b.margin)];
      const isOwn =
        probe.corners.length === 1
          ? piece.points.some((corner) => distance(corner, point) <= 2 * margin)
          : keyOf(probe.corners) === keyOf(piece.corners);
      if (!isOwn && touch(piece.points, [point], margin)) throw unmatched(a.part, b.part, point);
    },
  );
}
