import { MAX_LEVEL } from '@coppice/scheme';
import { grown } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import { GRANDPARENT, META, REMOTE, childOf } from './branch.js';
import type { BranchTable } from './branch-table.js';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import type { Tables } from '../tables/tables.js';
import { entityTables, type EntityTables } from './entity-tables.js';
import { RootNames } from './root-names.js';

/** Sees the leaves in curve order. */
export interface LeafVisitor {
  /** During the call, the walk knows the ids of the entities of the leaf's parent; for a root, of its own. */
  visit(leaf: number, level: number, slot: number): void;
}

/**
 * Walks down a branch table and gives every vertex, edge and face an id on which all elements around it agree, with no
 * hash and no coordinate. The coarse mesh numbers the entities of the roots. When an entity is first split, it gets a
 * block of ids for its pieces. Every element around it gives a piece the same label, so each child finds the id of its
 * own entity as the start of that block plus the label.
 *
 * There are two series of ids, both from 1: entity ids for edges, faces and insides, and node ids for vertices.
 */
export class EntityWalk {
  /** By entity id: the first node id of the vertices among its pieces, or 0 if it was never split. */
  vertexBlock: Int32Array;
  /** By entity id: the first entity id of its other pieces, or 0 if nobody asked for them. */
  pieceBlock: Int32Array;
  entityIdCount: number;
  nodeIdCount: number;
  /** By level * MAX_ENTITIES + entity, for the elements on the way down: the id, or a corner's node id. */
  readonly names = new Int32Array((MAX_LEVEL + 2) * MAX_ENTITIES);
  readonly orientations = new Uint8Array(this.names.length);
  /** Indexed alike, for branches: the first node id of the vertices inside the entity. */
  readonly firstNodeIds = new Int32Array(this.names.length);
  readonly rules: EntityTables;
  readonly tables: Tables;
  /** By entity id: 1 if a child on it has a split child in turn. */
  private deep: Uint8Array;
  private readonly roots: RootNames;

  constructor(
    readonly table: BranchTable,
    sets: readonly EntitySet[],
    /** Whether an edge or a face that refinement leaves whole keeps its id on all levels, and so its middle node. */
    private readonly keepsWholes: boolean = false,
  ) {
    this.tables = table.tables;
    this.rules = entityTables(table.tables);
    this.roots = new RootNames(table.mesh, sets);
    this.nodeIdCount = this.roots.vertexCount;
    this.entityIdCount = this.roots.count;
    // Pages that are never touched cost nothing, so a generous guess spares copies.
    this.vertexBlock = new Int32Array(Math.min(2 ** 31 - 1, this.entityIdCount + 4 * table.size));
    this.pieceBlock = new Int32Array(this.vertexBlock.length);
    this.deep = new Uint8Array(this.vertexBlock.length);
  }

  /** The first run gives out the ids and visits every leaf. A run `again` skips most leaves on which nothing hangs. */
  run(visitor: LeafVisitor, again: boolean = false): void {
    const { table } = this;
    for (let tree = 0; tree < table.mesh.heldTreeCount; tree++) {
      const root = table.words[tree]!;
      if (~root >= REMOTE) continue;
      this.roots.name(tree, this.names, this.orientations);
      if (root < 0) visitor.visit(~root, 0, table.rootSlot(tree));
      else if (again) this.walkAgain(root, 0, table.rootSlot(tree), visitor);
      else this.walk(root, 0, table.rootSlot(tree), visitor);
    }
  }

  /** Takes so many new node ids in a row, and returns the first. */
  addNodeIds(count: number): number {
    return (this.nodeIdCount += count) - count;
  }

  /** The first node id of the vertices on an entity. One node id is always there, for a node in its middle. */
  nodeIdsOn(id: number, count: number): number {
    const first = this.vertexBlock[id]!;
    return first !== 0 ? first : (this.vertexBlock[id] = this.addNodeIds(count === 0 ? 1 : count));
  }

  /** The first id of an entity's pieces. */
  piecesOf(id: number, count: number): number {
    const first = this.pieceBlock[id]!;
    if (first !== 0) return first;
    if (count === 1 && this.keepsWholes) return (this.pieceBlock[id] = id);
    if (this.entityIdCount + count > this.pieceBlock.length) {
      this.pieceBlock = grown(this.pieceBlock, this.entityIdCount + count);
      this.vertexBlock = grown(this.vertexBlock, this.entityIdCount + count);
      this.deep = grown(this.deep, this.entityIdCount + count);
    }
    // Reading a fresh page and then writing it costs two page faults, and writing it first only one.
    const last = this.entityIdCount + count - 1;
    this.vertexBlock[last] = this.pieceBlock[last] = 0;
    return (this.pieceBlock[id] = (this.entityIdCount += count) - count);
  }

  /** Writes the node ids of an element's corners, and returns their number. */
  cornerIds(level: number, slot: number, out: Int32Array, at: number): number {
    const { pieceVertex, slotType } = this.tables;
    const { firstNodeIds, orientations } = this;
    const { links } = this.rules;
    const count = this.rules.cornerCounts[slotType[slot]!]!;
    if (level === 0) {
      for (let corner = 0; corner < count; corner++) out[at + corner] = this.names[corner]!;
      return count;
    }
    const above = (level - 1) * MAX_ENTITIES;
    for (let corner = 0, row = slot * MAX_ENTITIES; corner < count; corner++) {
      const link = links[row + corner]!;
      const from = above + (link & 31);
      out[at + corner] = firstNodeIds[from]! + pieceVertex[(link >> 5) + orientations[from]!]!;
    }
    return count;
  }

