import type { Communicator } from '@coppice/kernel';
import type { Note, NoteListener } from '@coppice/scheme';

/** A note on part of the input that is left out or changed. */
export const loss = (code: string, message: string): Note => ({ kind: 'loss', code, message });

const warned = new Set<string>();

/** For callers who give no listener: rank 0 warns of each loss, and only once, since a loop may write many files. */
export function consoleListener({ rank }: Pick<Communicator, 'rank'>): NoteListener {
  return ({ kind, message }) => {
    if (rank !== 0 || kind === 'remark' || warned.has(message)) return;
    warned.add(message);
    console.warn(`coppice: ${message}`);
  };
}
