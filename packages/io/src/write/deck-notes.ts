import type { MeshData } from '@coppice/kernel';
import type { Note } from '@coppice/scheme';

/** Whether a deck's cards and types are lost depends on what is written. These notes wait for that, by the mesh's groups. */
const waiting = new WeakMap<object, readonly Note[]>();

const isOnDeck = ({ code }: Note): boolean => code === 'deck-cards' || code === 'deck-elements';

/** @internal Leaves the reader's notes on a deck to the writers, and returns its other notes. */
export function deferDeckNotes({ notes = [], groups }: MeshData): Note[] {
  if (groups !== undefined) waiting.set(groups, notes.filter(isOnDeck));
  return notes.filter((note) => !isOnDeck(note));
}

/** The deferred notes that hold for a file which keeps so much of the deck. */
export function deferredNotes({ groups }: MeshData, kept: 'nothing' | 'elements' | 'all'): readonly Note[] {
  const notes = (kept !== 'all' && groups && waiting.get(groups)) || [];
  return notes.filter(({ code }) => kept === 'nothing' || code === 'deck-cards');
}
