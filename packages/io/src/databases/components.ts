// Exodus II and CGNS hold only scalars, so the components of a field are told by their names.
import type { DataArray } from '@coppice/kernel';
import type { Column, FlatMesh } from '../write/flat/flat-mesh.js';
import type { DistinctNames } from '../write/names.js';

const VECTOR = ['x', 'y', 'z'];
/** A symmetric tensor, in the order of VTK and Exodus II. */
const TENSOR = ['xx', 'yy', 'zz', 'xy', 'yz', 'zx'];

const numbered = (count: number): string[] => Array.from({ length: count }, (_, i) => String(i + 1));

/** One component of a field, under the name that it has in the file. */
export interface Scalar {
  readonly name: string;
  valueAt(row: number): number;
}

/** `spell` gives the name of a component, or of the whole field if that is ''. `names` may change it, with a note. */
export function splitFields(
  mesh: FlatMesh,
  columns: readonly Column[],
  names: DistinctNames,
  spell: (field: string, component: string) => readonly [wanted: string, allowed: string],
): Scalar[] {
  return columns.flatMap(({ name, components, values }) => {
    const suffixes = components <= 3 ? VECTOR.slice(0, components) : components === 6 ? TENSOR : numbered(components);
    const spelt = (components === 1 ? [''] : suffixes).map((suffix) => spell(name, suffix));
    const given = spelt.map(([, allowed]) => names.claim(allowed));
    if (given.some((each, i) => each !== spelt[i]![0])) mesh.noteRenamed([[name, given.join(', ')]]);
    return given.map((each, i) => ({ name: each, valueAt: (row) => values[row * components + i]! }));
  });
}

/** The field that starts with this scalar, if it is a first component: its name, and the names of all its components. */
function familyOf(first: string, has: (name: string) => boolean, most: number): [string, string[]] | undefined {
  const [, stem = '', joint = '', suffix = ''] = /^(.+?)(_?)(xx|x|XX|X|1)$/.exec(first) ?? [];
  // Without a joint, as in "DISPLX" or "VelocityX", only capitals make a component.
  if (stem === '' || (joint === '' && !suffix.startsWith('X'))) return undefined;
  const spell = (other: string): string => stem + joint + (suffix.startsWith('X') ? other.toUpperCase() : other);
  const all = (suffix === '1' ? numbered(most) : suffix.length === 2 ? TENSOR : VECTOR).map(spell);
  if (suffix.length === 2 && !has(all[5]!)) all[5] = spell('xz');
  const missing = all.findIndex((name) => !has(name));
  const found = missing < 0 ? all : all.slice(0, missing);
  const least = suffix === '1' ? 4 : suffix.length === 2 ? 6 : 2;
  // Names that count from 0 follow another rule.
  return found.length >= least && !has(stem) && !has(`${stem}_0`) ? [stem, found] : undefined;
}

/** Joins `u_x`, `u_y` and `u_z`, and their like, to one field `u`. */
export function joinComponents(arrays: readonly DataArray[]): DataArray[] {
  const left = new Map(arrays.map((array) => [array.name, array]));
  const taken = new Set(left.keys());
  const parts = new Set<string>();
  const joined = new Map<string, DataArray>();
  for (const first of arrays) {
    const [name, members] = familyOf(first.name, (each) => taken.has(each) && !parts.has(each), arrays.length) ?? [];
    if (name === undefined || members === undefined || members.some((each) => !left.has(each))) continue;
    const components = members.length;
    const values = new Float64Array(components * first.values.length);
    members.forEach((each, i) =>
      left.get(each)!.values.forEach((value, row) => (values[row * components + i] = value)),
    );
    for (const each of members) parts.add(each);
    taken.add(name);
    joined.set(first.name, { name, components, values });
  }
  return arrays.flatMap((array) => joined.get(array.name) ?? (parts.has(array.name) ? [] : array));
}
