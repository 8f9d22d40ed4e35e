import { lagrangeBasis, type Shape } from '@coppice/scheme';
import { MAX_ENTITIES } from '../../constants.js';
import { IDENTITY, apply, compose, type Affine, type Point } from '../../tables/affine.js';
import type { CellNodeIds } from './cell-node-ids.js';
import type { LeafVisitor } from '../../tree/entity-walk.js';
import { isSamePoint, shapeLayout } from './layouts.js';
import { NodeTies } from './node-ids.js';

/** The rows of the nodes on the pieces of an entity that lies in a coarser leaf's. */
interface Stencil {
  /** By label, in the order of the piece's frame. */
  readonly rows: readonly Int32Array[];
  readonly below: (Stencil | undefined)[];
  readonly incidence: number;
  /** From the reference coordinates of the element that has the entity to those of the leaf. */
  readonly frame: Affine;
}

/** Deeper stencils are too many to keep. A balanced forest needs one level. */
const KEPT_DEPTH = 3;

/** Finds the node ids that lie inside an edge or a face of a coarser leaf, and ties each to that leaf's nodes. */
export class HangingNodes extends NodeTies implements LeafVisitor {
  private hasTwins = false;
  private readonly done: Uint8Array;
  private readonly stencils: (Stencil | undefined)[] = [];

  constructor(private readonly cells: CellNodeIds) {
    super(cells.count);
    const { walk } = cells;
    this.done = new Uint8Array(walk.entityIdCount);
    walk.run(this, true);
    if (this.hasTwins) this.mergeTwins();
  }

  visit(leaf: number, level: number, slot: number): void {
    const { walk } = this.cells;
    const { tables } = walk;
    for (let split = walk.splitEntities(level, slot); split !== 0; split &= split - 1) {
      const entity = 31 - Math.clz32(split & -split);
      const id = walk.nameEntity(level, slot, entity);
      if (this.done[id] === 1) continue;
      const type = tables.slotType[slot]!;
      const base = this.cells.starts[this.cells.curveIndex(leaf)]!;
      this.done[id] = 1;
      const incidence = tables.incidence(type, entity, walk.orientations[level * MAX_ENTITIES + entity]!);
      const { shape } = tables.types[type]!;
      this.tie(id, (this.stencils[incidence] ??= this.makeStencil(shape, incidence, IDENTITY)), shape, base, 1);
    }
  }

  /** Ties the nodes on an entity's pieces. It stops at a piece with nodes of its own, whose leaf ties what lies deeper. */
  private tie(id: number, stencil: Stencil, shape: Shape, base: number, depth: number): void {
    const { walk, innerBlock } = this.cells;
    const { rows, incidence } = stencil;
    const pieceCount = walk.tables.piecesFrom[4 * incidence + 1]!;
    for (let label = pieceCount; label < rows.length; label++)
      this.setRow(walk.vertexBlock[id]! + label - pieceCount, rows[label]![0]!, base);
    const firstPiece = walk.pieceBlock[id]!;
    for (let label = 0; firstPiece !== 0 && label < pieceCount; label++) {
      const piece = firstPiece + label;
      const inner = piece < innerBlock.length ? innerBlock[piece]! : 0;
      if (inner !== 0) {
        for (let node = 0; node < rows[label]!.length; node++) this.setRow(inner + node, rows[label]![node]!, base);
      } else if (walk.vertexBlock[piece] !== 0) {
        const below = stencil.below[label] ?? this.makeStencil(shape, ...this.pieceOf(stencil, label));
        if (depth < KEPT_DEPTH) stencil.below[label] = below;
        this.tie(piece, below, shape, base, depth + 1);
      }
    }
  }

  private setRow(nodeId: number, row: number, base: number): void {
    if (this.rowOf[nodeId] !== 0) return;
    this.rowOf[nodeId] = row;
    this.baseOf[nodeId] = base;
  }

  private pieceOf(
    { incidence, frame }: Pick<Stencil, 'incidence' | 'frame'>,
    label: number,
  ): [incidence: number, frame: Affine] {
    const { tables } = this.cells.walk;
    const entry = tables.firstEntry[tables.firstPiece[incidence]! + label]!;
    return [tables.entryIncidence[entry]!, compose(frame, tables.slotFrames[tables.entrySlot[entry]!]!)];
  }

  private makeStencil(shape: Shape, incidence: number, frame: Affine): Stencil {
    const { tables } = this.cells.walk;
    const rows = Array.from({ length: tables.piecesFrom[4 * incidence]! }, (_, label) => {
      const [own, toLeaf] = this.pieceOf({ incidence, frame }, label);
      const { points, firstNodes, places } = this.cells.layouts[tables.incidenceType[own]!]!;
      const entity = tables.incidenceEntity[own]!;
      const inFrame = places[entity]![tables.incidenceOrientation[own]!]!;
      const numbers = new Int32Array(inFrame.length);
      inFrame.forEach(
        (place, node) => (numbers[place] = this.addRow(shape, apply(toLeaf, points[firstNodes[entity]! + node]!))),
      );
      return numbers;
    });
    return { rows, below: [], incidence, frame };
  }

  private addRow(shape: Shape, point: Point): number {
    const { points, entities } = shapeLayout(shape, this.cells.order);
    const twin = points.findIndex((node) => isSamePoint(node, point));
    if (twin >= 0) {
      this.hasTwins = true;
      return this.rows.push({ offsets: Int32Array.of(twin), weights: Float64Array.of(1) }) - 1;
    }
    const values = new Float64Array(points.length);
    lagrangeBasis(shape.id, this.cells.order).values(point[0]!, point[1]!, point[2]!, values);
    const offsets = Int32Array.from(entities.keys()).filter((node) => Math.abs(values[node]!) > 1e-13);
    return this.rows.push({ offsets, weights: Float64Array.from(offsets, (node) => values[node]!) }) - 1;
  }

  /** A fine leaf's node that lies on a coarse leaf's is that node. */
  private mergeTwins(): void {
    const { nodeIds, length } = this.cells;
    const twinOffsets = Int32Array.from(this.rows, ({ offsets }) => (offsets.length === 1 ? offsets[0]! : -1));
    for (let at = 0; at < length; at++) {
      let nodeId = nodeIds[at]!;
      while (twinOffsets[this.rowOf[nodeId]!]! >= 0)
        nodeId = nodeIds[this.baseOf[nodeId]! + twinOffsets[this.rowOf[nodeId]!]!]!;
      nodeIds[at] = nodeId;
    }
  }
}
