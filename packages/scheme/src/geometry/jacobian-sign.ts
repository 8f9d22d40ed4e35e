import { SHAPES } from '../shapes.js';
import { BernsteinBound, samplePoint } from './bernstein.js';
import { lagrangeBasis } from './lagrange.js';
import { collapse, quadrature } from './quadrature.js';

/**
 * By order and shape, the Jacobian's degree along each axis of the cube that `collapse` maps onto the shape. There it
 * is a polynomial even in a pyramid.
 */
const DEGREES = [
  [],
  ['', '000', '110', '000', '222', '000', '112', '110'],
  ['', '100', '330', '220', '555', '333', '445', '553'],
];

/**
 * By order, the share of its value at the centre that the Jacobian must exceed. The quarter-point cells round a crack's
 * tip make it zero on purpose, and the few digits of a file may then leave it just below.
 */
const FLOORS = [0, 1e-11, -1e-3];

/** The columns of a Jacobian matrix, and those at the cell's centre. */
const columns = new Float64Array(9);
const centre = new Float64Array(9);
/** The rows of the inverse of `centre`. */
const inverse = new Float64Array(9);
const spread = new Float64Array(9);
const offsets = new Float64Array(3 * 27);

function cross(m: Float64Array, a: number, b: number, scale: number, out: Float64Array, at: number): void {
  out[at] = scale * (m[a + 1]! * m[b + 2]! - m[a + 2]! * m[b + 1]!);
  out[at + 1] = scale * (m[a + 2]! * m[b]! - m[a]! * m[b + 2]!);
  out[at + 2] = scale * (m[a]! * m[b + 1]! - m[a + 1]! * m[b]!);
}

function determinant(m: Float64Array): number {
  return (
    m[0]! * (m[4]! * m[8]! - m[5]! * m[7]!) +
    m[1]! * (m[5]! * m[6]! - m[3]! * m[8]!) +
    m[2]! * (m[3]! * m[7]! - m[4]! * m[6]!)
  );
}

/** Tests the cells of one shape and order. */
class SignTest {
  private readonly dimension: number;
  private readonly count: number;
  private readonly points: Float64Array;
  private readonly bound: BernsteinBound;
  /** The gradients of the basis: at the centre, and then at each sample. */
  private readonly gradients: Float64Array;
  /** By node and axis, a bound on the slope of its basis function. */
  private readonly slopes: Float64Array;

  constructor(
    shape: number,
    private readonly order: number,
  ) {
    const basis = lagrangeBasis(shape, order);
    const counts = Array.from(DEGREES[order]![shape]!, (degree) => Number(degree) + 1);
    [this.dimension, this.count, this.points] = [SHAPES[shape]!.dimension, basis.count, basis.points];
    this.bound = new BernsteinBound(counts);
    const [, fromCube] = collapse(shape);
    const at = (point: ArrayLike<number>): Float64Array => {
      const row = new Float64Array(3 * basis.count);
      basis.gradients(point[0]!, point[1]!, point[2]!, row);
      return row;
    };
    const grid = (sizes: number[], place: (i: number, size: number) => number): Float64Array[] =>
      Array.from({ length: sizes[0]! * sizes[1]! * sizes[2]! }, (_, i) => {
        const steps = [i, Math.floor(i / sizes[0]!), Math.floor(i / sizes[0]! / sizes[1]!)];
        const [r, s, t] = sizes.map((size, axis) => place(steps[axis]! % size, size));
        return at(fromCube(r!, s!, t!));
      });
    const rows = [at(quadrature(shape, 0).points), ...grid(counts, samplePoint)];
    this.gradients = new Float64Array(rows.length * 3 * basis.count);
    rows.forEach((row, i) => this.gradients.set(row, i * row.length));
    // Slopes are quadratic along each axis at most, so a quarter more than the most on this grid bounds them.
    const size = order + 1;
    const steepest = grid([size, size, size], (i) => 1e-9 + ((1 - 2e-9) * i) / order).reduce((most, row) =>
      most.map((value, i) => Math.max(Math.abs(value), Math.abs(row[i]!))),
    );
    this.slopes = steepest.map((value) => value * 1.25 ** (3 * (order - 1)));
  }

