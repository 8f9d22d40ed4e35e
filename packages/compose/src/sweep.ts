// Sweeps cells through layers into cells of one more dimension. `extrude` and `revolve` say where the layers lie.
import { named } from '@coppice/io';
import { entryOf } from '@coppice/kernel';
import { InputError, SHAPES, shapeNamed, type Shape, type Triple } from '@coppice/scheme';
import {
  blend,
  checkSize,
  dimensionOf,
  freeName,
  keyOf,
  middlesFrom,
  newVertex,
  pick,
  turnedOver,
  type Cell,
  type Draft,
  type Group,
  type Member,
  type Middle,
  type Values,
  type Vertex,
} from './draft.js';
import { nameOf, type Tell } from './part.js';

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

const QUAD = shapeNamed('quad');
const shapeWith = (dimension: number, corners: number): Shape =>
  SHAPES.find((shape) => shape.dimension === dimension && shape.corners.length === corners)!;

/** A quad with one corner on the axis would become a solid of seven corners. Two triangles become two pyramids. */
function withoutLoneCorners(draft: Draft, { isFixed }: Path, tell: Tell): Draft {
  const cells = draft.cells.flatMap((cell) => {
    if (cell.shape !== QUAD || cell.corners.filter(isFixed).length !== 1) return cell;
    const halves =
      cell.corners.findIndex(isFixed) % 3 === 0
        ? [
            [0, 1, 3],
            [0, 3, 2],
          ]
        : [
            [0, 1, 2],
            [1, 3, 2],
          ];
    return (cell.successors = halves.map((corners) => ({
      ...cell,
      shape: shapeNamed('triangle'),
      corners: pick(cell, corners),
    })));
  });
  const count = cells.length - draft.cells.length;
  if (count > 0)
    tell(
      'remark',
      'quads-cut',
      `${nameOf(draft)}: ${count} of its quads touch the axis in one corner, and are cut in two`,
    );
  return { ...draft, cells };
}

/** The middles to sweep. For order 2, edges and quads that have none get straight ones, but serendipity cells stay so. */
function middlesFor(draft: Draft, order: number): { middles: Middle[]; isSerendipity: boolean } {
  const isOnQuad = ({ corners }: Middle): boolean => corners.length === 4;
  const given = [...draft.middles.values()];
  const isSerendipity = given.length > 0 && draft.cells.some(({ shape }) => shape === QUAD) && !given.some(isOnQuad);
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

class Sweep {
  readonly layers: readonly number[];
  private readonly copies = new Map<Vertex, Vertex[]>();

  constructor(private readonly path: Path) {
    this.layers = path.starts.slice(1).map((_, layer) => layer);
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

/** Regions, faces and edges gain a dimension. A set of vertices stays one, unless its vertices are faces or single points. */
function sweepGroup(
  { head, members }: Group,
  sweep: Sweep,
  dimension: number,
  ownerIn: (owner: Cell | undefined, layer: number) => Cell | undefined,
  goesDown: boolean,
): Group {
  const { span, side: _, ...rest } = head;
  if (head.dimension === 0 && dimension > 1 && span !== 'none') {
    const copies = [...sweep.layers, sweep.layers.length].flatMap((height) =>
      members.map(({ corners }) => sweep.copy(corners[0]!, height)),
    );
    return { head, members: Array.from(new Set(copies), (vertex) => ({ corners: [vertex] })) };
  }
  const swept = sweep.layers.flatMap((layer) =>
    members.map(({ corners, owner }): Member => {
      const face = sweep.through(corners, layer);
      return { corners: goesDown && face.length > 2 ? turnedOver(face) : face, owner: ownerIn(owner, layer) };
    }),
  );
  return {
    head: { ...rest, dimension: head.dimension + 1 },
    members: swept.filter(({ corners }) => corners.length > 0),
  };
}

/** Each cell in each layer. The faces at the two ends become the groups "start" and "end". */
export function sweepDraft(given: Draft, path: Path, order: number, tell: Tell): Draft {
  const dimension = dimensionOf(given);
  if (dimension === 3)
    throw new InputError(`${nameOf(given)} has solids. Only lines, quads and triangles can be swept.`);
  const draft = withoutLoneCorners(given, path, tell);
  const sweep = new Sweep(path);
  checkSize(draft.cells.length * sweep.layers.length);
  const moving = draft.cells.filter(({ corners }) => !corners.every(path.isFixed));
  if (moving.length < draft.cells.length)
    tell(
      'loss',
      'cells-dropped',
      `${nameOf(draft)}: ${draft.cells.length - moving.length} of its cells lie on the axis, and are left out`,
    );

  const groups = new Map(draft.groups.map((group): [Group, Group] => [group, { ...group }]));
  const columns = new Map<Cell | undefined, Cell[]>(moving.map((cell) => [cell, []]));
  const cells = sweep.layers.flatMap((layer) =>
    moving.map((cell) => {
      const corners = sweep.through(cell.corners, layer);
      const [shape, regions] = [
        shapeWith(cell.shape.dimension + 1, corners.length),
        cell.regions.map((region) => groups.get(region)!),
      ];
      return (columns.get(cell)![layer] = {
        shape,
        corners,
        regions,
        values: path.valuesAt(cell.values, sweep.shareAt(layer + 0.5)),
      });
    }),
  );
  const ownerIn = (owner: Cell | undefined, layer: number): Cell | undefined => columns.get(owner)?.[layer];
  for (const [old, group] of groups) Object.assign(group, sweepGroup(old, sweep, dimension, ownerIn, path.goesDown));
  const onAxis = draft.groups.filter((group) => group.members.length > 0 && groups.get(group)!.members.length === 0);
  if (onAxis.length > 0)
    tell(
      'loss',
      'group-emptied',
      `${nameOf(draft)}: ${named(
        'group',
        onAxis.map(({ head }) => head.name),
      )} on the axis would sweep out nothing`,
    );

  const cap = (name: string, height: number): Group => ({
    head: { name: freeName(draft.groups, name), dimension, ofCells: false },
    members: moving
      .filter(({ shape }) => shape.dimension === dimension)
      .map(({ corners }) => ({ corners: sweep.at(corners, height) })),
  });
  const heights = [...sweep.layers, sweep.layers.length];
  return {
    ...draft,
    oriented: draft.oriented && dimension === 1,
    cells,
    groups: [...groups.values(), ...(path.isClosed ? [] : [cap('start', 0), cap('end', sweep.layers.length)])],
    middles: middlesFrom(sweep.middles(draft, order)),
    periodic: draft.periodic.map((pairs) => [
      ...new Map(
        heights.flatMap((height) => pairs.map((pair) => sweep.at(pair, height))).map((pair) => [pair[0], pair]),
      ).values(),
    ]),
  };
}
