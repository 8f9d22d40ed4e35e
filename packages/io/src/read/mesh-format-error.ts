import { InputError } from '@coppice/scheme';

/** A place in a file: a line, from 1, or in binary data a byte, from 0. Empty for the file as a whole. */
export interface FilePlace {
  readonly line?: number;
  readonly byte?: number;
}

/** A fault in a mesh file. The message reads `file:line: cause. Remedy.` */
export class MeshFormatError extends InputError {
  override name = 'MeshFormatError';
  readonly file: string;
  readonly line: number | undefined;
  readonly byte: number | undefined;
  override readonly cause: string;
  readonly remedy: string;

  constructor(file: string, place: FilePlace, cause: string, remedy: string) {
    const where = place.line !== undefined ? `:${place.line}` : place.byte !== undefined ? `, byte ${place.byte}` : '';
    super(`${file}${where}: ${cause}. ${remedy}.`);
    this.file = file;
    this.line = place.line;
    this.byte = place.byte;
    this.cause = cause;
    this.remedy = remedy;
  }
}

/** Throws a `MeshFormatError` at the place that is being read. */
export type Fail = (cause: string, remedy?: string) => never;

export const EXPORT_AGAIN = 'Correct the file or export the mesh again';
export const CUT_OFF = 'It seems cut off: copy or export it again';

/** Fails for the file as a whole. */
export const failIn =
  (file: string): Fail =>
  (cause, remedy = EXPORT_AGAIN) => {
    throw new MeshFormatError(file, {}, cause, remedy);
  };

/** A piece of a file, made short and safe to print on a terminal. */
export function quoted(text: string): string {
  return `"${text.slice(0, 40).replace(/\p{C}/gu, '?')}${text.length > 40 ? '...' : ''}"`;
}
