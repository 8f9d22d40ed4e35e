import { InputError, LimitError } from '@coppice/scheme';
import { StaleHandleError } from './handles.js';

/** The protocol's version differs, or no operation has the name. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';
}

/** What V8 says when there is no room for a typed array. It has no type or code of its own. */
const NO_ROOM = /^(Array buffer allocation failed|Invalid typed array length: \d{10})/;

function kindOf(error: Error): string {
  if (error instanceof ProtocolError) return 'protocol';
  if (error instanceof StaleHandleError) return 'handle';
  if (error instanceof LimitError || NO_ROOM.test(error.message)) return 'limit';
  if (error instanceof InputError) return 'input';
  if ('syscall' in error) return 'system';
  return error instanceof RangeError || error instanceof TypeError ? 'argument' : 'internal';
}

/** An error as the client gets it: its kind, and plain properties such as `limit`, `file`, `line` or `code`. */
export function describeError(thrown: unknown): Record<string, unknown> {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  // A file's error keeps the operating system's as its cause.
  const properties = Object.entries({ ...(error.cause instanceof Error && error.cause), ...error });
  const plain = properties.filter(([, value]) => ['string', 'number', 'boolean'].includes(typeof value));
  const { name, message, stack } = error;
  const kind = kindOf(error);
  return { ...(kind === 'limit' && { limit: 'memory' }), ...Object.fromEntries(plain), kind, name, message, stack };
}
