import { entryOf, treeCornersOf, type CellMesh } from '@coppice/kernel';
import { SHAPES, signedVolume } from '@coppice/scheme';
import type { ElementBlock } from '../read/abaqus/model.js';
import type { Middles } from '../write/flat/middles.js';
import type { DeckMesh } from './deck-mesh.js';
import { holds } from './element-frame.js';
import { elementType, originOf, type ElementType } from './element-types.js';
import { orient, sameCorners } from './orientation.js';
import { slotOrder, type Placement } from './placement.js';
import { entityAt, faceKey, innerPoint, nudged, slotsOf } from './slots.js';

interface CellOptions {
  /** The middle nodes of a new cell, given those of the element that it comes from. */
  middles(own: Middles): Middles;
  /** Whether free trusses stay in one piece. */
  readonly keepsTrusses: boolean;
}

const ALL_CORNERS = SHAPES.map(({ corners }) => [...corners.keys()]);
const scratch = new Float64Array(24);
const [point, local] = [new Float64Array(3), new Float64Array(3)];

/** The cells to write, on one rank, each with the element of the deck that it comes from: its source. */
export class NewCells {
  readonly deck: DeckMesh;
  readonly count: number;
  readonly shapes: Uint8Array;
  /** -1 for a piece of a truss that is written whole. */
  readonly sources: Int32Array;
  /** By element: the cell that is just this element, or -1. */
  readonly sameCell: Int32Array;
  /** By element: 1 if its row is written as it stands. */
  readonly kept: Uint8Array;
  /** By cell: for each slot as it is written, the kernel's. */
  readonly orders: Uint8Array[] = [];
  /** By cell: the range in `placement.elements` of those that its leaf overlaps. */
  readonly overlaps: Int32Array;
  /** By cell: 1 if its leaf is coarser than the deck's. */
  readonly coarsened: Uint8Array;
  /** Whether every element is written as it stands. */
  readonly isUnchanged: boolean;
  readonly mayMergeAny: boolean;
  /** How many solids and plane elements were inside out. */
  turned = 0;
  /** By element: the first cell whose leaf overlaps it, and the one after the last. */
  private readonly reach: Int32Array;
  /** By cell: a bit for each face of its source that it may touch. */
  private readonly rims: Uint8Array;
  private readonly faceSources = new Map<number, number[]>();
  private readonly types = new Map<ElementBlock, ElementType[]>();

  constructor(
    readonly placement: Placement,
    readonly cells: CellMesh,
    private readonly options: CellOptions,
  ) {
    const deck = (this.deck = placement.deck);
    const count = (this.count = cells.cellCount);
    this.shapes = new Uint8Array(count);
    this.sources = new Int32Array(count);
    this.coarsened = new Uint8Array(count);
    this.overlaps = new Int32Array(2 * count);
    this.sameCell = new Int32Array(deck.count).fill(-1);
    this.kept = new Uint8Array(deck.count);
    this.reach = new Int32Array(2 * deck.count);
    this.rims = new Uint8Array(count);
    this.findSources();
    this.isUnchanged = !this.kept.includes(0);
    this.mayMergeAny = this.kept.some((_, element) => this.mayMerge(element));
  }

  middlesOf(cell: number): Middles {
    return this.options.middles(this.deck.middlesOf(this.sources[cell]!));
  }

  /** How many of a cell's slots have a node. */
  filled(cell: number): number {
    return this.sources[cell]! < 0 ? 0 : slotsOf(this.shapes[cell]!).filled[this.middlesOf(cell)];
  }

  typeOf(cell: number): ElementType {
    const block = this.deck.blockOf(this.sources[cell]!);
    const shape = this.shapes[cell]!;
    const types = this.types.get(block) ?? entryOf(this.types, block, () => []);
    return (types[shape] ??= elementType(originOf(block), shape, this.middlesOf(cell)));
  }

  /** The tree's coordinates of a cell's corners, in the order in which it is written. */
  cornersOf(index: number): Float64Array {
    treeCornersOf(this.cells.cell(index), scratch);
    const order = this.orders[index]!;
    const corners = new Float64Array(3 * slotsOf(this.shapes[index]!).filled.none);
    for (let i = 0; i < corners.length; i++) corners[i] = scratch[3 * order[(i / 3) | 0]! + (i % 3)]!;
    return corners;
  }

  /** The cells whose source an element is. */
  childrenOf(element: number): number[] {
    return this.near(element).filter((cell) => this.sources[cell] === element);
  }

  /** The faces of cells whose source a face of an element is. */
  facesOn(element: number, face: number): number[] {
    const key = faceKey(element, face);
    return this.near(element).flatMap((cell) =>
      (this.rims[cell]! & (1 << face)) === 0
        ? []
        : this.sourcesOfFaces(cell).flatMap((source, own) => (source === key ? [faceKey(cell, own)] : [])),
    );
  }

  /** The cell that holds a point of an element's tree near that element, or -1. Writes its coordinates there. */
  locate(element: number, at: Float64Array, out: Float64Array): number {
    const found = this.near(element).find(
      (cell) => this.sources[cell]! >= 0 && holds(this.shapes[cell]!, this.cornersOf(cell), at, out),
    );
    return found ?? -1;
  }

