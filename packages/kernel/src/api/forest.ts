import { InputError, type Adjacency, type TransitionScheme, type TreeElement } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { FaceBlocks } from '../cells/face-blocks.js';
import { Ghosts } from '../cells/ghosts.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { answerOf, type AdaptOptions, type Vote } from '../leaves/adapt.js';
import { adaptLeaves } from '../leaves/adapt-leaves.js';
import { contactDimension } from '../leaves/adjacency.js';
import type { Cell } from '../leaves/cell.js';
import { keptRuns } from '../leaves/changes.js';
import type { Face } from '../leaves/face.js';
import type { FaceCursor } from '../leaves/face-cursor.js';
import { leafVolumes } from '../leaves/leaf-volumes.js';
import { forEachLeaf, type Leaves } from '../leaves/leaves.js';
import { ownersOf } from '../leaves/owners.js';
import { partitionLeaves, withMeshPart } from '../leaves/partition.js';
import { uniformLeaves } from '../leaves/uniform.js';
import { locatePoints, type LocateOptions, type Locations } from '../query/locate.js';
import { SERIAL, type Communicator } from '../ranks/communicator.js';
import { checkCount } from '../ranks/halo.js';
import { balanceLeaves } from '../tree/balance.js';
import { BranchTable } from '../tree/branch-table.js';
import { addLeafFaces } from '../tree/face-rows-of-leaves.js';
import { FaceWalk } from '../tree/face-walk.js';
import { GhostLeaves } from '../tree/ghost-leaves.js';
import { HangingEdges, mayHaveCurvedHangingEdges } from '../tree/hanging-edges.js';
import { LeafIndex, type Neighbour } from '../tree/leaf-index.js';
import { searchTable } from '../tree/search.js';
import { checkServed } from '../views/check-served.js';
import { closeStacks } from '../views/close-stacks.js';
import { fillLeaves, type Fill } from '../views/fill-leaves.js';
import { CellMesh, type CellMarks, type CellTest } from './cell-mesh.js';
import { DirectionalMesh, type AxisMasks, type SplitOptions } from './directional-mesh.js';
import type { Nodes } from './nodes.js';
import { Overlay } from './overlay.js';
import { TransitionMesh } from './transition-mesh.js';

/** The leaves of a coarse mesh's trees, dealt out to the ranks along the curve. Each verb returns a new forest. */
export class Forest extends CellMesh {
  private readonly ghostsByDimension = new Map<number, GhostLeaves>();
  private readonly indices = new Map<GhostLeaves | undefined, LeafIndex>();
  /** Known once any ghosts are. */
  private hasCurvedHangingEdges: boolean | undefined;

  /** @internal */
  constructor(
    leaves: Leaves,
    /** The least dimension of contact across which it is known to be balanced. */
    private balancedFrom: number = Infinity,
  ) {
    super(leaves, undefined, leaves.offsets);
  }

  get forest(): Forest {
    return this;
  }

  /** The level of each local leaf. This is all that a forest stores; do not change it. */
  get levels(): Uint8Array {
    return this.leaves.levels;
  }

  get leafCount(): number {
    return this.leaves.levels.length;
  }

  get globalLeafCount(): number {
    return this.globalCellCount;
  }

  refine(test: CellTest, options: AdaptOptions = {}): Forest {
    return typeof test === 'function'
      ? this.vote(test, false, options)
      : this.mark(test, (mark) => Number(mark !== 0), false, options);
  }

  coarsen(test: CellTest, options: AdaptOptions = {}): Forest {
    if (typeof test === 'function') return this.vote((leaf) => (answerOf(test(leaf)) ? -1 : 0), true, options);
    return this.mark(test, (mark) => (mark !== 0 ? -1 : 0), true, options);
  }

  adapt(marks: CellMarks, options: AdaptOptions = {}): Forest {
    return typeof marks === 'function'
      ? this.vote(marks, true, options)
      : this.mark(marks, (mark) => mark, true, options);
  }

  /**
   * The least refinement in which neighbours differ by at most one level, and wall layers are refined in whole stacks.
   * After a small change, the same result comes faster `from` the balanced cells before it. Collective.
   */
  balance(across: Adjacency = 'face', { from }: { readonly from?: CellMesh | undefined } = {}): Forest {
    return this.balanceFrom(contactDimension(across, this.mesh.dimension), from?.forest);
  }

