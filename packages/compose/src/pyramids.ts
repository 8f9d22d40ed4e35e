// Where a quad meets two triangles, the triangles' side gives way, so that hexes and their layers stay as they are. The
// cells round the diagonal are taken out, and the hole is filled with cones from one new node: a pyramid on the quad,
// and a cone on each other face. Among tets this is the "pyramid open" of Owen, Canann and Saigal (1997).
import { named } from '@coppice/io';
import { InputError, scaledJacobian, shapeNamed, signedVolume } from '@coppice/scheme';
import {
  blend,
  centreOf,
  facesOf,
  keyOf,
  newVertex,
  pointsOf,
  type Cell,
  type Draft,
  type Member,
  type Middle,
  type Vertex,
} from './draft.js';
import { spreadSets } from './node-sets.js';
import type { Tell } from './part.js';
import { place } from './vectors.js';

/** How far the new node is tried from the diagonal's middle, towards the far corners of the hole. */
const DEPTHS = [0.8, 0.65, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005];

/** A quad, in z-order, that lies on two triangles. */
export interface Mismatch {
  readonly quad: readonly Vertex[];
  readonly diagonal: readonly Vertex[];
  /** Their keys. */
  readonly triangles: readonly string[];
}

/** The triangles that lie on a quad, if two of these faces do. */
export function mismatchAt(quad: readonly Vertex[], isOpen: (key: string) => boolean): Mismatch | undefined {
  return [
    [0, 3],
    [1, 2],
  ]
    .map((ends) => {
      const diagonal = ends.map((end) => quad[end]!);
      const triangles = quad
        .filter((corner) => !diagonal.includes(corner))
        .map((corner) => keyOf([...diagonal, corner]));
      return { quad, diagonal, triangles };
    })
    .find(({ triangles }) => triangles.every(isOpen));
}

const holds = (corners: readonly Vertex[], some: readonly Vertex[]): boolean =>
  some.every((vertex) => corners.includes(vertex));
const flat = (corners: readonly Vertex[]): Float64Array => Float64Array.from(pointsOf(corners).flat());

function cone(face: readonly Vertex[], apex: Vertex, { regions, values }: Cell): Cell {
  return { shape: shapeNamed(face.length === 3 ? 'tet' : 'pyramid'), corners: [...face, apex], regions, values };
}

/** The quality of the cone on a face of a cell; -1 if its apex is not on the cell's side of the face. */
function qualityOf(face: readonly Vertex[], apex: Vertex, cell: Cell, inside: Vertex): number {
  const { shape, corners } = cone(face, apex, cell);
  const isInside = signedVolume(shape.id, flat(corners)) * signedVolume(shape.id, flat([...face, inside])) > 0;
  return isInside ? scaledJacobian(shape.id, flat(corners)) : -1;
}

/** Whether two cells have the same regions and values, so that one can stand for both. */
function areAlike(a: Cell, b: Cell, fields: readonly string[]): boolean {
  const valuesOf = ({ values }: Cell): string => fields.map((field) => Array.from(values(field) ?? [])).join(';');
  return (
    a.regions.length === b.regions.length &&
    a.regions.every((region) => b.regions.includes(region)) &&
    valuesOf(a) === valuesOf(b)
  );
}

/** The cells that fill the hole, by the cell whose face each stands on, and their apex if it is new. */
function fill(
  { quad, diagonal, triangles }: Mismatch,
  hole: readonly Cell[],
  fields: readonly string[],
): { cones: Map<Cell, Cell[]>; apex?: Vertex } {
  if (hole.some(({ shape }) => shape.dimension < 3))
    throw new InputError(
      `A shell or a beam lies on the diagonal of the quad at ${place(centreOf(quad))}, where a pyramid must go. Mesh it like the quad.`,
    );
  const base = hole.find((cell) => facesOf(cell).some((face) => keyOf(face) === triangles[0]))!;
  const far = [...new Set(hole.flatMap(({ corners }) => corners))].filter((vertex) => !quad.includes(vertex));
  // Two tets with one apex are a pyramid already.
  if (far.length === 1 && hole.every((cell) => areAlike(cell, base, fields))) {
    const pyramid = cone(quad, far[0]!, base);
    if (scaledJacobian(pyramid.shape.id, flat(pyramid.corners)) > 0)
      return { cones: new Map(hole.map((cell) => [cell, [pyramid]])) };
  }
  const walls = hole.flatMap((cell) => {
    const inside = newVertex(centreOf(cell.corners), cell.values);
    const faces = facesOf(cell).filter((face) => !holds(face, diagonal));
    return [...(cell === base ? [quad] : []), ...faces].map((face) => ({ face, cell, inside }));
  });
  const trials = DEPTHS.map((depth) => {
    const apex = blend(
      [...diagonal, ...far],
      [...diagonal.map(() => (1 - depth) / 2), ...far.map(() => depth / far.length)],
    );
    return { apex, quality: Math.min(...walls.map(({ face, cell, inside }) => qualityOf(face, apex, cell, inside))) };
  });
  const { apex, quality } = trials.reduce((best, trial) => (trial.quality > best.quality ? trial : best));
  if (!(quality > 0))
    throw new InputError(
      `No sound pyramid fits on the quad at ${place(centreOf(quad))}. Make the quad flatter, or the cells on its triangles thicker.`,
    );
  const cones = new Map(hole.map((cell): [Cell, Cell[]] => [cell, []]));
  for (const { face, cell } of walls) cones.get(cell)!.push(cone(face, apex, cell));
  return { cones, apex };
}

