import { InputError } from '@coppice/scheme';
import { arrayLike, bytesOf, viewLike, type NumberArray } from '../arrays.js';
import type { Communicator } from './communicator.js';

/** By rank: places in an array. */
export type Places = ReadonlyMap<number, Int32Array>;

/** How many values each of `count` items has in an array. */
export function componentsOf(values: ArrayLike<number>, count: number, items: string): number {
  if (count === 0 && values.length === 0) return 1;
  if (values.length > 0 && values.length % count === 0) return values.length / count;
  throw new InputError(
    `Expected the same number of values for each of ${count} ${items}, but got ${values.length} in all.`,
  );
}

export function checkCount(what: string, given: number, expected: number): void {
  if (given !== expected) throw new InputError(`Expected ${expected} ${what}, one per cell, but got ${given}.`);
}

/** A fixed pattern of copies between ranks. What one rank lists as originals, its partner lists as copies, in step. */
export class Halo {
  constructor(
    readonly communicator: Communicator,
    readonly originals: Places,
    readonly copies: Places,
  ) {}

  /** Overwrites each copy with its original; with 'max', only if that is larger. Collective. */
  update(values: NumberArray, components: number, mode: 'set' | 'max' = 'set'): void {
    this.transfer(this.originals, this.copies, values, components, mode);
  }

  /** @internal Adds each copy to its original, in the order of the ranks. */
  addToOriginals(values: NumberArray, components: number): void {
    this.transfer(this.copies, this.originals, values, components, 'add');
  }

  /** @internal The same pattern one level down, where item i is made of the places `partsOf(i)`. */
  expand(partsOf: (item: number, add: (place: number) => void) => void): Halo {
    const expandAll = (places: Places): Places =>
      new Map(
        Array.from(places, ([rank, items]) => {
          const parts: number[] = [];
          const add = (place: number): number => parts.push(place);
          for (const item of items) partsOf(item, add);
          return [rank, Int32Array.from(parts)];
        }),
      );
    return new Halo(this.communicator, expandAll(this.originals), expandAll(this.copies));
  }

  private transfer(
    from: Places,
    to: Places,
    values: NumberArray,
    components: number,
    mode: 'set' | 'max' | 'add',
  ): void {
    if (this.communicator.size === 1) return;
    const outgoing = new Map<number, Uint8Array>();
    for (const [rank, places] of from) {
      const packed = arrayLike(values, places.length * components);
      for (let i = 0, at = 0; i < places.length; i++) {
        for (let component = 0; component < components; component++)
          packed[at++] = values[places[i]! * components + component]!;
      }
      outgoing.set(rank, bytesOf(packed));
    }
    for (const [rank, message] of this.communicator.exchange(outgoing)) {
      const places = to.get(rank);
      const packed = viewLike(values, message);
      if (places === undefined || packed.length !== places.length * components) {
        throw new InputError(
          `Ranks ${rank} and ${this.communicator.rank} exchange arrays of different kinds or sizes.`,
        );
      }
      for (let i = 0, at = 0; i < places.length; i++) {
        for (let place = places[i]! * components, end = place + components; place < end; place++, at++) {
          if (mode === 'add') values[place]! += packed[at]!;
          else if (mode === 'set' || packed[at]! > values[place]!) values[place] = packed[at]!;
        }
      }
    }
  }
}
