import { MAX_LEVEL } from '@coppice/scheme';
import { grown } from '../arrays.js';
import { CHILDREN, STUB } from '../forest/branch.js';
import type { NodeTable } from '../forest/node-table.js';
import { FIRST_ENTITY, type EntitySet } from '../mesh/entity-set.js';
import { MAX_ENTITIES } from '../tables/entity-frames.js';
import type { Tables } from '../tables/tables.js';

/** Sees the leaves in curve order. */
export interface LeafVisitor {
  /** The walk holds the entities of the leaf's parent; at level 0, its own. */
  visit(leaf: number, level: number, slot: number): void;
}

/**
 * Walks a node table and gives every edge, face and vertex a name on which all elements around it agree. The coarse
 * mesh names those of the roots. When an entity is first split it gets a block of names for its pieces, and its
 * children find theirs by label. So there is no hash and no coordinate.
 *
 * An edge, a face or an inside has an id. A vertex has a spot, which is the place of one node. 0 is neither.
 */
export class EntityWalk {
  /** By id: the first spot of the vertices among its pieces, or 0 if it was never split. */
  vertexBlock: Int32Array;
  /** By id: the first id of its other pieces, or 0 if nobody asked for them. */
  pieceBlock: Int32Array;
  idCount = 1;
  spotCount = 1;
  /** By level * MAX_ENTITIES + entity, for the elements on the way down: the id, or a corner's spot. */
  readonly names = new Int32Array((MAX_LEVEL + 2) * MAX_ENTITIES);
  readonly orientations = new Uint8Array(this.names.length);
  /** Indexed alike, for branches: the first spot of the vertices that the entity carries. */
  readonly firstSpots = new Int32Array(this.names.length);
  /** By level: not 0 if the pieces of any of the branch's entities had ids when the walk came to it. */
  readonly askedForPieces = new Int32Array(MAX_LEVEL + 1);
  /** By type * MAX_ENTITIES + entity: its pieces that are vertices, and the others. */
  readonly vertexCounts: Int32Array;
  readonly pieceCounts: Int32Array;
  /** By type. */
  readonly cornerCounts: Uint8Array;
  readonly entityCounts: Uint8Array;
  readonly tables: Tables;
  /** By dimension: the name of the coarse mesh's first entity. */
  private readonly firstNames: number[];

  constructor(
    readonly table: NodeTable,
    private readonly sets: readonly EntitySet[],
  ) {
    const { firstIncidence, piecesFrom, types } = (this.tables = table.tables);
    this.pieceCounts = firstIncidence.map((incidence) => piecesFrom[4 * incidence + 1]!);
    this.vertexCounts = firstIncidence.map((incidence, at) => piecesFrom[4 * incidence]! - this.pieceCounts[at]!);
    this.cornerCounts = Uint8Array.from(types, ({ shape }) => shape.corners.length);
    this.entityCounts = Uint8Array.from(types, ({ shape }) => shape.entities.length);
    this.spotCount += sets[0]!.count;
    this.firstNames = [...sets.map(({ count }) => count), table.mesh.heldTreeCount].map((count, dimension) =>
      dimension === 0 ? 1 : (this.idCount += count) - count,
    );
    // Pages that are never touched cost nothing, so a generous guess spares copies.
    this.vertexBlock = new Int32Array(Math.min(2 ** 31 - 1, this.idCount + 3 * table.size));
    this.pieceBlock = new Int32Array(this.vertexBlock.length);
  }

  run(visitor: LeafVisitor): void {
    const { table } = this;
    for (let tree = 0; tree < table.mesh.heldTreeCount; tree++) {
      const root = table.words[tree]!;
      if (~root >= STUB) continue;
      this.nameRoot(tree);
      if (root > 0) this.walk(root, 0, table.rootSlot(tree), visitor);
      else visitor.visit(~root, 0, table.rootSlot(tree));
    }
  }

  /** New spots in a row. */
  addSpots(count: number): number {
    return (this.spotCount += count) - count;
  }

  /** The first spot of the vertices on an entity. One spot is always there, for a node in its middle. */
  spotsOn(id: number, count: number): number {
    const first = this.vertexBlock[id]!;
    return first !== 0 ? first : (this.vertexBlock[id] = this.addSpots(count === 0 ? 1 : count));
  }

