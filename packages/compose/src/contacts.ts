// Finds where parts overlap, or touch without sharing their faces.
import { createMesh, uniform, type Forest, type MeshData } from '@coppice/facade/browser';
import { InputError, type Triple } from '@coppice/scheme';
import { forEachClosePair } from './boxes.js';
import { centreOf, pointsOf, type Cell, type Draft, type Vertex } from './draft.js';
import { nameOf } from './part.js';
import { cross, distance, dot, mean, minus, norm, place, plus } from './vectors.js';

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
const overlap = (a: Draft, b: Draft, where: Triple): InputError =>
  new InputError(`${both(a, b)} overlap at ${place(where)}. Move them apart, or cut one back.`);

/** Refuses a part with the centre of a cell inside another part of its dimension. */
export function checkApart(forests: readonly Forest[], parts: readonly Draft[]): void {
  forests.forEach((forest, own) => {
    const centres = forest.centres();
    forests.forEach((other, index) => {
      if (index === own) return;
      const dimensionIn = (part: number, cell: number): number | undefined => parts[part]!.cells[cell]?.shape.dimension;
      const inside = other
        .locate(centres)
        .cells.findIndex((holder, cell) => dimensionIn(index, holder) === dimensionIn(own, cell));
      if (inside >= 0) throw overlap(parts[own]!, parts[index]!, centreOf(parts[own]!.cells[inside]!.corners));
    });
  });
}

const sidesOf = (points: readonly Triple[]): Triple[] =>
  points.flatMap((point, i) => points.slice(0, i).map((other) => minus(point, other)));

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
export function checkOpenFacets(facets: readonly Facet[], isAlone: boolean): void {
  const shrunk = facets.map((facet) => {
    const centre = centreOf(facet.corners);
    const points = pointsOf(facet.corners).map((point) => plus(point, minus(centre, point), SHRINK));
    const radii = points.map((point) => distance(point, centre));
    return {
      facet,
      centre,
      points,
      radius: Math.max(...radii),
      margin: TOUCH * Math.min(...sidesOf(points).map(norm), ...radii),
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
      if (dot(own.normal, other.normal) > -0.5) throw overlap(own.part, other.part, centre);
      const remedy = 'Mesh the common surface alike in both; only a quad may meet two triangles';
      throw new InputError(
        `${both(own.part, other.part)} touch at ${place(centre)}, but their nodes do not match there. ${remedy}.`,
      );
    },
  );
}
