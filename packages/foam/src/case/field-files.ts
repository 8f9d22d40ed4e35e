import { posix } from 'node:path';
import type { DataArray } from '@coppice/kernel';
import type { Mapping } from '../forest/mapping.js';
import type { Patch, PolyMesh } from '../mesh/poly-mesh.js';
import type { Dictionary } from '../mesh/read-poly-mesh.js';
import { typedList, type Chunks, type Edit } from '../syntax/encode.js';
import { lengthOf, readEntries, type Entry, type NumberList } from '../syntax/entries.js';
import { COMPONENTS, FoamFile, type ItemType } from '../syntax/foam-file.js';
import { withoutGz, type Layout } from './layout.js';

/** A list with an item for each face of a patch, or with no patch for each cell. */
export interface MeshList {
  readonly list: NumberList;
  readonly patch: number | undefined;
}

/** A field, or a file that one includes. */
export interface FieldFile extends Dictionary {
  readonly on: 'vol' | 'surface' | 'point' | 'area' | 'edge';
  /** The type of its values, unless it is an included file. */
  readonly type: ItemType | undefined;
  /** Only for fields on cells. */
  readonly lists: readonly MeshList[];
}

/** OpenFOAM's symmetric tensors are xx xy xz yy yz zz, and ours xx yy zz xy yz xz, as in VTK. */
const SYMMETRIC = [0, 3, 5, 1, 4, 2];

const FIELD_CLASS = /^(vol|surface|point|area|edge)(Scalar|Vector|(?:Spherical|Symm)?Tensor)Field/;
const OTHER_MESH = 'It belongs to another mesh: solve again, or use mapFields';

export const nonuniformLists = ({ lists }: Entry): NumberList[] =>
  lists.filter(({ nonuniform, values }) => nonuniform && values.length > 0);

function matches(pattern: string, name: string): boolean {
  try {
    return new RegExp(`^(${pattern})$`).test(name);
  } catch {
    return false;
  }
}

/** A list is for the patch whose dictionary it is in. One under a pattern, or behind a macro, is known by its length. */
function placeOf(
  file: FoamFile,
  { path, key }: Entry,
  list: NumberList,
  { patches, cellCount }: PolyMesh,
): number | undefined {
  const count = lengthOf(list);
  const name = path[path[0] === 'boundaryField' ? 1 : 0];
  const named = patches.findIndex((patch) => patch.name === name);
  if (named >= 0) {
    if (patches[named]!.count === count) return named;
    file.failAt(
      list.from,
      `"${key}" has ${count} values, but the patch ${name} has ${patches[named]!.count} faces`,
      OTHER_MESH,
    );
  }
  const isInternal = name === undefined && (key === 'internalField' || file.className.endsWith('::Internal'));
  if (isInternal && count !== cellCount)
    file.failAt(list.from, `the field has ${count} values, but the mesh has ${cellCount} cells`, OTHER_MESH);
  if (isInternal) return undefined;
  const fitting = patches.filter((patch) => patch.count === count && patch.type !== 'empty');
  const matching = fitting.filter((patch) => name !== undefined && matches(name, patch.name));
  const [first, second] = matching.length > 0 ? matching : fitting;
  if (first === undefined && count === cellCount) return undefined;
  if (first !== undefined && second === undefined) return patches.indexOf(first);
  const cause =
    first === undefined ? 'no patch has so many faces' : `both ${first.name} and ${second!.name} have so many faces`;
  return file.failAt(
    list.from,
    `"${key}" has ${count} values, and ${cause}`,
    'Put the list under the name of its patch',
  );
}

export const meshListsOf = ({ file, entries }: Dictionary, mesh: PolyMesh): MeshList[] =>
  entries.flatMap((entry) => nonuniformLists(entry).map((list) => ({ list, patch: placeOf(file, entry, list, mesh) })));

