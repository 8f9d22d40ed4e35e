import type { Note } from '@coppice/scheme';
import type { Chunks } from '../syntax/encode.js';

/** A case that is ready to be written. */
export class Draft {
  /** By path: the content, which is gzipped if the path says so, or what to copy. A folder's path ends in a slash. */
  readonly files = new Map<string, Chunks | { readonly copyOf: string }>();
  readonly notes: Note[] = [];

  loss(code: string, message: string): void {
    this.notes.push({ kind: 'loss', code, message });
  }

  remark(code: string, message: string): void {
    this.notes.push({ kind: 'remark', code, message });
  }
}

/** A few names, for a note. */
export const listed = (names: readonly string[]): string =>
  names.length > 8 ? `${names.slice(0, 8).join(', ')} and ${names.length - 8} more` : names.join(', ');