  private balanceFrom(dimension: number, last?: Forest): Forest {
    if (dimension >= this.balancedFrom) return this;
    const fits = last !== undefined && dimension >= last.balancedFrom && !this.mesh.tables.hasStacks;
    let leaves = balanceLeaves(this.leaves, dimension, fits ? keptRuns(last.leaves, this.leaves) : undefined);
    if (this.mesh.tables.hasStacks && dimension <= 1) leaves = closeStacks(leaves, dimension);
    if (leaves !== this.leaves) return new Forest(leaves, dimension);
    this.balancedFrom = dimension;
    return this;
  }

  /**
   * The same leaves, dealt out evenly by count, or by a weight for each local leaf. `moveData` takes data along. The
   * trees of a partitioned mesh follow their leaves, and `partitionMesh` makes a whole mesh such a one. With a
   * `tolerance` of 0.05, nothing moves unless some rank has more than 5 % above the mean. Collective.
   */
  partition(options: { readonly weights?: ArrayLike<number>; readonly partitionMesh?: boolean; readonly tolerance?: number | undefined } = {}): Forest {
    let leaves = partitionLeaves(this.leaves, options.weights, options.tolerance);
    if (options.partitionMesh) leaves = withMeshPart(leaves);
    return leaves === this.leaves ? this : new Forest(leaves, this.balancedFrom);
  }

  /**
   * Fills each leaf that has hanging nodes with subelements. The forest must have the balance that the scheme needs. A
   * transition with a closure refines the leaves that it cannot fill, so the result's `forest` may be finer. After
   * a small change, the same result comes faster `from` an earlier transition. Collective.
   */
  transition(scheme: string | TransitionScheme, { from }: { readonly from?: CellMesh | undefined } = {}): TransitionMesh {
    const transition = this.mesh.registry.transition(scheme);
    checkServed(transition, this.mesh);
    if (this.balance(transition.hanging) !== this) {
      const cause = `The transition "${transition.name}" needs a forest that is balanced across ${transition.hanging}s`;
      throw new InputError(`${cause}. Call balance('${transition.hanging}') first.`);
    }
    const last = from instanceof TransitionMesh ? from : undefined;
    let filled = this.fillOrRefine(transition, last);
    while (filled instanceof Forest) filled = filled.fillOrRefine(transition, last);
    return filled;
  }

  /** One round of closure: the view if all leaves can be filled, or else a finer forest with this one's balance. */
  private fillOrRefine(transition: TransitionScheme, last: TransitionMesh | undefined): TransitionMesh | Forest {
    const cornersOf = (fill: Fill): Nodes => new TransitionMesh(this, transition, fill).nodes(1);
    const ghosts = this.ghosts(transition.hanging).leaves;
    const result = fillLeaves(this.leaves, ghosts, transition, cornersOf, last);
    if (result instanceof Uint8Array) return this.refine(result).balanceFrom(this.balancedFrom, this);
    return new TransitionMesh(this, transition, result, result.isLocal);
  }

  /**
   * Halves each leaf along the axes of its mask, in a view whose cells can be halved and merged again. The trees must be
   * quads, triangles, hexes or prisms. Collective.
   */
  split(masks: AxisMasks, options: Pick<SplitOptions, 'maxLevel'> = {}): DirectionalMesh {
    return new DirectionalMesh(this).split(masks, options);
  }

  /** Lays another forest on the same coarse mesh over this one, to carry data from it. Collective. */
  overlay(source: Forest): Overlay {
    return new Overlay(source, this);
  }

  /**
   * Offers each element that holds local leaves, top down and in curve order. False skips its descendants. An element
   * that is no leaf has the index -1.
   */
  search(match: (element: Cell, isLeaf: boolean) => boolean): void {
    searchTable(new BranchTable(this.leaves), match);
  }

  /**
   * The index of the leaf that is this element of a tree, or that holds it; -1 if the element is refined or lies on
   * another rank. With `ghosts`, those are found too. The first call builds a table that the forest then keeps.
   */
  findLeaf(tree: number, element: TreeElement, ghosts?: Ghosts): number {
    if (ghosts !== undefined) this.checkOwn(ghosts);
    return this.leafIndex(ghosts?.leaves).find(tree, element);
  }

  /** The ranks that hold an element, an ancestor of it or a descendant. `path` gives child ids from the tree's root. */
  owners(tree: number, path: readonly number[] = []): number[] {
    return ownersOf(this.leaves, tree, path);
  }

