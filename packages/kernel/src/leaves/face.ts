import type { Group } from '../coarse/topology/groups.js';
import type { Cell } from './cell.js';

/**
 * A whole face of one cell, and what lies across it. Where a face hangs, `cell` is the finer side, so a hanging face
 * comes once per fine cell. A callback gets one reused cursor, whose geometry is worked out only when it is read.
 */
export interface Face {
  /** The index of the cell whose face this is. In parallel, one of the two sides may be a ghost. */
  readonly cell: number;
  /** That cell's number for the face. */
  readonly cellFace: number;
  /** The index of the cell on the other side, or -1 on the boundary. */
  readonly neighbour: number;
  /** That cell's number for the face, or -1. */
  readonly neighbourFace: number;
  /** Whether the face is only a part of the neighbour's. */
  readonly hanging: boolean;
  /**
   * Which part of the neighbour's face it is, or -1. Parts count along that face's corner order, so a quad's are in
   * z-order. Across several levels, each level adds a digit.
   */
  readonly part: number;
  /**
   * Face corner i of the cell meets corner `faceCornerMap(n, orientation)[i]` of the neighbour's face, or of its part.
   * 0 on the boundary.
   */
  readonly orientation: number;
  /** Whether it joins two periodic sides. */
  readonly periodic: boolean;
  /** The mean of its corners, on the side of `cell`. */
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** The unit normal that points out of `cell`. */
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;
  /**
   * For a warped face, the area of its shadow along the normal, which is what a flux needs. In `forEachFace` and
   * `faceTable` its rim passes through the nodes that hang on its curved edges, so the faces of each solid close.
   */
  readonly area: number;
  /** The groups of faces that hold it. */
  readonly groups: readonly Group[];
  /** The tag of the first of them, or 0. */
  readonly tag: number;
  inGroup(name: string): boolean;
  /** The cursor of `cell`. */
  cellSide(): Cell;
  /** The cursor of `neighbour`. It is an error on the boundary. */
  neighbourSide(): Cell;
  /** Writes the face's corners, in the order of `cell`, as points of the neighbour's reference shape. Returns their number. */
  cornersInNeighbour(out: Float64Array): number;
}
