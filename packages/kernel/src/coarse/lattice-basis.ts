import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import { latticeIndex, latticePoints } from './topology/lattice.js';

/** The share of an edge's node in a node that is missing. */
type Term = readonly [node: number, weight: number];

/** The signs of a, b, c and d in `LatticeBasis.planes`. */
const PLANES: Readonly<Record<string, string>> = {
  line: '+000 -00+',
  quad: '+000 -00+ 0+00 0-0+',
  hex: '+000 -00+ 0+00 0-0+ 00+0 00-+',
  triangle: '-00+ +-00 0+00',
  prism: '-00+ +-00 0+00 00+0 00-+',
  tet: '-00+ +0-0 0-+0 0+00',
  pyramid: '00+0',
};

/** Writes, for a = 0 to `order`, the polynomial of degree a that is 1 at `steps` = a and 0 at the whole numbers below. */
function silvester(steps: number, order: number, out: Float64Array, at: number): void {
  out[at] = 1;
  for (let a = 1; a <= order; a++) out[at + a] = (out[at + a - 1]! * (steps - a + 1)) / a;
}

/**
 * Interpolation of any order on one shape. The Lagrange functions of all shapes but the pyramid are products of
 * Silvester's polynomials, one for each face. The pyramid has Bergot's rational space, which Gmsh uses too.
 */
export class LatticeBasis {
  readonly count: number;
  /** The node at each corner. */
  readonly corners: readonly number[];
  /** By node: the weights of the corners that put it at its place in a straight cell. */
  readonly straight: readonly Float64Array[];
  private readonly points: Int32Array;
  private readonly factors: Float64Array;
  /** By face: a, b, c, d of its distance a x + b y + c z + d, which is 1 at the farthest corner. */
  private readonly planes: readonly (readonly number[])[];
  /** By node and face: the place of its factor. */
  private readonly factorOf: Int32Array;
  private readonly isPyramid: boolean;
  private blends: (readonly Term[])[] | undefined;

  constructor(
    private readonly shapeId: number,
    private readonly order: number,
  ) {
    const { name, corners } = SHAPES[shapeId]!;
    const points = (this.points = latticePoints(shapeId, order));
    const indexOf = latticeIndex(shapeId, order);
    this.count = points.length / 3;
    this.isPyramid = name === 'pyramid';
    this.corners = corners.map((id) => indexOf([0, 1, 2].map((axis) => order * ((id >> axis) & 1))));
    this.straight = Array.from({ length: this.count }, (_, node) => {
      const weights = new Float64Array(corners.length);
      const [x, y, z] = points.subarray(3 * node);
      lagrangeBasis(shapeId, 1).values(x! / order, y! / order, z! / order, weights);
      return weights;
    });
    this.planes = PLANES[name]!.split(' ').map((plane) => Array.from(plane, (sign) => '-0+'.indexOf(sign) - 1));
    this.factors = new Float64Array(6 * (order + 1));
    this.factorOf = Int32Array.from({ length: this.count * this.planes.length }, (_, at) => {
      const [face, node] = [at % this.planes.length, Math.floor(at / this.planes.length)];
      const [a, b, c, d] = this.planes[face]!;
      const [x, y, z] = points.subarray(3 * node);
      return face * (order + 1) + a! * x! + b! * y! + c! * z! + d! * order;
    });
  }

  /** Writes a weight for each of the numbers that `prepare` gives. */
  values(x: number, y: number, z: number, out: Float64Array): void {
    if (this.isPyramid) return this.pyramidValues(x, y, z, out);
    const { planes, factors, factorOf, order } = this;
    for (let face = 0; face < planes.length; face++) {
      const plane = planes[face]!;
      silvester(
        order * (plane[0]! * x + plane[1]! * y + plane[2]! * z + plane[3]!),
        order,
        factors,
        face * (order + 1),
      );
    }
    for (let node = 0, at = 0; node < this.count; node++) {
      let product = 1;
      for (let face = 0; face < planes.length; face++) product *= factors[factorOf[at++]!]!;
      out[node] = product;
    }
  }

