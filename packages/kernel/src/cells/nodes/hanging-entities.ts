import { IDENTITY, apply, compose, type Affine } from '../../tables/affine.js';
import { SYMMETRIES, cornerPoints, inEntity } from '../../tables/entity-frames.js';
import type { LeafVisitor } from '../../tree/entity-walk.js';
import { entitiesIn, type LeafEntityIds } from './entity-ids.js';
import { NodeTies } from './node-ids.js';

/** An edge or a face of a leaf, which finer leaves have split. */
interface Parent {
  readonly type: number;
  readonly entity: number;
  /** Where the leaf's ids start. */
  readonly base: number;
  /** The entities of the leaf that lie in it, and their orientations. */
  readonly parts: Int32Array;
  readonly orientations: readonly number[];
}

/**
 * Finds the entities that lie inside an edge or a face of a coarser leaf: their parent. The masters of a row are the
 * parent's corners, its edges and itself. In place of weights the row has their orientations, and then two coordinates
 * in the parent for each corner of the hanging entity's frame.
 */
export class HangingEntities extends NodeTies implements LeafVisitor {
  private readonly done: Uint8Array;

  constructor(private readonly ids: LeafEntityIds) {
    super(ids.count);
    this.done = new Uint8Array(ids.walk.entityIdCount);
    ids.walk.run(this, true);
  }

  visit(leaf: number, level: number, slot: number): void {
    const { ids } = this;
    const { walk } = ids;
    const type = walk.tables.slotType[slot]!;
    const base = ids.starts[ids.curveIndex(leaf)]!;
    for (let split = walk.splitEntities(level, slot); split !== 0; split &= split - 1) {
      const entity = 31 - Math.clz32(split & -split);
      const id = walk.nameEntity(level, slot, entity);
      if (this.done[id] === 1) continue;
      this.done[id] = 1;
      const parts = Int32Array.from(entitiesIn(walk.tables.types[type]!.shape, entity));
      const orientations = Array.from(parts, (part) => ids.orientations[base + part]!);
      const incidence = walk.tables.incidence(type, entity, orientations.at(-1)!);
      this.tie(id, incidence, IDENTITY, { type, entity, base, parts, orientations });
    }
  }

  /**
   * Ties the pieces of an entity. `frame` leads from the element that has the entity to the parent's leaf. It stops at
   * a piece that belongs to a leaf, which is the parent of what lies deeper.
   */
  private tie(id: number, incidence: number, frame: Affine, parent: Parent): void {
    const { walk, nodeIdOf } = this.ids;
    const { tables } = walk;
    const pieceCount = tables.piecesFrom[4 * incidence + 1]!;
    for (let label = 0; label < tables.piecesFrom[4 * incidence]!; label++) {
      const isVertex = label >= pieceCount;
      if (!isVertex && walk.pieceBlock[id] === 0) continue;
      const piece = walk.pieceBlock[id]! + label;
      const nodeId = isVertex ? walk.vertexBlock[id]! + label - pieceCount : (nodeIdOf[piece] ?? 0);
      const entry = tables.firstEntry[tables.firstPiece[incidence]! + label]!;
      const [own, toLeaf] = [
        tables.entryIncidence[entry]!,
        compose(frame, tables.slotFrames[tables.entrySlot[entry]!]!),
      ];
      if (nodeId !== 0) this.setRow(nodeId, own, toLeaf, parent);
      else if (walk.vertexBlock[piece] !== 0) this.tie(piece, own, toLeaf, parent);
    }
  }

  private setRow(nodeId: number, incidence: number, toLeaf: Affine, parent: Parent): void {
    if (this.rowOf[nodeId] !== 0) return;
    const { tables } = this.ids.walk;
    const { shape } = tables.types[tables.incidenceType[incidence]!]!;
    const own = cornerPoints(shape, shape.entities[tables.incidenceEntity[incidence]!]!.corners);
    const corners = SYMMETRIES[own.length]![tables.incidenceOrientation[incidence]!]!.flatMap((corner) =>
      inEntity(tables.types[parent.type]!.shape, parent.entity, apply(toLeaf, own[corner]!)),
    );
    const row = { offsets: parent.parts, weights: Float64Array.from([...parent.orientations, ...corners]) };
    this.rowOf[nodeId] = this.rows.push(row) - 1;
    this.baseOf[nodeId] = parent.base;
  }
}
