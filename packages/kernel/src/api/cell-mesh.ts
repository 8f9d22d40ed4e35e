import { InputError, SHAPES, type Adjacency } from '@coppice/scheme';
import { entryOf, type NumberArray } from '../arrays.js';
import { FaceBlocks } from '../cells/face-blocks.js';
import { Ghosts } from '../cells/ghosts.js';
import type { LeafCells } from '../cells/leaf-cells.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import type { AdaptOptions } from '../leaves/adapt.js';
import type { Cell } from '../leaves/cell.js';
import type { Face } from '../leaves/face.js';
import type { FaceCursor } from '../leaves/face-cursor.js';
import { buildFaceTable, type FaceTable } from '../leaves/face-table.js';
import type { Leaves } from '../leaves/leaves.js';
import type { LocateOptions, Locations } from '../query/locate.js';
import { measureCells, type CellMeasures } from '../query/measure-cells.js';
import type { Communicator } from '../ranks/communicator.js';
import { moveRanges, overlaps } from '../ranks/move-ranges.js';
import type { Neighbour } from '../tree/leaf-index.js';
import { Entities } from './entities.js';
import type { Forest } from './forest.js';
import { Nodes, solverNodes, type NodeOptions } from './nodes.js';

/** Says yes or no for each cell: a callback, or an array with one entry per local cell, where not 0 is yes. */
export type CellTest = ((cell: Cell) => boolean) | ArrayLike<number> | ArrayLike<boolean>;
/** Says for each cell whether to refine (positive), to keep (0) or to coarsen (negative). */
export type CellMarks = ((cell: Cell) => number) | ArrayLike<number>;

/** How to build a face table. */
export interface FaceTableOptions {
  /** By default those across faces. */
  readonly ghosts?: Ghosts | undefined;
  /** A table of earlier cells, which must not have been written to. The rows that still hold are copied from it. */
  readonly from?: FaceTable | undefined;
  /** A table whose memory is taken over, and which is then of no more use. It may be `from`. */
  readonly recycled?: FaceTable | undefined;
}

/**
 * What a solver sees: cells in curve order, their faces and their nodes. A forest is one, and so is its transition.
 * It never changes. Counts and indices are this rank's unless they say global. All ranks must call what is collective.
 */
export abstract class CellMesh {
  readonly mesh: CoarseMesh;
  readonly communicator: Communicator;
  /** The global index of each rank's first cell, and last the global count. */
  readonly cellOffsets: Float64Array;
  private readonly ghostLayers = new Map<Adjacency, Ghosts>();

  /** @internal */
  constructor(
    /** @internal */
    readonly leaves: Leaves,
    /** @internal */
    readonly leafCells: LeafCells | undefined,
    cellOffsets: Float64Array,
  ) {
    [this.mesh, this.communicator, this.cellOffsets] = [leaves.mesh, leaves.communicator, cellOffsets];
  }

  /** The forest whose leaves the cells are, or fill. */
  abstract get forest(): Forest;

  get cellCount(): number {
    return this.cellOffsets[this.communicator.rank + 1]! - this.firstCell;
  }

  /** The global index of this rank's first cell. */
  get firstCell(): number {
    return this.cellOffsets[this.communicator.rank]!;
  }

  get globalCellCount(): number {
    return this.cellOffsets[this.communicator.size]!;
  }

  /** Refines the leaves that pass the test; by a callback, again and again. Collective. */
  abstract refine(test: CellTest, options?: AdaptOptions): Forest;
  /** Coarsens the families whose cells all pass the test; by a callback, again and again. Collective. */
  abstract coarsen(test: CellTest, options?: AdaptOptions): Forest;
  /** Refines and coarsens at once. A family is coarsened only if all its cells ask for it. Collective. */
  abstract adapt(marks: CellMarks, options?: AdaptOptions): Forest;

  /** Visits the local cells in order. */
  abstract forEachCell(visit: (cell: Cell) => void): void;
  /** One local cell, as a cursor of its own. The first call builds a table that the forest then keeps. */
  abstract cell(index: number): Cell;
  /** Visits every face of the local cells once, the boundary's too. Ghosts count as in `ghosts`, by default those across faces. Collective. */
  abstract forEachFace(visit: (face: Face) => void, ghosts?: Ghosts): void;
  /**
   * Visits the local faces on the boundary, where periodic sides count as boundary. With `taggedInner`, also the inner
   * faces that are in a group, from the cell that each belongs to. None of them has a neighbour.
   */
  abstract forEachBoundaryFace(visit: (face: Face) => void, options?: { readonly taggedInner?: boolean }): void;
  /**
   * The cells that touch a local cell, by index: across one face, edge or corner, or across any. The forest need not
   * be balanced. With several ranks, all must have called `ghosts(across)` before. A transitioned mesh knows only 'face'.
   */
  abstract neighbours(index: number, across?: Adjacency, which?: number): Neighbour[];
  /**
   * Finds the cell of each point, given as x, y, z. A point that several cells share gets one of them, the same on any
   * number of ranks. Each rank may ask alone. The first call builds an index that is then kept.
   */
  abstract locate(points: ArrayLike<number>, options?: LocateOptions): Locations;
  /** @internal */
  protected abstract findGhosts(adjacency: Adjacency): Ghosts;

  /** The other ranks' cells that touch this rank's. Collective the first time; the result is kept. */
  ghosts(adjacency: Adjacency = 'face'): Ghosts {
    return entryOf(this.ghostLayers, adjacency, () => this.findGhosts(adjacency));
  }

