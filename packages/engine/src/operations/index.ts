import type { Operation } from '../operation.js';

const OPERATIONS = new Map<string, Operation>([['echo', ({ value }) => value]]);

/** The operation of this name, if there is one. It is a promise while its module has yet to load. */
export function findOperation(name: string): Operation | undefined | Promise<Operation | undefined> {
  return OPERATIONS.get(name);
}
