import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import { entryOf } from '../../arrays.js';
import type { Point } from '../../tables/affine.js';
import type { CoarseMesh } from '../coarse-mesh.js';
import type { DataArray } from '../topology/mesh-data.js';

/** The old vertices between which a point lies, each with its weight. */
type Blend = readonly (readonly [vertex: number, weight: number])[];

const keyOf = (blend: Blend): string =>
  blend
    .map(([vertex, weight]) => `${vertex}:${weight.toFixed(9)}`)
    .toSorted()
    .join();

/** The vertices that are added inside the cells of a mesh. Cells that share a point get one vertex for it. */
export class NewVertices {
  readonly oldCount: number;
  /** Of each new vertex. */
  readonly blends: Blend[] = [];
  private readonly places: number[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(private readonly mesh: CoarseMesh) {
    this.oldCount = mesh.data.vertices.length / 3;
  }

  /** The weights of a tree's corners at a point in its reference coordinates. */
  blendAt(tree: number, [xi, eta, zeta]: Point): Blend {
    const { data, cellStarts } = this.mesh;
    const weights = new Float64Array(SHAPES[data.shapes[tree]!]!.corners.length);
    lagrangeBasis(data.shapes[tree]!, 1).values(xi!, eta!, zeta!, weights);
    const all = Array.from(
      weights,
      (weight, corner) => [data.cellVertices[cellStarts[tree]! + corner]!, weight] as const,
    );
    return all.filter(([, weight]) => weight > 1e-10);
  }

  /** Makes an old vertex, such as a middle node, the one at a point. */
  register(tree: number, point: Point, vertex: number): void {
    this.numbers.set(keyOf(this.blendAt(tree, point)), vertex);
  }

  at(tree: number, point: Point): number {
    const blend = this.blendAt(tree, point);
    if (blend.length === 1) return blend[0]![0];
    return entryOf(this.numbers, keyOf(blend), () => {
      const place = new Float64Array(3).map((_, axis) => mix(blend, this.mesh.data.vertices, 3, axis));
      this.mesh.geometry?.place(place, tree, Float64Array.from(point));
      this.places.push(...place);
      return this.oldCount + this.blends.push(blend) - 1;
    });
  }

  get vertices(): Float64Array {
    return Float64Array.from([...this.mesh.data.vertices, ...this.places]);
  }

  interpolate({ name, components, values }: DataArray): DataArray {
    const added = this.blends.flatMap((blend) =>
      Array.from({ length: components }, (_, i) => mix(blend, values, components, i)),
    );
    return { name, components, values: Float64Array.from([...values, ...added]) };
  }

  /** The pairs of a periodic map, with those of the new vertices. */
  extendMap(pairs: Int32Array): Int32Array {
    const images = new Map<number, number>();
    for (let at = 0; at < pairs.length; at += 2) images.set(pairs[at]!, pairs[at + 1]!);
    const added = this.blends.flatMap((blend, i) => {
      const image = this.numbers.get(keyOf(blend.map(([vertex, weight]) => [images.get(vertex) ?? -1, weight])));
      return image === undefined ? [] : [this.oldCount + i, image];
    });
    return Int32Array.from([...pairs, ...added]);
  }
}

const mix = (blend: Blend, values: Float64Array, components: number, component: number): number =>
  blend.reduce((sum, [vertex, weight]) => sum + weight * values[components * vertex + component]!, 0);
