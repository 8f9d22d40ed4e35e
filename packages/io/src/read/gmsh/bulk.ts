import type { CellType } from '../../cell-types/cell-type.js';
import type { GmshFile } from './gmsh-file.js';

// Shortcuts for what Gmsh itself writes: version 4.1, as text or in this machine's byte order, with nodes numbered in turn.
// They take only what is plainly right, and leave the rest, with all faults, to the general readers.

/** Rows are copied in runs that fit the cache, which also aligns them. */
const RUN_WORDS = 16384;

const isLittleEndianHost = (): boolean => new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

function applies({ fields, version, mesh }: GmshFile): boolean {
  return (
    fields.littleEndian &&
    fields.sizeBytes === 8 &&
    isLittleEndianHost() &&
    version > 4 &&
    mesh.vertexIndex.isConsecutive
  );
}

/** Copies the next bytes of a binary file, if it has so many. */
function copyNext({ scanner }: GmshFile, out: Int32Array | Float64Array): boolean {
  const end = scanner.at + out.byteLength;
  if (end > scanner.bytes.length) return false;
  new Uint8Array(out.buffer, out.byteOffset).set(scanner.bytes.subarray(scanner.at, end));
  scanner.at = end;
  return true;
}

/** Fills `words` with the next whole numbers, each as a low and a high word. After false, the place in the file is lost. */
const nextWords = (file: GmshFile, words: Int32Array): boolean =>
  file.fields.binary ? copyNext(file, words) : file.scanner.smallIntegers(words);

function nextCoordinates(file: GmshFile, out: Float64Array): boolean {
  if (file.fields.binary) return copyNext(file, out);
  file.scanner.numbers(out, 'a coordinate');
  return true;
}

function countsUp(words: Int32Array, first: number): boolean {
  for (let at = 0; at < words.length; at += 2) if (words[at] !== first + at / 2 || words[at + 1] !== 0) return false;
  return true;
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** Reads a whole block of nodes, or nothing. */
export function takeNodes(file: GmshFile, count: number): boolean {
  const { scanner, mesh } = file;
  if (!applies(file) || count === 0) return false;
  const { at } = scanner;
  const known = mesh.vertexCount;
  const labels = new Int32Array(2 * count);
  if (nextWords(file, labels)) {
    const first = known === 0 ? labels[0]! : mesh.vertexIndex.labels.values[0]! + known;
    mesh.reserveVertices(count);
    const coordinates = mesh.coordinates.subarray(3 * known, 3 * (known + count));
    if (first >= 0 && countsUp(labels, first) && nextCoordinates(file, coordinates) && allFinite(coordinates)) {
      mesh.vertexIndex.addRun(first, count);
      return true;
    }
  }
  scanner.at = at;
  return false;
}

/** The rows of a run, each a label and its nodes, as pairs of a low and a high 32-bit word. */
interface Run {
  readonly words: Int32Array;
  readonly stride: number;
  end: number;
}

/** Whether every number is from 0 to 2^31 - 1. */
function allSmall({ words, end }: Run): boolean {
  let odd = 0;
  for (let at = 0; at < end; at += 2) odd |= (words[at]! >> 31) | words[at + 1]!;
  return odd === 0;
}

function anyEqual({ words, stride, end }: Run, a: number, b: number): boolean {
  for (let at = 0; at < end; at += stride) if (words[at + a] === words[at + b]) return true;
  return false;
}

/** Copies one word of each row, less `first`. Returns whether all results are from 0 to `last`. */
function copyColumn({ words, stride, end }: Run, word: number, out: Int32Array, first: number, last: number): boolean {
  const step = (stride >> 1) - 1;
  let signs = 0;
  for (let at = word, to = 0; at < end; at += stride, to += step) {
    const vertex = (words[at]! - first) | 0;
    signs |= vertex | (last - vertex);
    out[to] = vertex;
  }
  return signs >= 0;
}

/** Appends all rows, or none if one has a huge number, an unknown node or a collapsed edge. */
function appendRun({ mesh }: GmshFile, { shape, corners, nodes }: CellType, run: Run): boolean {
  const table = mesh.tables[shape.dimension]!;
  const { labels, starts, count } = table;
  const start = starts[count]!;
  const [first, last] = [mesh.vertexIndex.labels.values[0]! | 0, mesh.vertexCount - 1];
  const wordOf = (corner: number): number => 2 + 2 * corners[corner]!;
  if (!allSmall(run)) return false;
  if (nodes > shape.dimension + 1 && shape.edges.some(([a, b]) => anyEqual(run, wordOf(a!), wordOf(b!)))) return false;
  if (!corners.every((_, i) => copyColumn(run, wordOf(i), table.vertices.subarray(start + i), first, last)))
    return false;
  const rows = run.end / run.stride;
  for (let row = 0; row < rows; row++) {
    labels[count + row] = run.words[row * run.stride]!;
    starts[count + row + 1] = start + (row + 1) * nodes;
  }
  table.shapes.fill(shape.id, count, count + rows);
  table.count += rows;
  return true;
}

/** Reads the first elements of a block that the table has room for, and returns how many. */
export function takeElements(file: GmshFile, type: CellType, count: number): number {
  const { scanner, mesh } = file;
  const { shape, corners, nodes } = type;
  const stride = 2 * (1 + nodes);
  const isLinear = nodes === corners.length && mesh.tables[shape.dimension]!.middles === undefined;
  const firstLabel = mesh.vertexIndex.labels.values[0]!;
  if (!applies(file) || !isLinear || firstLabel < 0 || firstLabel >= 2 ** 31) return 0;
  const rowsInRun = Math.min(count, Math.floor(RUN_WORDS / stride));
  const run: Run = { words: new Int32Array(rowsInRun * stride), stride, end: 0 };
  for (let done = 0; done < count; done += rowsInRun) {
    run.end = stride * Math.min(rowsInRun, count - done);
    const { at } = scanner;
    if (nextWords(file, run.words.subarray(0, run.end)) && appendRun(file, type, run)) continue;
    scanner.at = at;
    return done;
  }
  return count;
}
