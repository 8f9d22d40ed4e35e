import { isDirectional, type Cell, type CellMesh, type Face, type Nodes } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { nodalBasis, type NodalBasis } from '../bases/nodal-basis.js';
import { MOST_FUNCTIONS, isBent, type CellMap } from '../cell-map.js';
import { cellOrders, type Orders } from '../cell-orders.js';
import { placesOfMarks, type SharedRows } from '../shared-rows.js';
import { componentsOf, type CellRows, type Space } from '../space.js';
import { EntityLayout } from './entity-layout.js';
import { PARTS, firstNodes } from './frames.js';
import { kernelLayout, type Layout } from './layout.js';

/** A function of x, y and z. It gives a number, or one for each component. */
export type PointValues = (x: number, y: number, z: number) => number | ArrayLike<number>;

/** A part of the mesh: the name of a group, `true` for the whole boundary, or a test for faces of the boundary. */
export type Boundary = string | true | ((face: Face) => boolean);

/**
 * Continuous functions that are polynomials in each cell's reference coordinates. A row of a vector is the value at a
 * node. Nodes that hang, or that lie on an edge or a face of a lower order, have no row: `gather` works them out.
 */
export class ContinuousSpace implements Space {
  readonly continuous = true;
  readonly count: number;
  readonly ownedCount: number;
  readonly firstOwned: number;
  readonly globalCount: number;
  readonly cellRows: CellRows;
  /** The highest order on any rank. */
  readonly maxOrder: number;
  /** If all cells have order 1, or all order 2: the nodes of that order. The rows are those that do not hang. */
  readonly nodes: Nodes | undefined;
  /** @internal */
  readonly shared: SharedRows;
  private readonly layout: Layout;
  private readonly shapeIds: Uint8Array;
  /** Of the rows, where cells are curved. */
  private readonly positions: Float64Array | undefined;
  private readonly cellPositions = new Float64Array(3 * MOST_FUNCTIONS);

  /** @internal */
  constructor(
    readonly cells: CellMesh,
    readonly orders: Uint8Array,
  ) {
    const ends = Float64Array.of(-Infinity, -Infinity);
    for (const order of orders) [ends[0], ends[1]] = [Math.max(ends[0]!, order), Math.max(ends[1]!, -order)];
    const [most, negatedLeast] = cells.communicator.allReduce(ends, 'max');
    this.maxOrder = most!;
    this.shapeIds = cells.shapeIds();
    const isPlain = most! <= 2 && most === -negatedLeast!;
    if (!isPlain && isDirectional(cells))
      throw new InputError('A continuous space on a directional mesh takes order 1 or 2, the same in all cells.');
    this.layout = isPlain ? kernelLayout(cells, most) : new EntityLayout(cells, this.shapeIds, orders);
    ({ shared: this.shared, cellRows: this.cellRows, nodes: this.nodes } = this.layout);
    ({ count: this.count, ownedCount: this.ownedCount } = this.shared);
    ({ firstOwned: this.firstOwned, globalCount: this.globalCount } = this.shared);
    this.positions = cells.mesh.geometry === undefined || cells.mesh.periodic ? undefined : this.coordinates();
  }

  globalIndices(): Float64Array {
    return new Float64Array(this.count).map((_, row) => this.shared.globalIndex(row));
  }

  basis(cell: number): NodalBasis {
    return nodalBasis(this.shapeIds[cell]!, this.orders[cell]!);
  }

  /** The geometry of curved cells is itself a function of the space, so it leaves no gap where nodes hang. */
  mapCell(cell: Cell, map: CellMap): void {
    const { positions, cellPositions } = this;
    if (positions === undefined || !isBent(this.cells.mesh, cell)) return map.enter(cell, this.orders[cell.index]!);
    this.gather(cell.index, positions, cellPositions, 3);
    map.enterNodes(this.basis(cell.index), cellPositions);
  }

  gather(cell: number, vector: Float64Array, out: Float64Array, components: number = 1): void {
    const { count, cellRows } = this;
    const { rowStarts, masters, weights } = cellRows.constraints;
    for (let at = cellRows.starts[cell]!, to = 0; at < cellRows.starts[cell + 1]!; at++) {
      const row = cellRows.rows[at]!;
      for (let component = 0; component < components; component++) {
        let sum = 0;
        if (row < count) sum = vector[components * row + component]!;
        else {
          for (let k = rowStarts[row - count]!; k < rowStarts[row - count + 1]!; k++)
            sum += weights[k]! * vector[components * masters[k]! + component]!;
        }
        out[to++] = sum;
      }
    }
  }

  scatter(cell: number, local: Float64Array, vector: Float64Array, components: number = 1): void {
    const { count, cellRows } = this;
    const { rowStarts, masters, weights } = cellRows.constraints;
    for (let at = cellRows.starts[cell]!, from = 0; at < cellRows.starts[cell + 1]!; at++) {
      const row = cellRows.rows[at]!;
      for (let component = 0; component < components; component++) {
        const value = local[from++]!;
        if (row < count) vector[components * row + component]! += value;
        else {
          for (let k = rowStarts[row - count]!; k < rowStarts[row - count + 1]!; k++)
            vector[components * masters[k]! + component]! += weights[k]! * value;
        }
      }
    }
  }

