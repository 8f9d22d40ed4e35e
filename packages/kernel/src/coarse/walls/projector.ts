import { BoxTree, boxAround } from '../topology/box-tree.js';
import { distanceBetween } from '../topology/straight-cells.js';
import type { Facets } from './facets.js';

/** The least cosine between a triangle's normal and the one asked for. It keeps a point off the face round a corner. */
const FACING = 0.5;

/** Finds the nearest point on a surface of triangles, or on its sharp edges. It knows nothing of trees. */
export class Projector {
  /** After a search: the point that was found, and its triangle or its edge. */
  readonly nearest = new Float64Array(3);
  found = -1;
  private readonly sharpEdges: number[];
  private readonly triangleBoxes: BoxTree;
  private readonly edgeBoxes: BoxTree;
  /** The mean size of a triangle, at which a search starts. */
  private firstMargin = 0;
  private readonly query = new Float64Array(3);
  private readonly trial = new Float64Array(3);
  private facing: ArrayLike<number> | undefined;
  private distance = 0;

  constructor(readonly facets: Facets) {
    this.sharpEdges = [...facets.sharp.keys()].filter((edge) => facets.sharp[edge] === 1);
    this.edgeBoxes = this.boxesOf(this.sharpEdges.map((edge) => facets.ends[edge]!));
    this.triangleBoxes = this.boxesOf(facets.rings);
  }

  /** Looks within `reach` of a point, among the triangles that face along `normal`, either way. Tells if it found one. */
  toSurface(point: ArrayLike<number>, reach: number, normal?: ArrayLike<number>): boolean {
    this.facing = normal;
    return this.search(this.triangleBoxes, point, reach, this.tryTriangle);
  }

  /** The same for the creases and rims. */
  toSharpEdge(point: ArrayLike<number>, reach: number): boolean {
    return this.search(this.edgeBoxes, point, reach, this.trySharpEdge);
  }

  private boxesOf(items: readonly (readonly number[])[]): BoxTree {
    const boxes = new Float64Array(6 * items.length);
    const corners = new Float64Array(9);
    let sum = 0;
    items.forEach((vertices, item) => {
      vertices.forEach((vertex, i) => corners.set(this.facets.pointOf(vertex), 3 * i));
      sum += boxAround(corners, vertices.length, boxes, 6 * item);
    });
    this.firstMargin = sum / items.length / 8;
    return new BoxTree(boxes);
  }

  private search(boxes: BoxTree, point: ArrayLike<number>, reach: number, offer: (item: number) => boolean): boolean {
    this.query.set(point);
    this.found = -1;
    this.distance = reach;
    for (let margin = Math.min(this.firstMargin, reach); ; margin = Math.min(3 * margin, this.distance)) {
      boxes.someNear(this.query, 0, margin, offer);
      if (!(this.distance > margin)) return this.found >= 0;
    }
  }

  private readonly trySharpEdge = (item: number): boolean => {
    const edge = this.sharpEdges[item]!;
    this.trySegment(this.facets.ends[edge]![0], this.facets.ends[edge]![1], edge);
    return false;
  };

  private readonly tryTriangle = (face: number): boolean => {
    const { facets, query, facing, trial } = this;
    const { vertices } = facets;
    const [ring, normal] = [facets.rings[face]!, facets.normals[face]!];
    let [cosine, height] = [0, 0];
    for (let axis = 0; axis < 3; axis++) {
      cosine += normal[axis]! * (facing ?? normal)[axis]!;
      height += normal[axis]! * (query[axis]! - vertices[3 * ring[0]! + axis]!);
    }
    if (Math.abs(cosine) < FACING || Math.abs(height) > this.distance) return false;
    let isOver = true;
    for (let side = 0; side < 3; side++) {
      const [from, to] = [ring[side]!, ring[(side + 1) % 3]!];
      let inward = 0;
      for (let axis = 0; axis < 3; axis++) {
        const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
        const across = normal[next]! * (vertices[3 * to + last]! - vertices[3 * from + last]!);
        const back = normal[last]! * (vertices[3 * to + next]! - vertices[3 * from + next]!);
        inward += (across - back) * (query[axis]! - vertices[3 * from + axis]!);
      }
      if (inward >= 0) continue;
      isOver = false;
      this.trySegment(from, to, face);
    }
    if (!isOver) return false;
    for (let axis = 0; axis < 3; axis++) trial[axis] = query[axis]! - height * normal[axis]!;
    this.keepIfNearer(face);
    return false;
  };

  private trySegment(from: number, to: number, item: number): void {
    const { query, trial } = this;
    const { vertices } = this.facets;
    let [along, square] = [0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const step = (trial[axis] = vertices[3 * to + axis]! - vertices[3 * from + axis]!);
      along += step * (query[axis]! - vertices[3 * from + axis]!);
      square += step * step;
    }
    const share = Math.min(Math.max(along / square, 0), 1);
    for (let axis = 0; axis < 3; axis++) trial[axis] = vertices[3 * from + axis]! + share * trial[axis]!;
    this.keepIfNearer(item);
  }

  private keepIfNearer(item: number): void {
    const distance = distanceBetween(this.trial, 0, this.query, 0);
    if (!(distance < this.distance)) return;
    this.distance = distance;
    this.found = item;
    this.nearest.set(this.trial);
  }
}