  /** The first id of an entity's pieces. */
  piecesOf(id: number, count: number): number {
    const first = this.pieceBlock[id]!;
    if (first !== 0) return first;
    if (this.idCount + count > this.pieceBlock.length) {
      this.pieceBlock = grown(this.pieceBlock, this.idCount + count);
      this.vertexBlock = grown(this.vertexBlock, this.idCount + count);
    }
    return (this.pieceBlock[id] = (this.idCount += count) - count);
  }

  /** Writes the spots of an element's corners. */
  cornerSpots(level: number, slot: number, out: Int32Array, at: number): number {
    const { carrier, firstHeir, heirVertex, slotType } = this.tables;
    const { firstSpots, orientations } = this;
    const count = this.cornerCounts[slotType[slot]!]!;
    if (level === 0) {
      for (let corner = 0; corner < count; corner++) out[at + corner] = this.names[corner]!;
      return count;
    }
    const above = (level - 1) * MAX_ENTITIES;
    const row = slot * MAX_ENTITIES;
    for (let corner = 0; corner < count; corner++) {
      const from = above + carrier[row + corner]!;
      out[at + corner] = firstSpots[from]! + heirVertex[firstHeir[row + corner]! + orientations[from]!]!;
    }
    return count;
  }

  /** Names one entity, other than a corner, of an element. Returns its id. */
  nameEntity(level: number, slot: number, entity: number): number {
    const { names, orientations } = this;
    if (level === 0) return names[entity]!;
    const { carrier, firstHeir, heirLabel, heirIncidence, incidenceOrientation, slotParent } = this.tables;
    const carrying = carrier[slot * MAX_ENTITIES + entity]!;
    const from = (level - 1) * MAX_ENTITIES + carrying;
    const heir = firstHeir[slot * MAX_ENTITIES + entity]! + orientations[from]!;
    const first =
      this.pieceBlock[names[from]!]! ||
      this.piecesOf(names[from]!, this.pieceCounts[slotParent[slot]! * MAX_ENTITIES + carrying]!);
    orientations[level * MAX_ENTITIES + entity] = incidenceOrientation[heirIncidence[heir]!]!;
    return (names[level * MAX_ENTITIES + entity] = first + heirLabel[heir]!);
  }

  private nameRoot(tree: number): void {
    const shape = this.table.mesh.data.shapes[tree]!;
    const first = FIRST_ENTITY[shape]!;
    this.sets.forEach(({ firstUse, entityOfUse, orientationOfUse }, dimension) => {
      for (let use = firstUse[tree]!, entity = first[dimension]!; use < firstUse[tree + 1]!; use++, entity++) {
        this.names[entity] = this.firstNames[dimension]! + entityOfUse[use]!;
        this.orientations[entity] = orientationOfUse[use]!;
      }
    });
    this.names[first[this.sets.length]!] = this.firstNames[this.sets.length]! + tree;
    this.orientations[first[this.sets.length]!] = 0;
  }

  private walk(branch: number, level: number, slot: number, visitor: LeafVisitor): void {
    const { firstSpots, tables } = this;
    const { words } = this.table;
    const row = level * MAX_ENTITIES;
    const type = tables.slotType[slot]!;
    const corners = this.cornerSpots(level, slot, firstSpots, row);
    for (let entity = 0; entity < corners; entity++) this.orientations[row + entity] = 0;
    let asked = 0;
    for (let entity = corners; entity < this.entityCounts[type]!; entity++) {
      const id = this.nameEntity(level, slot, entity);
      firstSpots[row + entity] = this.spotsOn(id, this.vertexCounts[type * MAX_ENTITIES + entity]!);
      asked |= this.pieceBlock[id]!;
    }
    this.askedForPieces[level] = asked;
    for (let child = 0, below = tables.firstSlot[type]!; child < tables.childCount[type]!; child++, below++) {
      const reference = words[branch + CHILDREN + child]!;
      if (reference > 0) this.walk(reference, level + 1, below, visitor);
      else if (~reference < STUB) visitor.visit(~reference, level + 1, below);
    }
  }
}
