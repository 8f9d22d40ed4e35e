import { InputError, MAX_LEVEL, distanceOutside, inverseMap } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { LeafCells } from '../cells/leaf-cells.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import type { Leaves } from '../leaves/leaves.js';
import type { Tables } from '../tables/tables.js';
import type { Subcell } from '../tables/template.js';
import { BranchTable } from '../tree/branch-table.js';
import { CellInverse, centreOf } from './cell-inverse.js';
import { DescentTables, orderOf } from './descent-tables.js';
import { spatialOrder } from './point-order.js';
import { BENT, MULTILINEAR, TreeFinder } from './tree-finder.js';

/** Where some points lie, in their order. The caller owns the arrays. */
export interface Locations {
  /** The index of the local cell that holds each point; -1 if that is another rank's, or there is none. */
  readonly cells: Int32Array;
  /** The rank that has the cell, or -1. A partitioned mesh answers only for the trees that this rank holds. */
  readonly ranks: Int32Array;
  /** Three for each point: what the cell's `pointAt` takes to it. NaN without a local cell. */
  readonly reference: Float64Array;
}

/** How points are located. */
export interface LocateOptions {
  /** About how far outside the mesh, or off a surface mesh, a point may lie. Rounding is allowed for anyway. */
  readonly tolerance?: number;
}

const SORT_FROM = 5000;

const finders = new WeakMap<CoarseMesh, TreeFinder>();
const descents = new WeakMap<Tables, DescentTables>();
const branchTables = new WeakMap<Leaves, BranchTable>();

/** Takes a point from its tree down to its cell. The way depends on the point alone, so it is the same on all ranks. */
class Descent {
  /** In the element that was reached last. */
  readonly reference = new Float64Array(3);
  private readonly steps: DescentTables;
  private readonly cursor: CellCursor;
  private readonly inverse = new CellInverse();
  private readonly scratch = new Float64Array(3);
  private readonly inLeaf = new Float64Array(3);
  private readonly corners = new Float64Array(24);
  private readonly children = new Int32Array(MAX_LEVEL + 1);
  private level = 0;

  constructor(
    private readonly mesh: CoarseMesh,
    private readonly table: BranchTable,
    private readonly finder: TreeFinder,
  ) {
    this.steps = entryOf(descents, mesh.tables, () => new DescentTables(mesh.tables));
    this.cursor = new CellCursor(mesh);
  }

  /** The index of the leaf, or of another rank's element. */
  toLeaf(tree: number): number {
    const { table, steps, reference, children } = this;
    const { splits, firstRow, onlySlot, slotByOrder } = steps;
    const { slotSubcube, slotType, slotChild } = this.mesh.tables;
    let type = this.mesh.treeTypes[tree]!;
    if (steps.mixed[type] === 1 && (this.finder.kinds[tree]! & MULTILINEAR) !== 0) return this.toLeafByCorners(tree);
    if (steps.fans[type] === 1) return this.toLeafByCorners(tree);
    let u = this.finder.reference[0]!;
    let v = this.finder.reference[1]!;
    let w = this.finder.reference[2]!;
    const sx = splits[3 * type]!;
    const sy = splits[3 * type + 1]!;
    const sz = splits[3 * type + 2]!;
    let element = table.root(tree);
    let level = 0;
    while (element > 0) {
      u *= sx;
      v *= sy;
      w *= sz;
      const i = part(u | 0, sx);
      const j = part(v | 0, sy);
      const k = part(w | 0, sz);
      const row = firstRow[type]! + i + sx * (j + sy * k);
      let slot = onlySlot[row]!;
      if (slot < 0) slot = slotByOrder[8 * row + orderOf(u - i, v - j, w - k)]!;
      if (slot < 0) {
        reference[0] = u;
        reference[1] = v;
        reference[2] = w;
        slot = steps.choose(row, reference, this.scratch);
      }
      u -= slotSubcube[3 * slot]!;
      v -= slotSubcube[3 * slot + 1]!;
      w -= slotSubcube[3 * slot + 2]!;
      type = slotType[slot]!;
      element = table.child(element, (children[level++] = slotChild[slot]!));
    }
    this.level = level;
    reference[0] = u;
    reference[1] = v;
    reference[2] = w;
    steps.toReference(type, reference);
    return ~element;
  }

  /** The index of the cell among those of the leaf that was reached last. */
  toSubelement(tree: number, leaf: number, leafCells: LeafCells): number {
    const { cursor } = this;
    const first = leafCells.firstCells[leaf]!;
    const count = leafCells.firstCells[leaf + 1]! - first;
    if (count === 1) return first;
    cursor.toRoot(tree);
    for (let level = 0; level < this.level; level++) cursor.toChild(this.children[level]!);
    this.inLeaf.set(this.reference);
    const known = leafCells.cellAt?.(leaf, this.reference);
    const from = known ?? 0;
    const cell =
      from + this.nearest(tree, known === undefined ? count : 1, (each) => leafCells.focus(cursor, leaf, from + each));
    cursor.focus(undefined);
    return first + cell;
  }

