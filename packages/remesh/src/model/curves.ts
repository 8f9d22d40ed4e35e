import type { Geometry } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { altitude } from '../engine/euclid.js';
import type { Model } from './model.js';

/** Curves the input's faces and edges by the geometry of its trees, so that new vertices land where refinement puts them. */
export class Curves {
  /** By dimension and simplex of the input, if it is bent: its tree, and its corners as those of the unit cube. */
  private readonly places: Map<number, { tree: number; cube: number[] }>[];
  private readonly point = new Float64Array(3);
  private readonly reference = new Float64Array(3);

  constructor(
    private readonly model: Model,
    private readonly geometry: Geometry,
  ) {
    this.places = model.mesh.layers.map(() => new Map());
  }

  /** It must be asked before the mesh changes, and before `bend`. */
  isBent(k: number, simplex: number): boolean {
    const { model } = this;
    const { layers, cells, dimension, points } = model.mesh;
    const corners = [...layers[k]!.cornersOf(simplex)];
    const tree = model.cellOf[cells.find(corners)]!;
    if (this.geometry.bends?.(tree) === false) return false;
    const cube = corners.map((vertex) => SHAPES[model.shape]!.corners[model.cornersOf(tree).indexOf(vertex)]!);
    this.places[k]!.set(simplex, { tree, cube });

    // Off the centre, where the bends of an S cancel.
    const weights = Float64Array.from(k === 1 ? [0.4, 0.6] : [0.27, 0.33, 0.4]);
    const at = (vertex: number): Float64Array => points.subarray(dimension * vertex, dimension * (vertex + 1));
    const bent = at(0).map((_, i) => corners.reduce((sum, vertex, j) => sum + weights[j]! * at(vertex)[i]!, 0));
    this.bend(k, simplex, weights, bent);
    // A shift within a flat face, beside a curved edge, does not bend it.
    const cone = Float64Array.from([...corners.flatMap((vertex) => [...at(vertex)]), ...bent]);
    const height = Math.sqrt(altitude(dimension, cone, Int32Array.of(0, 1, 2, 3), 0, k + 2, k + 1, this.point));
    const size = Math.hypot(...bent.map((value, i) => value - at(corners[0]!)[i]!));
    if (height > 1e-9 * size + 1e-14 * Math.hypot(...bent)) return true;
    this.places[k]!.delete(simplex);
    return false;
  }

  bend(k: number, simplex: number, weights: Float64Array, out: Float64Array): void {
    const place = this.places[k]!.get(simplex);
    if (place === undefined) return;
    const { point, reference } = this;
    const { mesh, data } = this.model;
    for (let i = 0; i < 3; i++) {
      point[i] = i < mesh.dimension ? out[i]! : data.vertices[3 * data.cellVertices[0]! + 2]!;
      reference[i] = 0;
      for (let j = 0; j <= k; j++) reference[i]! += weights[j]! * ((place.cube[j]! >> i) & 1);
    }
    this.geometry.place(point, place.tree, reference);
    for (let i = 0; i < mesh.dimension; i++) out[i] = point[i]!;
  }
}
