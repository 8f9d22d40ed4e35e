import { entryOf, treeCornersOf } from '@coppice/kernel';
import { lazily } from '../cell-types/cell-type.js';
import type { DeckMesh } from './deck-mesh.js';
import { hangingPoints, settle, tiesByNode } from './hanging.js';
import { listsBy } from './lists-by.js';
import { distance } from './match.js';
import type { NewCells } from './new-cells.js';
import { entityAt, keyOf, middleOf, slotAt, slotsOf, stencilAt, type Stencil } from './slots.js';

/** Where a node that is no longer written lay among the new cells. */
interface Gone extends Stencil {
  /** All nodes of the edge, face or cell that holds it. */
  readonly around: readonly number[];
  readonly byCoarsening: boolean;
}

/**
 * The nodes to write. The deck's nodes keep their indices, and the added ones follow. An added node has a *home*: the
 * smallest edge, face or element of the deck that holds it.
 */
export class NewNodes {
  readonly deck: DeckMesh;
  /** Some indices below it are not written. */
  readonly limit: number;
  readonly written: Uint8Array;
  readonly coordinates: Float64Array;
  readonly hanging: ReadonlyMap<number, Stencil>;
  /** An element that lies on others, and has a new node that they do not all have. */
  readonly looseLayer: number | undefined;
  private readonly cellStarts: Int32Array;
  private readonly cellPoints: Int32Array;
  /** By point of the kernel: its node, or -1. */
  private readonly nodeAt: Int32Array;
  /** By point: the element and the entity of its home, and its coordinates in that element. */
  private readonly homes: Int32Array;
  private readonly entities: Uint8Array;
  private readonly places: Float64Array;
  private readonly byHome = lazily(() =>
    listsBy(this.deck.count, (add) =>
      this.nodeAt.forEach((node, point) => node === this.deck.nodeCount + point && add(this.homes[point]!, node)),
    ),
  );
  /** The deck's nodes that no new cell has. One that belonged to a collapsed edge has no place. */
  readonly gone = lazily(() => this.findGone());

  constructor(
    readonly cells: NewCells,
    ties: boolean,
  ) {
    const deck = (this.deck = cells.deck);
    const isLinear = !ties && cells.sources.every((source, cell) => source < 0 || cells.middlesOf(cell) === 'none');
    const points = cells.cells.points(isLinear ? 1 : 2);
    const { cellStarts, cellNodes, count } = points;
    [this.cellStarts, this.cellPoints] = [cellStarts, cellNodes];
    this.limit = deck.nodeCount + count;
    this.nodeAt = new Int32Array(count).fill(-1);
    this.homes = new Int32Array(count);
    this.entities = new Uint8Array(count);
    this.places = new Float64Array(3 * count);
    this.findHomes();
    this.looseLayer = this.joinLayers();
    this.written = this.findWritten();
    this.coordinates = this.position(points.coordinates());
    const lattice = {
      shapes: cells.shapes,
      cellStarts,
      cellNodes,
      pointCount: count,
      filled: (cell: number) => cells.filled(cell),
    };
    this.hanging = ties ? tiesByNode(hangingPoints(lattice), this.nodeAt) : new Map();
    settle(this.hanging, this.coordinates);
  }

  /** The nodes that are written. */
  all(): number[] {
    const nodes: number[] = [];
    for (let node = 0; node < this.limit; node++) if (this.written[node]) nodes.push(node);
    return nodes;
  }

  /** The node in a slot of a cell as it is written. */
  nodeIn(cell: number, slot: number): number {
    return this.nodeAt[this.cellPoints[this.cellStarts[cell]! + this.cells.orders[cell]![slot]!]!]!;
  }

  /** The added nodes whose home is part of this element, and that are counted with it. */
  addedIn(element: number): Int32Array {
    return this.byHome()(element);
  }

  elementOf(node: number): number {
    return this.homes[node - this.deck.nodeCount]!;
  }

  entityOf(node: number): number {
    return this.entities[node - this.deck.nodeCount]!;
  }

  /** The deck's nodes on an added node's home. */
  homeOf(node: number): number[] {
    return this.deck.nodesOn(this.elementOf(node), this.entityOf(node));
  }

  /** How the deck's mesh interpolates at an added node. */
  stencilOf(node: number): Stencil {
    const { deck } = this;
    const element = this.elementOf(node);
    return stencilAt(
      deck.slotsOf(element),
      (slot) => deck.nodeIn(element, slot),
      this.places,
      3 * (node - deck.nodeCount),
    );
  }

