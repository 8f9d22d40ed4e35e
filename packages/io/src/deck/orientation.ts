import { SHAPES, signedVolume } from '@coppice/scheme';
import { MIRROR } from '../write/flat/corner-orders.js';
import type { ElementFrame } from './element-frame.js';

/** The dot product of the edges from corner 0 to corner `i` of one cell and to corner `k` of another. */
function agreement(a: Float64Array, i: number, b: Float64Array, k: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) sum += (a[3 * i + axis]! - a[axis]!) * (b[3 * k + axis]! - b[axis]!);
  return sum;
}

/** Turns the axes of a quad or a hex to those of the element that it comes from. */
function alignAxes(dimension: number, own: Float64Array, parent: Float64Array, order: Uint8Array): void {
  let taken = 0;
  order.fill(0);
  for (let axis = 0; axis < dimension; axis++) {
    let [best, most] = [0, 0];
    for (let step = 1; step < 1 << dimension; step *= 2) {
      const value = agreement(own, step, parent, 1 << axis);
      if ((taken & step) === 0 && (best === 0 || Math.abs(value) > Math.abs(most))) [best, most] = [step, value];
    }
    taken |= best;
    for (let corner = 0; corner < 1 << dimension; corner++)
      if (((corner >> axis) & 1) === +(most >= 0)) order[corner]! |= best;
  }
}

/** Most children are their parent, shrunk and shifted. */
function isScaledCopy(own: Float64Array, parent: Float64Array, count: number): boolean {
  const scale = agreement(own, 1, parent, 1) / agreement(parent, 1, parent, 1);
  for (let at = 3; at < 3 * count; at += 3)
    for (let axis = 0; axis < 3; axis++)
      if (own[at + axis]! - own[axis]! !== scale * (parent[at + axis]! - parent[axis]!)) return false;
  return scale > 0;
}

const ordered = new Float64Array(24);

/**
 * Writes which of a cell's corners to take in turn, so that it has the normal or direction of the element that it comes
 * from, and its axes where it can. Both are given in their tree's coordinates. `flip` asks for the other handedness.
 */
export function orient(shape: number, own: Float64Array, source: ElementFrame, flip: boolean, order: Uint8Array): void {
  const { shape: parentShape, corners: parent } = source;
  const { corners, dimension, name } = SHAPES[shape]!;
  const isAlike = shape === parentShape;
  if (isAlike && !flip && isScaledCopy(own, parent, corners.length)) {
    for (let i = 0; i < corners.length; i++) order[i] = i;
    return;
  }
  const upsideDown = isAlike && name === 'prism' && agreement(own, 3, parent, 3) < 0;
  if (isAlike && (name === 'hex' || name === 'quad')) alignAxes(dimension, own, parent, order);
  else for (let i = 0; i < corners.length; i++) order[i] = upsideDown ? (i + 3) % 6 : i;
  for (let i = 0; i < 3 * corners.length; i++) ordered[i] = own[3 * order[(i / 3) | 0]! + (i % 3)]!;
  if ((signedVolume(shape, ordered) < 0 === source.isMirrored) !== flip) return;
  for (let i = 0; i < corners.length; i++) {
    const other = Number(MIRROR[name][i]);
    if (other > i) [order[i], order[other]] = [order[other]!, order[i]!];
  }
}

/** Whether a cell has the corners of an element. Writes its own number for each of them. */
export function sameCorners({ shape, corners: element }: ElementFrame, own: Float64Array, order: Uint8Array): boolean {
  const end = 3 * SHAPES[shape]!.corners.length;
  const size = Math.sqrt(agreement(own, 1, own, 1));
  const gap = (i: number, k: number): number =>
    Math.abs(element[i]! - own[k]!) + Math.abs(element[i + 1]! - own[k + 1]!) + Math.abs(element[i + 2]! - own[k + 2]!);
  for (let i = 0; i < end; i += 3) {
    let k = 0;
    while (k < end && gap(i, k) > 1e-6 * size) k += 3;
    if (k === end) return false;
    order[i / 3] = k / 3;
  }
  return true;
}