  /**
   * All faces as typed arrays, in the order of `forEachFace`. Fresh memory is slow, so a loop that adapts may hand in
   * its last table as `recycled`, which is then overwritten. Collective.
   */
  faceTable(ghosts?: Ghosts, recycled?: FaceTable): FaceTable;
  /** The same table. With `from`, only the faces near a change are worked out. Collective. */
  faceTable(options: FaceTableOptions): FaceTable;
  faceTable(first?: Ghosts | FaceTableOptions, second?: FaceTable): FaceTable {
    const options: FaceTableOptions = first === undefined || first instanceof Ghosts ? { ghosts: first, recycled: second } : first;
    const { ghosts = this.ghosts(), from, recycled } = options;
    this.checkOwn(ghosts);
    const mostFaces = Math.max(...this.mesh.tables.types.map(({ shape }) => shape.faces.length));
    const blocks = new FaceBlocks(this, Math.ceil(0.625 * mostFaces * this.cellCount), from, recycled);
    this.addFaces(blocks, ghosts);
    return buildFaceTable(blocks.finish(), (visit) => this.forEachFace(visit, ghosts));
  }

  /** Numbers the nodes of Lagrange elements: order 1 or 2, or up to 10 on a forest of lines, quads or hexes. Collective. */
  nodes(order: number = 1, options: NodeOptions = {}): Nodes {
    return solverNodes(this, order, options);
  }

  /**
   * The cells' corners, and with order 2 their middle nodes, as a file wants them: shared between cells, free of
   * constraints, and apart across periodic sides. Collective.
   */
  points(order: number = 1): Nodes {
    if (order !== 1 && order !== 2) throw new InputError(`The points of a file have order 1 or 2, not ${order}.`);
    return new Nodes(this, order, 'file');
  }

  /** Numbers the corners, edges, faces and insides of the cells, for elements that `nodes` does not know. Collective. */
  entities(): Entities {
    return new Entities(this);
  }

  /** @internal `points(2)` without those inside faces and cells. */
  serendipityPoints(): Nodes {
    return new Nodes(this, 2, 'file', true);
  }

  /** The place in `SHAPES` of each cell's shape. */
  shapeIds(): Uint8Array {
    const shapes = new Uint8Array(this.cellCount);
    this.forEachCell((cell) => (shapes[cell.index] = cell.shapeId));
    return shapes;
  }

  /** The length, area or volume of each cell. */
  volumes(): Float64Array {
    const volumes = new Float64Array(this.cellCount);
    this.forEachCell((cell) => void (volumes[cell.index] = cell.volume));
    return volumes;
  }

  /** Counts the cells of all ranks and finds the worst. Past a million cells it takes a sample, unless `all` is set. Collective. */
  measure({ all = false }: { readonly all?: boolean } = {}): CellMeasures {
    return measureCells(this, all);
  }

  /** x, y, z of the mean of each cell's corners. */
  centres(): Float64Array {
    const centres = new Float64Array(3 * this.cellCount);
    this.forEachCell((cell) => {
      centres[3 * cell.index] = cell.x;
      centres[3 * cell.index + 1] = cell.y;
      centres[3 * cell.index + 2] = cell.z;
    });
    return centres;
  }

  /**
   * Takes values on these cells to the same cells in another partition. Each cell has as many values as the next,
   * unless `sizes` counts them. Collective.
   */
  moveData<T extends NumberArray>(target: CellMesh, values: T, sizes?: ArrayLike<number>): T {
    if (target.globalCellCount !== this.globalCellCount) {
      const counts = `${this.globalCellCount} and ${target.globalCellCount}`;
      throw new InputError(`Data moves only between partitions of the same cells, but these have ${counts} cells.`);
    }
    const ranges = overlaps(this.cellOffsets, target.cellOffsets, this.communicator.rank);
    const moved = moveRanges(this.communicator, ranges, this.cellCount, values, sizes);
    if (
      sizes === undefined &&
      this.cellCount > 0 &&
      moved.length !== (values.length / this.cellCount) * target.cellCount
    )
      throw new InputError('The ranks move arrays of different kinds, or with different numbers of values per cell.');
    return moved;
  }

  /** @internal */
  protected addFaces({ rows }: FaceBlocks, ghosts: Ghosts): void {
    this.forEachFace((face) => rows.add(face as FaceCursor), ghosts);
  }

  /** @internal */
  protected checkIndex(index: number): void {
    if (Number.isInteger(index) && index >= 0 && index < this.cellCount) return;
    throw new RangeError(`There is no cell ${index}: this rank has ${this.cellCount}`);
  }

  /** @internal */
  protected checkOwn(ghosts: Ghosts): void {
    if (ghosts.cells !== this) throw new InputError('These ghosts belong to another forest or transition.');
  }

  /** @internal The ghosts for a question that one rank asks alone. */
  protected knownGhosts(adjacency: Adjacency): Ghosts {
    if (this.communicator.size === 1 || this.ghostLayers.has(adjacency)) return this.ghosts(adjacency);
    throw new InputError(`Neighbours may lie on other ranks. Call ghosts('${adjacency}') on all ranks first.`);
  }

  /** @internal */
  protected checkFace(shapeId: number, face: number | undefined): void {
    const { faces, name } = SHAPES[shapeId]!;
    if (face !== undefined && faces[face] === undefined) throw new RangeError(`A ${name} has no face ${face}`);
  }
}
