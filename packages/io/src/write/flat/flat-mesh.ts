import {
  cellKinds,
  inspectCells,
  SERIAL,
  type CellMesh,
  type Communicator,
  type Group,
  type Nodes,
  type NumberArray,
} from '@coppice/kernel';
import { SHAPES, lagrangeBasis, type NoteListener } from '@coppice/scheme';
import { checkFields, zerosLike, type CheckedField } from '../field-values.js';
import type { WriteOptions } from '../mesh-writer.js';
import type { CornerOrders } from './corner-orders.js';
import { noteFieldOrders, noteLosses, noteRenamed } from './losses.js';
import { chooseMiddles, type Middles } from './middles.js';
import { atPoints } from './point-values.js';

/** Values for each cell, or each point, that this rank writes. */
export interface Column {
  readonly name: string;
  readonly components: number;
  readonly values: NumberArray;
}

/** This rank's cells, faces, edges or vertices, in an order that does not depend on the number of ranks. */
export interface Elements {
  readonly dimension: number;
  readonly count: number;
  shapeAt(element: number): number;
  /** Equal sets of groups are mostly the same array. */
  groupsAt(element: number): readonly Group[];
  /** The local cell that it is, or is a face of; otherwise -1. */
  cellAt(element: number): number;
  /** Writes the file's numbers of its points, from 0, and returns how many there are. */
  pointsAt(element: number, orders: CornerOrders, out: Float64Array): number;
}

/** What a format can hold. */
export interface FormatTraits {
  /** Names it in notes. Without a name, the writer tells of lost fields and groups by itself. */
  readonly name?: string;
  /** 'sides' are those of shells, and 'spans' those of vertex sets. */
  readonly lacks?: readonly ('fields' | 'periodic' | 'sides' | 'spans')[];
  /** Each rank's share is a file of its own. */
  readonly piece?: boolean;
  /** The most middle nodes that its cells have. The default is 'none'. */
  readonly middles?: Middles;
}

/** One rank's share of a mesh as a file wants it: numbered points, and cells that refer to them. */
export class FlatMesh implements Elements {
  readonly dimension: number;
  readonly count: number;
  /** The ranks that write this file. */
  readonly communicator: Communicator;
  readonly onNote: NoteListener | undefined;
  readonly middles: Middles;
  readonly points: Nodes;
  /** This rank writes the first so many of `points`. */
  readonly pointCount: number;
  readonly firstPoint: number;
  readonly totalPoints: number;
  readonly firstCell: number;
  readonly totalCells: number;
  readonly coordinates: Float64Array;
  /** By cell. */
  readonly kinds: Uint8Array;
  readonly levels: Uint8Array;
  readonly trees: Int32Array;
  readonly transitionTypes: Int32Array;
  readonly cellFields: Column[] = [];
  readonly pointFields: Column[] = [];
  /** Empty unless asked for. */
  readonly quality: Column[];
  /** The file's number for each of `points`, unless they are the same. */
  private readonly numbers: Float64Array | undefined;

  /** Collective. */
  constructor(
    readonly cells: CellMesh,
    options: WriteOptions,
    readonly format: FormatTraits = {},
  ) {
    const fields = format.lacks?.includes('fields') ? [] : checkFields(cells, options.fields);
    this.onNote = options.onNote;
    noteLosses(cells, options, format);
    const count = (this.count = cells.cellCount);
    const middles = (this.middles = chooseMiddles(cells, options, format));
    const asWritten = { order: middles === 'none' ? 1 : 2, serendipity: middles === 'edges' } as const;
    noteFieldOrders(fields, asWritten.order, options);
    for (const note of inspectCells(cells, asWritten).notes) options.onNote?.(note);
    const points = (this.points =
      middles === 'edges' ? cells.serendipityPoints() : cells.points(middles === 'all' ? 2 : 1));
    const alone = format.piece || cells.communicator.size === 1;
    this.dimension = cells.mesh.dimension;
    this.communicator = alone ? SERIAL : cells.communicator;
    this.pointCount = alone ? points.count : points.ownedCount;
    [this.firstPoint, this.totalPoints] = alone ? [0, points.count] : [points.firstOwned, points.globalCount];
    [this.firstCell, this.totalCells] = alone ? [0, count] : [cells.firstCell, cells.globalCellCount];
    this.numbers = alone ? undefined : points.globalIndices();
    this.coordinates = points.coordinates().subarray(0, 3 * this.pointCount);
    ({
      kinds: this.kinds,
      levels: this.levels,
      trees: this.trees,
      transitionTypes: this.transitionTypes,
    } = cellKinds(cells));
    this.quality = options.quality ? qualityOf(cells) : [];
    for (const field of fields) {
      const { name, components, on } = field;
      const values = on === 'nodes' ? atPoints(this, field) : on === 'leaves' ? atCells(cells, field) : field.values;
      (on === 'nodes' ? this.pointFields : this.cellFields).push({ name, components, values });
    }
  }