/** The path in the case of what an `#include` names. */
function includedPath(from: string, name: string): string {
  const rooted = name.replace(/^(\$\{?FOAM_CASE\}?|<case>)\//, '/').replace(/^<(system|constant)>/, '/$1');
  return rooted === name ? posix.join(posix.dirname(from), name) : posix.normalize(rooted.slice(1));
}

/** The fields among these files, and the files that they include, by path. */
export function readFieldFiles(layout: Layout, paths: readonly string[], mesh: PolyMesh): Map<string, FieldFile> {
  const found = new Map<string, FieldFile>();
  const add = (path: string, file: FoamFile, on: FieldFile['on'], type: ItemType | undefined): void => {
    const entries = readEntries(file);
    found.set(path, { file, entries, on, type, lists: on === 'vol' ? meshListsOf({ file, entries }, mesh) : [] });
    for (const { key, tokens } of on === 'vol' ? entries : []) {
      const other = /^#s?include(IfPresent)?$/.test(key) ? layout.find(includedPath(path, tokens[0]!)) : undefined;
      if (other !== undefined && !found.has(other)) add(other, layout.open(other)!, on, undefined);
    }
  };
  for (const path of paths) {
    // OpenFOAM reads neither a backup, nor a gzipped file beside a plain one.
    if (/(~|\.(bak|orig|org|old|save))$/.test(withoutGz(path)) || layout.find(withoutGz(path)) !== path) continue;
    const bytes = layout.read(path);
    if (bytes.length === 0 && posix.dirname(path) === layout.time)
      layout.refuse(`${path} is empty, as if the solver was stopped while writing`, 'Remove it, or that whole time');
    if (!Buffer.from(bytes.subarray(0, 65536)).includes('FoamFile')) continue;
    const file = new FoamFile(posix.join(layout.root, path), bytes);
    const [, on, type] = FIELD_CLASS.exec(file.className) ?? [];
    if (on === undefined) continue;
    add(path, file, on as FieldFile['on'], (type![0]!.toLowerCase() + type!.slice(1)) as ItemType);
    const { entries } = found.get(path)!;
    if (!entries.some(({ key, path: [top] }) => top === 'boundaryField' || key === 'value' || /^[#$]/.test(key)))
      file.scanner.unexpected('"boundaryField"');
  }
  return found;
}

const internalEntry = ({ entries }: Dictionary): Entry | undefined =>
  entries.findLast(({ path, key }) => path.length === 0 && (key === 'internalField' || key === 'value'));

/** The components of a field's one value, if it has one and spells it out. */
export function uniformValue(field: Dictionary): number[] | undefined {
  const [word, ...rest] = internalEntry(field)?.tokens ?? [];
  const value = rest.filter((token) => token !== '(' && token !== ')').map(Number);
  return word === 'uniform' && value.length > 0 && !value.some(Number.isNaN) ? value : undefined;
}

/** The values of a field on these cells. Undefined if OpenFOAM would have to work them out. */
export function cellValues(name: string, field: FieldFile, cells: Int32Array): DataArray | undefined {
  if (field.on !== 'vol' || field.type === undefined) return undefined;
  const components = COMPONENTS[field.type];
  const [list, uniform] = [internalEntry(field)?.lists[0], uniformValue(field)];
  if (list?.type !== field.type && uniform?.length !== components) return undefined;
  const values = new Float64Array(components * cells.length);
  for (let i = 0; i < components; i++) {
    const own = field.type === 'symmTensor' ? SYMMETRIC[i]! : i;
    for (let at = 0; at < cells.length; at++)
      values[components * at + i] = uniform?.[own] ?? list!.values[components * cells[at]! + own]!;
  }
  return { name, components, values };
}

/** How values get from a case's mesh to a new one. */
export interface ValueMappings {
  readonly cells: Mapping;
  readonly faces: Mapping;
  readonly oldPatches: readonly Patch[];
  readonly mesh: PolyMesh;
}

/** The edits that put these lists on the new mesh. */
export function mappedLists(file: FoamFile, lists: readonly MeshList[], to: ValueMappings): Edit[] {
  function* mapped({ list: { type, values }, patch }: MeshList): Chunks {
    const { start, count } = patch === undefined ? { start: 0, count: to.mesh.cellCount } : to.mesh.patches[patch]!;
    const [mapping, firstOld] = patch === undefined ? [to.cells, 0] : [to.faces, to.oldPatches[patch]!.start];
    const isWhole = type === 'label' || type === 'bool';
    yield* typedList(type, mapping.means(values, COMPONENTS[type], firstOld, start, count, isWhole), file.encoding);
  }
  return lists.map((each) => ({ from: each.list.from, to: each.list.to, chunks: mapped(each) }));
}
