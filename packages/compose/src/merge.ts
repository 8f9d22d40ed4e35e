import { named } from '@coppice/io';
import { entryOf, type MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkApart, checkOpenFacets, checkThinCells, facetsOf, plainForest, type Facet } from './contacts.js';
import {
  centreOf,
  checkSize,
  dimensionOf,
  keyOf,
  withVertices,
  type Draft,
  type Group,
  type Member,
  type Vertex,
} from './draft.js';
import { joinDrafts } from './join.js';
import { isSpanning, spreadSets } from './node-sets.js';
import { nameOf, tellerOf, type ComposeOptions, type Part, type Tell } from './part.js';
import { mismatchAt, withPyramids, type Mismatch } from './pyramids.js';
import { arraysOf, readDraft } from './read-draft.js';
import { place } from './vectors.js';
import { weld } from './weld.js';
import { writeDraft } from './write-draft.js';

/** How parts are merged. */
export interface MergeOptions extends ComposeOptions {
  /** Nodes within this distance become one. By default, within 1e-4 of the shortest edge at either. */
  readonly tolerance?: number | undefined;
  /** What becomes of a group's boundary faces that now lie between two parts. They are kept by default, with a note. */
  readonly innerFaces?: 'keep' | 'drop' | undefined;
}

/** A part's cells, as a region of that name too. */
function asRegion(part: Draft, name: string): Draft {
  const dimension = dimensionOf(part);
  const region: Group = { head: { name, dimension, ofCells: true }, members: [] };
  for (const cell of part.cells) if (cell.shape.dimension === dimension) cell.regions = [...cell.regions, region];
  return { ...part, groups: [...part.groups, region] };
}

/** Sorts the parts' boundaries into faces that now have a cell on each side, quads on triangles, and open faces. */
function pairUp(facets: readonly Facet[]): { inner: Set<string>; mismatches: Mismatch[]; open: Facet[] } {
  const byKey = new Map<string, Facet[]>();
  for (const facet of facets) entryOf(byKey, keyOf(facet.corners), () => []).push(facet);
  const inner = new Set([...byKey].filter(([, sides]) => sides.length > 1).map(([key]) => key));
  const isOpen = (key: string): boolean => byKey.has(key) && !inner.has(key);
  const mismatches: Mismatch[] = [];
  for (const [key, [facet]] of byKey) {
    const mismatch = facet!.corners.length === 4 && isOpen(key) ? mismatchAt(facet!.corners, isOpen) : undefined;
    if (mismatch === undefined) continue;
    mismatches.push(mismatch);
    for (const each of [key, ...mismatch.triangles]) inner.add(each);
  }
  return { inner, mismatches, open: facets.filter(({ corners }) => isOpen(keyOf(corners))) };
}

/** A boundary face faces out of its cell. Inside the mesh it must be told which cell that is. */
function keepSides(parts: readonly Draft[], facets: readonly Facet[]): void {
  const cellAt = new Map(facets.map(({ corners, cell }) => [keyOf(corners), cell]));
  for (const group of parts.flatMap(({ groups }) => groups).filter(({ head }) => !head.oriented))
    group.members = group.members.map(({ corners, owner }) => ({
      corners,
      owner: owner ?? cellAt.get(keyOf(corners)),
    }));
}

/** A condition on a face that is no longer a boundary changes the physics, so the user hears of it either way. */
function settleInnerFaces(
  { groups }: Draft,
  inner: ReadonlySet<string>,
  choice: MergeOptions['innerFaces'],
  tell: Tell,
): void {
  const isInner = ({ corners }: Member): boolean => inner.has(keyOf(corners));
  const concerned = groups.filter(({ members }) => members.some(isInner));
  if (concerned.length === 0 || choice === 'keep') return;
  const which = named(
    'group',
    concerned.map(({ head }) => head.name),
  );
  if (choice === 'drop') {
    for (const group of concerned) group.members = group.members.filter((member) => !isInner(member));
    return tell('remark', 'inner-faces-dropped', `The faces between the parts are taken out of ${which}`);
  }
  const remedy = "Say what is meant by --inner-faces keep or drop; in code, the option 'innerFaces'";
  tell('remark', 'inner-faces-kept', `Faces of ${which} now lie inside the mesh, and stay in their groups. ${remedy}`);
}

/** A member that two parts list is one member now. */
function withoutRepeats(members: readonly Member[]): Member[] {
  const seen = new Set<string>();
  return members.filter(({ corners, owner }) => owner !== undefined || seen.size < seen.add(keyOf(corners)).size);
}

function noteLoneParts(parts: readonly Draft[], same: (vertex: Vertex) => Vertex, tell: Tell): void {
  const lone = parts.filter(({ cells }) =>
    cells.every(({ corners }) => corners.every((corner) => same(corner) === corner)),
  );
  if (parts.length > 1)
    for (const part of lone) tell('remark', 'part-apart', `${nameOf(part)} has no node in common with the other parts`);
}

