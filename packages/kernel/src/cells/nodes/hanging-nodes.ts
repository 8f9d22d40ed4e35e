import { MAX_ENTITIES } from '../../constants.js';
import type { LeafVisitor } from '../../tree/entity-walk.js';
import type { CellNodeIds } from './cell-node-ids.js';
import { NodeTies } from './node-ids.js';
import { Stencils, type Stencil } from './stencils.js';

/** Finds the node ids that lie inside an edge or a face of a coarser leaf, and ties each to that leaf's nodes. */
export class HangingNodes extends NodeTies implements LeafVisitor {
  private readonly done: Uint8Array;
  private readonly stencils: Stencils;

  constructor(private readonly cells: CellNodeIds) {
    super(cells.count);
    const { walk } = cells;
    this.stencils = new Stencils(walk.tables, cells.order, this.rows);
    this.done = new Uint8Array(walk.entityIdCount);
    walk.run(this, true);
    if (this.stencils.hasTwins) this.mergeTwins();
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
      this.tie(id, this.stencils.of(incidence), base, 1);
    }
  }

  /** Ties the nodes on an entity's pieces. It stops at a piece with nodes of its own, whose leaf ties what lies deeper. */
  private tie(id: number, stencil: Stencil, base: number, depth: number): void {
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
        this.tie(piece, this.stencils.below(stencil, label, depth), base, depth + 1);
      }
    }
  }

  private setRow(nodeId: number, row: number, base: number): void {
    if (this.rowOf[nodeId] !== 0) return;
    this.rowOf[nodeId] = row;
    this.baseOf[nodeId] = base;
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
