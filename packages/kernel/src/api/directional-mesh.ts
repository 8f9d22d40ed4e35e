import { InputError, MAX_LEVEL, type Adjacency } from '@coppice/scheme';
import { lastAtMost } from '../arrays.js';
import { BOX_WORDS, halvingsOf } from '../cells/boxes/box.js';
import { BoxCells } from '../cells/boxes/box-cells.js';
import { BoxFaceWalk } from '../cells/boxes/box-face-walk.js';
import { forEachBoxOverlap } from '../cells/boxes/box-overlaps.js';
import { alongCurvedRims } from '../cells/boxes/curved-rims.js';
import { Ghosts } from '../cells/ghosts.js';
import type { AdaptOptions } from '../leaves/adapt.js';
import type { Cell } from '../leaves/cell.js';
import type { Face } from '../leaves/face.js';
import { forEachLeaf } from '../leaves/leaves.js';
import { checkLevel } from '../leaves/uniform.js';
import { locatePoints, type LocateOptions, type Locations } from '../query/locate.js';
import { checkCount } from '../ranks/halo.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { BranchTable } from '../tree/branch-table.js';
import type { Neighbour } from '../tree/leaf-index.js';
import { splitBoxes, wholeBoxes } from '../views/split-boxes.js';
import { CellMesh, type CellMarks, type CellTest } from './cell-mesh.js';
import { FaceLinks, pollLeaves } from './cells-in-leaves.js';
import type { Forest } from './forest.js';

/**
 * For each cell, a bit for each of its reference axes: 1 for ξ, 2 for η, 4 for ζ. In a triangle or a prism, 1 and 2
 * both stand for the triangle, which is split in four.
 */
export type AxisMasks = ((cell: Cell) => number) | ArrayLike<number>;

/** What else one step of `split` does. */
export interface SplitOptions {
  /** The axes along which cells ask to be merged. All siblings must ask, and no leaf is merged with another. */
  readonly merge?: AxisMasks | undefined;
  /** No cell is halved along an axis on which its leaf's level and its halvings add up to this. 30 by default. */
  readonly maxLevel?: number | undefined;
}

/**
 * A view of a forest whose leaves are halved one direction at a time (van der Vegt and van der Ven 1998). Cells are
 * ordered by leaf. It needs no balance, and its nodes hang as those of a forest do.
 */
export class DirectionalMesh extends CellMesh {
  /** @internal */
  declare readonly leafCells: BoxCells;
  private links: FaceLinks | undefined;

  /** @internal */
  constructor(
    readonly forest: Forest,
    boxes: BoxCells = wholeBoxes(forest.leaves),
  ) {
    super(forest.leaves, boxes, gatherOffsets(forest.communicator, boxes.firstCells.at(-1)!));
  }

  /** The index of each local leaf's first cell, and last the number of cells. Do not change it. */
  get firstCellOfLeaf(): Int32Array {
    return this.leafCells.firstCells;
  }

  /** For each cell, how often its leaf was halved along ξ, η and ζ to make it. */
  halvings(): Uint8Array {
    const { boxes } = this.leafCells;
    return new Uint8Array(3 * this.cellCount).map((_, at) => halvingsOf(boxes[BOX_WORDS * Math.floor(at / 3) + (at % 3)]!));
  }

  /**
   * Halves each cell once along the axes of its mask. Where two faces would cross, one of their cells is halved again,
   * so that each face lies within its neighbour's. Collective.
   */
  split(masks: AxisMasks, { merge, maxLevel = MAX_LEVEL }: SplitOptions = {}): DirectionalMesh {
    checkLevel('maxLevel', maxLevel);
    const both = { split: this.read(masks), merge: this.read(merge) };
    const { leaves } = this.forest.ghosts();
    return new DirectionalMesh(this.forest, splitBoxes(this.leaves, leaves, this.leafCells, both, maxLevel));
  }

  /** Undoes one halving along the axes of each mask, where all siblings ask for it. Collective. */
  merge(masks: AxisMasks): DirectionalMesh {
    return this.split(new Uint8Array(this.cellCount), { merge: masks });
  }

  /** The same cells, with their leaves dealt out so that the ranks have as many as can be, or within a `tolerance`. Collective. */
  partition({ tolerance }: { readonly tolerance?: number | undefined } = {}): DirectionalMesh {
    return this.on(this.forest.partition({ weights: this.leafCells.counts(), tolerance }));
  }

