import { MAX_LEVEL, SHAPES, type ShapeName } from '@coppice/scheme';
import { bytesOf, float64View } from '../arrays.js';
import type { Cells } from '../cells/leaf-cells.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import { startWalk } from '../leaves/leaves.js';
import { uniformLeaves } from '../leaves/uniform.js';

/** The count, size and worst quality of the cells of all ranks. */
export interface CellMeasures {
  readonly cellsByShape: Readonly<Partial<Record<ShapeName, number>>>;
  /** The length, area or volume of the cells of the highest dimension, be they inverted or not. */
  readonly volume: number;
  /** The least values among the cells that were measured. */
  readonly scaledJacobian: number;
  readonly aspectRatio: number;
  /** At least so many were. */
  readonly cellsMeasured: number;
}

/** Quality costs far more than counting, so in a larger mesh it is measured on a sample of this size. */
const QUALITY_SAMPLE = 1_000_000;

/** Past this many cells, the volume of a straight mesh is taken from its trees, which the cells fill exactly. */
const VOLUME_LIMIT = 10_000_000;

/** From this level on, the rounding of coordinates may tell equal cells apart. */
const COPIED_LEVELS = 10;

/** Adds to a sum that is kept as [value, lost part], so that the order of the terms does not show (Knuth's two-sum). */
function addExactly(sum: Float64Array, term: number): void {
  const total = sum[0]! + term;
  const kept = total - sum[0]!;
  sum[1]! += sum[0]! - (total - kept) + (term - kept);
  sum[0] = total;
}

/** Counts and measures this rank's cells. */
class Census {
  /** By shape id. */
  readonly counts = new Float64Array(SHAPES.length);
  /** As `addExactly` keeps it. The areas of shells beside solids are no part of it. */
  readonly volume = new Float64Array(2);
  /** The least scaled Jacobian, and the least aspect ratio. */
  readonly worst = Float64Array.of(Infinity, Infinity);
  private untilSample: number;
  /** In an affine tree, the leaves of one level and type are shifted copies. By those two: the tree, and their volume. */
  private readonly copiedIn: Int32Array;
  private readonly copiedVolume: Float64Array;

  /**
   * Quality is measured on each cell whose global index is a multiple of `stride`, and on one of each set of copies. With
   * a stride of 0, on every cell. Without `withVolume`, other cells are only counted.
   */
  constructor(
    private readonly cells: Pick<Cells, 'leaves' | 'leafCells' | 'firstCell'>,
    private readonly stride: number,
    private readonly withVolume: boolean,
  ) {
    const { leaves, leafCells } = cells;
    const { levels } = leaves;
    this.untilSample = stride && (stride - (cells.firstCell % stride)) % stride;
    this.copiedIn = new Int32Array((MAX_LEVEL + 1) * leaves.mesh.tables.types.length).fill(-1);
    this.copiedVolume = new Float64Array(this.copiedIn.length);
    const cursor = startWalk(leaves);
    const measure = (cell: CellCursor): void => void this.measure(cell, false);
    for (let leaf = 0; leaf < levels.length; cursor.advance()) {
      cursor.descendTo(levels[leaf]!);
      cursor.index = leaf++;
      if (leafCells === undefined || leafCells.isWhole(cursor.index)) this.addLeaf(cursor.focus(undefined));
      else leafCells.forEachCellOf(cursor, measure);
    }
  }

  private addLeaf(leaf: CellCursor): void {
    const { level, kernelType, tables, heldTree } = leaf;
    const at = level * tables.types.length + kernelType;
    if (this.copiedIn[at] === heldTree) {
      this.counts[tables.shapeOfType[kernelType]!]!++;
      addExactly(this.volume, this.copiedVolume[at]!);
      if (this.untilSample-- <= 0) this.untilSample = this.stride - 1;
    } else if (this.stride > 0 && level < COPIED_LEVELS && leaf.inAffineTree()) {
      this.copiedIn[at] = heldTree;
      this.copiedVolume[at] = this.measure(leaf, true);
    } else this.measure(leaf, false);
  }

  /** Returns what it adds to the volume. */
  private measure(cell: CellCursor, hasCopies: boolean): number {
    const { shapeId } = cell;
    this.counts[shapeId]!++;
    const volume = this.withVolume && SHAPES[shapeId]!.dimension === this.cells.leaves.mesh.dimension ? cell.volume : 0;
    addExactly(this.volume, volume);
    const isSample = this.untilSample-- <= 0;
    if (isSample) this.untilSample = this.stride - 1;
    if (isSample || hasCopies) {
      this.worst[0] = Math.min(this.worst[0]!, cell.scaledJacobian);
      this.worst[1] = Math.min(this.worst[1]!, cell.aspectRatio);
    }
    return volume;
  }
}

/** A stride that shares no factor with the usual numbers of children, so that the sample meets every kind of child. */
function sampleStride(cells: number): number {
  let stride = Math.ceil(cells / QUALITY_SAMPLE);
  while ([2, 3, 5].some((prime) => stride % prime === 0)) stride++;
  return stride;
}

/** Collective. */
export function measureCells(cells: Cells, all: boolean): CellMeasures {
  const { mesh, communicator } = cells.leaves;
  const count = cells.cellOffsets.at(-1)!;
  const stride = all ? 1 : sampleStride(count);
  const measuresTrees = !all && count > VOLUME_LIMIT && mesh.geometry === undefined;
  const own = new Census(cells, all ? 0 : stride, !measuresTrees);
  const roots = measuresTrees ? uniformLeaves(mesh, 0, communicator) : undefined;
  const { volume } = roots ? new Census({ leaves: roots, leafCells: undefined, firstCell: 0 }, 1, true) : own;
  const sum = new Float64Array(2);
  for (const bytes of communicator.allGather(bytesOf(volume)))
    for (const term of float64View(bytes)) addExactly(sum, term);
  const worst = communicator.allReduce(own.worst, 'min');
  const counts = communicator.allReduce(own.counts, 'sum');
  return {
    cellsByShape: Object.fromEntries(SHAPES.flatMap(({ id, name }) => (counts[id]! > 0 ? [[name, counts[id]]] : []))),
    volume: sum[0]! + sum[1]!,
    scaledJacobian: worst[0]!,
    aspectRatio: worst[1]!,
    cellsMeasured: Math.ceil(count / stride),
  };
}
