import type { GroupData, MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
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

function readGroup(value: unknown, path: string, mesh: MeshData, check: Checks): GroupData {
  const group = check.object(value, path);
  const { tag, name = typeof tag === 'number' ? String(tag) : undefined } = group;
  if (tag !== undefined && !(Number.isSafeInteger(tag) && (tag as number) > 0)) {
    check.wrong(`${path}.tag`, tag, 'a positive whole number');
  }
  if (typeof name !== 'string' || name === '') return check.wrong(`${path}.name`, name, 'a name');
  const head = { name, ...(tag !== undefined && { tag: tag as number }) };
  const kinds = ['cells', 'faces', 'vertices'].filter((kind) => group[kind] !== undefined);
  if (kinds.length !== 1) check.fail(`${path} needs just one of "cells", "faces" and "vertices"`, 'Correct it');
  const { dimension } = SHAPES[mesh.shapes[0]!]!;
  const vertexCount = mesh.vertices.length / 3;
  if (group.faces === undefined) {
    const ofCells = kinds[0] === 'cells';
    const indices = check.indices(group[kinds[0]!], `${path}.${kinds[0]}`, ofCells ? mesh.shapes.length : vertexCount);
    return { ...head, dimension: ofCells ? dimension : 0, members: Int32Array.from(new Set(indices)) };
  }
  const faces = check
    .list(group.faces, `${path}.faces`)
    .map((face, i) => check.indices(face, `${path}.faces[${i}]`, vertexCount, dimension === 3 ? [3, 4] : [dimension]));
  const sizes = dimension === 3 && { sizes: Uint8Array.from(faces, (face) => face.length) };
  return { ...head, dimension: dimension - 1, members: Int32Array.from(faces.flat()), ...sizes };
}

/**
 * Checks a mesh given as plain values, `{ vertices, cells, groups?, periodic? }`, and packs it into arrays.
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
    const first = SHAPES[shapes[0]!]!;
    if (shape.dimension !== first.dimension) {
      const cause = `${path} is a ${shape.name} and cells[0] a ${first.name}, but all cells need one dimension`;
      check.fail(cause, 'List boundary faces under "groups"');
    }
    for (const vertex of check.indices(cell.vertices, `${path}.vertices`, vertexCount, [shape.corners.length])) {
      cellVertices.push(vertex);
    }
  });
  const mesh = { source, vertices, shapes, cellVertices: cellVertices.view().slice() };
  const groups = check
    .list(json.groups ?? [], 'groups')
    .map((group, i) => readGroup(group, `groups[${i}]`, mesh, check));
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

/** The JSON mesh of `meshDataFromJson`. */
export const jsonReader: MeshReader = {
  name: 'JSON',
  extensions: ['.json'],
  recognizes: (head) => /^\s*\{\s*"/.test(head),
  read: (file) => meshDataFromJson(parseJson(file), file.name),
};