/** What takes the place of a group's member that has the diagonal: the quad, or its pieces round the new node. */
function replaceMember(member: Member, { quad, diagonal, triangles }: Mismatch, apex: Vertex | undefined): Member[] {
  const { corners } = member;
  if (triangles.includes(keyOf(corners))) {
    // The first three corners give the direction. The group takes the quad once.
    return [{ ...member, corners: [...corners, quad.find((corner) => !corners.includes(corner))!] }];
  }
  if (apex === undefined || corners.length > 3) return [];
  return diagonal.map((end) => ({ ...member, corners: corners.map((corner) => (corner === end ? apex : corner)) }));
}

/** The mesh with a pyramid on each of these quads. The new cells have the regions and the values of the old ones. */
export function withPyramids(draft: Draft, mismatches: readonly Mismatch[], tell: Tell): Draft {
  if (mismatches.length === 0) return draft;
  const cellsAt = new Map(mismatches.map(({ diagonal }) => [diagonal[0]!, new Set<Cell>()]));
  const cells: Cell[] = [];
  const enter = (cell: Cell): void => {
    cells.push(cell);
    for (const corner of cell.corners) cellsAt.get(corner)?.add(cell);
  };
  draft.cells.forEach(enter);
  const opened = new Map<string, (member: Member) => Member[]>();
  const apexes: Middle[] = [];
  for (const mismatch of mismatches) {
    const { diagonal } = mismatch;
    const hole = [...cellsAt.get(diagonal[0]!)!].filter(
      (cell) =>
        !cell.successors && cell.shape.edges.some(([a, b]) => holds(diagonal, [cell.corners[a!]!, cell.corners[b!]!])),
    );
    const { cones, apex } = fill(mismatch, hole, [...draft.cellFields.keys()]);
    if (apex !== undefined) apexes.push({ corners: hole.flatMap(({ corners }) => corners), vertex: apex });
    // Any of the new cells may be the owner of a face that an old one owned.
    for (const [cell, own] of cones) cell.successors = [...new Set([...own, ...[...cones.values()].flat()])];
    hole[0]!.successors!.forEach(enter);
    opened.set(keyOf(diagonal), (member) => replaceMember(member, mismatch, apex));
  }

  const follow = (member: Member): Member[] => {
    const { corners } = member;
    const edges =
      corners.length > 3
        ? []
        : corners.flatMap((corner, i) => corners.slice(0, i).map((other) => keyOf([corner, other])));
    const replace = edges.map((key) => opened.get(key)).find(Boolean);
    return replace === undefined ? [member] : replace(member).flatMap(follow);
  };
  spreadSets(
    draft.groups.filter(({ head }) => head.span !== 'boundary'),
    apexes,
  );
  const changed: string[] = [];
  for (const group of draft.groups) {
    const followed = group.members.flatMap(follow);
    const [old, seen] = [new Set(group.members), new Set<string>()];
    const fresh = followed.filter((member) => !old.has(member));
    if (fresh.some(({ corners }) => corners.length < 4) || (fresh.length === 0 && followed.length < old.size))
      changed.push(group.head.name);
    group.members = followed.filter((member) => old.has(member) || seen.size < seen.add(keyOf(member.corners)).size);
  }
  if (changed.length > 0)
    tell(
      'remark',
      'group-moved',
      `Pyramids take the place of some inner edges or faces of ${named('group', changed)}, which now go round them`,
    );
  return { ...draft, cells: cells.filter(({ successors }) => successors === undefined) };
}
