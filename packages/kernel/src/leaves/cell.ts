import type { ElementScheme, ShapeName, TreeElement } from '@coppice/scheme';
import type { Group } from '../coarse/topology/groups.js';

/**
 * A leaf, or a subelement of one. A callback gets one reused cursor, whose geometry is worked out only when it is
 * read. Copy what you want to keep.
 */
export interface Cell {
  /**
   * Its place among this rank's cells, in curve order; ghosts follow them. While a forest adapts, a new child has the
   * index of the leaf that it came from, and a new parent that of the last leaf in it.
   */
  readonly index: number;
  /** The index of its leaf. In a forest, `index` again. */
  readonly leaf: number;
  readonly tree: number;
  /** The level of its leaf. */
  readonly level: number;
  readonly shape: ShapeName;
  /** The place of its shape in `SHAPES`. */
  readonly shapeId: number;
  readonly scheme: ElementScheme;
  /** The type of its leaf in that scheme. */
  readonly type: number;
  /** Its place among the cells of its leaf, or -1 for a whole leaf. */
  readonly subelement: number;
  /** What the transition calls its leaf's case; 0 for a whole leaf. */
  readonly transitionType: number;
  /** The mean of its corners. */
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** The length of its longest edge. */
  readonly h: number;
  /** Its length, area or volume. */
  readonly volume: number;
  /** x, y, z of each corner, in its shape's order. The array is reused. */
  readonly corners: Float64Array;
  /** Whether its corners, in that order, form a mirror image of the reference shape. */
  readonly mirrored: boolean;
  /** 1 for the ideal shape, and not positive for a cell that is tangled or has turned over. */
  readonly scaledJacobian: number;
  /** Its shortest edge over its longest, scaled to 1 for the ideal shape. */
  readonly aspectRatio: number;
  /** The regions that hold it. */
  readonly groups: readonly Group[];
  /** The tag of the first of them, or 0. */
  readonly tag: number;
  /** Whether it lies in a region of that name, or touches a boundary, curve or vertex of that name. */
  inGroup(name: string): boolean;
  /** The child ids on the way from the root to its leaf, as a new array. */
  path(): number[];
  /** The cell as a value of its scheme's element interface. A cell of a directional mesh gives its leaf. */
  element(): TreeElement;
  /** The area of a face. For a warped face, that of its shadow along the normal, which is what a flux needs. */
  faceArea(face: number): number;
  /** The outward unit normal of a face. */
  faceNormal(face: number, out?: Float64Array): Float64Array;
  /** The point with these coordinates in its reference shape. It follows the mesh's geometry. */
  pointAt(xi: number, eta: number, zeta: number, out?: Float64Array): Float64Array;
  /** The same point in its tree's reference coordinates. */
  treePointAt(xi: number, eta: number, zeta: number, out?: Float64Array): Float64Array;
}
