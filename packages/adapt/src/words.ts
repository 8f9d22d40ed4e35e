import type { Communicator } from '@coppice/kernel';
import type { NoteListener } from '@coppice/scheme';

/** Such as "1,310 points", or the number alone. */
export function counted(count: number, thing?: string): string {
  const number = count.toLocaleString('en');
  return thing === undefined ? number : `${number} ${thing}${count === 1 ? '' : 's'}`;
}

/** Names from a file, quoted and between commas. */
export const listed = (names: readonly string[]): string =>
  [...new Set(names)].map((name) => JSON.stringify(name)).join(', ');

/** Without a listener, nothing is lost in silence either: rank 0 warns on the console. */
export const listenerOf = (onNote: NoteListener | undefined, { rank }: Communicator): NoteListener =>
  onNote ?? (({ kind, message }) => void (kind !== 'remark' && rank === 0 && console.warn(`coppice: ${message}`)));