  locate(points: ArrayLike<number>, options: LocateOptions = {}): Locations {
    return locatePoints(this.leaves, undefined, points, options);
  }

  forEachCell(visit: (cell: Cell) => void): void {
    forEachLeaf(this.leaves, visit);
  }

  cell(index: number): Cell {
    this.checkIndex(index);
    return this.leafIndex().place(index);
  }

  forEachFace(visit: (face: Face) => void, ghosts: Ghosts = this.ghosts()): void {
    this.checkOwn(ghosts);
    new FaceWalk(ghosts.leaves.table(), this.leafCount, this.closingFaces(visit)).all();
  }

  /** @internal Wraps a visitor of faces, so that they close round curved cells too. Some ghosts must be known. */
  closingFaces(visit: (face: Face) => void): (face: FaceCursor) => void {
    return this.hasCurvedHangingEdges ? new HangingEdges(() => this.ghostLeaves(1).table()).closing(visit) : visit;
  }

  forEachBoundaryFace(visit: (face: Face) => void, options: { readonly taggedInner?: boolean } = {}): void {
    new FaceWalk(new BranchTable(this.leaves), this.leafCount, visit).boundaries(options);
  }

  neighbours(index: number, across: Adjacency = 'face', which?: number): Neighbour[] {
    this.checkIndex(index);
    return this.leafIndex(this.knownGhosts(across).leaves).neighbours(index, across, which);
  }

  /** @internal */
  leafIndex(ghosts?: GhostLeaves): LeafIndex {
    const layer = ghosts?.count === 0 ? undefined : ghosts;
    return entryOf(this.indices, layer, () => {
      return new LeafIndex(layer?.table() ?? new BranchTable(this.leaves), this.leafCount + (layer?.count ?? 0));
    });
  }

  /** @internal */
  override volumes(): Float64Array {
    return leafVolumes(this.leaves);
  }

  /** @internal */
  protected override addFaces(blocks: FaceBlocks, ghosts: Ghosts): void {
    if (this.hasCurvedHangingEdges) super.addFaces(blocks, ghosts);
    else addLeafFaces(ghosts.leaves.table(), this.leafCount, blocks.rows, blocks);
  }

  /** @internal */
  protected findGhosts(adjacency: Adjacency): Ghosts {
    const dimension = contactDimension(adjacency, Math.min(...this.mesh.schemes.map(({ shape }) => shape.dimension)));
    // Curved faces need the leaves round their edges. These are fetched now, so that a rank can walk its faces alone.
    if ((this.hasCurvedHangingEdges ??= mayHaveCurvedHangingEdges(this.leaves))) this.ghostLeaves(1);
    return new Ghosts(this, adjacency, this.ghostLeaves(dimension));
  }

  private ghostLeaves(dimension: number): GhostLeaves {
    return entryOf(this.ghostsByDimension, dimension, () => new GhostLeaves(this.leaves, dimension));
  }

  private vote(vote: Vote, mayCoarsen: boolean, options: AdaptOptions): Forest {
    return new Forest(adaptLeaves(this.leaves, vote, mayCoarsen, options));
  }

  private mark(
    marks: ArrayLike<number | boolean>,
    read: (mark: number) => number,
    mayCoarsen: boolean,
    options: AdaptOptions,
  ): Forest {
    checkCount('marks', marks.length, this.leafCount);
    const vote: Vote = (leaf) => read(+marks[leaf.index]!);
    return new Forest(adaptLeaves(this.leaves, vote, mayCoarsen, { ...options, recursive: false }, marks));
  }
}

/**
 * The forest in which every tree is refined to one level, dealt out evenly to the ranks of a communicator. With
 * `partitionMesh`, the forest's mesh holds only the trees that this rank needs, and the given one can be dropped. A mesh
 * that is partitioned already stays so and brings its communicator; the call is then collective.
 */
export function uniform(
  mesh: CoarseMesh,
  level: number = 0,
  options: { readonly communicator?: Communicator; readonly partitionMesh?: boolean } = {},
): Forest {
  const leaves = uniformLeaves(mesh, level, options.communicator ?? mesh.part?.communicator ?? SERIAL);
  return new Forest(options.partitionMesh || mesh.part !== undefined ? withMeshPart(leaves) : leaves, 0);
}