  /** Turns the values at the nodes, of which those that are NaN are missing, into what `values` weighs. In place. */
  prepare(values: Float64Array, components: number): void {
    if (values.subarray(0, this.count * components).some(Number.isNaN)) this.fillGaps(values, components);
    if (!this.isPyramid) return;
    const { points, order } = this;
    const weights = new Float64Array(this.count);
    // The functions of a layer are 0 on those below it, so each layer takes what those leave over.
    for (let node = 0; node < this.count; node++) {
      this.pyramidValues(
        points[3 * node]! / order,
        points[3 * node + 1]! / order,
        points[3 * node + 2]! / order,
        weights,
      );
      for (let below = 0; points[3 * below + 2]! < points[3 * node + 2]!; below++)
        for (let i = 0; i < components; i++)
          values[node * components + i]! -= weights[below]! * values[below * components + i]!;
    }
  }

  /** Each layer of nodes is a quad of order m, whose functions fade towards the apex as the m-th power of the distance. */
  private pyramidValues(x: number, y: number, z: number, out: Float64Array): void {
    const { factors, order } = this;
    const n = order + 1;
    const [u, v] = z < 1 ? [(x - z) / (1 - z), (y - z) / (1 - z)] : [0, 0];
    silvester(order * z, order, factors, 4 * n);
    for (let m = order, node = 0; m >= 0; m--) {
      const height = m === 0 ? factors[4 * n + order]! : factors[4 * n + order - m]! * ((order * (1 - z)) / m) ** m;
      for (let side = 0; side < 4; side++) {
        const along = side < 2 ? u : v;
        silvester(m * (side % 2 === 0 ? along : 1 - along), m, factors, side * n);
      }
      for (let j = 0; j <= m; j++)
        for (let i = 0; i <= m; i++)
          out[node++] = height * factors[i]! * factors[n + m - i]! * factors[2 * n + j]! * factors[3 * n + m - j]!;
    }
  }

  /** A missing node gets its straight value, and the bulge of the edges around it. */
  private fillGaps(values: Float64Array, components: number): void {
    const blends = (this.blends ??= this.findBlends());
    const bulges = new Float64Array(this.count);
    for (let i = 0; i < components; i++) {
      const straight = this.straight.map((weights) =>
        weights.reduce(
          (sum, weight, c) => (weight === 0 ? sum : sum + weight * values[this.corners[c]! * components + i]!),
          0,
        ),
      );
      straight.forEach((value, node) => (bulges[node] = values[node * components + i]! - value || 0));
      straight.forEach((value, node) => {
        if (Number.isNaN(values[node * components + i]))
          values[node * components + i] = blends[node]!.reduce(
            (sum, [other, weight]) => sum + weight * bulges[other]!,
            value,
          );
      });
    }
  }

  /** Szabó and Babuška's functions of the edges. On a face only its own edges count, so neighbours agree there. */
  private findBlends(): Term[][] {
    const { order, factors } = this;
    const { edges, entities } = SHAPES[this.shapeId]!;
    const indexOf = latticeIndex(this.shapeId, order);
    const pointOf = (corner: number): number[] => [
      ...this.points.subarray(3 * this.corners[corner]!, 3 * this.corners[corner]! + 3),
    ];
    return this.straight.map((weights) =>
      edges.flatMap((edge) => {
        const [a, b] = [weights[edge[0]!]!, weights[edge[1]!]!];
        if (a * b < 1e-14) return [];
        const triangles = entities.filter(
          ({ shape, corners }) => shape === 'triangle' && edge.every((end) => corners.includes(end)),
        );
        const around = new Set([...edge, ...triangles.flatMap(({ corners }) => corners)]);
        const scale = [...around].reduce((sum, corner) => sum + weights[corner]!, 0);
        const t = (1 + (b - a) / scale) / 2;
        silvester(order * t, order, factors, 0);
        silvester(order * (1 - t), order, factors, order + 1);
        const [from, to] = edge.map(pointOf);
        return Array.from({ length: order - 1 }, (_, inner): Term => {
          const k = inner + 1;
          const node = indexOf(from!.map((start, axis) => start + (k * (to![axis]! - start)) / order));
          return [node, ((a * b) / (scale * t * (1 - t))) * factors[k]! * factors[2 * order + 1 - k]!];
        });
      }),
    );
  }
}
