// Lengths and qualities in the metric, after Caplan (2019). A cell is measured in the densest tensor of its corners.
import { squaredLength } from '../tensor.js';
import { altitude, determinant4 } from './euclid.js';
import type { WorkMesh } from './work-mesh.js';

/** The logarithmic mean of an edge's lengths at its two ends, from their squares. */
function meanLength(first: number, second: number): number {
  const a = Math.sqrt(first);
  const b = Math.sqrt(second);
  // Simpson's rule for the mean, which is within 1e-5 here and spares a logarithm.
  return a < 1.5 * b && b < 1.5 * a ? (a + b + 4 * Math.sqrt(a * b)) / 6 : (a - b) / Math.log(a / b);
}

/** The plain version, for any dimension. It serves surfaces and pentatopes. */
export class Measure {
  /** After `slopes`: the gradient of ln V, and that of the log of the sum of the edges' squares, times top / 2. */
  readonly lift = new Float64Array(4);
  readonly pull = new Float64Array(4);
  /** After `slopes`: the Hessian of that sum, over the sum and times top / 2, is this times the metric. */
  stiffness = 0;
  private readonly edge = new Float64Array(4);
  private readonly other = new Float64Array(4);

  constructor(protected readonly mesh: WorkMesh) {}

  length(a: number, b: number): number {
    const { dimension, tensors, tensorSize } = this.mesh;
    const edge = this.between(a, b, this.edge);
    return meanLength(
      squaredLength(dimension, tensors, a * tensorSize, edge),
      squaredLength(dimension, tensors, b * tensorSize, edge),
    );
  }

  /**
   * A cell's volume over that of the regular one with the same mean square of the edges; negative if it is inverted.
   * Quality is this to the power 2 / top, so both rank cells alike, and this needs no cube root.
   */
  fullness(corners: Int32Array, at: number): number {
    const { top, points, density, tensors } = this.mesh;
    const densest = this.densest(corners, at);
    const mean = this.sumOfSquares(corners, at, densest) / (top === 4 ? 10 : 3);
    if (top === 4) return (determinant4(points, corners, at) * density[densest]! * 4) / (Math.sqrt(5) * mean * mean);
    const uu = squaredLength(3, tensors, 6 * densest, this.between(corners[at]!, corners[at + 1]!, this.edge));
    const vv = squaredLength(3, tensors, 6 * densest, this.between(corners[at]!, corners[at + 2]!, this.edge));
    const uv = uu + vv - 1.5 * mean;
    return (2 * Math.sqrt(Math.max(uu * vv - uv * uv, 0) / 3)) / mean;
  }

  /** How a cell changes as one of its corners moves. The log of its fullness has the gradient `lift` − `pull`. */
  slopes(corners: Int32Array, at: number, corner: number): void {
    const { dimension, top, points, tensors, tensorSize } = this.mesh;
    const { lift, pull, edge, other } = this;
    const square = altitude(dimension, points, corners, at, top + 1, corner, lift);
    const densest = this.densest(corners, at);
    const scale = top / this.sumOfSquares(corners, at, densest);
    this.stiffness = top * scale;
    for (let i = 0; i < dimension; i++) other[i] = pull[i] = 0;
    for (let k = 0; k <= top; k++) {
      this.between(corners[at + k]!, corners[at + corner]!, edge);
      for (let i = 0; i < dimension; i++) other[i]! += scale * edge[i]!;
    }
    for (let i = 0, entry = densest * tensorSize; i < dimension; i++) {
      lift[i]! /= square;
      for (let j = 0; j <= i; j++, entry++) {
        pull[i]! += tensors[entry]! * other[j]!;
        if (j < i) pull[j]! += tensors[entry]! * other[i]!;
      }
    }
  }

  between(a: number, b: number, out: Float64Array): Float64Array {
    const { dimension, points } = this.mesh;
    for (let i = 0; i < dimension; i++) out[i] = points[dimension * b + i]! - points[dimension * a + i]!;
    return out;
  }

  private densest(corners: Int32Array, at: number): number {
    const { density, top } = this.mesh;
    let best = corners[at]!;
    for (let k = 1; k <= top; k++) if (density[corners[at + k]!]! > density[best]!) best = corners[at + k]!;
    return best;
  }

  /** Over all edges. With the corners taken from any point, it is their number times Σ|x|², less |Σx|². */
  private sumOfSquares(corners: Int32Array, at: number, vertex: number): number {
    const { dimension, top, tensors, tensorSize } = this.mesh;
    const { edge, other } = this;
    let sum = 0;
    for (let i = 0; i < dimension; i++) other[i] = 0;
    for (let k = 1; k <= top; k++) {
      sum += squaredLength(dimension, tensors, vertex * tensorSize, this.between(corners[at]!, corners[at + k]!, edge));
      for (let i = 0; i < dimension; i++) other[i]! += edge[i]!;
    }
    return (top + 1) * sum - squaredLength(dimension, tensors, vertex * tensorSize, other);
  }
}

const square2 = (m: Float64Array, at: number, x: number, y: number): number =>
  m[at]! * x * x + y * (2 * m[at + 1]! * x + m[at + 2]! * y);

const square3 = (m: Float64Array, at: number, x: number, y: number, z: number): number =>
  m[at]! * x * x +
  y * (2 * m[at + 1]! * x + m[at + 2]! * y) +
  z * (2 * (m[at + 3]! * x + m[at + 4]! * y) + m[at + 5]! * z);

/** The same, unrolled for triangles in the plane. */
class TriangleMeasure extends Measure {
  override length(a: number, b: number): number {
    const { points: p, tensors } = this.mesh;
    const x = p[2 * b]! - p[2 * a]!;
    const y = p[2 * b + 1]! - p[2 * a + 1]!;
    return meanLength(square2(tensors, 3 * a, x, y), square2(tensors, 3 * b, x, y));
  }

