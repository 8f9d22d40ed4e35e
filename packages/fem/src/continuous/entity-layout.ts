// Rows for any orders. Each edge and face takes the least order of the cells that touch it, and has rows for the nodes
// of that order. A cell's node that has no row, since its entity hangs or has a lower order, takes its value from the
// function on the edge or face that holds it.
import type { CellMesh, Entities, EntityParent } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { MAX_ORDER } from '../bases/basis.js';
import { nodalBasis } from '../bases/nodal-basis.js';
import { innerNodes, mapPoint, type Point } from '../bases/node-sets.js';
import { RowBuilder } from '../row-builder.js';
import { SharedRows, rowOffsets } from '../shared-rows.js';
import type { CellRows } from '../space.js';
import { ENTITY_SHAPES, PARTS, firstNodes, frameCorners, placesInFrame } from './frames.js';
import { independentRows, type Layout, type RowVisitor } from './layout.js';

/** A cell, or an edge or a face with what lies in it. */
interface Element {
  readonly shapeId: number;
  readonly entities: ArrayLike<number>;
  readonly orientations: ArrayLike<number>;
}

export class EntityLayout implements Layout {
  readonly shared: SharedRows;
  readonly cellRows: CellRows;
  private readonly entities: Entities;
  /** By entity, from the first that hangs. */
  private readonly parents: readonly EntityParent[];
  /** By entity. */
  private readonly shapeIds: Uint8Array;
  private readonly orders: Float64Array;
  /** By independent entity, and one more. */
  private readonly firstRows: Int32Array;
  private readonly constraints: RowBuilder;
  /** By entity and order: the first constraint for the nodes inside it. */
  private readonly firstConstraints = new Map<number, number>();

  /** Collective. */
  constructor(cells: CellMesh, cellShapes: Uint8Array, cellOrders: Uint8Array) {
    const entities = (this.entities = cells.entities());
    const { count, independentCount, cellStarts, cellEntities } = entities;
    this.parents = Array.from({ length: count - independentCount }, (_, i) => entities.parentOf(independentCount + i)!);
    this.shapeIds = new Uint8Array(count);
    this.orders = new Float64Array(count).fill(MAX_ORDER);
    for (const { shapeId, entities: parts } of this.parents)
      parts.forEach((part, i) => (this.shapeIds[part] = ENTITY_SHAPES[shapeId]![i]!.id));
    cellShapes.forEach((shapeId, cell) => {
      for (let first = cellStarts[cell]!, at = first; at < cellStarts[cell + 1]!; at++) {
        this.shapeIds[cellEntities[at]!] = ENTITY_SHAPES[shapeId]![at - first]!.id;
        this.lower(cellEntities[at]!, cellOrders[cell]!);
      }
    });
    const independent = independentRows(cells, entities);
    independent.sum(this.orders.subarray(0, independentCount), Math.min);

    this.firstRows = new Int32Array(independentCount + 1);
    this.shared = this.numberRows(independent);
    this.constraints = new RowBuilder(this.shared.count);
    const starts = new Int32Array(cellShapes.length + 1);
    cellShapes.forEach((id, cell) => (starts[cell + 1] = starts[cell]! + firstNodes(id, cellOrders[cell]!).at(-1)!));
    const rows = new Int32Array(starts.at(-1)!);
    const all = { entities: cellEntities, orientations: entities.orientations };
    cellShapes.forEach((id, cell) => this.findRows(id, all, cellStarts[cell]!, cellOrders[cell]!, rows, starts[cell]!));
    const { starts: rowStarts, columns: masters, weights } = this.constraints.finish();
    this.cellRows = { starts, rows, constraints: { rowStarts, masters, weights } };
  }

  forEachRowIn(cell: number, shapeId: number, visit: RowVisitor): void {
    const { cellStarts, cellEntities, orientations, independentCount } = this.entities;
    for (let first = cellStarts[cell]!, at = first; at < cellStarts[cell + 1]!; at++) {
      const entity = cellEntities[at]!;
      if (entity >= independentCount) continue;
      const order = this.orders[entity]!;
      const places = placesInFrame(ENTITY_SHAPES[shapeId]![at - first]!, order, orientations[at]!);
      const firstNode = firstNodes(shapeId, order)[at - first]!;
      for (let i = 0; i < places.length; i++) visit(this.firstRows[entity]! + places[i]!, order, firstNode + i);
    }
  }

