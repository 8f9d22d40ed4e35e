import { SHAPES } from '../shapes.js';
import { gaussRule, type GaussRule } from './gauss.js';
import { HEX, LINE, PRISM, PYRAMID, QUAD, TET, TRIANGLE } from './shape-ids.js';

// Below, a, b, c and d are offsets into the coordinates p: three times a corner number.

/** Per shape, bit f is set if (c1 - c0) x (c2 - c0) of face f, or in 2D (c1 - c0) x normal, points out of the reference. */
const OUTWARD = [0, 0, 0b0110, 0b101, 0b100110, 0b1010, 0b10101, 0b00110];

/** Four offsets per face and six faces per shape. A triangle repeats its last corner, which keeps its vector area. */
const FACE_OFFSETS = new Uint8Array(24 * SHAPES.length);
for (const { id, faces } of SHAPES) {
  faces.forEach((face, f) => {
    for (let i = 0; i < 4; i++) FACE_OFFSETS[24 * id + 4 * f + i] = 3 * face[Math.min(i, face.length - 1)]!;
  });
}

const scratch = new Float64Array(3);
let warpedRule: GaussRule | undefined;

function distance(p: Float64Array, a: number, b: number): number {
  const x = p[b]! - p[a]!;
  const y = p[b + 1]! - p[a + 1]!;
  const z = p[b + 2]! - p[a + 2]!;
  return Math.sqrt(x * x + y * y + z * z);
}

function norm(v: Float64Array): number {
  return Math.sqrt(v[0]! * v[0]! + v[1]! * v[1]! + v[2]! * v[2]!);
}

/** The vector area of a bilinear quad in z-order: half the cross product of its diagonals. */
export function vectorArea(p: Float64Array, a: number, b: number, c: number, d: number, out: Float64Array): void {
  const ux = p[d]! - p[a]!;
  const uy = p[d + 1]! - p[a + 1]!;
  const uz = p[d + 2]! - p[a + 2]!;
  const vx = p[c]! - p[b]!;
  const vy = p[c + 1]! - p[b + 1]!;
  const vz = p[c + 2]! - p[b + 2]!;
  out[0] = 0.5 * (uy * vz - uz * vy);
  out[1] = 0.5 * (uz * vx - ux * vz);
  out[2] = 0.5 * (ux * vy - uy * vx);
}

/** The volume of the cone from `apex` over a bilinear quad, positive if the vector area points away from the apex. */
function cone(p: Float64Array, apex: number, a: number, b: number, c: number, d: number): number {
  const x = p[apex]!;
  const y = p[apex + 1]!;
  const z = p[apex + 2]!;
  // Differences come first, so a small cell far from the origin keeps its digits.
  const mx = p[a]! - x + (p[b]! - x) + (p[c]! - x) + (p[d]! - x);
  const my = p[a + 1]! - y + (p[b + 1]! - y) + (p[c + 1]! - y) + (p[d + 1]! - y);
  const mz = p[a + 2]! - z + (p[b + 2]! - z) + (p[c + 2]! - z) + (p[d + 2]! - z);
  vectorArea(p, a, b, c, d, scratch);
  return (mx * scratch[0]! + my * scratch[1]! + mz * scratch[2]!) / 12;
}

/** Grandy 1997: the volume of a trilinear hex is the sum of three determinants. */
function hexVolume(p: Float64Array): number {
  const ax = p[21]! - p[3]!;
  const ay = p[22]! - p[4]!;
  const az = p[23]! - p[5]!;
  const bx = p[18]! - p[0]!;
  const by = p[19]! - p[1]!;
  const bz = p[20]! - p[2]!;
  const cx = p[21]! - p[6]!;
  const cy = p[22]! - p[7]!;
  const cz = p[23]! - p[8]!;
  const dx = p[9]! - p[0]!;
  const dy = p[10]! - p[1]!;
  const dz = p[11]! - p[2]!;
  const ex = p[15]! - p[0]!;
  const ey = p[16]! - p[1]!;
  const ez = p[17]! - p[2]!;
  const fx = p[21]! - p[12]!;
  const fy = p[22]! - p[13]!;
  const fz = p[23]! - p[14]!;
  const first = (ax + bx) * (cy * dz - cz * dy) + (ay + by) * (cz * dx - cx * dz) + (az + bz) * (cx * dy - cy * dx);
  const second = (cx + ex) * (fy * bz - fz * by) + (cy + ey) * (fz * bx - fx * bz) + (cz + ez) * (fx * by - fy * bx);
  const third = (fx + dx) * (ay * ez - az * ey) + (fy + dy) * (az * ex - ax * ez) + (fz + dz) * (ax * ey - ay * ex);
  return (first + second + third) / 12;
}

