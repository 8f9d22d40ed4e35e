import { Halo, SERIAL } from '@coppice/kernel';
import type { BlockRows } from './block-rows.js';

/** Rows are paired only if their link is at least this share of the harmonic sum of their diagonals. */
const LEAST_QUALITY = 0.1;
/** Links within this factor count as equal, and the earlier row on the curve wins. That keeps aggregates compact. */
const TIE = 1.15;
/** The smoother alone takes care of a row whose links sum to less than this share of its diagonal. */
const DOMINANT = 0.4;
const MOST_PASSES = 3;
/** A coarse diagonal below this share of the fine ones is rounding: the aggregate is a whole part that floats. */
const ROUNDING = 1e-12;
const [LEFT_OUT, UNPAIRED] = [-1, -2];

/** A level's rows in groups, and the matrix of the groups. */
export interface Aggregates {
  /** By fine row: its coarse row, or -1 if it has none. */
  readonly parents: Int32Array;
  readonly coarse: BlockRows;
}

export const globalCount = ({ count, halo }: BlockRows): number =>
  halo.communicator.allReduce(Float64Array.of(count), 'sum')[0]!;

/**
 * Pairs rows along their strongest links, and then the pairs, until a third or less are left (Notay 2010, with the
 * measure of quality of Napov and Notay 2012). A block's last unknown sets the strengths. Aggregates stay within a rank.
 * Collective.
 */
export function aggregate(fine: BlockRows): Aggregates {
  const { count, block, diagonals, entries } = fine;
  const goal = globalCount(fine) / 3;
  const parents = new Int32Array(count);
  let weights = new Float64Array(count);
  for (let row = 0; row < count; row++) {
    parents[row] = row;
    weights[row] = Math.abs(entries[block * block * (diagonals[row]! + 1) - 1]!);
  }
  let coarse = fine;
  for (let pass = 0; pass < MOST_PASSES && (pass < 2 || globalCount(coarse) > goal); pass++) {
    const pairs = new Int32Array(coarse.width).fill(UNPAIRED);
    if (pass === 0 && block === 1) leaveOutDominant(fine, pairs);
    const summed = pairUp(coarse, weights, pairs);
    for (let row = 0; row < count; row++) if (parents[row]! >= 0) parents[row] = pairs[parents[row]!]!;
    coarse = sumRows(coarse, pairs, summed);
    weights = summed;
  }
  return { parents, coarse };
}

function leaveOutDominant({ count, starts, diagonals, entries }: BlockRows, pairs: Int32Array): void {
  for (let row = 0; row < count; row++) {
    let sum = 0;
    for (let k = starts[row]!; k < starts[row + 1]!; k++) sum += Math.abs(entries[k]!);
    if (sum <= (1 + DOMINANT) * entries[diagonals[row]!]!) pairs[row] = LEFT_OUT;
  }
}

/** Numbers the pairs, and the rows that find no partner. Returns their weights. */
function pairUp(rows: BlockRows, weights: Float64Array, pairs: Int32Array): Float64Array<ArrayBuffer> {
  const { count, block, starts, columns, entries } = rows;
  const summed = new Float64Array(count);
  let made = 0;
  for (let row = 0; row < count; row++) {
    if (pairs[row] !== UNPAIRED) continue;
    pairs[row] = made;
    let partner = -1;
    let best = 0;
    for (let k = starts[row]!; k < starts[row + 1]!; k++) {
      const other = columns[k]!;
      if (other >= count || pairs[other] !== UNPAIRED) continue;
      const quality = -entries[block * block * (k + 1) - 1]! * (1 / weights[row]! + 1 / weights[other]!);
      if (quality >= LEAST_QUALITY && (other < partner ? quality * TIE > best : quality > best * TIE)) {
        partner = other;
        best = quality;
      }
    }
    if (partner >= 0) pairs[partner] = made;
    summed[made++] = weights[row]! + (partner < 0 ? 0 : weights[partner]!);
  }
  return summed.subarray(0, made);
}

/** Numbers the copies of other ranks' pairs from `count` on. Both ranks list them as they first meet them. Collective. */
function haloOfPairs(halo: Halo, pairs: Int32Array, count: number): { halo: Halo; width: number } {
  halo.update(pairs, 1);
  const distinct = (places: Int32Array): number[] => [...new Set(places.map((place) => pairs[place]!))];
  const [originals, copies] = [new Map<number, Int32Array>(), new Map<number, Int32Array>()];
  let width = count;
  for (const [rank, places] of halo.originals) {
    const sent = distinct(places).filter((pair) => pair >= 0);
    if (sent.length > 0) originals.set(rank, Int32Array.from(sent));
  }
  for (const [rank, places] of halo.copies) {
    const numbers = new Map<number, number>();
    for (const pair of distinct(places)) if (pair >= 0) numbers.set(pair, width++);
    for (const place of places) pairs[place] = numbers.get(pairs[place]!) ?? LEFT_OUT;
    if (numbers.size > 0) copies.set(rank, Int32Array.from(numbers.values()));
  }
  return { halo: new Halo(halo.communicator, originals, copies), width };
}