  /** The children of a twisted pyramid tile it, but not as its own map would cut it. So each child is asked. */
  private toLeafByCorners(tree: number): number {
    const { cursor, table } = this;
    this.reference.set(this.finder.reference);
    cursor.toRoot(tree);
    let element = table.root(tree);
    for (this.level = 0; element > 0; this.level++) {
      const toChild = (child: number): void => {
        cursor.toAncestor(this.level);
        cursor.toChild(child);
      };
      const child = this.nearest(tree, cursor.tables.childCount[cursor.kernelType]!, toChild);
      toChild((this.children[this.level] = child));
      element = table.child(element, child);
    }
    return ~element;
  }

  /** The corners of a thin curved cell say little about where a point lies in it. Its place in its leaf is a far better start. */
  private startInSubcell({ shape, points }: Subcell): void {
    const { corners, inLeaf, scratch } = this;
    for (let corner = 0; corner < points.length; corner++) corners.set(points[corner]!, 3 * corner);
    if (!inverseMap(shape.id, corners, inLeaf[0]!, inLeaf[1]!, inLeaf[2]!, scratch)) scratch.set(centreOf(shape.id));
  }

  /** Of the cells to which `move` takes the cursor, the first that holds the point, or else the nearest. */
  private nearest(tree: number, count: number, move: (cell: number) => void): number {
    const { cursor, inverse, scratch, reference } = this;
    const { point, kinds } = this.finder;
    const bent = (kinds[tree]! & BENT) !== 0;
    let best = 0;
    let least = Infinity;
    for (let cell = 0; cell < count && least > 0; cell++) {
      move(cell);
      if (cell === 0) reference.set(centreOf(cursor.shapeId));
      if (bent && cursor.subcell !== undefined) this.startInSubcell(cursor.subcell);
      else if (!inverse.straight(cursor, point, scratch) && !bent) continue;
      let miss = bent
        ? inverse.bent(cursor, point, scratch)
        : distanceOutside(cursor.shapeId, scratch[0]!, scratch[1]!, scratch[2]!);
      if (bent && miss < 1e-12 * cursor.h) miss = 0;
      if (!(miss < least)) continue;
      least = miss;
      best = cell;
      reference.set(scratch);
    }
    return best;
  }
}

/** The nearest of 0 to `parts` - 1. */
function part(value: number, parts: number): number {
  return value < 0 ? 0 : value < parts ? value : parts - 1;
}

/** Finds the tree of each point, inverts its map once, and goes down by tables. */
export function locatePoints(
  leaves: Leaves,
  leafCells: LeafCells | undefined,
  points: ArrayLike<number>,
  { tolerance = 0 }: LocateOptions,
): Locations {
  if (points?.length % 3 !== 0 || (points.length > 0 && typeof points[0] !== 'number'))
    throw new InputError('Points must come as one flat list of numbers: x, y and z of each, also in 2D.');
  if (!(Number.isFinite(tolerance) && tolerance >= 0))
    throw new InputError(`The tolerance is ${tolerance}, but should be a distance of 0 or more.`);
  const { mesh, communicator } = leaves;
  const finder = entryOf(finders, mesh, () => new TreeFinder(mesh));
  const table = entryOf(branchTables, leaves, () => new BranchTable(leaves, true).kept());
  const descent = new Descent(mesh, table, finder);
  const count = points.length / 3;
  const cells = new Int32Array(count).fill(-1);
  const ranks = new Int32Array(count).fill(-1);
  const reference = new Float64Array(3 * count).fill(NaN);
  const { point } = finder;
  // Sorting pays once the trees no longer fit the cache.
  const order = Math.min(count, mesh.heldTreeCount) >= SORT_FROM ? spatialOrder(points) : undefined;
  for (let next = 0; next < count; next++) {
    const i = order === undefined ? next : order[next]!;
    for (let axis = 0; axis < 3; axis++) point[axis] = points[3 * i + axis]!;
    const tree = finder.find(tolerance);
    if (tree < 0) continue;
    const leaf = descent.toLeaf(tree);
    const owner = table.remoteOwner(leaf);
    ranks[i] = owner < 0 ? communicator.rank : owner;
    if (owner >= 0) continue;
    cells[i] = leafCells === undefined ? leaf : descent.toSubelement(tree, leaf, leafCells);
    for (let axis = 0; axis < 3; axis++) reference[3 * i + axis] = descent.reference[axis]!;
  }
  return { cells, ranks, reference };
}
