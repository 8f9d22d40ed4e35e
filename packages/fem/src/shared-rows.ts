import type { Communicator } from '@coppice/kernel';
import { componentsOf } from './space.js';

type Places = Map<number, Int32Array>;

const bytesOf = (values: Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
const numbersOf = (bytes: Uint8Array): Float64Array =>
  new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);

/** The first global row of each rank, and last their number. Collective. */
export function rowOffsets(communicator: Communicator, ownedCount: number): Float64Array {
  const counts = communicator.allGather(bytesOf(Float64Array.of(ownedCount)));
  const offsets = new Float64Array(counts.length + 1);
  counts.forEach((count, rank) => (offsets[rank + 1] = offsets[rank]! + numbersOf(count)[0]!));
  return offsets;
}

/** The rows of a vector on one rank: those that it owns, and then copies of other ranks'. All methods are collective. */
export class SharedRows {
  readonly count: number;
  readonly ownedCount: number;
  readonly firstOwned: number;
  readonly globalCount: number;
  /** By rank: the copies of its rows here, and the rows here of which it has copies. Partners list them in step. */
  private readonly copies: Places = new Map();
  private readonly originals: Places = new Map();

  /** `foreign` has the global number of each copy. */
  constructor(
    readonly communicator: Communicator,
    readonly offsets: Float64Array,
    readonly foreign: ArrayLike<number>,
  ) {
    this.firstOwned = offsets[communicator.rank]!;
    this.ownedCount = offsets[communicator.rank + 1]! - this.firstOwned;
    this.count = this.ownedCount + foreign.length;
    this.globalCount = offsets.at(-1)!;
    const byOwner = new Map<number, number[]>();
    for (let i = 0; i < foreign.length; i++) {
      const owner = offsets.findLastIndex((first) => first <= foreign[i]!);
      (byOwner.get(owner) ?? byOwner.set(owner, []).get(owner)!).push(this.ownedCount + i);
    }
    for (const [owner, rows] of byOwner) this.copies.set(owner, Int32Array.from(rows));
    const asked = this.send(this.copies, (rows) => Float64Array.from(rows, (row) => this.globalIndex(row)));
    for (const [rank, numbers] of asked)
      this.originals.set(
        rank,
        Int32Array.from(numbers, (n) => n - this.firstOwned),
      );
  }

  globalIndex(row: number): number {
    return row < this.ownedCount ? this.firstOwned + row : this.foreign[row - this.ownedCount]!;
  }

  /** Overwrites the copies with their owners' rows. */
  share(values: Float64Array): void {
    this.combine(this.originals, this.copies, values, (_, sent) => sent);
  }

  /** Gives every rank the sum of all ranks' values of a row, or what else `combine` makes of them. */
  sum(values: Float64Array, combine: (a: number, b: number) => number = (a, b) => a + b): void {
    this.combine(this.copies, this.originals, values, combine);
    this.share(values);
  }

  /** The scalar product of two vectors whose copies are up to date. */
  dot(a: Float64Array, b: Float64Array): number {
    let sum = 0;
    for (let i = 0, end = this.ownedCount * componentsOf(this, a); i < end; i++) sum += a[i]! * b[i]!;
    return this.communicator.allReduce(Float64Array.of(sum), 'sum')[0]!;
  }

  /** Gives each copy, in turn, the list of numbers that `describe` gives for its original. */
  fetchLists(describe: (row: number) => number[]): Float64Array[] {
    const lists: Float64Array[] = [];
    const withLength = (row: number): number[] => ((list) => [list.length, ...list])(describe(row));
    for (const [rank, numbers] of this.send(this.originals, (rows) =>
      Float64Array.from([...rows].flatMap(withLength)),
    )) {
      let at = 0;
      for (const row of this.copies.get(rank)!)
        lists[row - this.ownedCount] = numbers.subarray(at + 1, (at += 1 + numbers[at]!));
    }
    return lists;
  }

  private send(lists: Places, pack: (rows: Int32Array) => Float64Array): [rank: number, numbers: Float64Array][] {
    if (this.communicator.size === 1) return [];
    const outgoing = new Map(Array.from(lists, ([rank, rows]) => [rank, bytesOf(pack(rows))]));
    return Array.from(this.communicator.exchange(outgoing), ([rank, bytes]) => [rank, numbersOf(bytes)]);
  }

  private combine(from: Places, to: Places, values: Float64Array, merge: (own: number, sent: number) => number): void {
    const width = componentsOf(this, values);
    const pack = (rows: Int32Array): Float64Array => {
      const packed = new Float64Array(width * rows.length);
      for (let i = 0, at = 0; i < rows.length; i++)
        for (let k = width * rows[i]!, end = k + width; k < end; k++) packed[at++] = values[k]!;
      return packed;
    };
    for (const [rank, packed] of this.send(from, pack)) {
      const rows = to.get(rank)!;
      for (let i = 0, at = 0; i < rows.length; i++)
        for (let k = width * rows[i]!, end = k + width; k < end; k++) values[k] = merge(values[k]!, packed[at++]!);
    }
  }
}

/** The places of the entries that are not 0, ascending. */
export function placesOfMarks(marks: Float64Array | Uint8Array): Int32Array {
  const places: number[] = [];
  for (let i = 0; i < marks.length; i++) if (marks[i] !== 0) places.push(i);
  return Int32Array.from(places);
}