  override fullness(corners: Int32Array, at: number): number {
    return this.evaluate(corners[at]!, corners[at + 1]!, corners[at + 2]!, false);
  }

  override slopes(corners: Int32Array, at: number, corner: number): void {
    this.evaluate(corners[at + corner]!, corners[at + ((corner + 1) % 3)]!, corners[at + ((corner + 2) % 3)]!, true);
  }

  // prettier-ignore
  private evaluate(a: number, b: number, c: number, withSlopes: boolean): number {
    const { points: p, tensors: m, density } = this.mesh;
    let densest = density[b]! > density[a]! ? b : a;
    if (density[c]! > density[densest]!) densest = c;
    const t = 3 * densest;
    const ux = p[2 * b]! - p[2 * a]!, uy = p[2 * b + 1]! - p[2 * a + 1]!;
    const vx = p[2 * c]! - p[2 * a]!, vy = p[2 * c + 1]! - p[2 * a + 1]!;
    const area = ux * vy - uy * vx;
    const sum = square2(m, t, ux, uy) + square2(m, t, vx, vy) + square2(m, t, ux - vx, uy - vy);
    if (!withSlopes) return (Math.sqrt(12) * area * density[densest]!) / sum;
    const scale = 2 / sum;
    this.stiffness = 2 * scale;
    this.lift[0] = (uy - vy) / area;
    this.lift[1] = (vx - ux) / area;
    this.pull[0] = -scale * (m[t]! * (ux + vx) + m[t + 1]! * (uy + vy));
    this.pull[1] = -scale * (m[t + 1]! * (ux + vx) + m[t + 2]! * (uy + vy));
    return 0;
  }
}

/** The same, unrolled for tets. */
class TetMeasure extends Measure {
  override length(a: number, b: number): number {
    const { points: p, tensors } = this.mesh;
    const x = p[3 * b]! - p[3 * a]!;
    const y = p[3 * b + 1]! - p[3 * a + 1]!;
    const z = p[3 * b + 2]! - p[3 * a + 2]!;
    return meanLength(square3(tensors, 6 * a, x, y, z), square3(tensors, 6 * b, x, y, z));
  }

  override fullness(corners: Int32Array, at: number): number {
    return this.evaluate(corners[at]!, corners[at + 1]!, corners[at + 2]!, corners[at + 3]!, false);
  }

  override slopes(corners: Int32Array, at: number, corner: number): void {
    const a = corners[at + corner]!;
    this.evaluate(a, corners[at + (corner ^ 1)]!, corners[at + (corner ^ 2)]!, corners[at + (corner ^ 3)]!, true);
  }

  // prettier-ignore
  private evaluate(a: number, b: number, c: number, d: number, withSlopes: boolean): number {
    const { points: p, tensors: m, density } = this.mesh;
    let densest = density[b]! > density[a]! ? b : a;
    if (density[c]! > density[densest]!) densest = c;
    if (density[d]! > density[densest]!) densest = d;
    let t = 6 * densest;
    const x = p[3 * b]!, y = p[3 * b + 1]!, z = p[3 * b + 2]!;
    const ux = p[3 * a]! - x, uy = p[3 * a + 1]! - y, uz = p[3 * a + 2]! - z;
    const vx = p[3 * c]! - x, vy = p[3 * c + 1]! - y, vz = p[3 * c + 2]! - z;
    const wx = p[3 * d]! - x, wy = p[3 * d + 1]! - y, wz = p[3 * d + 2]! - z;
    const nx = wy * vz - wz * vy, ny = wz * vx - wx * vz, nz = wx * vy - wy * vx;
    const volume = ux * nx + uy * ny + uz * nz;
    // The squares of the six edges sum to those of three ways between opposite edges' middles, each doubled.
    let sum = 0;
    // Along a curved wall the tensors turn and keep their density. Round-off must not choose among them: the worst counts.
    for (let i = 0, tie = density[densest]! * (1 - 1e-9); i < 4; i++) {
      const vertex = i === 0 ? a : i === 1 ? b : i === 2 ? c : d;
      const at = 6 * vertex;
      if (vertex !== densest && (density[vertex]! < tie || (m[at] === m[t] && m[at + 2] === m[t + 2]))) continue;
      const own =
        square3(m, at, ux + vx - wx, uy + vy - wy, uz + vz - wz) +
        square3(m, at, ux - vx + wx, uy - vy + wy, uz - vz + wz) +
        square3(m, at, ux - vx - wx, uy - vy - wy, uz - vz - wz);
      if (own <= sum) continue;
      sum = own;
      t = at;
    }
    if (!withSlopes) return (Math.sqrt(432) * volume * density[densest]!) / (sum * Math.sqrt(sum));
    const { lift, pull } = this;
    const scale = 3 / sum, inverse = 1 / volume;
    const sx = scale * (3 * ux - vx - wx), sy = scale * (3 * uy - vy - wy), sz = scale * (3 * uz - vz - wz);
    this.stiffness = 3 * scale;
    lift[0] = nx * inverse;
    lift[1] = ny * inverse;
    lift[2] = nz * inverse;
    pull[0] = m[t]! * sx + m[t + 1]! * sy + m[t + 3]! * sz;
    pull[1] = m[t + 1]! * sx + m[t + 2]! * sy + m[t + 4]! * sz;
    pull[2] = m[t + 3]! * sx + m[t + 4]! * sy + m[t + 5]! * sz;
    return 0;
  }
}

export function measureOf(mesh: WorkMesh): Measure {
  if (mesh.dimension === 2) return new TriangleMeasure(mesh);
  return mesh.top === 3 ? new TetMeasure(mesh) : new Measure(mesh);
}