  /** A bit for each edge and face of a leaf that a neighbour has split. */
  splitEntities(level: number, slot: number): number {
    const { names, orientations, pieceBlock, vertexBlock } = this;
    const { links, pieceRows } = this.rules;
    const type = this.tables.slotType[slot]!;
    const above = (level - 1) * MAX_ENTITIES;
    let split = 0;
    for (let entity = this.rules.cornerCounts[type]!, end = this.tables.sharedEntities[type]!; entity < end; entity++) {
      let id = names[entity]!;
      if (level > 0) {
        const link = links[slot * MAX_ENTITIES + entity]!;
        const block = pieceBlock[names[above + (link & 31)]!]!;
        // Where the parent's entity has no pieces, the mask gives id 0, which is never split. That spares a jump.
        id = (block + (pieceRows[(link >> 5) + orientations[above + (link & 31)]!]! >> 3)) & ((0 - block) >> 31);
      }
      split |= ((0 - vertexBlock[id]!) >>> 31) << entity;
    }
    return split;
  }

  /** The id of an edge, a face or the inside of an element. */
  nameEntity(level: number, slot: number, entity: number): number {
    if (level > 0) this.nameEntities(level, slot, entity, entity + 1);
    return this.names[level * MAX_ENTITIES + entity]!;
  }

  private nameEntities(level: number, slot: number, first: number, end: number): void {
    const { names, orientations } = this;
    const { links, pieceRows } = this.rules;
    let { pieceBlock } = this;
    const row = level * MAX_ENTITIES;
    for (let entity = first; entity < end; entity++) {
      const link = links[slot * MAX_ENTITIES + entity]!;
      const from = row - MAX_ENTITIES + (link & 31);
      let block = pieceBlock[names[from]!]!;
      if (block === 0) {
        block = this.piecesOf(
          names[from]!,
          this.rules.pieceCounts[this.tables.slotParent[slot]! * MAX_ENTITIES + (link & 31)]!,
        );
        ({ pieceBlock } = this);
      }
      const pieceRow = pieceRows[(link >> 5) + orientations[from]!]!;
      orientations[row + entity] = pieceRow & 7;
      names[row + entity] = block + (pieceRow >> 3);
    }
  }

  private walk(branch: number, level: number, slot: number, visitor: LeafVisitor): void {
    const { firstNodeIds, names, orientations, tables } = this;
    const { vertexCounts } = this.rules;
    const { words } = this.table;
    const row = level * MAX_ENTITIES;
    const type = tables.slotType[slot]!;
    const corners = this.cornerIds(level, slot, firstNodeIds, row);
    const end = this.rules.entityCounts[type]!;
    if (level > 0) this.nameEntities(level, slot, corners, end);
    for (let entity = 0; entity < corners; entity++) orientations[row + entity] = 0;
    const { vertexBlock } = this;
    for (let entity = corners; entity < end; entity++) {
      const id = names[row + entity]!;
      firstNodeIds[row + entity] = vertexBlock[id]! || this.nodeIdsOn(id, vertexCounts[type * MAX_ENTITIES + entity]!);
    }
    const first = tables.firstSlot[type]!;
    const count = tables.childCount[type]!;
    if (level > 0 && (words[branch + META]! & GRANDPARENT) !== 0) {
      for (let entity = corners; entity < end; entity++)
        this.deep[names[row - MAX_ENTITIES + (this.rules.links[slot * MAX_ENTITIES + entity]! & 31)]!] = 1;
    }
    for (let child = 0; child < count; child++) {
      const reference = childOf(words, branch, child);
      if (reference > 0) this.walk(reference, level + 1, first + child, visitor);
      else if (~reference < REMOTE) visitor.visit(~reference, level + 1, first + child);
    }
  }

  /**
   * A neighbour can have split an entity of a leaf only if the parent's entity that holds it has ids for its pieces. So
   * this visits only the leaves on such entities, and enters only the branches on `deep` ones.
   */
  private walkAgain(branch: number, level: number, slot: number, visitor: LeafVisitor): void {
    const { names, tables, pieceBlock, deep } = this;
    const { parentEntities } = this.rules;
    const { words } = this.table;
    const type = tables.slotType[slot]!;
    if (level > 0) this.nameEntities(level, slot, this.rules.cornerCounts[type]!, this.rules.entityCounts[type]!);
    let named = 0;
    let deeper = 0;
    for (let entity = this.rules.cornerCounts[type]!, end = this.rules.entityCounts[type]!; entity < end; entity++) {
      const id = names[level * MAX_ENTITIES + entity]!;
      if (pieceBlock[id] !== 0) named |= 1 << entity;
      deeper |= deep[id]! << entity;
    }
    for (let child = 0, below = tables.firstSlot[type]!; child < tables.childCount[type]!; child++, below++) {
      const reference = childOf(words, branch, child);
      if (reference > 0) {
        if ((parentEntities[below]! & deeper) !== 0) this.walkAgain(reference, level + 1, below, visitor);
      } else if (~reference < REMOTE && (parentEntities[below]! & named) !== 0)
        visitor.visit(~reference, level + 1, below);
    }
  }
}
