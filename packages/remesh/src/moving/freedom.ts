import { dimensionOf, isRegion, type MeshData } from '@coppice/kernel';
import { between, cross, shapeNamed, SHAPES, type Triple } from '@coppice/scheme';
import { addOuter } from '../metrics/algebra.js';
import { forEachMember } from '../model/model.js';
import { mapEigenvalues } from '../tensor.js';
import { cellsAsPieces, facesOf, rimOf, type Piece } from './pieces.js';

/** Faces whose normals differ by a smaller angle lie in one plane. */
const FLAT = 1e-6;
const SHAPE_BY_CORNERS = (['vertex', 'vertex', 'line', 'triangle', 'quad'] as const).map((name) => shapeNamed(name).id);

/**
 * By vertex, the projection onto the directions in which it may move without changing the domain or any group: all of
 * them inside, a plane on a flat face, a line on a straight ridge, and none elsewhere.
 */
export function freedomOf(data: MeshData, keep: readonly string[]): Float64Array {
  const { vertices: points, groups = [], periodic = [] } = data;
  const top = dimensionOf(data);
  // First the sum of the projections onto the directions that are barred.
  const tensors = new Float64Array(2 * points.length);
  const pin = (vertex: number): void => [0, 2, 5].forEach((at) => tensors[6 * vertex + at]!++);

  function confine({ shape, vertices }: Piece): void {
    const { dimension } = SHAPES[shape]!;
    if (dimension === 3) return;
    if (dimension === 0) return pin(vertices[0]!);
    // The corners of a warped quad lie in different planes.
    for (let first = 0; first + dimension < vertices.length; first++) {
      const edge = (k: number): Triple => between(points, vertices[first]!, vertices[first + k]!);
      const axis = dimension === 1 ? edge(1) : cross(edge(1), edge(2));
      for (const vertex of vertices) {
        if (dimension === 1) pin(vertex);
        addOuter(3, tensors, 6 * vertex, axis, (dimension === 1 ? -1 : 1) / (Math.hypot(...axis) ** 2 || 1));
      }
    }
  }
  function hold(pieces: readonly Piece[]): void {
    for (let rest = pieces; rest.length > 0; rest = rimOf(rest)) rest.forEach(confine);
  }

  const cells = cellsAsPieces(data);
  hold(cells);
  let faces: Piece[] | undefined;
  for (const group of groups) {
    const { members, dimension, span } = group;
    const pieces: Piece[] = isRegion(group, top) ? Array.from(members, (cell) => cells[cell]!) : [];
    if (!isRegion(group, top))
      forEachMember(group, (own) => pieces.push({ shape: SHAPE_BY_CORNERS[own.length]!, vertices: [...own] }));
    if (keep.includes(group.name) || span === 'none') for (const { vertices } of pieces) vertices.forEach(pin);
    else if (isRegion(group, top)) hold(pieces.length < cells.length ? pieces : []);
    else if (dimension > 0) hold(pieces.map(inCornerOrder(points)));
    else {
      // A set of vertices stands for the cells, or else the faces, that it fills.
      const set = new Set(members);
      const isIn = ({ vertices }: Piece): boolean => vertices.every((vertex) => set.has(vertex));
      const filled = cells.some(isIn) ? cells.filter(isIn) : (faces ??= facesOf(cells, () => true)).filter(isIn);
      hold(filled);
      for (const { vertices } of filled) for (const vertex of vertices) set.delete(vertex);
      set.forEach(pin);
    }
  }
  for (const pairs of periodic) pairs.forEach(pin);
  for (let at = 0; at < tensors.length; at += 6) mapEigenvalues(3, tensors, at, (value) => Number(value < FLAT ** 2));
  return tensors;
}

/** A group may list a quad's vertices in any order. The corner order has its diagonals at 0, 3 and at 1, 2. */
const inCornerOrder =
  (points: Float64Array) =>
  (piece: Piece): Piece => {
    if (piece.vertices.length !== 4) return piece;
    const [a, b, c, d] = piece.vertices as [number, number, number, number];
    const length = (p: number, q: number): number => Math.hypot(...between(points, p, q));
    const isCyclic = length(a, c) + length(b, d) > length(a, d) + length(b, c);
    return isCyclic ? { ...piece, vertices: [a, b, d, c] } : piece;
  };
