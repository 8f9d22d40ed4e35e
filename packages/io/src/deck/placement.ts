import { accumulate, entryOf, treeCornersOf, type CellMesh } from '@coppice/kernel';
import { cornerSet, SHAPES } from '@coppice/scheme';
import { lazily } from '../cell-types/cell-type.js';
import { hangs } from '../write/flat/hanging.js';
import type { DeckMesh } from './deck-mesh.js';
import { ElementFrame } from './element-frame.js';
import { hangingPoints, settle, tiesByNode } from './hanging.js';
import { distance, matchByPosition, matchRoots, toleranceOf, type Match } from './match.js';
import { slotsOf, type Stencil } from './slots.js';

const slotOrders = new Map<number, Uint8Array>();

/** For each slot of a shape, the one that it becomes when corner i becomes `corners[at + i]`. */
export function slotOrder(shapeId: number, corners: ArrayLike<number>, at = 0): Uint8Array {
  const { shape, masks } = slotsOf(shapeId);
  let key = shapeId;
  for (let i = 0; i < shape.corners.length; i++) key += corners[at + i]! << (3 * i + 3);
  return (
    slotOrders.get(key) ??
    entryOf(slotOrders, key, () =>
      Uint8Array.from(masks, (mask) =>
        masks.indexOf(cornerSet([...shape.corners.keys()].filter((i) => (mask >> i) & 1).map((i) => corners[at + i]!))),
      ),
    )
  );
}

/** A deck's elements as cells of a forest on one rank: where in its tree each of them lies. */
export class Placement {
  /** The elements of leaf i are `elements[leafStarts[i]]` up to `leafStarts[i + 1]`. */
  readonly elements: Int32Array;
  readonly leafStarts: Int32Array;
  readonly whole: Uint8Array;
  /** The tree's reference coordinates of each element's corners, from `cornerStarts[element]` on. */
  readonly corners: Float64Array;
  readonly cornerStarts: Int32Array;
  /** The deck's nodes that hang. */
  hanging: ReadonlyMap<number, Stencil> = new Map();
  /** Two middle nodes that elements have on one edge, if there are such. */
  twins: readonly [element: number, node: number, other: number] | undefined;
  /** By element: a bit for each face that is on the boundary. By node: 1 if it is on such a face. */
  readonly boundary = lazily(() => this.findBoundary());
  private readonly frame = new ElementFrame();
  private framed = -1;

  constructor(
    readonly deck: DeckMesh,
    readonly cells: CellMesh,
    private readonly match: Match,
    /** Where the deck's nodes lie. */
    readonly vertices: Float64Array,
  ) {
    ({ elements: this.elements, whole: this.whole } = match);
    this.cornerStarts = new Int32Array(deck.count + 1);
    for (let element = 0; element < deck.count; element++)
      this.cornerStarts[element + 1] = 3 * deck.slotsOf(element).filled.none;
    this.corners = new Float64Array(accumulate(this.cornerStarts));
    this.leafStarts = new Int32Array(cells.forest.leafCount + 1);
    const own = new Float64Array(24);
    let last = -1;
    cells.forEachCell((cell) => {
      const element = match.elements[cell.index]!;
      this.leafStarts[cell.leaf + 1]!++;
      if (element === last) return;
      if (match.whole[element]) own.fill(0)[3] = 1;
      else treeCornersOf(cell, own);
      for (let corner = 0; corner < slotsOf(cell.shapeId).filled.none; corner++) {
        const at = this.cornerStarts[element]! + 3 * match.corners[8 * cell.index + corner]!;
        for (let axis = 0; axis < 3; axis++) this.corners[at + axis] = own[3 * corner + axis]!;
      }
      last = element;
    });
    accumulate(this.leafStarts);
  }

  cornersOf(element: number): Float64Array {
    return this.corners.subarray(this.cornerStarts[element]!, this.cornerStarts[element + 1]!);
  }

  /** One frame serves all elements, so it holds only until the next call. */
  frameOf(element: number): ElementFrame {
    if (element === this.framed) return this.frame;
    this.framed = element;
    return this.frame.load(this.deck.contents.data.shapes[element]!, this.corners, this.cornerStarts[element]!);
  }

  /** The first of `elements[from]` up to `to` that holds a point of their tree, or -1. Writes its coordinates there. */
  locate(from: number, to: number, point: Float64Array, out: Float64Array): number {
    for (let at = from; at < to; at++) {
      const element = this.elements[at]!;
      if (this.frameOf(element).holds(point, out)) return element;
    }
    return -1;
  }

