import { cross, dot, minus, times, type Point } from '../../tables/affine.js';

/** By default, faces whose normals differ by more than this meet in a sharp edge. An octagon stays one. */
export const FEATURE_ANGLE = (40 * Math.PI) / 180;

export const lengthOf = (vector: Point): number => Math.sqrt(dot(vector, vector));
export const unit = (vector: Point): Point => times(vector, 1 / (lengthOf(vector) || 1));
export const angleBetween = (a: Point, b: Point): number => Math.atan2(lengthOf(cross(a, b)), dot(a, b));

/** A surface of triangles and quads, with its edges. It knows nothing of trees, so any mesher can use it. */
export class Facets {
  /** By face: its vertices in a ring. Faces that meet smoothly go round the same way. */
  readonly rings: number[][];
  readonly normals: Point[];
  /** By edge: its two vertices, the lower first, and its faces. */
  readonly ends: (readonly [number, number])[] = [];
  readonly facesAt: number[][] = [];
  /** By edge: 1 if it is a crease or a rim, or has more than two faces. */
  readonly sharp: Uint8Array;
  private readonly edgeNumbers = new Map<number, number>();

  constructor(
    readonly vertices: Float64Array,
    rings: number[][],
    readonly featureAngle: number = FEATURE_ANGLE,
  ) {
    this.rings = rings;
    this.normals = rings.map((ring) => {
      const [a, b, c, d = a] = ring.map((vertex) => this.pointOf(vertex));
      return unit(cross(minus(c!, a!), minus(d!, b!)));
    });
    rings.forEach((ring, face) => ring.forEach((vertex, i) => this.addEdge(vertex, ring.at(i - 1)!, face)));
    this.sharp = Uint8Array.from(this.facesAt, (faces, edge) => {
      if (faces.length !== 2) return 1;
      const other = times(this.normals[faces[1]!]!, this.agreeAt(edge) ? 1 : -1);
      return Number(angleBetween(this.normals[faces[0]!]!, other) > featureAngle);
    });
    this.orient();
  }

  pointOf(vertex: number): Point {
    const { vertices } = this;
    return [vertices[3 * vertex]!, vertices[3 * vertex + 1]!, vertices[3 * vertex + 2]!];
  }

  /** The edge between two vertices, or -1. */
  edgeOf(a: number, b: number): number {
    return this.edgeNumbers.get(this.keyOf(a, b)) ?? -1;
  }

  edgesOf(face: number): number[] {
    return this.rings[face]!.map((vertex, i, ring) => this.edgeOf(vertex, ring.at(i - 1)!));
  }

  /** Offers each face that lies across a smooth edge from a face of the list. Those that are taken join the list. */
  flood(faces: number[], take: (face: number, edge: number) => boolean): void {
    for (const face of faces) {
      for (const edge of this.edgesOf(face)) {
        const [a, b] = this.facesAt[edge]!;
        if (this.sharp[edge] === 0 && take(a! + b! - face, edge)) faces.push(a! + b! - face);
      }
    }
  }

  private keyOf(a: number, b: number): number {
    return Math.min(a, b) * (this.vertices.length / 3) + Math.max(a, b);
  }

  private addEdge(a: number, b: number, face: number): void {
    const edge = this.edgeOf(a, b);
    if (edge >= 0) return void this.facesAt[edge]!.push(face);
    this.edgeNumbers.set(this.keyOf(a, b), this.ends.length);
    this.ends.push([Math.min(a, b), Math.max(a, b)]);
    this.facesAt.push([face]);
  }

  /** Whether the two faces at an edge go round the same way, and so pass it in opposite directions. */
  private agreeAt(edge: number): boolean {
    const [from, to] = this.ends[edge]!;
    const [a, b] = this.facesAt[edge]!.map((face) => this.rings[face]!.at(this.rings[face]!.indexOf(to) - 1) === from);
    return a !== b;
  }

  private orient(): void {
    const isDone = new Uint8Array(this.rings.length);
    for (let first = 0; first < isDone.length; first++) {
      if (isDone[first] === 1) continue;
      isDone[first] = 1;
      this.flood([first], (face, edge) => {
        if (isDone[face] === 1) return false;
        isDone[face] = 1;
        if (!this.agreeAt(edge))
          [this.rings[face], this.normals[face]] = [this.rings[face]!.toReversed(), times(this.normals[face]!, -1)];
        return true;
      });
    }
  }
}
