import { InputError, SHAPES, lagrangeBasis } from '@coppice/scheme';
import type { EntitySet } from '../../coarse/topology/entity-set.js';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import { forEachLeaf } from '../../leaves/leaves.js';
import { SYMMETRIES } from '../../tables/entity-frames.js';
import type { BoxCells } from '../boxes/box-cells.js';
import type { BoxFace } from '../boxes/box-face.js';
import { BoxFaceWalk } from '../boxes/box-face-walk.js';
import { KeyTable } from '../boxes/key-table.js';
import { PlaneFrame } from '../boxes/plane-frame.js';
import type { Ghosts } from '../ghosts.js';
import { nodeEntities, serendipityCount, shapeLayout } from './layouts.js';
import { NodeIds, NodeTies } from './node-ids.js';

const point = new Float64Array(3);

/** The node ids of a directional mesh. A node is known by the entity of the coarse mesh that holds it, and its place there. */
export class BoxNodeIds extends NodeIds {
  count = 1;
  private readonly keys = new KeyTable();
  private readonly frame = new PlaneFrame();
  private readonly sets: EntitySet[];

  constructor(
    ghosts: Ghosts,
    readonly order: number,
    use: 'solver' | 'file',
    private readonly serendipity: boolean,
  ) {
    if (order !== 1 && order !== 2) throw new InputError(`A directional mesh has nodes of order 1 or 2, not ${order}.`);
    const { topology, dimension } = ghosts.cells.leaves.mesh;
    super(ghosts, (order + 1) ** dimension);
    this.sets = Array.from({ length: dimension }, (_, each) =>
      use === 'solver' ? topology.entities(each) : topology.openEntities(each),
    );
    const lowerEnd = this.localCount + this.lowerCount;
    ghosts.forEachCell((cell) => cell.index < lowerEnd && this.add(cell as CellCursor));
    const { leaves, leafCells } = ghosts.cells;
    const add = (cell: CellCursor): void => this.add(cell);
    forEachLeaf(leaves, (leaf) => leafCells!.forEachCellOf(leaf, add));
    ghosts.forEachCell((cell) => cell.index >= lowerEnd && this.add(cell as CellCursor));
    this.count += this.keys.count;
  }

  addId(): number {
    return this.count++;
  }

  private add(cell: CellCursor): void {
    const shape = SHAPES[cell.shapeId]!;
    const { points } = lagrangeBasis(shape.id, this.order);
    const entities = nodeEntities(shape, cell.subcell, this.order);
    for (let node = 0, end = this.serendipity ? serendipityCount(shape) : entities.length; node < end; node++) {
      cell.treePointAt(points[3 * node]!, points[3 * node + 1]!, points[3 * node + 2]!, point);
      this.nodeIds[this.length++] = 1 + this.numberOfPoint(cell, cell.treeEntity(entities[node]!));
    }
    this.starts[this.curveIndex(cell.index) + 1] = this.length;
  }

  private numberOfPoint({ shapeId, heldTree }: CellCursor, entity: number): number {
    const shape = SHAPES[shapeId]!;
    const { dimension, corners } = shape.entities[entity]!;
    const set = this.sets[dimension];
    if (set === undefined) return this.keys.numberOf(~heldTree, point[0]!, point[1]!, point[2]!);
    const use = set.useOf(heldTree, shapeId, entity);
    const shared = 3 * set.entityOfUse[use]! + dimension;
    if (dimension === 0) return this.keys.numberOf(shared, 0, 0, 0);
    const order = SYMMETRIES[corners.length]![set.orientationOfUse[use]!]!;
    const { s, t } = this.frame.setCorners(shape, corners, order).measure(point, 0);
    return this.keys.numberOf(shared, s, t, 0);
  }
}

/**
 * Ties each node on a hanging face to the larger cell across it. No faces cross, so where several cells could hold a
 * node, all give it the same value, and any one will do.
 */