  rowsIn(group: string | undefined): Int32Array {
    const { entities, firstRows } = this;
    const rows: number[] = [];
    for (const entity of group === undefined ? entities.onBoundary() : entities.inGroup(group)) {
      if (entity >= entities.independentCount) break;
      for (let row = firstRows[entity]!; row < firstRows[entity + 1]!; row++) rows.push(row);
    }
    return Int32Array.from(rows);
  }

  /** A fine cell must be able to follow the function on the parent of its edge or face, so that is lowered too. */
  private lower(entity: number, order: number): void {
    if (this.orders[entity]! <= order) return;
    this.orders[entity] = order;
    if (entity < this.entities.independentCount || SHAPES[this.shapeIds[entity]!]!.dimension === 0) return;
    for (const part of this.parents[entity - this.entities.independentCount]!.entities) this.lower(part, order);
  }

  private numberRows(independent: SharedRows): SharedRows {
    const { firstRows, shapeIds, orders } = this;
    const { communicator, count, ownedCount } = independent;
    for (let entity = 0; entity < count; entity++)
      firstRows[entity + 1] = firstRows[entity]! + innerNodes(SHAPES[shapeIds[entity]!]!, orders[entity]!).length;
    const offsets = rowOffsets(communicator, firstRows[ownedCount]!);
    const globalFirsts = new Float64Array(count).map((_, entity) => offsets[communicator.rank]! + firstRows[entity]!);
    independent.share(globalFirsts);
    const foreign: number[] = [];
    for (let entity = ownedCount; entity < count; entity++)
      for (let i = 0; i < firstRows[entity + 1]! - firstRows[entity]!; i++) foreign.push(globalFirsts[entity]! + i);
    return new SharedRows(communicator, offsets, foreign);
  }

  /** Writes the row, or the constraint, of each node of an element whose entities start at `from`. */
  private findRows(
    shapeId: number,
    { entities, orientations }: Omit<Element, 'shapeId'>,
    from: number,
    order: number,
    out: Int32Array,
    at: number,
  ): void {
    const shapes = ENTITY_SHAPES[shapeId]!;
    for (let i = 0; i < shapes.length; i++) {
      const entity = entities[from + i]!;
      const places = placesInFrame(shapes[i]!, order, orientations[from + i]!);
      if (places.length === 0) continue;
      const isVertex = shapes[i]!.dimension === 0;
      let first: number | undefined;
      if (entity < this.entities.independentCount && (isVertex || this.orders[entity] === order)) {
        first = this.firstRows[entity]!;
      } else {
        const key = MAX_ORDER * entity + (isVertex ? 0 : order - 1);
        if ((first = this.firstConstraints.get(key)) === undefined) {
          const parts = PARTS[shapeId]![i]!;
          const pick = (list: ArrayLike<number>): number[] => parts.map((part) => list[from + part]!);
          const own = { shapeId: shapes[i]!.id, entities: pick(entities), orientations: pick(orientations) };
          this.firstConstraints.set(key, (first = this.constrain(own, order)));
        }
      }
      for (let node = 0; node < places.length; node++) out[at++] = first + places[node]!;
    }
  }

  /** Adds a constraint for each node of some order inside an entity, in its frame. Returns the first. */
  private constrain(own: Element, order: number): number {
    const shape = SHAPES[own.shapeId]!;
    const last = shape.entities.length - 1;
    const parent = this.parents[own.entities[last]! - this.entities.independentCount];
    const corners =
      parent === undefined
        ? frameCorners(shape, own.orientations[last]!)
        : shape.corners.map((_, i): Point => [parent.corners[2 * i]!, parent.corners[2 * i + 1]!, 0]);
    const holder = parent ?? own;
    const basis = nodalBasis(holder.shapeId, this.orders[holder.entities[holder.entities.length - 1]!]!);
    const [rows, values] = [new Int32Array(basis.count), new Float64Array(basis.count)];
    this.findRows(holder.shapeId, holder, 0, basis.order, rows, 0);

    const { constraints, shared } = this;
    const first = shared.count + constraints.count;
    for (const node of innerNodes(shape, order)) {
      basis.values(...mapPoint(shape, corners, node), values);
      rows.forEach((row, i) => {
        if (row < shared.count) constraints.add(row, values[i]!);
        else constraints.addRow(row - shared.count, values[i]!);
      });
      constraints.endRow();
    }
    return first;
  }
}