  /** Its cells' leaves, refined. The result has no directional cuts; the same holds for `coarsen` and `adapt`. */
  refine(test: CellTest, options?: AdaptOptions): Forest {
    return this.forest.refine(pollLeaves(this, test, (mark) => Number(mark !== 0)), options);
  }

  coarsen(test: CellTest, options?: AdaptOptions): Forest {
    return this.forest.adapt(pollLeaves(this, test, (mark) => (mark !== 0 ? -1 : 0)), options);
  }

  adapt(marks: CellMarks, options?: AdaptOptions): Forest {
    return this.forest.adapt(pollLeaves(this, marks, (mark) => mark), options);
  }

  locate(points: ArrayLike<number>, options: LocateOptions = {}): Locations {
    return locatePoints(this.leaves, this.leafCells, points, options);
  }

  forEachCell(visit: (cell: Cell) => void): void {
    forEachLeaf(this.leaves, (leaf) => this.leafCells.forEachCellOf(leaf, visit));
  }

  cell(index: number): Cell {
    this.checkIndex(index);
    const leaf = lastAtMost(this.firstCellOfLeaf, index);
    return this.leafCells.focus(this.forest.leafIndex().place(leaf), leaf, index - this.firstCellOfLeaf[leaf]!);
  }

  forEachFace(visit: (face: Face) => void, ghosts: Ghosts = this.ghosts()): void {
    this.checkOwn(ghosts);
    const closing = this.mesh.dimension === 3 && this.mesh.geometry !== undefined ? alongCurvedRims(visit) : visit;
    new BoxFaceWalk(ghosts.leaves.table(), this.forest.leafCount, ghosts.leafCells as BoxCells, closing).all();
  }

  forEachBoundaryFace(visit: (face: Face) => void, options: { readonly taggedInner?: boolean } = {}): void {
    const table = new BranchTable(this.leaves);
    new BoxFaceWalk(table, this.forest.leafCount, this.leafCells, visit).boundaries(options);
  }

  neighbours(index: number, across: Adjacency = 'face', which?: number): Neighbour[] {
    if (across !== 'face')
      throw new InputError(`A directional mesh has neighbours across faces only. Use its nodes for '${across}'.`);
    this.checkFace(this.cell(index).shapeId, which);
    return (this.links ??= new FaceLinks(this, this.knownGhosts('face'))).of(index, which);
  }

  /** @internal The same cells on another partition of the same leaves. Collective. */
  on(forest: Forest): DirectionalMesh {
    if (forest === this.forest) return this;
    const move = (words: Int32Array, sizes: Int32Array): Int32Array => this.forest.moveData(forest, words, sizes);
    return new DirectionalMesh(forest, this.leafCells.moved(forest.leafCount, move));
  }

  /** @internal Visits what each cell has in common with each of another mesh, which has the same local leaves. */
  forEachOverlap(source: DirectionalMesh, visit: (from: number, to: number, overlap: Cell) => void): void {
    forEachBoxOverlap(this.leaves, source.leafCells, this.leafCells, visit);
  }

  /** @internal */
  protected findGhosts(adjacency: Adjacency): Ghosts {
    const { leaves } = this.forest.ghosts(adjacency);
    return new Ghosts(this, adjacency, leaves, this.leafCells.withGhosts(leaves));
  }

  private read(masks: AxisMasks | undefined): Uint8Array {
    const read = new Uint8Array(this.cellCount);
    const set = (index: number, mask: number): void => {
      if ((mask & 7) !== mask) throw new InputError(`A mask of axes is a whole number from 0 to 7, not ${mask}.`);
      read[index] = mask;
    };
    if (typeof masks === 'function') this.forEachCell((cell) => set(cell.index, +masks(cell)));
    else if (masks !== undefined) {
      checkCount('masks', masks.length, this.cellCount);
      for (let index = 0; index < read.length; index++) set(index, +masks[index]!);
    }
    return read;
  }
}

/**
 * @internal From the number of cells in each local leaf, and the four words of each cell. Building throws unless they
 * tile the leaves, and `inStep` must then make all ranks throw. Collective.
 */
export function directionalFrom(
  forest: Forest,
  counts: ArrayLike<number>,
  boxes: Int32Array,
  inStep: <T>(build: () => T) => T,
): DirectionalMesh {
  return new DirectionalMesh(forest, inStep(() => new BoxCells(counts, boxes)));
}

/** Whether some cells, such as a checkpoint's, are a directional mesh. */
export const isDirectional = (cells: CellMesh): cells is DirectionalMesh => cells instanceof DirectionalMesh;
