import { bytesOf, float64View, viewLike, type NumberArray } from '../../arrays.js';
import type { Communicator } from '../../ranks/communicator.js';
import { selectTrees, type Submesh } from './submesh.js';

const KINDS: readonly NumberArray[] = [new Uint8Array(), new Int32Array(), new Float64Array()];

const padded = (length: number): number => 8 * Math.ceil(length / 8);

/** A message that holds plain values and the typed arrays of a mesh: a length, JSON, then the arrays' bytes. */
export function pack(value: unknown): Uint8Array {
  const arrays: [start: number, bytes: Uint8Array][] = [];
  let end = 0;
  const json = JSON.stringify(value, function (this: Record<string, unknown>, key, plain: unknown) {
    const array = this[key];
    const kind = KINDS.findIndex((model) => array instanceof model.constructor);
    if (kind < 0) return plain;
    const [start, bytes] = [end, bytesOf(array as NumberArray)];
    arrays.push([start, bytes]);
    end += padded(bytes.length);
    return { $: [kind, start, bytes.length] };
  });
  const text = new TextEncoder().encode(json);
  const base = 8 + padded(text.length);
  const message = new Uint8Array(base + end);
  float64View(message)[0] = text.length;
  message.set(text, 8);
  for (const [start, bytes] of arrays) message.set(bytes, base + start);
  return message;
}

/** The arrays of the result are views of the message. */
export function unpack<T>(message: Uint8Array): T {
  const length = float64View(message)[0]!;
  const body = message.subarray(8 + padded(length));
  const json = new TextDecoder().decode(message.slice(8, 8 + length));
  return JSON.parse(json, (_, value: { $?: [number, number, number] } | null) => {
    if (value?.$ === undefined) return value;
    const [kind, start, size] = value.$;
    return viewLike(KINDS[kind]!, body.subarray(start, start + size));
  }) as T;
}

/** Sends each rank the trees of a submesh with these indices, and returns the submeshes that arrive. */
export function exchangeTrees(
  communicator: Communicator,
  submesh: Submesh,
  lists: ReadonlyMap<number, Int32Array>,
): Submesh[] {
  const outgoing = new Map(Array.from(lists, ([rank, trees]) => [rank, pack(selectTrees(submesh, trees))]));
  return Array.from(communicator.exchange(outgoing).values(), unpack<Submesh>);
}