/** The area of a bilinear quad. A warped one has no short closed form, so it is integrated. */
function quadArea(p: Float64Array, a: number, b: number, c: number, d: number): number {
  const ux = p[b]! - p[a]!;
  const uy = p[b + 1]! - p[a + 1]!;
  const uz = p[b + 2]! - p[a + 2]!;
  const vx = p[c]! - p[a]!;
  const vy = p[c + 1]! - p[a + 1]!;
  const vz = p[c + 2]! - p[a + 2]!;
  const wx = p[d]! - p[c]! - ux;
  const wy = p[d + 1]! - p[c + 1]! - uy;
  const wz = p[d + 2]! - p[c + 2]! - uz;
  vectorArea(p, a, b, c, d, scratch);
  const flat = norm(scratch);
  const warp = wx * scratch[0]! + wy * scratch[1]! + wz * scratch[2]!;
  // The area exceeds the vector area by the square of the relative warp, which is here below rounding.
  if (warp * warp <= 1e-16 * flat * flat * flat) return flat;
  const { points, weights } = (warpedRule ??= gaussRule(8, 0));
  let area = 0;
  for (let i = 0; i < points.length; i++) {
    const sx = ux + points[i]! * wx;
    const sy = uy + points[i]! * wy;
    const sz = uz + points[i]! * wz;
    for (let j = 0; j < points.length; j++) {
      const tx = vx + points[j]! * wx;
      const ty = vy + points[j]! * wy;
      const tz = vz + points[j]! * wz;
      const nx = sy * tz - sz * ty;
      const ny = sz * tx - sx * tz;
      const nz = sx * ty - sy * tx;
      area += weights[i]! * weights[j]! * Math.sqrt(nx * nx + ny * ny + nz * nz);
    }
  }
  return area;
}

/**
 * Positive if the cell has the handedness of its reference shape (the reference tet is left-handed). For a 2D shape,
 * the signed area in the xy plane; for a line, its extent along x.
 * @param shape A shape id.
 * @param corners x, y, z per corner, in the shape's corner order.
 */
export function signedVolume(shape: number, corners: Float64Array): number {
  switch (shape) {
    case LINE:
      return corners[3]! - corners[0]!;
    case QUAD:
    case TRIANGLE:
      vectorArea(corners, 0, 3, 6, shape === QUAD ? 9 : 6, scratch);
      return scratch[2]!;
    case HEX:
      return hexVolume(corners);
    case TET:
      return -cone(corners, 0, 3, 6, 9, 9);
    case PRISM:
      // From corner 1, over the face 0235, the top, and the two quads at the apex, which count only if they are warped.
      return (
        cone(corners, 3, 3, 6, 12, 15) -
        cone(corners, 3, 0, 6, 9, 15) +
        cone(corners, 3, 0, 3, 9, 12) +
        cone(corners, 3, 9, 12, 15, 15)
      );
    case PYRAMID:
      return -cone(corners, 12, 0, 3, 6, 9);
    default:
      return 0;
  }
}

/**
 * Length, area or volume of a multilinear cell of either handedness. Quad faces are bilinear, and a pyramid is the cone
 * over its base. It is exact, but for a quad that is not plane, which takes 8 x 8 Gauss points.
 * @param shape A shape id.
 * @param corners x, y, z per corner, in the shape's corner order.
 */
export function cellVolume(shape: number, corners: Float64Array): number {
  if (shape >= HEX) return Math.abs(signedVolume(shape, corners));
  if (shape === QUAD) return quadArea(corners, 0, 3, 6, 9);
  if (shape !== TRIANGLE) return shape === LINE ? distance(corners, 0, 3) : 0;
  vectorArea(corners, 0, 3, 6, 6, scratch);
  return norm(scratch);
}

/**
 * Writes the integral of the outward normal over a face into `out[0..2]`: normal times area, if the face is plane.
 * The vectors of a cell sum to zero. Those of a 2D shape lie in its own plane; those of a line are unit tangents.
 */
export function faceVector(shape: number, face: number, corners: Float64Array, out: Float64Array): void {
  const at = 24 * shape + 4 * face;
  const a = FACE_OFFSETS[at]!;
  const b = FACE_OFFSETS[at + 1]!;
  let factor = (OUTWARD[shape]! >> face) & 1 ? 1 : -1;
  if (shape >= HEX) {
    if (signedVolume(shape, corners) < 0) factor = -factor;
    vectorArea(corners, a, b, FACE_OFFSETS[at + 2]!, FACE_OFFSETS[at + 3]!, out);
  } else if (shape === LINE) {
    factor = 1 / (distance(corners, 0, 3) || 1);
    for (let axis = 0; axis < 3; axis++) out[axis] = corners[a + axis]! - corners[3 - a + axis]!;
  } else {
    vectorArea(corners, 0, 3, 6, shape === QUAD ? 9 : 6, scratch);
    factor /= norm(scratch) || 1;
    const x = corners[b]! - corners[a]!;
    const y = corners[b + 1]! - corners[a + 1]!;
    const z = corners[b + 2]! - corners[a + 2]!;
    out[0] = y * scratch[2]! - z * scratch[1]!;
    out[1] = z * scratch[0]! - x * scratch[2]!;
    out[2] = x * scratch[1]! - y * scratch[0]!;
  }
  // Adding zero turns -0 into 0.
  for (let axis = 0; axis < 3; axis++) out[axis] = out[axis]! * factor + 0;
}

/** The area of a face; in 2D its length, and 1 for the end of a line. A warped quad has more than its `faceVector`. */
export function faceArea(shape: number, face: number, corners: Float64Array): number {
  if (shape <= LINE) return 1;
  const at = 24 * shape + 4 * face;
  const a = FACE_OFFSETS[at]!;
  const b = FACE_OFFSETS[at + 1]!;
  if (shape < HEX) return distance(corners, a, b);
  const c = FACE_OFFSETS[at + 2]!;
  const d = FACE_OFFSETS[at + 3]!;
  if (c !== d) return quadArea(corners, a, b, c, d);
  vectorArea(corners, a, b, c, d, scratch);
  return norm(scratch);
}