export class BoxTies extends NodeTies {
  /** Numbers the rows by shape and point. */
  private readonly rowKeys = new KeyTable();
  /** By row: that point. */
  private readonly rowPoints: number[][] = [[]];
  /** By node id: the cell that it is tied to. */
  private readonly holders: Int32Array;

  constructor(
    ghosts: Ghosts,
    private readonly ids: BoxNodeIds,
  ) {
    super(ids.count);
    this.holders = new Int32Array(ids.count);
    const { levels, communicator } = ghosts.cells.leaves;
    const visit = (face: BoxFace): void => void (face.hanging && this.tieFace(face));
    new BoxFaceWalk(ghosts.leaves.table(), levels.length, ghosts.leafCells as BoxCells, visit).all();
    if (communicator.size > 1) this.share(ghosts);
  }

  private tieFace(face: BoxFace): void {
    const { ids } = this;
    const { shape } = face.own;
    const { points, entities } = shapeLayout(shape, ids.order);
    const corners = shape.faces[face.cellFace]!;
    const first = ids.starts[ids.curveIndex(face.cell)]!;
    for (let node = 0; node < points.length; node++) {
      const id = ids.nodeIds[first + node]!;
      if (this.rowOf[id] !== 0 || !shape.entities[entities[node]!]!.corners.every((each) => corners.includes(each)))
        continue;
      point.set(points[node]!);
      face.toNeighbour(point, 0);
      this.tie(id, face.neighbour, face.other.shape.id);
    }
  }

  /** Ties a node id to `point` in a cell, unless that is a node of the cell. */
  private tie(id: number, cell: number, shapeId: number): void {
    const row = 1 + this.rowKeys.numberOf(shapeId, point[0]!, point[1]!, point[2]!);
    if (row === this.rows.length) {
      const basis = lagrangeBasis(shapeId, this.ids.order);
      const values = new Float64Array(basis.count);
      basis.values(point[0]!, point[1]!, point[2]!, values);
      const offsets = Int32Array.from(values.keys()).filter((node) => values[node] !== 0);
      this.rows.push({ offsets, weights: Float64Array.from(offsets, (node) => values[node]!) });
      this.rowPoints.push([shapeId, ...point]);
    }
    if (this.rows[row]!.offsets.length === 1) return;
    this.rowOf[id] = row;
    this.baseOf[id] = this.ids.starts[this.ids.curveIndex(cell)]!;
    this.holders[id] = cell;
  }

  /** A node may hang on a face between two ghosts. Their ranks tell us: the holder plus 1, its shape, and the point. */
  private share(ghosts: Ghosts): void {
    const { ids, rowOf, holders } = this;
    const { cellCount, firstCell } = ghosts.cells;
    const globals = ghosts.globalIndices();
    const ghostOf = new Map(Array.from(globals, (global, ghost) => [global, cellCount + ghost]));
    const halo = ghosts.halo.expand((cell, add) => {
      for (let at = ids.starts[ids.curveIndex(cell)]!; at < ids.starts[ids.curveIndex(cell) + 1]!; at++) add(at);
    });
    // Pages that are never touched cost nothing.
    const ties = new Float64Array(5 * ids.length);
    for (const places of halo.originals.values()) {
      for (const at of places) {
        const id = ids.nodeIds[at]!;
        const holder = globals[holders[id]! - cellCount] ?? firstCell + holders[id]!;
        if (rowOf[id] !== 0) ties.set([holder + 1, ...this.rowPoints[rowOf[id]!]!], 5 * at);
      }
    }
    halo.update(ties, 5);
    for (const places of halo.copies.values()) {
      for (const at of places) {
        const local = ties[5 * at]! - 1 - firstCell;
        const holder = local >= 0 && local < cellCount ? local : ghostOf.get(ties[5 * at]! - 1);
        if (holder === undefined || rowOf[ids.nodeIds[at]!] !== 0) continue;
        point.set(ties.subarray(5 * at + 2, 5 * at + 5));
        this.tie(ids.nodeIds[at]!, holder, ties[5 * at + 1]!);
      }
    }
  }
}
