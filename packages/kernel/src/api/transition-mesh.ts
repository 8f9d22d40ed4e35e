import { InputError, type Adjacency, type TransitionScheme } from '@coppice/scheme';
import { lastAtMost } from '../arrays.js';
import type { FaceBlocks } from '../cells/face-blocks.js';
import { FacetWalk } from '../cells/facet-walk.js';
import { Ghosts } from '../cells/ghosts.js';
import type { TemplateCells } from '../cells/template-cells.js';
import { MAX_LEAVES } from '../constants.js';
import type { AdaptOptions } from '../leaves/adapt.js';
import type { Cell } from '../leaves/cell.js';
import type { Face } from '../leaves/face.js';
import type { FaceCursor } from '../leaves/face-cursor.js';
import { forEachLeaf, tooManyLeaves } from '../leaves/leaves.js';
import { locatePoints, type LocateOptions, type Locations } from '../query/locate.js';
import { checkCount } from '../ranks/halo.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { BranchTable } from '../tree/branch-table.js';
import type { Neighbour } from '../tree/leaf-index.js';
import type { Fill } from '../views/fill-leaves.js';
import { CellMesh, type CellMarks, type CellTest } from './cell-mesh.js';
import { FaceLinks, pollLeaves } from './cells-in-leaves.js';
import type { Forest } from './forest.js';
import type { NodeOptions, Nodes } from './nodes.js';

/**
 * A view of a balanced forest, in which each leaf with hanging nodes is a group of subelements. Cells are ordered by
 * leaf, then by subelement id. Subelements are never refined: marks flow back to the leaves, and make one step.
 */
export class TransitionMesh extends CellMesh {
  private links: FaceLinks | undefined;
  /** @internal */
  declare readonly leafCells: TemplateCells;
  /** How many local leaves gave way to subelements. */
  readonly filledLeafCount: number;
  /** How many local cells are subelements. */
  readonly subelementCount: number;

  /** @internal */
  constructor(
    readonly forest: Forest,
    private readonly transition: TransitionScheme,
    { leafCells, filledLeafCount, subelementCount }: Fill,
    /** @internal As in `ClosedFill`. */
    readonly isLocal: boolean = false,
  ) {
    const cellCount = forest.leafCount - filledLeafCount + subelementCount;
    super(forest.leaves, leafCells, gatherOffsets(forest.communicator, cellCount));
    if (cellCount > MAX_LEAVES) throw tooManyLeaves(MAX_LEAVES);
    this.filledLeafCount = filledLeafCount;
    this.subelementCount = subelementCount;
  }

  get scheme(): TransitionScheme {
    return this.transition;
  }

  /** The index of each local leaf's first cell, and last the number of cells. Do not change it. */
  get firstCellOfLeaf(): Int32Array {
    return this.leafCells.firstCells;
  }

  /** The index of each cell's leaf. */
  leafOfCell(): Int32Array {
    const starts = this.leafCells.firstCells;
    const leaves = new Int32Array(this.cellCount);
    for (let leaf = 0, cell = 0; cell < leaves.length; leaf++) while (cell < starts[leaf + 1]!) leaves[cell++] = leaf;
    return leaves;
  }

  /**
   * The same cells, dealt out evenly by their count, or by a weight for each local cell. The cells of a leaf stay
   * together, so a rank may have up to one leaf's cells more than the mean. `moveData` takes data along.
   * `tolerance` is as for a forest. Collective.
   */
  partition({ weights, tolerance }: { readonly weights?: ArrayLike<number>; readonly tolerance?: number | undefined } = {}): TransitionMesh {
    if (weights !== undefined) checkCount('weights', weights.length, this.cellCount);
    const ofLeaves = new Float64Array(this.forest.leafCount);
    // A weight that is not valid must not hide in its leaf's sum.
    const weightOf = (cell: number): number => (weights === undefined ? 1 : weights[cell]! >= 0 ? weights[cell]! : NaN);
    this.leafOfCell().forEach((leaf, cell) => (ofLeaves[leaf]! += weightOf(cell)));
    const forest = this.forest.partition({ weights: ofLeaves, tolerance });
    return forest === this.forest ? this : forest.transition(this.transition, { from: this });
  }

