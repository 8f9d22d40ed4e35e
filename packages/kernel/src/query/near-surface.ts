import { InputError, SHAPES } from '@coppice/scheme';
import type { Cell } from '../leaves/cell.js';
import { BoxTree, boxAround, roundingIn, widen } from '../coarse/topology/box-tree.js';

/** A gap below this share of a cell's size is a touch. */
const TOUCH = 1e-12;
/** Places in `vectors`: the triangle's edges and normal, the cell's normal, two spare ones, and the cell's edges. */
const [SIDES, NORMAL, CELL_NORMAL, SPARE, AXIS, EDGES] = [0, 9, 12, 15, 18, 21];

/** Looks for an axis that separates a cell from a triangle. For a convex cell there is one unless they touch. */
class Separator {
  /** Both are measured from the cell's first corner, to keep their digits. */
  private readonly cell = new Float64Array(24);
  private readonly triangle = new Float64Array(9);
  private readonly vectors = new Float64Array(EDGES + 3 * 12);
  private readonly origin = new Float64Array(3);
  private shape = SHAPES[0]!;
  private margin = 0;

  constructor(private readonly triangles: Float64Array) {}

  setCell(shapeId: number, corners: Float64Array, margin: number): void {
    const { cell, origin } = this;
    const { edges } = (this.shape = SHAPES[shapeId]!);
    this.margin = margin;
    for (let axis = 0; axis < 3; axis++) origin[axis] = corners[axis]!;
    for (let i = 0; i < corners.length; i++) cell[i] = corners[i]! - origin[i % 3]!;
    for (let edge = 0; edge < edges.length; edge++)
      this.between(cell, edges[edge]![0]!, edges[edge]![1]!, EDGES + 3 * edge);
  }

  readonly touches = (index: number): boolean => {
    const { triangle, triangles, origin } = this;
    const { dimension, faces, edges, corners } = this.shape;
    for (let i = 0; i < 9; i++) triangle[i] = triangles[9 * index + i]! - origin[i % 3]!;
    for (let side = 0; side < 3; side++) this.between(triangle, side, (side + 1) % 3, SIDES + 3 * side);
    if (this.parts(SIDES, SIDES + 3, NORMAL)) return false;
    if (dimension === 3) {
      for (let face = 0; face < faces.length; face++) {
        const own = faces[face]!;
        if (this.partsAcross(own[0]!, own[own.length - 1]!, own[1]!, own[2]!)) return false;
      }
    } else if (dimension === 2 && this.partsAcross(0, corners.length - 1, 1, 2)) return false;
    const end = EDGES + 3 * edges.length;
    for (let edge = EDGES; edge < end; edge += 3) {
      for (let side = SIDES; side < NORMAL; side += 3) {
        if (this.parts(edge, side, SPARE)) return false;
        if (dimension === 1 && (this.parts(SPARE, edge, AXIS) || this.parts(SPARE, side, AXIS))) return false;
      }
    }
    if (dimension === 3) return true;
    // A flat cell may lie in the triangle's plane, where the axes are normal to the edges of either.
    const normal = dimension === 2 ? CELL_NORMAL : NORMAL;
    for (let edge = EDGES; edge < end; edge += 3) if (this.parts(normal, edge, AXIS)) return false;
    for (let side = SIDES; side < NORMAL; side += 3) if (this.parts(normal, side, AXIS)) return false;
    return true;
  };

  private between(points: Float64Array, from: number, to: number, at: number): void {
    for (let axis = 0; axis < 3; axis++) this.vectors[at + axis] = points[3 * to + axis]! - points[3 * from + axis]!;
  }

  /** Tries the normal of two diagonals of the cell. */
  private partsAcross(a: number, b: number, c: number, d: number): boolean {
    this.between(this.cell, a, b, SPARE);
    this.between(this.cell, c, d, AXIS);
    return this.parts(SPARE, AXIS, CELL_NORMAL);
  }

  /** Writes the cross product of two vectors at `at`, and says whether it separates. */
  private parts(a: number, b: number, at: number): boolean {
    const { vectors: v, cell, triangle } = this;
    const x = v[a + 1]! * v[b + 2]! - v[a + 2]! * v[b + 1]!;
    const y = v[a + 2]! * v[b]! - v[a]! * v[b + 2]!;
    const z = v[a]! * v[b + 1]! - v[a + 1]! * v[b]!;
    v[at] = x;
    v[at + 1] = y;
    v[at + 2] = z;
    let low = 0;
    let high = 0;
    for (let i = 3, end = 3 * this.shape.corners.length; i < end; i += 3) {
      const along = x * cell[i]! + y * cell[i + 1]! + z * cell[i + 2]!;
      if (along < low) low = along;
      if (along > high) high = along;
    }
    const margin = this.margin * (Math.abs(x) + Math.abs(y) + Math.abs(z));
    const p = x * triangle[0]! + y * triangle[1]! + z * triangle[2]!;
    const q = x * triangle[3]! + y * triangle[4]! + z * triangle[5]!;
    const r = x * triangle[6]! + y * triangle[7]! + z * triangle[8]!;
    return Math.min(p, q, r) > high + margin || Math.max(p, q, r) < low - margin;
  }
}

/**
 * A test for `refine`: whether a cell touches a surface, given as x, y, z of three corners per triangle. It is exact
 * for convex cells with plane faces; others count as the hull of their corners, or a little more. A triangle with two
 * equal corners is a segment.
 */
export function nearSurface(triangles: ArrayLike<number>): (cell: Cell) => boolean {
  const coordinates = Float64Array.from(triangles);
  if (coordinates.length % 9 !== 0 || !coordinates.every(Number.isFinite))
    throw new InputError('A surface must come as one flat list of finite numbers, 9 for each triangle.');
  const boxes = new Float64Array((coordinates.length / 9) * 6);
  for (let i = 0; 6 * i < boxes.length; i++) {
    boxAround(coordinates.subarray(9 * i, 9 * i + 9), 3, boxes, 6 * i);
  }
  const box = new Float64Array(6);
  const rounding =
    boxes.length === 0 ? 0 : 8 * Number.EPSILON * boxes.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const tree = new BoxTree(boxes);
  const separator = new Separator(coordinates);
  return ({ corners, shapeId }) => {
    const margin = TOUCH * boxAround(corners, corners.length / 3, box) + Math.max(rounding, roundingIn(box, 0));
    widen(box, 0, margin);
    separator.setCell(shapeId, corners, margin);
    return tree.some(box, separator.touches);
  };
}