  signOf(nodes: Float64Array): number {
    const { dimension, count } = this;
    // Differences come first, so that a small cell far from the origin keeps its digits.
    for (let i = 0; i < 3 * count; i += 3) {
      offsets[i] = nodes[i]! - nodes[0]!;
      offsets[i + 1] = nodes[i + 1]! - nodes[1]!;
      offsets[i + 2] = nodes[i + 2]! - nodes[2]!;
    }
    this.differentiate(0, centre);
    // Normals at the centre stand in for the axes that a curve or a surface lacks.
    if (dimension === 1) {
      const across = Math.abs(centre[0]!) < Math.abs(centre[1]!) ? 0 : 1;
      centre.fill(0, 3);
      centre[3 + across] = 1;
    }
    if (dimension < 3) cross(centre, 0, 3, 1, centre, 6);
    if (dimension === 1) cross(centre, 6, 0, 1, centre, 3);
    const middle = determinant(centre);
    if (!(Math.abs(middle) > 0)) return 0;
    if (this.bound.samples.length > 1 && !this.isNearlyAffine(middle) && !this.keepsSign(middle)) return 0;
    return (dimension === 3 ? middle : dimension === 2 ? centre[8]! : centre[0]!) < 0 ? -1 : 1;
  }

  /** Writes the columns of the Jacobian matrix for one row of `gradients`. */
  private differentiate(row: number, out: Float64Array): void {
    const { gradients, count } = this;
    for (let axis = 0; axis < this.dimension; axis++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let i = 3, at = 3 * count * row + 3 + axis; i < 3 * count; i += 3, at += 3) {
        x += gradients[at]! * offsets[i]!;
        y += gradients[at]! * offsets[i + 1]!;
        z += gradients[at]! * offsets[i + 2]!;
      }
      out[3 * axis] = x;
      out[3 * axis + 1] = y;
      out[3 * axis + 2] = z;
    }
  }

  /**
   * The quick way, for most cells. Seen through the Jacobian at its centre, the cell is its reference shape with each
   * node shifted a little, and its Jacobian is I + E. `spread` bounds the entries of E. If its spectral radius is below
   * 1, which the leading minors of I - spread tell, then I + E is nowhere singular.
   */
  private isNearlyAffine(middle: number): boolean {
    const { points, slopes, count } = this;
    cross(centre, 3, 6, 1 / middle, inverse, 0);
    cross(centre, 6, 0, 1 / middle, inverse, 3);
    cross(centre, 0, 3, 1 / middle, inverse, 6);
    spread.fill(0);
    for (let axis = 0, row = 0; axis < this.dimension; axis++, row += 3) {
      let u = 0;
      let v = 0;
      let w = 0;
      for (let i = 3; i < 3 * count; i += 3) {
        const seen =
          inverse[row]! * offsets[i]! + inverse[row + 1]! * offsets[i + 1]! + inverse[row + 2]! * offsets[i + 2]!;
        const shift = Math.abs(seen - points[i + axis]!);
        u -= shift * slopes[i]!;
        v -= shift * slopes[i + 1]!;
        w -= shift * slopes[i + 2]!;
      }
      spread[row] = u;
      spread[row + 1] = v;
      spread[row + 2] = w;
    }
    for (let i = 0; i < 9; i += 4) spread[i]! += 0.99;
    return spread[0]! > 0 && spread[0]! * spread[4]! > spread[1]! * spread[3]! && determinant(spread) > 0;
  }

  private keepsSign(middle: number): boolean {
    const { samples } = this.bound;
    columns.set(centre);
    for (let sample = 0; sample < samples.length; sample++) {
      this.differentiate(sample + 1, columns);
      samples[sample] = determinant(columns) / middle;
    }
    return this.bound.staysAbove(FLOORS[this.order]!);
  }
}

const tests: SignTest[][] = SHAPES.map(() => []);

/**
 * The sign that the Jacobian of a cell of order 1 or 2 has throughout, or 0 if the cell is flat or folds anywhere.
 * It is 1 for the handedness of the reference shape; for a 2D shape as seen from +z, and for a line along +x.
 * @param nodes x, y, z of each node of `lagrangeBasis(shape, order)`.
 */
export function jacobianSign(shape: number, order: 1 | 2, nodes: Float64Array): number {
  return (tests[shape]![order] ??= new SignTest(shape, order)).signOf(nodes);
}
