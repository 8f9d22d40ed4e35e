import {
  InputError,
  SHAPES,
  entitiesInOrder,
  lagrangeBasis,
  type CornerOrder,
  type ElementScheme,
  type RootCorners,
  type Shape,
} from '@coppice/scheme';
import { cornerPoints } from '../tables/entity-frames.js';
import { latticeCounts, latticeIndex, latticePoints } from './topology/lattice.js';
import type { MeshData } from './topology/mesh-data.js';
import { heightOf, type JoinedHeight } from './vertex-order.js';

/** For a cell's corners, middle nodes and nodes of a higher order: which of the given ones takes each place. */
type Turn = readonly [corners: readonly number[], middles: readonly number[], lattice: readonly number[]];

/** The cell that a corner order sees. It works out the order of the vertices only for those that ask. */
class Root implements RootCorners {
  shape: Shape = SHAPES[0]!;
  private first = 0;
  private readonly views = SHAPES.map(({ corners }) => new Float64Array(3 * corners.length));

  constructor(
    private readonly data: MeshData,
    readonly meshDimension: number,
    private readonly joinedHeight: JoinedHeight,
  ) {}

  get points(): Float64Array {
    return this.views[this.shape.id]!;
  }

  get order(): number[] {
    const { points, first } = this;
    const plain = this.shape.corners.map((_, i) => heightOf(points[3 * i]!, points[3 * i + 1]!, points[3 * i + 2]!));
    const heights = plain.map((height, i) => this.joinedHeight(this.data.cellVertices[first + i]!) ?? height);
    const compare = (a: number, b: number): number =>
      heights[a]! - heights[b]! || points[3 * a]! - points[3 * b]! || points[3 * a + 1]! - points[3 * b + 1]! || a - b;
    return heights.map((_, a) => heights.reduce((below, __, b) => below + Number(compare(b, a) < 0), 0));
  }

  moveTo(shape: Shape, first: number): this {
    this.shape = shape;
    this.first = first;
    const { points } = this;
    const { vertices, cellVertices } = this.data;
    for (let at = 0, corner = first; at < points.length; corner++) {
      const vertex = 3 * cellVertices[corner]!;
      for (let axis = 0; axis < 3; axis++) points[at++] = vertices[vertex + axis]!;
    }
    return this;
  }
}

/** For each node of a cell of a higher order with reordered corners, which it was before. */
function latticeInOrder(shape: Shape, corners: readonly number[], order: number): number[] {
  const points = latticePoints(shape.id, order);
  const indexOf = latticeIndex(shape.id, order);
  const places = cornerPoints(shape, corners);
  const weights = new Float64Array(corners.length);
  return Array.from({ length: points.length / 3 }, (_, node) => {
    const [x, y, z] = points.subarray(3 * node);
    lagrangeBasis(shape.id, 1).values(x! / order, y! / order, z! / order, weights);
    const along = (axis: number): number => places.reduce((sum, place, i) => sum + weights[i]! * place[axis]!, 0);
    return indexOf([0, 1, 2].map((axis) => Math.round(order * along(axis))));
  });
}

const keyOf = ({ id }: Shape, corners: readonly number[]): number =>
  Array.isArray(corners) ? corners.reduce((key, corner) => 8 * key + corner, id) : NaN;

function turnOf({ name, shape }: ElementScheme, corners: readonly number[], order: number | undefined): Turn {
  const entities = entitiesInOrder(shape, corners);
  if (typeof entities === 'string')
    throw new InputError(`The corner order for the scheme "${name}" is faulty: ${entities}.`);
  const middles = entities.slice(corners.length).map((entity) => entity - corners.length);
  return [[...corners], middles, order === undefined ? [] : latticeInOrder(shape, corners, order)];
}

/** Whether any root is to be put in order, given the option `cornerOrder`. */
export const ordersCorners = (schemes: readonly ElementScheme[], option: CornerOrder | 'given' | undefined): boolean =>
  option !== 'given' && (option !== undefined || schemes.some(({ cornerOrder }) => cornerOrder !== undefined));

/**
 * The same cells, with the corners of each in the order that its scheme asks for, or else in that of the option. The
 * arrays must have passed `checkMeshData`.
 */
export function withCornersInOrder<Data extends MeshData>(
  data: Data,
  schemeOf: (cell: number) => ElementScheme,
  meshDimension: number,
  joinedHeight: JoinedHeight,
  option: CornerOrder | 'given' | undefined,
): Data {
  if (option !== undefined && typeof option !== 'function')
    throw new InputError(`The option "cornerOrder" is a function or 'given', not '${String(option)}'.`);
  const { shapes, highOrder } = data;
  const given = [data.cellVertices, data.midVertices, highOrder?.vertices];
  const turned = given.map((list) => list?.slice());
  const sizes = [
    SHAPES.map(({ corners }) => corners.length),
    SHAPES.map(({ corners, entities }) => entities.length - corners.length),
    latticeCounts(highOrder?.order ?? 1),
  ];
  const starts = [0, 0, 0];
  const root = new Root(data, meshDimension, joinedHeight);
  const turns = new Map<number, Turn>();
  for (let cell = 0; cell < shapes.length; cell++) {
    const scheme = schemeOf(cell);
    const corners = (scheme.cornerOrder ?? option)?.(root.moveTo(scheme.shape, starts[0]!));
    const key = corners === undefined ? -1 : keyOf(scheme.shape, corners);
    let turn = turns.get(key);
    if (turn === undefined && corners !== undefined) turns.set(key, (turn = turnOf(scheme, corners, highOrder?.order)));
    for (let kind = 0; kind < 3; kind++) {
      const from = given[kind];
      const to = turned[kind];
      const start = starts[kind]!;
      for (let i = 0; turn && from && i < turn[kind]!.length; i++) to![start + i] = from[start + turn[kind]![i]!]!;
      starts[kind]! += sizes[kind]![shapes[cell]!]!;
    }
  }
  const [cellVertices, midVertices, lattice] = turned;
  return {
    ...data,
    cellVertices: cellVertices!,
    ...(midVertices && { midVertices }),
    ...(highOrder && { highOrder: { ...highOrder, vertices: lattice! } }),
  };
}
