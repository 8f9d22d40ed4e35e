import type { ElementOperations } from '@coppice/scheme';

/** The name of an operation. */
export type Operation = keyof ElementOperations;
/** An operation with its arguments. */
export type Call = { [Name in Operation]: [Name, ...Parameters<ElementOperations[Name]>] }[Operation];
type ResultOf<C extends Call> = ReturnType<ElementOperations[C[0]]>;

/** Ends the check of one law. Its message is the failure's cause. */
export class Breach extends Error {}

/** A value of the element interface, as it would be written in code. */
export function show(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'string') return `'${value}'`;
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  if ('entities' in value && 'name' in value) return `the shape ${String(value.name)}`;
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${show(field)}`);
  return `{ ${fields.join(', ')} }`;
}

/** Whether `found` has all that `wanted` has. Coordinates may differ by rounding; whole numbers may not. */
function matches(found: unknown, wanted: unknown): boolean {
  if (found === wanted) return true;
  if (typeof found === 'number' && typeof wanted === 'number') return Math.abs(found - wanted) <= Number.EPSILON;
  if (typeof found !== 'object' || typeof wanted !== 'object' || found === null || wanted === null) return false;
  if (Array.isArray(wanted)) {
    return Array.isArray(found) && found.length === wanted.length && wanted.every((at, i) => matches(found[i], at));
  }
  return Object.entries(wanted).every(([key, field]) => matches((found as Record<string, unknown>)[key], field));
}

const showCall = ([name, ...values]: Call): string => `${name}(${values.map(show).join(', ')})`;

/** Frozen arguments make an operation that writes to one throw, and keep it from spoiling later checks. */
function freeze(value: unknown): void {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return;
  Object.values(Object.freeze(value)).forEach(freeze);
}

/** Calls the operations of a scheme, and throws a `Breach` that quotes the call when one goes wrong. */
export class Probe {
  constructor(private readonly scheme: ElementOperations) {}

  /** The result of a call. */
  ask<const C extends Call>(call: C): ResultOf<C> {
    const [name, ...values] = call;
    values.forEach(freeze);
    try {
      return (this.scheme[name] as (...values: unknown[]) => ResultOf<C>)(...values);
    } catch (error) {
      throw new Breach(`${showCall(call)} throws: ${error instanceof Error ? error.message : String(error)}`);
    }
  }

  /** Holds a call to a result. `because` says where that comes from, and is followed by it. */
  expect<const C extends Call>(call: C, wanted: ResultOf<C>, because: string): void {
    const found = this.ask(call);
    if (!matches(found, wanted)) this.reject(call, found, `${because} ${show(wanted)}`);
  }

  /** Fails a call whose result was `found`. */
  reject(call: Call, found: unknown, objection: string): never {
    throw new Breach(`${showCall(call)} gives ${show(found)}, but ${objection}.`);
  }
}