  /** Calls `visit` with the deck's node, or -1, in each slot of each cell. */
  forEachSlot(visit: (cell: number, slot: number, node: number) => void): void {
    const { deck, match } = this;
    match.elements.forEach((element, cell) => {
      if (match.whole[element]) return;
      const order = slotOrder(deck.contents.data.shapes[element]!, match.corners, 8 * cell);
      for (let slot = 0; slot < order.length; slot++) visit(cell, slot, deck.nodeIn(element, order[slot]!));
    });
  }

  private findBoundary(): { faces: Uint8Array; nodes: Uint8Array } {
    const { deck, match } = this;
    const [faces, nodes] = [new Uint8Array(deck.count), new Uint8Array(deck.nodeCount)];
    this.cells.forEachBoundaryFace(({ cell, cellFace }) => {
      const element = match.elements[cell]!;
      if (match.whole[element]) return;
      const { shape, entityOf } = deck.slotsOf(element);
      const entity = entityOf[cornerSet(shape.faces[cellFace]!.map((corner) => match.corners[8 * cell + corner]!))]!;
      faces[element]! |= 1 << (entity - shape.firstFace);
      for (const node of deck.nodesOn(element, entity)) nodes[node] = 1;
    });
    return { faces, nodes };
  }
}

function placeOnRoots(deck: DeckMesh, cells: CellMesh, match: Match): Placement {
  const placement = new Placement(deck, cells, match, cells.mesh.data.vertices);
  if (deck.contents.data.midVertices === undefined) return placement;
  const { cellStarts, cellNodes, count } = cells.points(2);
  const nodeAt = new Int32Array(count).fill(-1);
  placement.forEachSlot((cell, slot, node) => {
    const point = cellNodes[cellStarts[cell]! + slot]!;
    if (node < 0 || nodeAt[point] === node) return;
    if (nodeAt[point]! >= 0) placement.twins = [cell, node, nodeAt[point]!];
    nodeAt[point] = node;
  });
  return placement;
}

/** Lays a deck on cells of one rank, or says why they are not its mesh. */
export function place(deck: DeckMesh, cells: CellMesh): Placement | string {
  const roots = matchRoots(deck, cells);
  if (roots !== undefined) return placeOnRoots(deck, cells, roots);

  const { vertices, vertexLabels, midVertices } = deck.contents.data;
  const points = cells.points(2);
  const { cellStarts, cellNodes } = points;
  const shapes = cells.shapeIds();
  const isHanging = hangs(cells);
  const tiesFor = (filled: (cell: number) => number): Map<number, Stencil> =>
    isHanging ? hangingPoints({ shapes, cellStarts, cellNodes, pointCount: points.count, filled }) : new Map();
  const coordinates = points.coordinates();
  settle(
    tiesFor((cell) => slotsOf(shapes[cell]!).filled[midVertices ? 'edges' : 'none']),
    coordinates,
  );
  const match = matchByPosition(deck, cells, points, coordinates);
  if (match === undefined) return 'its elements are other ones, or lie elsewhere';

  const placement = new Placement(deck, cells, match, vertices);
  const nodeAt = new Int32Array(points.count).fill(-1);
  const pointOf = new Int32Array(deck.nodeCount).fill(-1);
  // A corner of one element may be a middle node of another, which makes two points of one node.
  const first = cells.mesh.data;
  const middles = lazily(() => new Set(Array.from(first.midVertices ?? [], (vertex) => first.vertexLabels?.[vertex])));
  let [reason, tolerance] = ['', 0];
  placement.forEachSlot((cell, slot, node) => {
    const start = cellStarts[cell]!;
    if (slot === 0)
      tolerance = toleranceOf(
        shapes[cell]!,
        coordinates,
        cellNodes.subarray(start, start + SHAPES[shapes[cell]!]!.corners.length),
      );
    const point = cellNodes[start + slot]!;
    if (node < 0 || nodeAt[point] === node) return;
    const label = vertexLabels![node];
    if (
      nodeAt[point]! >= 0 ||
      (pointOf[node]! >= 0 && !middles().has(label) && deck.layersOf(match.elements[cell]!) === 1)
    )
      reason ||= `its elements are joined in another way at node ${label}`;
    if (distance(vertices, node, coordinates, point) > tolerance) reason ||= `its node ${label} has moved`;
    [nodeAt[point], pointOf[node]] = [node, point];
  });
  if (reason) return reason;
  const ties = tiesFor((cell) => {
    const element = match.elements[cell]!;
    return match.whole[element] ? 0 : deck.slotsOf(element).filled[deck.middlesOf(element)];
  });
  placement.hanging = tiesByNode(ties, nodeAt);
  return placement;
}
