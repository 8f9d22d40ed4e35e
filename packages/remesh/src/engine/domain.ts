import { Background } from './background.js';
import { bearing } from './euclid.js';
import type { Patches } from './features.js';
import type { WorkMesh } from './work-mesh.js';

/** Moves a point of the input's simplex of dimension k, whose corners have these weights, onto the true boundary. */
export type Bend = (k: number, simplex: number, weights: Float64Array, point: Float64Array) => void;

/** The shape that the mesh must keep: the input's patches, curved by the geometry if there is one. */
export class Domain {
  /** By dimension, from 1. */
  readonly backgrounds: Background[] = [];
  readonly hasCurves: boolean;
  /** After `layerOf`: a simplex of that layer which has the edge, if it is a feature. */
  carrier = -1;
  private readonly point = new Float64Array(4);
  private readonly goal = new Float64Array(4);
  private readonly foot = new Float64Array(4);
  private readonly own = new Float64Array(3);
  private readonly theirs = new Float64Array(3);

  /** The first `frozenEdges` of the input's feature edges must stay as they are. */
  constructor(
    private readonly mesh: WorkMesh,
    readonly patches: readonly Patches[],
    readonly frozenEdges: number,
    private readonly bend: Bend | undefined,
  ) {
    const points = mesh.points.slice();
    for (let k = 1; k <= mesh.top; k++)
      this.backgrounds[k] = new Background(mesh.dimension, points, mesh.layers[k]!, patches[k]!.across);
    this.hasCurves = patches.some(({ curved }) => curved.includes(1));
  }

  /** The dimension of the lowest feature that has an edge, or 0 if the edge must stay. */
  layerOf(a: number, b: number): number {
    const { freedom, top, layers } = this.mesh;
    if (this.isFrozen(a, b)) return 0;
    for (let k = Math.max(freedom[a]!, freedom[b]!, 1); k < top; k++) {
      this.carrier = layers[k]!.withEdge(a, b);
      if (this.carrier >= 0) return k;
    }
    return top;
  }

  isOnCurvedWall(vertex: number): boolean {
    const { freedom, layers, top } = this.mesh;
    for (let k = Math.max(freedom[vertex]!, 1); k < top && this.hasCurves; k++)
      for (let at = layers[k]!.first[vertex]!; at >= 0; at = layers[k]!.next[at]!)
        if (this.isCurved(k, at >> layers[k]!.shift)) return true;
    return false;
  }

  /** Whether a vertex is the end of a frozen edge. */
  isHeld(vertex: number): boolean {
    const { freedom, seam, layers } = this.mesh;
    const { first, next, source, shift } = layers[1]!;
    for (let at = freedom[vertex] === 0 ? first[vertex]! : -1; at >= 0; at = next[at]!)
      if (source[at >> shift]! < this.frozenEdges) return true;
    return seam[vertex]! >= 0;
  }

  private isFrozen(a: number, b: number): boolean {
    const { freedom, seam, layers } = this.mesh;
    if (seam[a]! >= 0 && seam[b]! >= 0) return true;
    if (freedom[a] !== 0 || freedom[b] !== 0) return false;
    const edge = layers[1]!.withEdge(a, b);
    return edge >= 0 && layers[1]!.source[edge]! < this.frozenEdges;
  }

  isCurved(k: number, simplex: number): boolean {
    return this.hasCurves && k > 0 && this.patches[k]!.curved[this.mesh.layers[k]!.source[simplex]!] === 1;
  }

  /** Puts a vertex onto the patch of a simplex that it is near. */
  project(vertex: number, k: number, simplex: number): void {
    const { dimension, points, layers } = this.mesh;
    const { point, goal, foot, bend } = this;
    const background = this.backgrounds[k]!;
    const { host } = layers[k]!;
    for (let i = 0; i < dimension; i++) point[i] = goal[i] = points[dimension * vertex + i]!;
    // The geometry takes points of the input's facets, so look for the one that it takes nearest to the vertex.
    for (let round = bend ? 3 : 1; round > 0; round--) {
      host[simplex] = background.locate(point, host[simplex]!);
      background.pointIn(host[simplex], point);
      foot.set(point);
      bend?.(k, host[simplex], background.weights, foot);
      for (let i = 0; i < dimension; i++) point[i]! += goal[i]! - foot[i]!;
    }
    for (let i = 0; i < dimension; i++) points[dimension * vertex + i] = foot[i]!;
  }

  /** The cosine of the angle between two edges or two triangles. */
  agreement(size: number, first: Int32Array, firstAt: number, second: Int32Array): number {
    const { dimension, points } = this.mesh;
    const { own, theirs } = this;
    bearing(dimension, points, first, firstAt, size, own);
    bearing(dimension, points, second, 0, size, theirs);
    return own[0]! * theirs[0]! + own[1]! * theirs[1]! + own[2]! * theirs[2]!;
  }

  /** How well a simplex lies along its patch: the least cosine between it and the input, near each of its corners. */
  fit(k: number, corners: Int32Array, at: number, host: number): number {
    const { dimension, points } = this.mesh;
    const { own, theirs } = this;
    const background = this.backgrounds[k]!;
    bearing(dimension, points, corners, at, k + 1, own);
    let least = 1;
    for (let corner = 0; corner <= k; corner++) {
      const found = this.hostOf(k, corners, at, host, corner);
      bearing(dimension, background.points, background.corners, found << background.shift, k + 1, theirs);
      least = Math.min(least, Math.abs(own[0]! * theirs[0]! + own[1]! * theirs[1]! + own[2]! * theirs[2]!));
    }
    return least;
  }

  /** The simplex of the input at a simplex's centre, or near one of its corners. */
  hostOf(k: number, corners: Int32Array, at: number, start: number, corner = -1): number {
    const { dimension, points } = this.mesh;
    const { point } = this;
    for (let i = 0; i < dimension; i++) {
      let sum = 0;
      for (let j = 0; j <= k; j++) sum += points[dimension * corners[at + j]! + i]!;
      point[i] = sum / (k + 1);
      if (corner >= 0) point[i]! += 0.75 * (points[dimension * corners[at + corner]! + i]! - point[i]!);
    }
    return this.backgrounds[k]!.locate(point, start);
  }
}
