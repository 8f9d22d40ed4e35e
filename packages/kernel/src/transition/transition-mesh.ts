import { InputError, type Adjacency, type TransitionScheme } from '@coppice/scheme';
import { accumulate, lastAtMost } from '../arrays.js';
import type { Cell } from '../cells/cell.js';
import { CellMesh, type CellMarks, type CellTest } from '../cells/cell-mesh.js';
import type { Face } from '../cells/face.js';
import { Ghosts } from '../cells/ghosts.js';
import type { AdaptOptions } from '../forest/adapt.js';
import { MAX_LEAVES } from '../forest/branch.js';
import type { Forest } from '../forest/forest.js';
import type { Neighbour } from '../forest/leaf-index.js';
import { checkCount, forEachLeaf, tooManyLeaves } from '../forest/leaves.js';
import { gatherOffsets } from '../forest/markers.js';
import { NodeTable } from '../forest/node-table.js';
import { locatePoints, type LocateOptions, type Locations } from '../search/locate.js';
import { FacetWalk } from './facet-walk.js';
import type { Filling } from './filling.js';

/**
 * A view of a balanced forest, in which each leaf with hanging nodes is a group of subelements. Cells are ordered by
 * leaf, then by subelement id. Subelements are never refined: marks flow back to the leaves, and make one step.
 */
export class TransitionMesh extends CellMesh {
  /** Triples (face, neighbour, dual face), by cell. */
  private links: { readonly starts: Int32Array; readonly triples: Int32Array } | undefined;

  /** @internal */
  constructor(
    readonly forest: Forest,
    /** @internal */
    readonly filling: Filling,
    /** How many local leaves gave way to subelements. */
    readonly filledLeafCount: number,
    /** How many local cells are subelements. */
    readonly subelementCount: number,
  ) {
    super(
      forest.mesh,
      forest.communicator,
      gatherOffsets(forest.communicator, forest.leafCount - filledLeafCount + subelementCount),
    );
    if (this.cellCount > MAX_LEAVES) throw tooManyLeaves(MAX_LEAVES);
  }

  get scheme(): TransitionScheme {
    return this.filling.store.scheme;
  }

  /** The index of each local leaf's first cell, and last the number of cells. Do not change it. */
  get firstCellOfLeaf(): Int32Array {
    return this.filling.firstCells;
  }

  /** The index of each cell's leaf. */
  leafOfCell(): Int32Array {
    const starts = this.filling.firstCells;
    const leaves = new Int32Array(this.cellCount);
    for (let leaf = 0, cell = 0; cell < leaves.length; leaf++) while (cell < starts[leaf + 1]!) leaves[cell++] = leaf;
    return leaves;
  }

  /** Marks for the leaves: 1 if any cell of a leaf asks to be refined, -1 if all ask to be coarsened, else 0. */
  leafMarks(marks: CellMarks): Int8Array {
    return this.poll(marks, (mark) => mark);
  }

  refine(test: CellTest, options?: AdaptOptions): Forest {
    return this.forest.refine(
      this.poll(test, (mark) => Number(mark !== 0)),
      options,
    );
  }

  coarsen(test: CellTest, options?: AdaptOptions): Forest {
    return this.forest.adapt(
      this.poll(test, (mark) => (mark !== 0 ? -1 : 0)),
      options,
    );
  }

  adapt(marks: CellMarks, options?: AdaptOptions): Forest {
    return this.forest.adapt(this.leafMarks(marks), options);
  }

  locate(points: ArrayLike<number>, options: LocateOptions = {}): Locations {
    return locatePoints(this.forest.leaves, this.filling, points, options);
  }

  forEachCell(visit: (cell: Cell) => void): void {
    const { filling } = this;
    forEachLeaf(this.forest.leaves, (leaf) => filling.forEachCellOf(leaf, visit));
  }

  cell(index: number): Cell {
    this.checkIndex(index);
    const leaf = lastAtMost(this.filling.firstCells, index);
    return this.filling.focus(this.forest.leafIndex().place(leaf), leaf, index - this.filling.firstCells[leaf]!);
  }

  forEachFace(visit: (face: Face) => void, ghosts: Ghosts = this.ghosts()): void {
    this.checkOwn(ghosts);
    new FacetWalk(ghosts.leaves.table(), this.forest.leafCount, ghosts.filling!, visit).all();
  }

  forEachBoundaryFace(visit: (face: Face) => void, options: { readonly taggedInner?: boolean } = {}): void {
    const { leaves, leafCount } = this.forest;
    new FacetWalk(new NodeTable(leaves), leafCount, this.filling, visit).boundaries(options.taggedInner ?? false);
  }

  neighbours(index: number, across: Adjacency = 'face', which?: number): Neighbour[] {
    if (across !== 'face')
      throw new InputError(`A transitioned mesh has neighbours across faces only. Use its nodes for '${across}'.`);
    this.checkFace(this.cell(index).shapeId, which);
    const { starts, triples } = (this.links ??= this.link(this.knownGhosts('face')));
    const found: Neighbour[] = [];
    for (let at = 3 * starts[index]!; at < 3 * starts[index + 1]!; at += 3) {
      if (which === undefined || triples[at] === which)
        found.push({ index: triples[at + 1]!, dualFace: triples[at + 2]! });
    }
    return found.toSorted((a, b) => a.index - b.index || a.dualFace - b.dualFace);
  }

  /** @internal */
  protected findGhosts(adjacency: Adjacency): Ghosts {
    const { leaves } = this.forest.ghosts(adjacency);
    return new Ghosts(this, adjacency, leaves, this.filling.withGhosts(leaves));
  }

  private poll(marks: CellTest | CellMarks, read: (mark: number) => number): Int8Array {
    if (typeof marks !== 'function') checkCount('marks', marks.length, this.cellCount);
    const wishes = new Int8Array(this.forest.leafCount).fill(-1);
    this.forEachCell((cell) => {
      const wish = read(+(typeof marks === 'function' ? marks(cell) : marks[cell.index]!));
      wishes[cell.leaf] = Math.max(wishes[cell.leaf]!, Math.sign(wish) || 0);
    });
    return wishes;
  }

  private link(ghosts: Ghosts): { starts: Int32Array; triples: Int32Array } {
    const forEachLink = (visit: (cell: number, face: number, other: number, dualFace: number) => void): void =>
      this.forEachFace(({ cell, cellFace, neighbour, neighbourFace }) => {
        if (neighbour < 0) return;
        visit(cell, cellFace, neighbour, neighbourFace);
        visit(neighbour, neighbourFace, cell, cellFace);
      }, ghosts);
    const starts = new Int32Array(this.cellCount + ghosts.count + 1);
    forEachLink((cell) => starts[cell + 1]!++);
    const triples = new Int32Array(3 * accumulate(starts));
    const next = starts.slice();
    forEachLink((cell, face, other, dualFace) => {
      const at = 3 * next[cell]!++;
      triples[at] = face;
      triples[at + 1] = other;
      triples[at + 2] = dualFace;
    });
    return { starts, triples };
  }
}