  /** Marks for the leaves: 1 if any cell of a leaf asks to be refined, -1 if all ask to be coarsened, else 0. */
  leafMarks(marks: CellMarks): Int8Array {
    return pollLeaves(this, marks, (mark) => mark);
  }

  refine(test: CellTest, options?: AdaptOptions): Forest {
    return this.forest.refine(
      pollLeaves(this, test, (mark) => Number(mark !== 0)),
      options,
    );
  }

  coarsen(test: CellTest, options?: AdaptOptions): Forest {
    return this.forest.adapt(
      pollLeaves(this, test, (mark) => (mark !== 0 ? -1 : 0)),
      options,
    );
  }

  adapt(marks: CellMarks, options?: AdaptOptions): Forest {
    return this.forest.adapt(this.leafMarks(marks), options);
  }

  override nodes(order?: number, options?: NodeOptions): Nodes {
    if (this.scheme.hanging !== 'face' || this.mesh.dimension < 3) return super.nodes(order, options);
    const cause = `The transition "${this.scheme.name}" leaves edges hanging, so it has no nodes`;
    throw new InputError(`${cause}. Use its forest's, or a conforming transition.`);
  }

  locate(points: ArrayLike<number>, options: LocateOptions = {}): Locations {
    return locatePoints(this.leaves, this.leafCells, points, options);
  }

  forEachCell(visit: (cell: Cell) => void): void {
    const { leafCells } = this;
    forEachLeaf(this.leaves, (leaf) => leafCells.forEachCellOf(leaf, visit));
  }

  cell(index: number): Cell {
    this.checkIndex(index);
    const leaf = lastAtMost(this.leafCells.firstCells, index);
    return this.leafCells.focus(this.forest.leafIndex().place(leaf), leaf, index - this.leafCells.firstCells[leaf]!);
  }

  forEachFace(visit: (face: Face) => void, ghosts: Ghosts = this.ghosts()): void {
    this.checkOwn(ghosts);
    this.walkFaces(visit, ghosts);
  }

  forEachBoundaryFace(visit: (face: Face) => void, options: { readonly taggedInner?: boolean } = {}): void {
    const { leaves, leafCount } = this.forest;
    new FacetWalk(new BranchTable(leaves), leafCount, this.leafCells, visit).boundaries(options);
  }

  neighbours(index: number, across: Adjacency = 'face', which?: number): Neighbour[] {
    if (across !== 'face')
      throw new InputError(`A transitioned mesh has neighbours across faces only. Use its nodes for '${across}'.`);
    this.checkFace(this.cell(index).shapeId, which);
    return (this.links ??= new FaceLinks(this, this.knownGhosts('face'))).of(index, which);
  }

  /** @internal */
  protected override addFaces(blocks: FaceBlocks, ghosts: Ghosts): void {
    const { rows } = blocks;
    this.walkFaces((face) => rows.add(face as FaceCursor), ghosts, blocks);
  }

  private walkFaces(visit: (face: Face) => void, ghosts: Ghosts, blocks?: FaceBlocks): void {
    const closing = this.scheme.hanging === 'face' ? this.forest.closingFaces(visit) : visit;
    const walk = new FacetWalk(ghosts.leaves.table(), this.forest.leafCount, ghosts.leafCells as TemplateCells, closing);
    // A face with curved hanging edges depends on leaves outside its block.
    walk.all(closing === visit ? blocks : undefined);
  }

  /** @internal */
  protected findGhosts(adjacency: Adjacency): Ghosts {
    const { leaves } = this.forest.ghosts(adjacency);
    return new Ghosts(this, adjacency, leaves, this.leafCells.withGhosts(leaves));
  }
}