  /** Tells of the names that the writer has changed, given as pairs of the old and the new one. */
  noteRenamed(pairs: Iterable<readonly [string, string]>): void {
    noteRenamed(this.onNote, this.format.name ?? 'of this file', pairs);
  }

  shapeAt(cell: number): number {
    return this.kinds[cell]! >> 1;
  }

  groupsAt(cell: number): readonly Group[] {
    const { mesh } = this.cells;
    return mesh.groupTable.sets[mesh.groupTable.setOfTree[mesh.localTree(this.trees[cell]!)]!]!;
  }

  cellAt(cell: number): number {
    return cell;
  }

  pointsAt(cell: number, orders: CornerOrders, out: Float64Array): number {
    const order = orders[this.kinds[cell]!]!;
    const { cellNodes } = this.points;
    const start = this.points.cellStarts[cell]!;
    for (let i = 0; i < order.length; i++) out[i] = cellNodes[start + order[i]!]!;
    if (this.numbers !== undefined) for (let i = 0; i < order.length; i++) out[i] = this.numbers[out[i]!]!;
    return order.length;
  }

  /** The file's number for a node of a cell: a corner, or a middle node as `lagrangeBasis` numbers them. */
  pointOf(cell: number, node: number): number {
    const point = this.points.cellNodes[this.points.cellStarts[cell]! + node]!;
    return this.numbers === undefined ? point : this.numbers[point]!;
  }

  /** How many nodes a cell of this shape has, and a face or an edge of it too. */
  nodeCount(shapeId: number): number {
    const { corners, edges } = SHAPES[shapeId]!;
    if (this.middles === 'all') return lagrangeBasis(shapeId, 2).count;
    return corners.length + (this.middles === 'edges' ? edges.length : 0);
  }

  /** `pointsAt` for a run of cells, end to end. */
  connect<T extends Int32Array | Float64Array>(from: number, to: number, orders: CornerOrders, out: T): T {
    const { kinds, numbers } = this;
    const { cellStarts, cellNodes } = this.points;
    for (let cell = from, at = 0; cell < to; cell++) {
      const order = orders[kinds[cell]!]!;
      const start = cellStarts[cell]!;
      for (let i = 0; i < order.length; i++) out[at++] = cellNodes[start + order[i]!]!;
    }
    if (numbers !== undefined) for (let at = 0; at < out.length; at++) out[at] = numbers[out[at]!]!;
    return out;
  }

  /** The least x, y, z of all ranks' points, and then the greatest. Collective. */
  bounds(): number[] {
    const { coordinates } = this;
    const range = new Float64Array(6).fill(Infinity);
    for (let at = 0; at < coordinates.length; at++) {
      range[at % 3] = Math.min(range[at % 3]!, coordinates[at]!);
      range[3 + (at % 3)] = Math.min(range[3 + (at % 3)]!, -coordinates[at]!);
    }
    return Array.from(this.communicator.allReduce(range, 'min'), (bound, i) => (i < 3 ? bound : -bound));
  }

  /** Whether all points have one z, up to rounding. Collective. */
  isLevel(): boolean {
    const box = this.bounds();
    return box[5]! - box[2]! <= 1e-12 * Math.max(box[3]! - box[0]!, box[4]! - box[1]!);
  }
}

function atCells(cells: CellMesh, { values, components }: CheckedField): NumberArray {
  const spread = zerosLike(values, cells.cellCount * components);
  cells.forEachCell(({ index, leaf }) => {
    for (let i = 0; i < components; i++) spread[index * components + i] = values[leaf * components + i]!;
  });
  return spread;
}

function qualityOf(cells: CellMesh): Column[] {
  const jacobians = new Float64Array(cells.cellCount);
  const ratios = new Float64Array(cells.cellCount);
  cells.forEachCell((cell) => {
    jacobians[cell.index] = cell.scaledJacobian;
    ratios[cell.index] = cell.aspectRatio;
  });
  return [
    { name: 'scaled_jacobian', components: 1, values: jacobians },
    { name: 'aspect_ratio', components: 1, values: ratios },
  ];
}
