import { batches, bytesOf, utf8 } from '../write/chunks.js';
import type { CornerOrders } from '../write/flat/corner-orders.js';
import type { Elements, FlatMesh } from '../write/flat/flat-mesh.js';
import type { Selection } from '../write/flat/selections.js';
import type { FilePart } from '../write/mesh-writer.js';

/** The bytes of one value. */
export const WIDTHS = { char: 1, int32: 4, float32: 4, float64: 8 } as const;

/** An array of a file, of which each rank may hold a share. The parts give its values in little-endian bytes. */
export interface SharedArray {
  readonly type: keyof typeof WIDTHS;
  /** Of the whole, with the last index running fastest. */
  readonly shape: readonly number[];
  readonly parts: readonly FilePart[];
}

export const bytesIn = ({ type, shape }: SharedArray): number => shape.reduce((all, each) => all * each, WIDTHS[type]);

/** Integers that all ranks know. */
export const integers = (values: readonly number[], shape: readonly number[] = [values.length]): SharedArray => ({
  type: 'int32',
  shape,
  parts: [bytesOf(Int32Array.from(values))],
});

export const characters = (text: string): SharedArray => ({ type: 'char', shape: [utf8(text).length], parts: [text] });

/** This rank's share of a list: a value for each of `count` items, made when it is asked for. */
export function share(type: 'int32' | 'float64', count: number, valueAt: (item: number) => number): FilePart {
  const make = (from: number, to: number): ArrayBufferView => {
    const values = type === 'int32' ? new Int32Array(to - from) : new Float64Array(to - from);
    for (let item = from; item < to; item++) values[item - from] = valueAt(item);
    return values;
  };
  return { shares: batches(count, make) };
}

/** A value for each member of some selections, one selection after the other. */
export function valuesOf(
  type: 'int32' | 'float64',
  selections: readonly Selection[],
  valueAt: (member: number) => number,
): SharedArray {
  return {
    type,
    shape: [selections.reduce((sum, { total }) => sum + total, 0)],
    parts: selections.map(({ members }) => share(type, members.length, (i) => valueAt(members[i]!))),
  };
}

/** The points of some elements that have `width` each, counted from 1. */
export function connectivityOf(
  elements: Elements,
  { members, total }: Selection,
  orders: CornerOrders,
  width: number,
): SharedArray {
  const points = new Float64Array(27);
  const make = (from: number, to: number): Int32Array => {
    const values = new Int32Array((to - from) * width);
    for (let i = from, at = 0; i < to; i++) {
      elements.pointsAt(members[i]!, orders, points);
      for (let node = 0; node < width; node++) values[at++] = points[node]! + 1;
    }
    return values;
  };
  return { type: 'int32', shape: [total, width], parts: [{ shares: batches(members.length, make) }] };
}

/** A value for each point. */
export const onPoints = (mesh: FlatMesh, valueAt: (point: number) => number): SharedArray => ({
  type: 'float64',
  shape: [mesh.totalPoints],
  parts: [share('float64', mesh.pointCount, valueAt)],
});
