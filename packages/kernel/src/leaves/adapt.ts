import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { MAX_LEAVES, WILLING } from '../constants.js';
import { MOST_SPARE_BYTES, Spare } from '../spare.js';
import type { CellCursor } from './cell-cursor.js';
import { startWalk, tooManyLeaves, type Leaves } from './leaves.js';

/** How far a forest may adapt. */
export interface AdaptOptions {
  /**
   * Whether a callback is asked again about the leaves that it has made; true by default. Marks make one step. In one
   * call, new children are never coarsened, nor new parents refined.
   */
  readonly recursive?: boolean;
  /** No leaf is refined past this level; 30 by default. */
  readonly maxLevel?: number;
  /** No leaf is coarsened past this level; 0 by default. */
  readonly minLevel?: number;
  /** Stops with an error when one rank's leaves pass this number; 10^9 by default, which is also the most. */
  readonly maxLeaves?: number;
}

/** Positive or true to refine, negative to coarsen. */
export type Vote = (leaf: CellCursor) => number | boolean;

/** Passes on a callback's answer. A promise would count as yes or as no whatever it holds, so it is refused. */
export function answerOf<Answer>(answer: Answer): Answer {
  if (typeof answer !== 'object' || !(answer instanceof Promise)) return answer;
  throw new InputError(
    'The callback returned a promise, but must answer at once. Work out marks first, and pass those.',
  );
}

const spare = new Spare<Uint8Array>();

/** The first leaf from this one on that has a mark, or else the end. */
function nextMarked(marks: ArrayLike<number | boolean>, leaf: number): number {
  while (leaf < marks.length && !marks[leaf]) leaf++;
  return leaf;
}

/** One pass along the curve that turns old levels into new ones. It needs no branch table. */
export class Adaptation {
  levels: Uint8Array;
  count = 0;
  private readonly maxLevel: number;
  private readonly minLevel: number;
  private readonly maxLeaves: number;
  private readonly recursive: boolean;

  constructor(
    private readonly old: Leaves,
    private readonly vote: Vote,
    options: AdaptOptions,
  ) {
    this.maxLevel = options.maxLevel ?? MAX_LEVEL;
    this.minLevel = options.minLevel ?? 0;
    this.maxLeaves = Math.min(options.maxLeaves ?? MAX_LEAVES, MAX_LEAVES);
    this.recursive = options.recursive ?? true;
    const length = Math.min(this.maxLeaves, Math.ceil(1.5 * old.levels.length));
    this.levels = spare.take((kept) => kept.length >= length)?.subarray(0, this.maxLeaves) ?? new Uint8Array(length);
  }

  /** With `marks`, the leaves whose mark is 0 are kept without a vote. */
  run(marks?: ArrayLike<number | boolean>): void {
    const { vote, minLevel, maxLevel } = this;
    const old = this.old.levels;
    const cursor = startWalk(this.old);
    for (let index = 0; index < old.length; index++) {
      if (marks !== undefined && !marks[index]) {
        const first = index;
        index = nextMarked(marks, first);
        this.keep(first, index);
        if (index === old.length) return;
        cursor.passOver(old, first, index);
      }
      const level = old[index]!;
      cursor.descendTo(level);
      cursor.index = index;
      const wish = +answerOf(vote(cursor));
      if (wish > 0 && level < maxLevel) this.split(cursor, 0);
      else if (wish < 0 && level > minLevel) this.pushWilling(cursor);
      else this.push(level);
      cursor.advance();
    }
  }

  /** Puts the cursor's element in place of the last `children` leaves, and goes on upwards while families agree. */
  merge(cursor: CellCursor, children: number): void {
    this.count -= children;
    if (this.recursive && cursor.level > this.minLevel && +this.vote(cursor) < 0) this.pushWilling(cursor);
    else this.push(cursor.level);
  }

  /** The new levels. It is of no more use. */
  finish(): Uint8Array {
    if (this.count <= MOST_SPARE_BYTES) spare.keep(this.levels);
    return this.levels.slice(0, this.count);
  }

  private push(level: number): void {
    if (this.count === this.levels.length) this.makeRoom(1);
    this.levels[this.count++] = level;
  }

  private keep(from: number, to: number): void {
    if (this.count + to - from > this.levels.length) this.makeRoom(to - from);
    const { levels } = this;
    const old = this.old.levels;
    if (to - from > 64) levels.set(old.subarray(from, to), this.count);
    else for (let leaf = from, at = this.count; leaf < to; leaf++, at++) levels[at] = old[leaf]!;
    this.count += to - from;
  }

  private pushWilling(cursor: CellCursor): void {
    const mark = cursor.level | WILLING;
    this.push(mark);
    const slot = cursor.slots[cursor.level]!;
    if (cursor.tables.slotIsLast[slot] === 0) return;
    // Leaves of this level that come just before a last child can only be its siblings.
    const children = cursor.tables.slotChild[slot]! + 1;
    if (children > this.count) return;
    for (let at = this.count - children; at < this.count; at++) if (this.levels[at] !== mark) return;
    cursor.toAncestor(cursor.level - 1);
    this.merge(cursor, children);
  }

  /** `waiting` counts the later siblings of the element and of its ancestors, for which there must be room too. */
  private split(cursor: CellCursor, waiting: number): void {
    const children = cursor.tables.slotChildCount[cursor.slots[cursor.level]!]!;
    const level = cursor.level + 1;
    if (this.count + children + waiting > this.levels.length) this.makeRoom(children + waiting);
    let { levels, count } = this;
    if (!this.recursive || level === this.maxLevel) {
      for (let child = 0; child < children; child++) levels[count + child] = level;
      this.count = count + children;
      return;
    }
    const { vote } = this;
    cursor.toChild(0);
    for (let left = children; ; cursor.toSibling()) {
      left--;
      const wish = vote(cursor);
      if (wish !== false && +wish > 0) {
        this.count = count;
        this.split(cursor, waiting + left);
        ({ levels, count } = this);
      } else levels[count++] = level;
      if (left === 0) break;
    }
    this.count = count;
    cursor.toAncestor(level - 1);
  }

  /**
   * Pages that are never touched cost nothing, so it grows in large steps. The first are small: V8 drops a compiled
   * loop at a call that it has never seen.
   */
  private makeRoom(more: number): void {
    if (this.count + more > this.maxLeaves) throw tooManyLeaves(this.maxLeaves);
    const larger = new Uint8Array(Math.min(this.maxLeaves, (this.count < 4096 ? 2 : 8) * (this.count + more)));
    larger.set(this.levels);
    this.levels = larger;
  }
}
