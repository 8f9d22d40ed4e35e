// What is worked out once per shape: basis functions at the points of a rule.
import { SHAPES, faceVector, lagrangeBasis, quadrature, type Quadrature } from '@coppice/scheme';

/** A rule in a cell's reference coordinates, with the basis at its points. */
export interface Table extends Quadrature {
  /** The number of basis functions. */
  readonly size: number;
  /** By point, then function. */
  readonly values: Float64Array;
  /** By point, then function, then axis. */
  readonly gradients: Float64Array;
}

/** The table of a rule on one face. Its weights sum to 1. */
export interface FaceRule extends Table {
  /** Outward, and as long as the reference face is large. */
  readonly normal: Float64Array;
  /** By point, the weight of each of the face's corners. */
  readonly blend: Float64Array;
}

/** Keeps the results of a function of up to four whole numbers below 64. */
function remembered<T>(make: (a: number, b: number, c: number, d: number) => T) {
  const known = new Map<number, T>();
  return (a: number, b: number, c: number = 0, d: number = 0): T => {
    const key = a | (b << 6) | (c << 12) | (d << 18);
    return known.get(key) ?? known.set(key, make(a, b, c, d)).get(key)!;
  };
}

function tabulate(shape: number, order: number, { count, points, weights }: Quadrature): Table {
  const basis = lagrangeBasis(shape, order);
  const size = basis.count;
  const [values, gradients] = [new Float64Array(count * size), new Float64Array(3 * count * size)];
  for (let q = 0; q < count; q++) {
    basis.values(points[3 * q]!, points[3 * q + 1]!, points[3 * q + 2]!, values.subarray(q * size));
    basis.gradients(points[3 * q]!, points[3 * q + 1]!, points[3 * q + 2]!, gradients.subarray(3 * q * size));
  }
  return { count, points, weights, size, values, gradients };
}

/** A Gauss rule that is exact for this degree. */
export const gaussTable = remembered((shape, order, degree) => tabulate(shape, order, quadrature(shape, degree)));

/** The rule whose points are the nodes. */
export const nodeTable = remembered((shape, order) => {
  const { count, points } = lagrangeBasis(shape, order);
  return tabulate(shape, order, { count, points, weights: new Float64Array(count) });
});

/** A Gauss rule on a face that is exact for this degree. */
export const faceRule = remembered((shape, order, degree, face): FaceRule => {
  const { entities, firstFace } = SHAPES[shape]!;
  const { corners, shape: faceShape } = entities[firstFace + face]!;
  const cellCorners = lagrangeBasis(shape, 1).points;
  const { count, weights, values: blend } = gaussTable(SHAPES.find(({ name }) => name === faceShape)!.id, 1, degree);
  const points = Float64Array.from({ length: 3 * count }, (_, at) => {
    const first = Math.floor(at / 3) * corners.length;
    return corners.reduce((sum, corner, i) => sum + blend[first + i]! * cellCorners[3 * corner + (at % 3)]!, 0);
  });
  const normal = new Float64Array(3);
  faceVector(shape, face, cellCorners, normal);
  const area = weights.reduce((sum, weight) => sum + weight);
  const shares = weights.map((weight) => weight / area);
  return { ...tabulate(shape, order, { count, points, weights: shares }), normal, blend };
});

/** The nodes of a cell that lie on one of its faces. */
export const faceNodes = remembered((shape, order, face): number[] => {
  const { normal, points: onFace } = faceRule(shape, order, 0, face);
  const { count, points } = lagrangeBasis(shape, order);
  const height = (node: number): number =>
    normal.reduce((sum, part, axis) => sum + part * (points[3 * node + axis]! - onFace[axis]!), 0);
  return Array.from({ length: count }, (_, node) => node).filter((node) => Math.abs(height(node)) < 1e-9);
});
