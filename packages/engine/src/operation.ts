// What an operation sees of the protocol.
import type { Communicator, NumberArray } from '@coppice/kernel';
import type { NoteListener } from '@coppice/scheme';

/** An object that stays in the engine. Each one in a result gets a new number, which the client must free. */
export class Handle<Target = unknown> {
  constructor(
    /** Tells the client what to wrap it in, such as 'forest'. */
    readonly kind: string,
    readonly target: Target,
    /** Sent along with the number, to spare the client a call for each count. */
    readonly facts?: Value,
  ) {}
}

/** An array of a result, with its extents, slowest first. A bare typed array has one dimension. */
export class Shaped {
  constructor(
    readonly values: NumberArray,
    readonly shape: readonly number[],
  ) {
    if (shape.reduce((product, extent) => product * extent, 1) !== values.length) {
      throw new Error(`${values.length} values do not have the shape (${shape.join(', ')})`);
    }
  }
}

/** What crosses the wire. Nil arrives as `undefined`. An `object` is a list, a plain object or a `Map` of values. */
export type Value = undefined | null | boolean | number | string | NumberArray | Shaped | Handle | object;

/** A call's arguments by name. Nobody has checked their types. Arrays are flat, and the operation's to keep. */
export type Arguments = Readonly<Record<string, Value>>;

export interface Context {
  /** `SERIAL`, or the ranks of the client's MPI communicator. */
  readonly communicator: Communicator;
  /** Notes go to the client with the reply, also if the call fails. */
  readonly onNote: NoteListener;
}

export type Operation = (args: Arguments, context: Context) => Value | Promise<Value>;

/** The shapes of the arrays that arrived with other than one dimension. */
export const arrivedShapes = new WeakMap<NumberArray, readonly number[]>();

/** The extents that the client gave to an array among the arguments. */
export function shapeOf(values: NumberArray): readonly number[] {
  return arrivedShapes.get(values) ?? [values.length];
}