  /** For each face of a cell: the face of an element in which its middle lies, or -1. */
  sourcesOfFaces(cell: number): number[] {
    return entryOf(this.faceSources, cell, () => {
      if (this.sources[cell]! < 0) return [];
      const corners = this.cornersOf(cell);
      const centre = innerPoint(corners, ALL_CORNERS[this.shapes[cell]!]!);
      return SHAPES[this.shapes[cell]!]!.faces.map((face) => {
        // A step into the cell picks the element on its own side of the face.
        const middle = innerPoint(corners, face);
        const inside = nudged(middle, centre);
        const element = this.placement.locate(this.overlaps[2 * cell]!, this.overlaps[2 * cell + 1]!, inside, local);
        if (element < 0) return -1;
        const slots = this.deck.slotsOf(element);
        if (!holds(slots.shape.id, this.placement.cornersOf(element), middle, local)) return -1;
        const own = entityAt(slots, local) - slots.shape.firstFace;
        return own >= 0 && own < slots.shape.faces.length ? faceKey(element, own) : -1;
      });
    });
  }

  /** Whether an element shares a leaf with others, or with parts of others, that new cells do not simply cut up. */
  mayMerge(element: number): boolean {
    const [from, to] = this.rangeAround(element);
    return !this.kept[element] && to - from > 1;
  }

  /** The range in `placement.elements` of those that overlap the same new leaves as this one. */
  rangeAround(element: number): [from: number, to: number] {
    const cell = this.reach[2 * element]!;
    return [this.overlaps[2 * cell]!, this.overlaps[2 * cell + 1]!];
  }

  /** The cells whose leaves overlap an element. */
  near(element: number): number[] {
    const cells: number[] = [];
    for (let cell = this.reach[2 * element]!; cell < this.reach[2 * element + 1]!; cell++) cells.push(cell);
    return cells;
  }

  /** Whether a solid is inside out, or a plane element in a mesh that `isLevel`: one with the same z throughout. */
  private isInsideOut(element: number, isLevel: boolean): boolean {
    const { deck, placement } = this;
    const { family } = deck.blockOf(element);
    if (family !== 'solid' && !(family === 'plane' && isLevel)) return false;
    const { shape } = deck.slotsOf(element);
    for (let i = 0; i < 3 * shape.corners.length; i++)
      scratch[i] = placement.vertices[3 * deck.nodeIn(element, (i / 3) | 0) + (i % 3)]!;
    return signedVolume(shape.id, scratch) < 0;
  }

  private findSources(): void {
    const { deck, placement, cells, options, reach } = this;
    const { leafCount, levels } = cells.forest;
    const before = placement.cells.forest;
    const oldLeaves = new Int32Array(2 * leafCount);
    cells.forest.overlay(before).forEachPair(({ index }, target) => {
      if (oldLeaves[2 * target.index + 1] === 0) oldLeaves[2 * target.index] = index;
      oldLeaves[2 * target.index + 1] = index + 1;
    });
    const zOf = (element: number): number => placement.vertices[3 * deck.nodeIn(element, 0) + 2]!;
    const isLevel = deck.nodes.every((node) => node < 0 || placement.vertices[3 * node + 2] === zOf(0));
    const flips = Uint8Array.from(deck.itemOf, (_, element) => +this.isInsideOut(element, isLevel));
    const whole = placement.whole.map((is, element) => is || +(options.keepsTrusses && deck.isFreeTruss(element)));
    this.turned = flips.reduce((sum, flip) => sum + flip, 0);
    const [own, order] = [new Float64Array(24), new Uint8Array(8)];
    cells.forEachCell((cell) => {
      const { index, leaf, shapeId } = cell;
      const oldLeaf = oldLeaves[2 * leaf]!;
      const from = (this.overlaps[2 * index] = placement.leafStarts[oldLeaf]!);
      const to = (this.overlaps[2 * index + 1] = placement.leafStarts[oldLeaves[2 * leaf + 1]!]!);
      this.shapes[index] = shapeId;
      this.coarsened[index] = +(levels[leaf]! < before.levels[oldLeaf]!);
      for (let at = from; at < to; at++) {
        const element = placement.elements[at]!;
        if (reach[2 * element + 1] === 0) reach[2 * element] = index;
        reach[2 * element + 1] = index + 1;
      }
      const { filled } = slotsOf(shapeId);
      treeCornersOf(cell, own);
      let source = placement.elements[from]!;
      if (to - from > 1) source = placement.locate(from, to, innerPoint(own, ALL_CORNERS[shapeId]!, point), local);
      if (source < 0) throw new Error(`Cell ${index} lies in no element of the deck`);
      const parent = placement.frameOf(source);
      const isSame =
        shapeId === parent.shape && levels[leaf] === before.levels[oldLeaf] && sameCorners(parent, own, order);
      if (!isSame || flips[source]) orient(shapeId, own, parent, flips[source] === 1, order);
      this.rims[index] = to - from > 1 ? 255 : parent.facesTouched(own, filled.none);
      this.orders.push(slotOrder(shapeId, order));
      this.sources[index] = whole[source] && !isSame ? -1 : source;
      if (!isSame) return void (this.kept[source] ||= whole[source]!);
      const middles = deck.middlesOf(source);
      const keepsOrder = filled[options.middles(middles)] === filled[middles] || middles === options.middles(middles);
      this.sameCell[source] = index;
      this.kept[source] = +(keepsOrder && !flips[source]);
    });
  }
}
