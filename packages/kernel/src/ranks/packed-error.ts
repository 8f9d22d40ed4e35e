import { InputError, LimitError, type Limit } from '@coppice/scheme';

/** An error as JSON can carry it from rank to rank. */
export interface PackedError {
  readonly isInputError: boolean;
  readonly message: string;
  /** Name, stack, rank, and plain properties such as `code` or `line`. */
  readonly properties: Record<string, unknown>;
}

const BUILT_IN = [RangeError, TypeError, SyntaxError, ReferenceError];

export function packError(thrown: unknown, rank: number): PackedError {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const plain = Object.entries(error).filter(([, value]) => ['string', 'number', 'boolean'].includes(typeof value));
  return {
    isInputError: error instanceof InputError,
    message: error.message,
    properties: { ...Object.fromEntries(plain), name: error.name, stack: error.stack, rank },
  };
}

export function unpackError({ isInputError, message, properties }: PackedError): Error {
  if (isInputError && 'limit' in properties)
    return Object.assign(new LimitError(properties['limit'] as Limit, message), properties);
  const Kind = isInputError ? InputError : (BUILT_IN.find(({ name }) => name === properties['name']) ?? Error);
  return Object.assign(new Kind(message), properties);
}
