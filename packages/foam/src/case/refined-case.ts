import { join, posix } from 'node:path';
import type { CellMesh } from '@coppice/kernel';
import type { Match } from '../forest/match.js';
import { encodeFaces, encodeSet } from '../mesh/encode-poly-mesh.js';
import type { Zone } from '../mesh/poly-mesh.js';
import { ZONE_KINDS } from '../mesh/read-poly-mesh.js';
import { edited, typedList, type Chunks, type Edit } from '../syntax/encode.js';
import { namedDictionaries } from '../syntax/entries.js';
import type { CaseFolder } from './case-folder.js';
import { Draft, listed } from './draft.js';
import { mappedLists, meshListsOf, nonuniformLists, uniformValue, type FieldFile } from './field-files.js';
import { MESH_FOLDER, withoutGz } from './layout.js';
import { Remap } from './remap.js';
import { adjustControls, moveReferenceCells } from './settings.js';

/** Fluxes and face velocities, which solvers work out from U when the file is missing. */
const RECOMPUTED = /^(\w*phi\w*|Uf|rhoUf)(\.\w+)?(_0)*$/i;
const IN_MESH = /^[^/]+\/polyMesh\//;

const finestLevel = (levels: Uint8Array): number => levels.reduce((most, level) => Math.max(most, level), 0);

function boundaryEdits({ mesh }: CaseFolder, remap: Remap): Edit[] {
  const counts = namedDictionaries(mesh.boundary.entries).flatMap(({ entries }, patch) => [
    { ...entries.get('nFaces')!, chunks: [String(remap.mesh.patches[patch]!.count)] },
    { ...entries.get('startFace')!, chunks: [String(remap.mesh.patches[patch]!.start)] },
  ]);
  return [...counts, ...mappedLists(mesh.boundary.file, meshListsOf(mesh.boundary, mesh), remap)];
}

/** Adds the files of polyMesh. Returns the names of the case's own that they stand for. */
function addMesh(source: CaseFolder, remap: Remap, draft: Draft): string[] {
  const { mesh, layout, sets } = source;
  const changed = remap.changedPatches().map(({ name }) => `the patch ${name}`);
  const mapped = (old: Zone, word: string): Zone => {
    const { zone, isExact } = remap.zone(old);
    if (!isExact) changed.push(`the ${old.kind}${word} ${old.name}`);
    return zone;
  };
  const files: [string, Chunks][] = encodeFaces(remap.mesh, mesh.encoding);
  files.push(['boundary', edited(mesh.boundary.file.bytes, boundaryEdits(source, remap))]);
  for (const kind of ZONE_KINDS) {
    const zones = mesh.zones.filter((zone) => zone.kind === kind);
    const edits = zones.flatMap((old): Edit[] => {
      const { members, flips } = mapped(old, 'Zone');
      const labels = { ...old.labels, chunks: typedList('label', members, old.file.encoding) };
      return old.flipMap
        ? [labels, { ...old.flipMap, chunks: typedList('bool', flips!, old.file.encoding) }]
        : [labels];
    });
    if (zones.length > 0) files.push([`${kind}Zones`, edited(zones[0]!.file.bytes, edits)]);
  }
  for (const set of sets) files.push([`sets/${set.name}`, encodeSet(mapped(set, 'Set'))]);
  for (const [name, chunks] of files) {
    const isGzipped = layout.find(`${layout.meshFolder}/${name}`)?.endsWith('.gz');
    draft.files.set(`${MESH_FOLDER}/${name}${isGzipped ? '.gz' : ''}`, chunks);
  }
  if (changed.length > 0) {
    const cause = `The new mesh cannot keep the exact outline of ${listed(changed)}, which runs through cells of the first mesh`;
    draft.loss('changed-outline', `${cause}. Make such parts before refining, or again afterwards.`);
  }
  return [...files.map(([name]) => name), ...ZONE_KINDS.map((kind) => `${kind}Zones`)];
}

/** Whether a field without lists on cells is right on any mesh. A flux is so only if it is zero. */
function fitsAnyMesh(field: FieldFile): boolean {
  if (field.entries.some((entry) => nonuniformLists(entry).length > 0)) return false;
  return field.on !== 'surface' || (uniformValue(field)?.every((value) => value === 0) ?? false);
}

/** Maps the fields among these files, and copies the rest. Returns those for which neither will do. */
function addOtherFiles(
  { layout, fieldFiles }: CaseFolder,
  paths: readonly string[],
  remap: Remap,
  draft: Draft,
): string[] {
  const fluxes: string[] = [];
  const lost = new Set<string>();
  for (const path of paths) {
    const field = fieldFiles.get(path);
    // Particles and finite-area meshes cite cells and faces by number.
    const [numbered] = /^(constant|[-\d.][^/]*)\/(lagrangian|faMesh|finite-area)\//.exec(path) ?? [];
    if (numbered !== undefined) lost.add(numbered);
    else if (field !== undefined && field.lists.length > 0)
      draft.files.set(path, edited(field.file.bytes, mappedLists(field.file, field.lists, remap)));
    else if (field === undefined || fitsAnyMesh(field)) draft.files.set(path, { copyOf: join(layout.root, path) });
    else if (field.on === 'surface' && RECOMPUTED.test(posix.basename(withoutGz(path)))) fluxes.push(withoutGz(path));
    else lost.add(withoutGz(path));
  }
  const outside = [...fieldFiles].find(([path, { lists }]) => lists.length > 0 && !draft.files.has(path));
  if (outside !== undefined)
    layout.refuse(
      `a field includes ${outside[0]}, whose lists would not fit the new mesh`,
      `Move that file into ${layout.time}/`,
    );
  if (fluxes.length > 0)
    draft.remark(
      'fluxes-dropped',
      `Face fluxes are left out: ${listed(fluxes)}. The solver works them out from the velocity.`,
    );
  return [...lost];
}

function isUnchanged({ forest }: Match, cells: CellMesh): boolean {
  const { levels } = cells.forest;
  if (cells.cellCount !== forest.leafCount || !levels.every((level, leaf) => level === forest.levels[leaf]))
    return false;
  const [now, before] = [cells, forest].map(({ mesh }) => JSON.stringify(mesh.geometry?.description) ?? mesh.geometry);
  return now === before;
}

/** A case again, on other cells of the same trees. `match` lays it on its own. All is of one rank. */
export function refinedCase(source: CaseFolder, match: Match, cells: CellMesh): Draft {
  const { layout, mesh, section, sets } = source;
  const draft = new Draft();
  const others = [...layout.inputs(), ...layout.templates()]
    .flatMap((name) => layout.list(name))
    .filter((path) => !IN_MESH.test(path));
  const meshFiles = layout.meshFiles();
  if (isUnchanged(match, cells)) {
    for (const path of [...others, ...meshFiles])
      draft.files.set(path.replace(IN_MESH, `${MESH_FOLDER}/`), { copyOf: join(layout.root, path) });
  } else {
    const remap = new Remap(mesh, section, [...mesh.zones, ...sets], match, cells);
    const written = new Set(addMesh(source, remap, draft));
    const lost = meshFiles.filter((path) => !written.has(withoutGz(path.replace(IN_MESH, ''))));
    lost.push(...addOtherFiles(source, others, remap, draft));
    if (lost.length > 0)
      draft.loss('files-dropped', `These hold only for the old mesh, and are left out: ${listed(lost)}.`);
    moveReferenceCells(layout, (old) => remap.cells.firstIn(old), draft);
  }
  adjustControls(layout, finestLevel(cells.forest.levels) - finestLevel(match.forest.levels), draft);
  return draft;
}