  share(vector: Float64Array): void {
    this.shared.share(vector);
  }

  sum(vector: Float64Array): void {
    this.shared.sum(vector);
  }

  /** x, y, z of the node of each row. A periodic node lies where its first cell has it. Collective. */
  coordinates(): Float64Array {
    if (this.positions !== undefined) return this.positions.slice();
    const [coordinates, point] = [new Float64Array(3 * this.count), new Float64Array(3)];
    this.forEachOwnedRow((row, cell, points, at) => {
      const { corners } = cell;
      const isCorner = at < corners.length;
      if (!isCorner) cell.pointAt(points[at]!, points[at + 1]!, points[at + 2]!, point);
      for (let axis = 0; axis < 3; axis++) coordinates[3 * row + axis] = isCorner ? corners[at + axis]! : point[axis]!;
    });
    this.share(coordinates);
    return coordinates;
  }

  /** The vector that takes the values of a function at the nodes. Collective. */
  interpolate(values: PointValues, components: number = 1): Float64Array {
    const [vector, at] = [new Float64Array(components * this.count), this.coordinates()];
    for (let row = 0; row < this.count; row++)
      writeValues(values, at.subarray(3 * row), vector.subarray(components * row, components * (row + 1)));
    return vector;
  }

  /** A function's values at `nodes`, or else at the corners of the cells, as `nodeField` takes them. Collective. */
  atNodes(vector: Float64Array): { nodes: Nodes; values: Float64Array; components: number } {
    const [nodes, components] = [this.nodes ?? this.cells.nodes(1), componentsOf(this, vector)];
    const [values, local] = [new Float64Array(components * nodes.count), new Float64Array(components * MOST_FUNCTIONS)];
    const { cellStarts, cellNodes } = nodes;
    for (let cell = 0; cell < this.orders.length; cell++) {
      this.gather(cell, vector, local, components);
      for (let at = cellStarts[cell]!, from = 0; at < cellStarts[cell + 1]!; at++)
        for (let component = 0; component < components; component++)
          values[components * cellNodes[at]! + component] = local[from++]!;
    }
    nodes.share(values);
    return { nodes, values, components };
  }

  /** The rows in a group, or on a part of the boundary, and on its rim, ascending. Periodic sides are no boundary. Collective. */
  rowsOn(where: Boundary): Int32Array {
    if (typeof where !== 'function') return this.layout.rowsIn(where === true ? undefined : where);
    const [marks, onFace] = [new Float64Array(this.count), new Float64Array(MOST_FUNCTIONS)];
    this.cells.forEachBoundaryFace((face) => {
      if (face.periodic || !where(face)) return;
      const { shapeId, order, count } = this.basis(face.cell);
      const firsts = firstNodes(shapeId, order);
      onFace.fill(0, 0, count);
      for (const part of PARTS[shapeId]![SHAPES[shapeId]!.firstFace + face.cellFace]!)
        onFace.fill(NaN, firsts[part], firsts[part + 1]);
      // NaN reaches every row on which the face's nodes depend, and no weights can cancel it.
      this.scatter(face.cell, onFace, marks);
    });
    this.sum(marks);
    return placesOfMarks(marks);
  }

  /** @internal Visits each owned row once, with a cell that has it. Its reference coordinates start at `points[at]`. */
  forEachOwnedRow(visit: (row: number, cell: Cell, points: Float64Array, at: number) => void): void {
    const done = new Uint8Array(this.count).fill(1, this.ownedCount);
    let current: Cell;
    const visitOnce = (row: number, order: number, node: number): void => {
      if (done[row] === 1) return;
      done[row] = 1;
      visit(row, current, nodalBasis(current.shapeId, order).points, 3 * node);
    };
    this.cells.forEachCell((cell) => this.layout.forEachRowIn(cell.index, (current = cell).shapeId, visitOnce));
  }
}

/** Writes each component of a function at a point. A number stands for all of them. */
export function writeValues(values: PointValues, point: Float64Array, out: Float64Array): void {
  const found = values(point[0]!, point[1]!, point[2]!);
  if (typeof found === 'number') out.fill(found);
  else if (found?.length === out.length) out.set(found);
  else throw new InputError(`The values must be a number, or a list of ${out.length}: one for each component.`);
}

/**
 * The continuous space of an order from 1 to 8: one for all cells, one for each local cell, or as a function gives it.
 * An edge or a face takes the least order of the cells that touch it. Collective.
 */
export function continuousSpace(cells: CellMesh, order: Orders = 1): ContinuousSpace {
  return new ContinuousSpace(cells, cellOrders(cells, order, 1));
}
