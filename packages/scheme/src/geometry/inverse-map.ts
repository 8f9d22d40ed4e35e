import { SHAPES } from '../shapes.js';
import { lagrangeBasis } from './lagrange.js';
import { quadrature } from './quadrature.js';

const MAX_STEPS = 40;
/** In reference units. Newton's method squares the error, so after a step this short only rounding is left. */
const TOLERANCE = 1e-9;

const values = new Float64Array(8);
const gradients = new Float64Array(24);
/** The three columns of the Jacobian matrix, then the residual. */
const system = new Float64Array(12);

/** The determinant of the three vectors at these offsets in `system`. */
function determinant(a: number, b: number, c: number): number {
  const m = system;
  return (
    m[a]! * (m[b + 1]! * m[c + 2]! - m[b + 2]! * m[c + 1]!) +
    m[a + 1]! * (m[b + 2]! * m[c]! - m[b]! * m[c + 2]!) +
    m[a + 2]! * (m[b]! * m[c + 1]! - m[b + 1]! * m[c]!)
  );
}

function dot(a: number, b: number): number {
  return system[a]! * system[b]! + system[a + 1]! * system[b + 1]! + system[a + 2]! * system[b + 2]!;
}

/**
 * Inverts the order-1 map of a cell: writes the reference coordinates of (x, y, z) into `out[0..2]`. They may lie outside
 * the reference shape; see `distanceOutside`. For a line or a 2D shape they are those of the nearest point.
 * @returns False, with Infinity in `out`, if the cell is flat or Newton's method fails, as it may far from the cell.
 */
export function inverseMap(
  shape: number,
  corners: Float64Array,
  x: number,
  y: number,
  z: number,
  out: Float64Array,
): boolean {
  const { dimension } = SHAPES[shape]!;
  const basis = lagrangeBasis(shape, 1);
  const centroid = quadrature(shape, 0).points;
  const m = system;
  for (let axis = 0; axis < 3; axis++) out[axis] = centroid[axis]!;
  if (dimension === 0) return true;
  for (let step = 0; step < MAX_STEPS; step++) {
    basis.values(out[0]!, out[1]!, out[2]!, values);
    basis.gradients(out[0]!, out[1]!, out[2]!, gradients);
    for (let axis = 0; axis < 3; axis++) {
      // Measured from corner 0, so that a small cell far from the origin keeps its digits.
      const origin = corners[axis]!;
      m[axis] = m[3 + axis] = m[6 + axis] = 0;
      m[9 + axis] = (axis === 0 ? x : axis === 1 ? y : z) - origin;
      for (let corner = 1; corner < basis.count; corner++) {
        const offset = corners[3 * corner + axis]! - origin;
        m[axis]! += gradients[3 * corner]! * offset;
        m[3 + axis]! += gradients[3 * corner + 1]! * offset;
        m[6 + axis]! += gradients[3 * corner + 2]! * offset;
        m[9 + axis]! -= values[corner]! * offset;
      }
    }
    if (dimension === 2) {
      // With the normal as third column, the first two unknowns are the least-squares step.
      m[6] = m[1]! * m[5]! - m[2]! * m[4]!;
      m[7] = m[2]! * m[3]! - m[0]! * m[5]!;
      m[8] = m[0]! * m[4]! - m[1]! * m[3]!;
    }
    const volume = determinant(0, 3, 6);
    const first = dimension === 1 ? dot(0, 9) / dot(0, 0) : determinant(9, 3, 6) / volume;
    const second = dimension >= 2 ? determinant(0, 9, 6) / volume : 0;
    const third = dimension === 3 ? determinant(0, 3, 9) / volume : 0;
    out[0]! += first;
    out[1]! += second;
    out[2]! += third;
    const length = Math.abs(first) + Math.abs(second) + Math.abs(third);
    if (length < TOLERANCE) return true;
    if (!Number.isFinite(length)) break;
  }
  out[0] = out[1] = out[2] = Infinity;
  return false;
}