/** A periodic side that another part covers is no boundary any more, so nothing is joined there. */
function notePeriodicSides(covered: readonly Facet[], tell: Tell): void {
  const sides = new Map<Draft, Set<Vertex>[]>();
  for (const { part, corners } of covered) {
    const own = entryOf(sides, part, () =>
      part.periodic.flatMap((pairs) => [0, 1].map((end) => new Set(pairs.map((pair) => pair[end]!)))),
    );
    if (!own.some((side) => corners.every((corner) => side.has(corner)))) continue;
    const cause = `its periodic side at ${place(centreOf(corners))} now lies inside the mesh, so the side that it was joined to is open`;
    tell('loss', 'periodic-dropped', `${nameOf(part)}: ${cause}. Join the outer sides by the option 'periodic'`);
    own.length = 0;
  }
}

/** A straight part takes the middle nodes of a curved one that it meets, and so do its sets of nodes. */
function shareMiddles(parts: readonly Draft[], same: (vertex: Vertex) => Vertex): void {
  const straight = parts.filter(({ middles }) => middles.size === 0).flatMap(({ groups }) => groups.filter(isSpanning));
  if (straight.length === 0) return;
  for (const group of straight) group.members = group.members.map(({ corners }) => ({ corners: corners.map(same) }));
  const middles = parts.flatMap((part) => [...part.middles.values()]);
  spreadSets(
    straight,
    middles.map(({ corners, vertex }) => ({ corners: corners.map(same), vertex: same(vertex) })),
  );
}

/**
 * Joins meshes into one that conforms. Equal nodes of different parts are welded, or of the one part if there is no
 * other, and pyramids are put in where a quad meets two triangles. Groups and fields of one name are joined. Parts that
 * are given by name become regions too. Parts that overlap, or touch without matching, are refused with the place.
 */
export function mergeMeshes(
  given: readonly Part[] | Readonly<Record<string, Part>>,
  options: MergeOptions = {},
): MeshData {
  const tell = tellerOf(options);
  const { tolerance, innerFaces } = options;
  if (tolerance !== undefined && !(tolerance >= 0 && tolerance < Infinity))
    throw new InputError(`The tolerance must be a length, not ${tolerance}.`);
  if (![undefined, 'keep', 'drop'].includes(innerFaces))
    throw new InputError(`innerFaces must be 'keep' or 'drop', not ${innerFaces}.`);
  if (typeof given !== 'object' || given === null || 'cellVertices' in given || 'treeCount' in given)
    throw new InputError('Give the meshes to merge as a list, or by name in an object.');
  const isNamed = !Array.isArray(given);
  const names = Object.keys(given);
  if (names.length === 0) throw new InputError('There is no mesh to merge.');
  const read = Object.values<Part>(given).map((part) => arraysOf(part, tell));
  checkSize(read.reduce((sum, { shapes }) => sum + shapes.length, 0));
  const arrays = read.map((data, i): MeshData => {
    const isClear = data.source !== undefined && read.filter(({ source }) => source === data.source).length === 1;
    const source = isNamed
      ? `the part "${names[i]}"`
      : `part ${i + 1}${data.source === undefined ? '' : ` (${data.source})`}`;
    return isClear && !isNamed ? data : { ...data, source };
  });
  const parts = arrays.map((data, i) => (isNamed ? asRegion(readDraft(data), names[i]!) : readDraft(data)));

  const forests = arrays.map(plainForest);
  checkApart(forests, parts);
  const same = weld(parts, tolerance, tell);
  const facets = forests.flatMap((forest, i) => facetsOf(forest, parts[i]!));
  const { inner, mismatches, open } = pairUp(facets.map((facet) => ({ ...facet, corners: facet.corners.map(same) })));
  checkOpenFacets(open, parts.length === 1, tolerance);
  checkThinCells(parts, open, same, tolerance);
  noteLoneParts(parts, same, tell);
  const covered = facets.filter(({ corners }) => inner.has(keyOf(corners.map(same))));
  keepSides(parts, covered);
  notePeriodicSides(covered, tell);
  shareMiddles(parts, same);

  const welded = withVertices(joinDrafts(parts, tell), same);
  const crushed = welded.cells.find(({ corners }) => new Set(corners).size < corners.length);
  if (crushed !== undefined)
    throw new InputError(
      `The tolerance ${tolerance} would crush the cell at ${place(centreOf(crushed.corners))}. Give a smaller one.`,
    );
  settleInnerFaces(welded, inner, innerFaces, tell);
  const merged = withPyramids(welded, mismatches, tell);
  for (const group of merged.groups) group.members = withoutRepeats(group.members);
  return writeDraft(merged);
}
