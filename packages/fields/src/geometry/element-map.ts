import { crossAt, dotAt, lagrangeBasis, quadrature, SHAPES } from '@coppice/scheme';

/** The order-1 map of a cell at one point. Lines and surfaces may lie anywhere in space. */
export class ElementMap {
  /** Length, area or volume per unit of the reference shape's. */
  measure = 0;
  /** The derivatives along the three reference axes. Missing ones are filled up with unit normals. */
  private readonly axes = new Float64Array(9);
  /** The gradient of each reference coordinate. */
  private readonly duals = new Float64Array(9);

  /** `slopes` holds the reference gradients of the shape's order-1 basis at the point. */
  moveTo(shape: number, corners: Float64Array, slopes: Float64Array): void {
    const { axes, duals } = this;
    const { dimension, corners: ids } = SHAPES[shape]!;
    for (let axis = 0; axis < 3; axis++) {
      let u = 0;
      let v = 0;
      let w = 0;
      for (let at = 3; at < 3 * ids.length; at += 3) {
        // Measured from corner 0, so that a small cell far from the origin keeps its digits.
        const offset = corners[at + axis]! - corners[axis]!;
        u += slopes[at]! * offset;
        v += slopes[at + 1]! * offset;
        w += slopes[at + 2]! * offset;
      }
      axes[axis] = u;
      axes[3 + axis] = v;
      axes[6 + axis] = w;
    }
    if (dimension === 1) {
      const squared = dotAt(axes, 0, axes, 0);
      this.measure = Math.sqrt(squared);
      for (let i = 0; i < 9; i++) duals[i] = axes[i]! / squared;
      return;
    }
    if (dimension === 2) {
      crossAt(axes, 0, axes, 3, axes, 6);
      const area = Math.sqrt(dotAt(axes, 6, axes, 6));
      for (let i = 6; i < 9; i++) axes[i]! /= area;
    }
    crossAt(axes, 3, axes, 6, duals, 0);
    crossAt(axes, 6, axes, 0, duals, 3);
    crossAt(axes, 0, axes, 3, duals, 6);
    const determinant = dotAt(axes, 0, duals, 0);
    this.measure = Math.abs(determinant);
    for (let i = 0; i < 9; i++) duals[i]! /= determinant;
  }

  /** Writes the gradient in space of the function with these `count` nodal values, whose basis has these reference gradients. */
  gradient(values: Float64Array, count: number, slopes: Float64Array, out: Float64Array): void {
    const { duals } = this;
    let u = 0;
    let v = 0;
    let w = 0;
    for (let node = 1; node < count; node++) {
      const rise = values[node]! - values[0]!;
      u += rise * slopes[3 * node]!;
      v += rise * slopes[3 * node + 1]!;
      w += rise * slopes[3 * node + 2]!;
    }
    for (let axis = 0; axis < 3; axis++) out[axis] = u * duals[axis]! + v * duals[3 + axis]! + w * duals[6 + axis]!;
  }
}

/** A shape's bases at one reference point: of order 1 for the corners, and of the field's order. */
export interface Sample {
  readonly weight: number;
  readonly cornerValues: Float64Array;
  readonly cornerSlopes: Float64Array;
  readonly values: Float64Array;
  readonly slopes: Float64Array;
}

function tabulate(shape: number, order: number, points: Float64Array, weights?: Float64Array): Sample[] {
  return Array.from({ length: points.length / 3 }, (_, point) => {
    const [xi, eta, zeta] = points.subarray(3 * point);
    const [[cornerValues, cornerSlopes], [values, slopes]] = [1, order].map((each) => {
      const basis = lagrangeBasis(shape, each);
      const tables = [new Float64Array(basis.count), new Float64Array(3 * basis.count)] as const;
      basis.values(xi!, eta!, zeta!, tables[0]);
      basis.gradients(xi!, eta!, zeta!, tables[1]);
      return tables;
    }) as [readonly [Float64Array, Float64Array], readonly [Float64Array, Float64Array]];
    return { weight: weights?.[point] ?? 0, cornerValues, cornerSlopes, values, slopes };
  });
}

const atGaussPoints: Sample[][][] = SHAPES.map(() => []);
const atNodes: Sample[][][] = SHAPES.map(() => []);

/** The bases at Gauss points that integrate the square of a function of that order. */
export function gaussSamples(shape: number, order: number): readonly Sample[] {
  const { points, weights } = quadrature(shape, 2 * order + 1);
  return (atGaussPoints[shape]![order] ??= tabulate(shape, order, points, weights));
}

/** The bases at the nodes of that order. */
export function nodeSamples(shape: number, order: number): readonly Sample[] {
  return (atNodes[shape]![order] ??= tabulate(shape, order, lagrangeBasis(shape, order).points));
}

/** The most nodes that a cell of that dimension and order has. */
export function mostNodes(dimension: number, order: number): number {
  return (order + 1) ** dimension;
}
