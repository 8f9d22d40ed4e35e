import { IntList } from '@coppice/kernel';
import { namedDictionaries, readEntries, type Entry, type NumberList } from '../syntax/entries.js';
import { unquoted, type Encoding, type FoamFile } from '../syntax/foam-file.js';
import type { Patch, PolyMesh, Rows, Zone, ZoneKind } from './poly-mesh.js';

const MAKE_AGAIN = 'The files of polyMesh do not fit together: make or copy the mesh again';

export const ZONE_KINDS: readonly ZoneKind[] = ['cell', 'face', 'point'];

/** A file that is written back with only its numbers changed. */
export interface Dictionary {
  readonly file: FoamFile;
  readonly entries: readonly Entry[];
}

/** A zone, and where its file lists it. */
export interface StoredZone extends Zone {
  readonly file: FoamFile;
  readonly labels: NumberList;
  readonly flipMap: NumberList | undefined;
}

/** A mesh, and how its files had it. */
export interface StoredMesh extends PolyMesh {
  readonly boundary: Dictionary;
  readonly zones: readonly StoredZone[];
  readonly encoding: Encoding;
}

const sizeOf = (mesh: PolyMesh, kind: ZoneKind): number =>
  kind === 'cell' ? mesh.cellCount : kind === 'face' ? mesh.owner.length : mesh.points.length / 3;

function checkLabels(file: FoamFile, labels: ArrayLike<number>, limit: number, what: string): Int32Array {
  for (let i = 0; i < labels.length; i++)
    if (labels[i]! < 0 || labels[i]! >= limit)
      file.fail(`it cites ${what} ${labels[i]}, which is not there`, MAKE_AGAIN);
  return new Int32Array(labels);
}

function readFaces(file: FoamFile, pointCount: number): Rows {
  let starts: ArrayLike<number>, items: ArrayLike<number>;
  if (file.className === 'faceCompactList') [starts, items] = [file.list('label'), file.list('label')];
  else {
    const count = file.scanner.claim(file.integer('the number of faces'), 2, 'faces');
    const [ends, points] = [new Int32Array(count + 1), new IntList(4 * count)];
    const add = (point: number): void => points.push(Math.max(-1, Math.min(point, 2 ** 31 - 1)));
    file.expect('(');
    for (let face = 0; face < count; face++) {
      if (file.encoding.binary || file.peek() === 40) file.list('label').forEach(add);
      else {
        const size = file.integer('the number of points of a face');
        file.expect('(');
        for (let i = 0; i < size; i++) add(file.integer('a point of a face'));
        file.expect(')');
      }
      ends[face + 1] = points.length;
    }
    file.expect(')');
    [starts, items] = [ends, points.view()];
  }
  if (starts[0] !== 0 || starts[starts.length - 1] !== items.length) file.fail('its two lists disagree', MAKE_AGAIN);
  for (let face = 0; face + 1 < starts.length; face++)
    if (starts[face + 1]! - starts[face]! < 3) file.fail(`face ${face} has fewer than 3 points`, 'Run checkMesh');
  return { starts: new Int32Array(starts), items: checkLabels(file, items, pointCount, 'point') };
}

function readPatches({ file, entries }: Dictionary, innerCount: number, faceCount: number): Patch[] {
  let next = innerCount;
  const patches = namedDictionaries(entries).map(({ name, entries: own }): Patch => {
    const word = (key: string): string | undefined => own.get(key)?.tokens.map(unquoted).join('');
    const [start, count] = [Number(word('startFace')), Number(word('nFaces'))];
    if (!Number.isInteger(count) || count < 0 || start !== next) {
      const at = (own.get('startFace') ?? [...own.values()][0]!).from;
      file.failAt(at, `the patch ${name} needs "nFaces", and "startFace ${next}"`, MAKE_AGAIN);
    }
    next += count;
    return { name, type: word('type') ?? 'patch', neighbourPatch: word('neighbourPatch'), start, count };
  });
  if (next !== faceCount) file.fail(`its patches end at face ${next}, but the mesh has ${faceCount}`, MAKE_AGAIN);
  return patches;
}

function readZones(file: FoamFile, kind: ZoneKind, mesh: PolyMesh): StoredZone[] {
  return namedDictionaries(readEntries(file)).map(({ name, entries }) => {
    const [labels, flipMap] = [`${kind}Labels`, 'flipMap'].map((key) => entries.get(key)?.lists[0]);
    if (labels === undefined) return file.fail(`the zone ${name} has no list "${kind}Labels"`, 'Make the zone again');
    if (flipMap !== undefined && flipMap.values.length !== labels.values.length)
      file.failAt(flipMap.from, `the zone ${name} has not one flip for each face`, 'Make the zone again');
    const members = checkLabels(file, labels.values, sizeOf(mesh, kind), kind);
    return { name, kind, members, flips: flipMap && new Uint8Array(flipMap.values), file, labels, flipMap };
  });
}

/** Reads the files of a polyMesh folder. `need` fails for a missing one, and `find` does not. */
export function readPolyMesh(
  need: (name: string) => FoamFile,
  find: (name: string) => FoamFile | undefined,
): StoredMesh {
  const pointFile = need('points');
  const points = pointFile.list('vector');
  if (!points.every(Number.isFinite)) pointFile.fail('a point is not finite', 'Make the mesh again');
  const faceFile = need('faces');
  const faces = readFaces(faceFile, points.length / 3);
  const faceCount = faces.starts.length - 1;
  const [owner, neighbour] = ['owner', 'neighbour'].map((name) => {
    const file = need(name);
    const cells = file.list('label');
    if (name === 'owner' ? cells.length !== faceCount : cells.length > faceCount)
      file.fail(`it lists ${cells.length} faces, but the mesh has ${faceCount}`, MAKE_AGAIN);
    // Old meshes give boundary faces the neighbour -1.
    const end = name === 'owner' ? cells.length : cells.findLastIndex((cell) => cell !== -1) + 1;
    return checkLabels(file, cells.subarray(0, end), faceCount, 'cell');
  }) as [Int32Array, Int32Array];
  const cellCount = Math.max(...[owner, neighbour].map((cells) => cells.reduce((a, b) => Math.max(a, b), -1))) + 1;
  if (cellCount === 0) faceFile.fail('the mesh has no cells', 'Make the mesh again');
  const file = need('boundary');
  const boundary = { file, entries: readEntries(file) };
  const mesh = {
    points,
    faces,
    owner,
    neighbour,
    cellCount,
    patches: readPatches(boundary, neighbour.length, faceCount),
  };
  const zones = ZONE_KINDS.flatMap((kind) => {
    const zoneFile = find(`${kind}Zones`);
    return zoneFile === undefined ? [] : readZones(zoneFile, kind, mesh);
  });
  return { ...mesh, boundary, zones, encoding: faceFile.encoding };
}

/** A file of polyMesh/sets. Undefined if it is no set of this mesh: OpenFOAM leaves old ones lying. */
export function readSet(name: string, file: FoamFile, mesh: PolyMesh): Zone | undefined {
  const kind = ZONE_KINDS.find((each) => file.className === `${each}Set`);
  if (kind === undefined) return undefined;
  // A set is a hash table, which is text even under a binary header.
  if (file.peek() !== 40) file.integer('the size of the set');
  const labels = file.list('label');
  const size = sizeOf(mesh, kind);
  return labels.every((label) => label >= 0 && label < size)
    ? { name, kind, members: new Int32Array(labels) }
    : undefined;
}