  private findHomes(): void {
    const { deck, cells, nodeAt, cellStarts, cellPoints } = this;
    const { placement } = cells;
    // Where elements of two sizes or orders meet, only one may have a node there, so all that overlap a cell are asked.
    const middles = deck.count > 0 ? deck.middlesOf(0) : 'none';
    const asksAll = placement.hanging.size > 0 || deck.itemOf.some((_, element) => deck.middlesOf(element) !== middles);
    const [point, local] = [new Float64Array(3), new Float64Array(3)];
    const corners = new Float64Array(24);
    cells.cells.forEachCell((cell) => {
      const { index } = cell;
      const { masks } = slotsOf(cell.shapeId);
      let hasCorners = false;
      const source = cells.sources[index]!;
      const isKept = cells.kept[source] === 1 && cells.sameCell[source] === index;
      for (let slot = 0, filled = cells.filled(index); slot < filled; slot++) {
        const at = cells.orders[index]![slot]!;
        const own = cellPoints[cellStarts[index]! + at]!;
        if (isKept && deck.nodeIn(source, slot) >= 0) nodeAt[own] = deck.nodeIn(source, slot);
        if (nodeAt[own]! >= 0 && !(asksAll && nodeAt[own]! >= deck.nodeCount)) continue;
        if (!hasCorners) treeCornersOf(cell, corners);
        hasCorners = true;
        middleOf(corners, masks[at]!, point);
        for (let from = cells.overlaps[2 * index]!, to = cells.overlaps[2 * index + 1]!; from < to; from++) {
          const element = placement.locate(from, from + 1, point, local);
          if (element < 0) continue;
          const slots = deck.slotsOf(element);
          const entity = entityAt(slots, local);
          const found = slotAt(slots, entity, local);
          const node = found < 0 ? -1 : deck.nodeIn(element, found);
          if (node < 0 && nodeAt[own]! < 0) {
            nodeAt[own] = deck.nodeCount + own;
            this.homes[own] = element;
            this.entities[own] = entity;
            for (let axis = 0; axis < 3; axis++) this.places[3 * own + axis] = local[axis]!;
          }
          if (node >= 0) nodeAt[own] = node;
          if (node >= 0 || !asksAll) break;
        }
        if (nodeAt[own]! < 0) throw new Error(`A node of cell ${index} lies in no element of the deck`);
      }
    });
  }

  /**
   * Joins the added nodes of elements that lie on the same nodes, as a shell's layers do. Each is a tree of its own, so the
   * kernel gives each its own inner points. Returns an element whose layers are not refined alike.
   */
  private joinLayers(): number | undefined {
    const { deck, nodeAt } = this;
    const layers = new Int32Array(deck.count);
    const found = new Map<string, { node: number; missing: number }>();
    nodeAt.forEach((node, point) => {
      const element = this.homes[point]!;
      if (node < deck.nodeCount) return;
      if ((layers[element] ||= deck.layersOf(element)) === 1) return;
      const first = entryOf(found, keyOf(this.stencilOf(node)), () => ({ node, missing: layers[element]! }));
      nodeAt[point] = first.node;
      // The kernel shares the points on the edges of trees.
      const isInner = this.entities[point] === deck.slotsOf(element).whole;
      first.missing = isInner ? first.missing - 1 : 0;
    });
    const loose = [...found.values()].find(({ missing }) => missing > 0);
    return loose && this.elementOf(loose.node);
  }

  private findWritten(): Uint8Array {
    const { deck, cells } = this;
    const { assembly, placed } = deck.contents;
    const written = new Uint8Array(this.limit);
    // Of a node that is defined twice, the later counts.
    for (const { index, first } of placed.map(({ node }) => node))
      index.labels.view().forEach((label, i) => (written[first + i] = +(index.indexOf(label) === i)));
    for (const keeps of [0, 1]) {
      deck.itemOf.forEach((item, element) => {
        if (cells.kept[element] !== keeps) return;
        // A beam's further node orients it, and its pieces too.
        const count = deck.blockOf(element).type!.nodes;
        assembly.verticesOf(item).forEach((node, i) => node >= 0 && (written[node] = i < count ? keeps : 1));
      });
    }
    for (const node of this.nodeAt) if (node >= 0) written[node] = 1;
    return written;
  }

  private position(geometric: Float64Array): Float64Array {
    const { deck } = this;
    const { vertices } = this.cells.placement;
    const coordinates = new Float64Array(3 * this.limit);
    coordinates.set(vertices);
    coordinates.set(geometric, 3 * deck.nodeCount);
    const rounding =
      4e-10 * geometric.reduce((most, value, i) => Math.max(most, Math.abs(value - geometric[i % 3]!)), 0);
    this.nodeAt.forEach((node, point) => {
      if (node < 0) return;
      if (node < deck.nodeCount) {
        // The user's own digits stay, unless a geometry moves the node or it has stopped hanging.
        if (distance(vertices, node, geometric, point) > rounding)
          coordinates.set(geometric.subarray(3 * point, 3 * point + 3), 3 * node);
        return;
      }
      // A plane of symmetry, or an axis, stays exact.
      const element = this.homes[point]!;
      const corner = deck.nodeIn(element, deck.slotsOf(element).within[this.entities[point]!]![0]!);
      for (let axis = 0; axis < 3; axis++) {
        const value = vertices[3 * corner + axis]!;
        if (Math.abs(geometric[3 * point + axis]! - value) < 1e-5 * rounding) coordinates[3 * node + axis] = value;
      }
    });
    return coordinates;
  }

  private findGone(): Map<number, Gone | undefined> {
    const { deck, cells, written } = this;
    const gone = new Map<number, Gone | undefined>();
    const [point, local] = [new Float64Array(3), new Float64Array(3)];
    deck.itemOf.forEach((item, element) => {
      if (cells.kept[element]) return;
      for (const node of deck.contents.assembly.verticesOf(item))
        if (node >= 0 && !written[node] && !gone.has(node)) gone.set(node, undefined);
      const { masks } = deck.slotsOf(element);
      masks.forEach((mask, slot) => {
        const node = deck.nodeIn(element, slot);
        if (node < 0 || written[node] || gone.get(node)?.byCoarsening) return;
        middleOf(cells.placement.cornersOf(element), mask, point);
        const cell = cells.locate(element, point, local);
        if (cell < 0) return;
        const slots = slotsOf(cells.shapes[cell]!);
        const nodeIn = (each: number): number => (each < cells.filled(cell) ? this.nodeIn(cell, each) : -1);
        const around = slots.within[entityAt(slots, local)]!.map(nodeIn).filter((each) => each >= 0);
        gone.set(node, { ...stencilAt(slots, nodeIn, local), around, byCoarsening: cells.coarsened[cell] === 1 });
      });
    });
    return gone;
  }
}
