// The copies that a sweep makes of vertices, and what edges and faces become between them.
import { entryOf } from '@coppice/kernel';
import type { Triple } from '@coppice/scheme';
import {
  blend,
  facesOf,
  keyOf,
  newVertex,
  pick,
  type Draft,
  type Group,
  type Middle,
  type Values,
  type Vertex,
} from './draft.js';
import { spreadSets } from './node-sets.js';

/** The way of a sweep. A share of it runs from 0 to 1. */
export interface Path {
  /** The share at which each layer starts, and last 1. */
  readonly starts: readonly number[];
  /** Whether the last layer ends where the first starts. */
  readonly isClosed: boolean;
  /** Whether it leaves a plane mesh towards -z. */
  readonly goesDown: boolean;
  /** Whether a vertex lies on the axis. */
  isFixed(vertex: Vertex): boolean;
  pointAt(point: Triple, share: number): Triple;
  valuesAt(values: Values, share: number): Values;
}

/** The middles to sweep. For order 2, edges and quads that have none get straight ones, but serendipity cells stay so. */
function middlesFor(draft: Draft, order: number): { middles: Middle[]; isSerendipity: boolean } {
  const isOnQuad = ({ corners }: Middle): boolean => corners.length === 4;
  const given = [...draft.middles.values()];
  const isSerendipity =
    given.length > 0 && draft.cells.some(({ shape }) => shape.name === 'quad') && !given.some(isOnQuad);
  const middles = new Map<string, Middle>();
  for (const cell of order === 1 ? [] : draft.cells) {
    for (const { shape, corners: own } of cell.shape.entities) {
      if (shape !== 'line' && (shape !== 'quad' || isSerendipity)) continue;
      const corners = pick(cell, own);
      entryOf(middles, keyOf(corners), () => draft.middles.get(keyOf(corners)) ?? { corners, vertex: blend(corners) });
    }
  }
  return { middles: [...middles.values()], isSerendipity };
}

/** Puts new middles into the sets of nodes. A set that stays on the boundary takes those of edges with one cell. */
function spreadToMiddles({ cells, groups, middles: given }: Draft, middles: readonly Middle[]): void {
  const added = middles.filter(({ corners }) => !given.has(keyOf(corners)));
  const isOnBoundary = ({ head }: Group): boolean => head.span === 'boundary';
  spreadSets(
    groups.filter((group) => !isOnBoundary(group)),
    added,
  );
  if (!groups.some(isOnBoundary)) return;
  const open = new Set<string>();
  for (const key of cells.flatMap(facesOf).map(keyOf)) if (!open.delete(key)) open.add(key);
  spreadSets(
    groups.filter(isOnBoundary),
    added.filter(({ corners }) => open.has(keyOf(corners))),
  );
}

export class Sweeper {
  readonly layers: readonly number[];
  /** Where the layers start, and the last one ends. */
  readonly heights: readonly number[];
  private readonly copies = new Map<Vertex, Vertex[]>();

  constructor(private readonly path: Path) {
    this.heights = [...path.starts.keys()];
    this.layers = this.heights.slice(0, -1);
  }

  shareAt(height: number): number {
    return (this.path.starts[Math.floor(height)]! + this.path.starts[Math.ceil(height)]!) / 2;
  }

  /** A vertex where a layer starts, or with a half more, in the middle of that layer. */
  copy(vertex: Vertex, height: number): Vertex {
    const { path } = this;
    if (path.isFixed(vertex) || (path.isClosed && height === this.layers.length)) height = 0;
    const share = this.shareAt(height);
    return (entryOf(this.copies, vertex, () => [])[2 * height] ??= newVertex(
      path.pointAt(vertex.point, share),
      path.valuesAt(vertex.values, share),
    ));
  }

  /** The copies that have been made of a vertex. */
  copiesOf(vertex: Vertex): Vertex[] {
    return Object.values(this.copies.get(vertex) ?? []);
  }

  at(corners: readonly Vertex[], height: number): Vertex[] {
    return corners.map((corner) => this.copy(corner, height));
  }

  /** The corners of what a vertex, an edge or a face sweeps out in a layer; none if it lies on the axis. */
  through(corners: readonly Vertex[], layer: number): Vertex[] {
    const { isFixed } = this.path;
    const [fixed, free] = [corners.filter(isFixed), corners.filter((corner) => !isFixed(corner))];
    const both = (some: readonly Vertex[]): Vertex[] => [...this.at(some, layer), ...this.at(some, layer + 1)];
    if (free.length === 0) return [];
    if (fixed.length === 0 || corners.length === 2) return [...new Set(both(corners))];
    if (corners.length === 3) return [...both(free), ...this.at(fixed, 0)];
    // A quad with an edge on the axis makes a prism. In z-order, the corners beside corner i are i ^ 1 and i ^ 2.
    return fixed.slice(0, 2).flatMap((corner) => {
      const beside = [1, 2].map((bit) => corners[corners.indexOf(corner) ^ bit]!).find((other) => !isFixed(other));
      return [this.copy(corner, 0), ...both([beside ?? free[0]!])];
    });
  }

  *middles(draft: Draft, order: number): Generator<Middle> {
    const { middles, isSerendipity } = middlesFor(draft, order);
    spreadToMiddles(draft, middles);
    const corners = order === 1 ? [] : [...new Set(draft.cells.flatMap((cell) => cell.corners))];
    for (const { corners: ends, vertex } of [
      ...corners.map((each) => ({ corners: [each], vertex: each })),
      ...middles,
    ]) {
      // What has a corner on the axis sweeps out a triangle or a prism, and those have no middle node.
      const hasMiddle = !ends.some(this.path.isFixed) && (ends.length === 1 || !isSerendipity);
      for (let layer = 0; layer <= this.layers.length; layer++) {
        if (ends.length > 1) yield { corners: this.at(ends, layer), vertex: this.copy(vertex, layer) };
        if (hasMiddle && layer < this.layers.length)
          yield { corners: this.through(ends, layer), vertex: this.copy(vertex, layer + 0.5) };
      }
    }
  }
}
