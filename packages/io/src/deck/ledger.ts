import type { Note } from '@coppice/scheme';
import type { Card } from '../read/abaqus/model.js';
import { MeshFormatError, type Fail } from '../read/mesh-format-error.js';
import { titleOf } from './text.js';

/** `file:line` of the place at which this fails. */
function placeOf(fail: Fail): string {
  try {
    return fail('');
  } catch (error) {
    if (error instanceof MeshFormatError) return `${error.file}:${error.line}`;
    throw error;
  }
}

/** Something in the deck that the new cells may be unable to hold. */
export interface Citation {
  /** Such as "the set FIX". */
  readonly what: string;
  readonly fail: Fail;
  /** Whether the solution depends on it. */
  readonly isVital: boolean;
}

/** What a card cites, at one of its rows or as a whole. */
export const citedBy = (card: Card, { fail }: { readonly fail: Fail } = card.keyword): Citation => ({
  what: titleOf(card),
  fail,
  isVital: true,
});

/**
 * Hears of all that cannot follow the mesh. For a whole deck it refuses what would change the solution, and for the mesh
 * alone it gives notes. A trial only lists the elements at which something would be lost.
 */
export class Ledger {
  readonly notes: Note[] = [];
  /** In a trial: the elements that must stay as they are. */
  readonly needed = new Set<number>();
  /** In a trial: the first thing that tells elements or faces apart which new cells would merge. */
  firstMerged: string | undefined;
  private readonly said = new Set<string>();

  constructor(readonly purpose: 'deck' | 'mesh' | 'trial') {}

  /** Says a thing once, however many lines it holds for. */
  note(kind: Note['kind'], code: string, fail: Fail, message: string): void {
    if (this.purpose === 'trial' || this.said.has(message)) return;
    this.said.add(message);
    this.notes.push({ kind, code, message: `${placeOf(fail)}: ${message}.` });
  }

  refuse(fail: Fail, cause: string, remedy: string): void {
    if (this.purpose === 'deck') fail(cause, remedy);
    this.note('loss', 'deck-changed', fail, `${cause}. ${remedy}`);
  }

  /** The new cells do not tell these elements, or faces of them, from their neighbours. */
  loseElements(elements: readonly number[], cited: Citation): void {
    if (this.purpose === 'trial') this.firstMerged ??= `${cited.what} (${placeOf(cited.fail)})`;
    this.lose(elements, cited, `${cited.what} has a border that the new elements do not follow`);
  }

  /** The new cells lack a node of these elements. If `isSlight`, its neighbours nearly make up for it. */
  loseNode(elements: Iterable<number>, label: number, cited: Citation, isSlight: boolean): void {
    const cause = isSlight
      ? `${cited.what} changes slightly, since the new elements lack some of its nodes`
      : `${cited.what} needs node ${label}, which the new elements do not have`;
    this.lose(elements, { ...cited, isVital: cited.isVital && !isSlight }, cause);
  }

  private lose(elements: Iterable<number>, { fail, isVital }: Citation, cause: string): void {
    if (this.purpose === 'trial') for (const element of elements) this.needed.add(element);
    else if (!isVital) this.note('loss', 'deck-changed', fail, cause);
    else this.refuse(fail, cause, "Keep the elements' order, or start anew from this deck without its checkpoint");
  }
}
