import { entryOf, type MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import {
  checkOpenFacets,
  checkOpposite,
  checkThinCells,
  facetsOf,
  intrusionsOf,
  plainForest,
  refuseIntrusion,
  type Facet,
} from './contacts.js';
import {
  centreOf,
  checkSize,
  dimensionOf,
  keyOf,
  pick,
  withVertices,
  type Cell,
  type Draft,
  type Group,
  type Vertex,
} from './draft.js';
import { joinDrafts } from './join.js';
import { keepSides, notePeriodicSides, settleInnerFaces, shareMiddles, withoutRepeats } from './joints.js';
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
  for (const sides of byKey.values())
    sides.forEach((side, i) => sides.slice(0, i).forEach((other) => checkOpposite(other, side)));
  const inner = new Set([...byKey].filter(([, sides]) => sides.length > 1).map(([key]) => key));
  const isOpen = (key: string): boolean => byKey.has(key) && !inner.has(key);
  const mismatches: Mismatch[] = [];
  for (const [key, [facet]] of byKey) {
    const mismatch = facet!.corners.length === 4 && isOpen(key) ? mismatchAt(facet!.corners, isOpen) : undefined;
    if (mismatch === undefined) continue;
    mismatches.push(mismatch);
    for (const triangle of mismatch.triangles) checkOpposite(facet!, byKey.get(triangle)![0]!);
    for (const each of [key, ...mismatch.triangles]) inner.add(each);
  }
  return { inner, mismatches, open: facets.filter(({ corners }) => isOpen(keyOf(corners))) };
}

function noteLoneParts(parts: readonly Draft[], same: (vertex: Vertex) => Vertex, tell: Tell): void {
  const lone = parts.filter(({ cells }) =>
    cells.every(({ corners }) => corners.every((corner) => same(corner) === corner)),
  );
  if (parts.length > 1)
    for (const part of lone) tell('remark', 'part-apart', `${nameOf(part)} has no node in common with the other parts`);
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
  const intrusions = intrusionsOf(forests, parts);
  let same: (vertex: Vertex) => Vertex;
  try {
    same = weld(parts, tolerance, tell);
  } catch (error) {
    // Where parts overlap, nodes miss each other by chance.
    refuseIntrusion(intrusions[0]);
    throw error;
  }
  const facets = forests.flatMap((forest, i) => facetsOf(forest, parts[i]!));
  const { inner, mismatches, open } = pairUp(facets.map((facet) => ({ ...facet, corners: facet.corners.map(same) })));
  // Triangles cut into the thin layers under a warped quad, but their cells give way to the pyramid.
  const diagonals = new Set(mismatches.map(({ diagonal }) => keyOf(diagonal)));
  const givesWay = (cell: Cell): boolean =>
    cell.shape.edges.some((edge) => diagonals.has(keyOf(pick(cell, edge).map(same))));
  refuseIntrusion(intrusions.find(({ cells }) => !cells.some(givesWay)));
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
