import type { Communicator, MeshData } from '@coppice/kernel';
import type { Note, NoteListener } from '@coppice/scheme';
import { quoted } from './read/mesh-format-error.js';

/** A note on part of the input that is left out or changed. */
export const loss = (code: string, message: string): Note => ({ kind: 'loss', code, message });

export const remark = (code: string, message: string): Note => ({ kind: 'remark', code, message });

const MOST_NAMED = 12;

/** Things for a message, as in `the field "u"` or `the fields "u", "v"`. */
export function named(noun: string, names: Iterable<string>): string {
  const all = [...new Set(names)];
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '';
  return `the ${noun}${all.length > 1 ? 's' : ''} ${all.slice(0, MOST_NAMED).map(quoted).join(', ')}${more}`;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Collects what a reader leaves out: one note for each kind of thing, which names them all. */
export class ReaderNotes {
  private readonly notes: Note[] = [];
  private readonly kinds = new Map<string, { code: string; noun: string; names: string[]; why: string }>();

  constructor(private readonly source: string) {}

  /** `clause` follows the name of the file. */
  add(kind: Note['kind'], code: string, clause: string): void {
    const message = `${this.source}: ${clause}.`;
    if (this.notes.at(-1)?.message !== message) this.notes.push({ kind, code, message });
  }

  /** `why` goes on from "the section X is left out". */
  skip(code: string, noun: string, name: string, why = ''): void {
    const key = `${code} ${noun} ${why}`;
    if (!this.kinds.has(key)) this.kinds.set(key, { code, noun, names: [], why });
    this.kinds.get(key)!.names.push(name);
  }

  /** The mesh with these notes after its own. */
  attachTo(data: MeshData): MeshData {
    const skipped = Array.from(this.kinds.values(), ({ code, noun, names, why }) => {
      const verb = new Set(names).size > 1 ? 'are' : 'is';
      return loss(code, `${this.source}: ${named(noun, names)} ${verb} left out${why}.`);
    });
    const notes = [...(data.notes ?? []), ...this.notes, ...skipped];
    return notes.length === 0 ? data : { ...data, notes };
  }
}

const warned = new Set<string>();

/** For callers who give no listener: rank 0 warns of each loss, and only once, since a loop may write many files. */
export function consoleListener({ rank }: Pick<Communicator, 'rank'>): NoteListener {
  return ({ kind, message }) => {
    if (rank !== 0 || kind === 'remark' || warned.has(message)) return;
    warned.add(message);
    console.warn(`coppice: ${message}`);
  };
}