/** The Galerkin product: each coarse block is the sum of the fine ones between two pairs. Collective. */
function sumRows(fine: BlockRows, pairs: Int32Array, weights: Float64Array): BlockRows {
  const count = weights.length;
  const { halo, width } = haloOfPairs(fine.halo, pairs, count);
  const { block, starts: fineStarts, columns: fineColumns, entries: fineEntries } = fine;
  const area = block * block;
  const members = new Int32Array(2 * count).fill(-1);
  for (let row = 0; row < fine.count; row++)
    if (pairs[row]! >= 0) members[2 * pairs[row]! + (members[2 * pairs[row]!]! < 0 ? 0 : 1)] = row;

  const [starts, diagonals] = [new Int32Array(count + 1), new Int32Array(count)];
  const columns = new Int32Array(fineStarts[fine.count]!);
  const places = new Int32Array(width).fill(-1);
  for (let row = 0, end = 0; row < count; row++) {
    const start = end;
    let diagonal = start;
    columns[(places[row] = end++)] = row;
    for (let m = 2 * row; m < 2 * row + 2 && members[m]! >= 0; m++) {
      for (let k = fineStarts[members[m]!]!, last = fineStarts[members[m]! + 1]!; k < last; k++) {
        const column = pairs[fineColumns[k]!]!;
        if (column < 0 || places[column]! >= start) continue;
        columns[(places[column] = end++)] = column;
        if (column > row) continue;
        // It goes before the diagonal, which moves up by one.
        columns[end - 1] = columns[diagonal + 1]!;
        columns[diagonal++] = column;
        columns[diagonal] = row;
      }
    }
    diagonals[row] = diagonal;
    starts[row + 1] = end;
  }

  const entries = new Float64Array(area * starts[count]!);
  for (let row = 0; row < count; row++) {
    for (let k = starts[row]!; k < starts[row + 1]!; k++) places[columns[k]!] = k;
    for (let m = 2 * row; m < 2 * row + 2 && members[m]! >= 0; m++) {
      for (let k = fineStarts[members[m]!]!, last = fineStarts[members[m]! + 1]!; k < last; k++) {
        const column = pairs[fineColumns[k]!]!;
        if (column < 0) continue;
        for (let i = 0, at = area * places[column]!; i < area; i++) entries[at + i]! += fineEntries[area * k + i]!;
      }
    }
    const corner = area * (diagonals[row]! + 1) - 1;
    if (Math.abs(entries[corner]!) < ROUNDING * weights[row]!) entries[corner] = 0;
  }
  return { count, width, block, starts, diagonals, columns: columns.slice(0, starts[count]), entries, halo };
}

/** Each rank's numbers, end to end. Collective. */
export function gatherAll({ communicator }: Halo, own: Float64Array): Float64Array {
  const messages = communicator.allGather(new Uint8Array(own.buffer, own.byteOffset, own.byteLength));
  const all = new Uint8Array(messages.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const message of messages) all.set(message, (end += message.length) - message.length);
  return new Float64Array(all.buffer);
}

/** All ranks' rows as one matrix on every rank, and the number there of this rank's first row. Collective. */
export function gatherRows(rows: BlockRows): { whole: BlockRows; first: number } {
  const { count, block, halo } = rows;
  const area = block * block;
  const counts = gatherAll(halo, Float64Array.of(count));
  const first = counts.subarray(0, halo.communicator.rank).reduce((sum, each) => sum + each, 0);
  const numbers = new Float64Array(rows.width).map((_, row) => first + row);
  halo.update(numbers, 1);
  const own = { lengths: new Float64Array(count), columns: [] as number[], entries: [] as number[] };
  for (let row = 0; row < count; row++) {
    const places = Array.from({ length: rows.starts[row + 1]! - rows.starts[row]! }, (_, k) => rows.starts[row]! + k);
    own.lengths[row] = places.length;
    for (const k of places.sort((a, b) => numbers[rows.columns[a]!]! - numbers[rows.columns[b]!]!)) {
      own.columns.push(numbers[rows.columns[k]!]!);
      for (let i = 0; i < area; i++) own.entries.push(rows.entries[area * k + i]!);
    }
  }
  const lengths = gatherAll(halo, own.lengths);
  const columns = Int32Array.from(gatherAll(halo, Float64Array.from(own.columns)));
  const entries = gatherAll(halo, Float64Array.from(own.entries));
  const [starts, diagonals] = [new Int32Array(lengths.length + 1), new Int32Array(lengths.length)];
  lengths.forEach((length, row) => {
    starts[row + 1] = starts[row]! + length;
    diagonals[row] = columns.indexOf(row, starts[row]);
  });
  const alone = new Halo(SERIAL, new Map(), new Map());
  const size = lengths.length;
  return { whole: { count: size, width: size, block, starts, diagonals, columns, entries, halo: alone }, first };
}
