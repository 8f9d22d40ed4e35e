import { dimensionOf, type GroupData, type MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { ReaderNotes } from '../notes.js';
import { IntList } from './build/lists.js';
import { decodeText } from './bytes/text.js';
import { CUT_OFF, failIn, MeshFormatError, quoted, type Fail } from './mesh-format-error.js';
import type { MeshFile, MeshReader } from './mesh-reader.js';

/** Larger files would not fit the heap as JavaScript values. */
const MAX_JSON_BYTES = 200e6;

const REMEDY =
  'A JSON mesh is { "vertices": [[x, y, z], ...], "cells": [{ "shape": "quad", "vertices": [0, 1, 2, 3] }, ...] }';

function describe(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Checks of JSON values that name the path to a wrong one. */
class Checks {
  readonly fail: Fail;

  constructor(source: string) {
    this.fail = failIn(source);
  }

  wrong(path: string, value: unknown, expected: string, remedy = 'Correct it'): never {
    return this.fail(`${path} is ${describe(value)}, but should be ${expected}`, remedy);
  }

  object(value: unknown, path: string): Record<string, unknown> {
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
    return this.wrong(path, value, 'an object', REMEDY);
  }

  list(value: unknown, path: string): unknown[] {
    const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
    return isList ? Array.from(value as ArrayLike<unknown>) : this.wrong(path, value, 'a list', REMEDY);
  }

  /** `{ [key]: value }`, or nothing if the object lacks the key. */
  choice<Key extends string, const T>(
    from: Record<string, unknown>,
    path: string,
    key: Key,
    choices: readonly T[],
  ): Partial<Record<Key, T>> {
    const value = from[key];
    if (value === undefined) return {};
    if (choices.includes(value as T)) return { [key]: value } as Record<Key, T>;
    return this.wrong(`${path}${key}`, value, choices.map((choice) => JSON.stringify(choice)).join(' or '));
  }

  /** Indices below `limit`; with `lengths`, just that many. */
  indices(value: unknown, path: string, limit: number, lengths?: readonly number[]): number[] {
    const list = this.list(value, path);
    if (lengths && !lengths.includes(list.length)) this.wrong(path, list, `a list of ${lengths.join(' or ')}`);
    const bad = list.findIndex((item) => !Number.isInteger(item) || (item as number) < 0 || (item as number) >= limit);
    if (bad >= 0) this.wrong(`${path}[${bad}]`, list[bad], `an index from 0 to ${limit - 1}`, 'Indices count from 0');
    return list as number[];
  }
}

function readVertices(value: unknown, check: Checks): Float64Array {
  const points = check.list(value, 'vertices');
  const vertices = new Float64Array(3 * points.length);
  points.forEach((item, vertex) => {
    const point = check.list(item, `vertices[${vertex}]`);
    if (point.length < 1 || point.length > 3) check.wrong(`vertices[${vertex}]`, point, '1 to 3 coordinates');
    point.forEach((coordinate, axis) => {
      if (!Number.isFinite(coordinate)) check.wrong(`vertices[${vertex}][${axis}]`, coordinate, 'a finite number');
      vertices[3 * vertex + axis] = coordinate as number;
    });
  });
  return vertices;
}

/** A region whose cells differ in dimension makes a group for each. */
function readGroup(value: unknown, path: string, mesh: MeshData, dimension: number, check: Checks): GroupData[] {
  const group = check.object(value, path);
  const { tag, name = typeof tag === 'number' ? String(tag) : undefined } = group;
  if (tag !== undefined && !(Number.isSafeInteger(tag) && (tag as number) > 0)) {
    check.wrong(`${path}.tag`, tag, 'a positive whole number');
  }
  if (typeof name !== 'string' || name === '') return check.wrong(`${path}.name`, name, 'a name');
  const head = { name, ...(tag !== undefined && { tag: tag as number }) };
  const [kind, ...others] = ['cells', 'faces', 'edges', 'vertices'].filter((key) => group[key] !== undefined);
  if (kind === undefined || others.length > 0)
    return check.fail(`${path} needs just one of "cells", "faces", "edges" and "vertices"`, 'Correct it');
  const [vertexCount, cellCount] = [mesh.vertices.length / 3, mesh.shapes.length];
  const distinct = (limit: number): Int32Array =>
    Int32Array.from(new Set(check.indices(group[kind], `${path}.${kind}`, limit)));
  if (kind === 'vertices') {
    const span = check.choice(group, `${path}.`, 'span', ['all', 'boundary', 'none']);
    return [{ ...head, dimension: 0, members: distinct(vertexCount), ...span }];
  }
  if (kind === 'cells') {
    const [cells, side] = [distinct(cellCount), check.choice(group, `${path}.`, 'side', ['positive', 'negative'])];
    return [3, 2, 1].flatMap((own) => {
      const members = cells.filter((cell) => SHAPES[mesh.shapes[cell]!]!.dimension === own);
      if (members.length === 0 && (cells.length > 0 || own !== dimension)) return [];
      return { ...head, dimension: own, ...(own < dimension && { ofCells: true }), members, ...side };
    });
  }
  if (kind === 'edges' && dimension === 1)
    check.fail(`${path} has "edges", but the edges of lines are cells`, 'List them under "cells"');
  const own = kind === 'edges' ? 1 : dimension - 1;
  const members = check
    .list(group[kind], `${path}.${kind}`)
    .map((member, i) => check.indices(member, `${path}.${kind}[${i}]`, vertexCount, own === 2 ? [3, 4] : [own + 1]));
  const sizes = own === 2 && { sizes: Uint8Array.from(members, (face) => face.length) };
  const owners = group.owners !== undefined && {
    owners: Int32Array.from(check.indices(group.owners, `${path}.owners`, cellCount, [members.length])),
  };
  const oriented = check.choice(group, `${path}.`, 'oriented', [true, false]);
  return [{ ...head, dimension: own, members: Int32Array.from(members.flat()), ...sizes, ...owners, ...oriented }];
}

/**
 * Checks a mesh given as plain values, `{ vertices, cells, groups?, periodic?, oriented? }`, and packs it into arrays.
 * Corners keep their order. `source` names the mesh in messages.
 */
export function meshDataFromJson(value: unknown, source = 'JSON mesh'): MeshData {
  const check = new Checks(source);
  const json = check.object(value, 'the mesh');
  const vertices = readVertices(json.vertices, check);
  const vertexCount = vertices.length / 3;
  const cells = check.list(json.cells, 'cells');
  if (cells.length === 0) check.fail('the mesh holds no cells', REMEDY);
  const shapes = new Uint8Array(cells.length);
  const cellVertices = new IntList();
  cells.forEach((item, index) => {
    const path = `cells[${index}]`;
    const cell = check.object(item, path);
    const name = typeof cell.shape === 'string' ? cell.shape.trim().toLowerCase() : undefined;
    const shape =
      SHAPES.find((known) => known.name === name) ??
      check.wrong(`${path}.shape`, cell.shape, `one of ${SHAPES.map((known) => known.name).join(', ')}`);
    shapes[index] = shape.id;
    for (const vertex of check.indices(cell.vertices, `${path}.vertices`, vertexCount, [shape.corners.length])) {
      cellVertices.push(vertex);
    }
  });
  const mesh = {
    source,
    vertices,
    shapes,
    cellVertices: cellVertices.view().slice(),
    ...check.choice(json, '', 'oriented', [true, false]),
  };
  const dimension = dimensionOf(mesh);
  const groups = check
    .list(json.groups ?? [], 'groups')
    .flatMap((group, i) => readGroup(group, `groups[${i}]`, mesh, dimension, check));
  const periodic = check.list(json.periodic ?? [], 'periodic').map((map, m) => {
    const pairs = check.list(map, `periodic[${m}]`);
    return Int32Array.from(pairs.flatMap((pair, i) => check.indices(pair, `periodic[${m}][${i}]`, vertexCount, [2])));
  });
  return { ...mesh, groups, ...(periodic.length > 0 && { periodic }) };
}

function parseJson({ name, bytes }: MeshFile): unknown {
  if (bytes.length > MAX_JSON_BYTES) failIn(name)('a JSON mesh may have 200 MB at most', 'Use a Gmsh or VTU file');
  // oxlint-disable-next-line no-control-regex -- DOS editors end a file with Ctrl-Z.
  const text = decodeText(bytes).replace(/\x1a\s*$/, '');
  try {
    return JSON.parse(text);
  } catch (error) {
    // Engines word this differently, and not all give a position.
    const { message } = error as Error;
    const position = /end of/i.test(message) ? text.length : Number(/position (\d+)/.exec(message)?.[1] ?? NaN);
    const place = Number.isNaN(position) ? {} : { line: text.slice(0, position).trimEnd().split('\n').length };
    const detail = message.replace(/ in JSON at.*| is not valid JSON/s, '').replace(/[\p{C}\s]+/gu, ' ');
    const remedy = position >= text.trimEnd().length ? CUT_OFF : 'Correct its syntax';
    throw new MeshFormatError(name, place, `this is not valid JSON (${detail})`, remedy);
  }
}

const KEYS = {
  mesh: ['vertices', 'cells', 'groups', 'periodic', 'oriented', '$schema'],
  cells: ['shape', 'vertices'],
  groups: ['name', 'tag', 'cells', 'faces', 'edges', 'vertices', 'oriented', 'owners', 'side', 'span'],
};

function readJson(file: MeshFile): MeshData {
  const json = parseJson(file) as { cells: object[]; groups?: object[] };
  const data = meshDataFromJson(json, file.name);
  const unknown = new Set<string>();
  for (const [kind, objects] of [
    ['mesh', [json]],
    ['cells', json.cells],
    ['groups', json.groups ?? []],
  ] as const)
    for (const object of objects) for (const key in object) if (!KEYS[kind].includes(key)) unknown.add(key);
  const notes = new ReaderNotes(file.name);
  for (const key of unknown) notes.skip('skipped-section', 'key', key);
  return notes.attachTo(data);
}

/** The JSON mesh of `meshDataFromJson`. */
export const jsonReader: MeshReader = {
  name: 'JSON',
  extensions: ['.json'],
  recognizes: (head) => /^\s*\{\s*"/.test(head),
  read: readJson,
};
