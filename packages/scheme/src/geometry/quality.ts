import { SHAPES } from '../shapes.js';
import { cellVolume, signedVolume, vectorArea } from './measure.js';
import { HEX, PYRAMID, QUAD, VERTEX } from './shape-ids.js';

/** Per shape, the Jacobian at a corner of the ideal cell; for the pyramid, at its base. */
const IDEAL = [1, 1, 1, Math.sqrt(3) / 2, 1, Math.SQRT1_2, Math.sqrt(3) / 2, Math.sqrt(6) / 3];
const IDEAL_APEX = (2 * Math.sqrt(6)) / 9;
const APEX_OFFSET = 12;

const offsets = (text: string): Uint8Array => Uint8Array.from(text.replaceAll(' ', ''), (digit) => 3 * Number(digit));

/** Per shape: each corner, then the far ends of its edges, in an order that is right-handed in the reference shape. */
const FRAMES: readonly Uint8Array[] = [
  '',
  '',
  '012 130 203 321',
  '012 120 201',
  '0124 1305 2036 3217 4650 5471 6742 7563',
  '0132 1023 2031 3012',
  '0123 1204 2015 3540 4351 5432',
  '0124 1304 2034 3214 4031 4123 4302 4210',
].map(offsets);
const EDGES: readonly Uint8Array[] = SHAPES.map(({ edges }) => offsets(edges.flat().join('')));

const normal = new Float64Array(3);

/** Lobos: 1 at the ideal value, and less to both sides of it. */
function normalise(value: number, ideal: number): number {
  if (value > ideal) return 1 + ideal - value;
  return value < -ideal ? -(1 + ideal) - value : value / ideal;
}

/**
 * The normalised scaled Jacobian (Lobos) at the cell's worst corner: 1 for the ideal cell, 0 for a flat corner, negative
 * for one that is folded over. A valid cell of either handedness is positive.
 */
export function scaledJacobian(shape: number, corners: Float64Array): number {
  if (shape < QUAD) return shape === VERTEX || cellVolume(shape, corners) > 0 ? 1 : 0;
  const solid = shape >= HEX;
  const sign = solid && signedVolume(shape, corners) < 0 ? -1 : 1;
  // On a surface, the cell's normal stands in for the third edge.
  if (!solid) vectorArea(corners, 0, 3, 6, shape === QUAD ? 9 : 6, normal);
  const frames = FRAMES[shape]!;
  let worst = 1;
  for (let at = 0; at < frames.length; at += solid ? 4 : 3) {
    const o = frames[at]!;
    const a = frames[at + 1]!;
    const b = frames[at + 2]!;
    const c = solid ? frames[at + 3]! : 0;
    const ax = corners[a]! - corners[o]!;
    const ay = corners[a + 1]! - corners[o + 1]!;
    const az = corners[a + 2]! - corners[o + 2]!;
    const bx = corners[b]! - corners[o]!;
    const by = corners[b + 1]! - corners[o + 1]!;
    const bz = corners[b + 2]! - corners[o + 2]!;
    const cx = solid ? corners[c]! - corners[o]! : normal[0]!;
    const cy = solid ? corners[c + 1]! - corners[o + 1]! : normal[1]!;
    const cz = solid ? corners[c + 2]! - corners[o + 2]! : normal[2]!;
    const determinant = cx * (ay * bz - az * by) + cy * (az * bx - ax * bz) + cz * (ax * by - ay * bx);
    const squares = (ax * ax + ay * ay + az * az) * (bx * bx + by * by + bz * bz) * (cx * cx + cy * cy + cz * cz);
    const jacobian = squares === 0 ? 0 : (sign * determinant) / Math.sqrt(squares);
    worst = Math.min(worst, normalise(jacobian, shape === PYRAMID && o === APEX_OFFSET ? IDEAL_APEX : IDEAL[shape]!));
  }
  return worst + 0;
}

/** The shortest edge over the longest, normalised (Lobos) so that the ideal cell has 1. From 0 to 1. */
export function aspectRatio(shape: number, corners: Float64Array): number {
  if (shape === VERTEX) return 1;
  const edges = EDGES[shape]!;
  let shortest = Infinity;
  let longest = 0;
  for (let at = 0; at < edges.length; at += 2) {
    const a = edges[at]!;
    const b = edges[at + 1]!;
    const x = corners[b]! - corners[a]!;
    const y = corners[b + 1]! - corners[a + 1]!;
    const z = corners[b + 2]! - corners[a + 2]!;
    const square = x * x + y * y + z * z;
    shortest = Math.min(shortest, square);
    longest = Math.max(longest, square);
  }
  return longest === 0 ? 0 : normalise(Math.sqrt(shortest / longest), shape === PYRAMID ? IDEAL[PYRAMID]! : 1);
}
