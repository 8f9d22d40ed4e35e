import { MAX_LEVEL, SHAPES, cellVolume, jacobianSign, lagrangeBasis, signedVolume } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { boxAround, roundingIn } from '../coarse/topology/box-tree.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import { blendNode } from './middle-nodes.js';

/** How cells are going to be used. */
export interface CheckOptions {
  /** 2 judges them with their middle nodes, which lie on the mesh's geometry. 1 by default. */
  readonly order?: 1 | 2 | undefined;
  /** With order 2: they have middle nodes on their edges only. */
  readonly serendipity?: boolean | undefined;
}

/** Why a cell is invalid. */
export const CAUSES = ['input', 'rounding', 'geometry', 'middles', 'order', 'fill', 'chords', 'twist'] as const;
export type Cause = (typeof CAUSES)[number];

/** A cell keeps its shape while it is so many times thicker than the rounding of its coordinates. */
const SAFE_THICKNESS = 1000;
/** The size of the copy of a cell that shows what the geometry does at one of its nodes. */
const PROBE = 1e-4;

/** Tells valid cells from invalid ones. Most cells are known to be valid from their tree alone. */
export class CellJudge {
  /** By tree, the deepest level down to which its leaves are valid for certain, or -1. */
  readonly trustedLevels: Int8Array;
  /** By tree, whether that holds for the cells inside its leaves too. */
  readonly trustsSubcells: Uint8Array;
  private readonly order: 1 | 2;
  private readonly nodes = new Float64Array(3 * 27);
  private readonly point = new Float64Array(3);
  private readonly box = new Float64Array(6);

  constructor(
    private readonly mesh: CoarseMesh,
    /** As in `TreeFaults`. */
    private readonly treeSigns: Int8Array,
    private readonly options: CheckOptions,
  ) {
    this.order = options.order ?? 1;
    const root = new CellCursor(mesh);
    this.trustsSubcells = new Uint8Array(treeSigns.length);
    this.trustedLevels = treeSigns.map((sign, tree) => {
      if (sign <= 0) return -1;
      root.toRoot(tree);
      const isAffine = root.inAffineTree();
      this.trustsSubcells[tree] = +isAffine;
      return isAffine || this.restrictsToLeaves(root) ? this.deepestLevel(root) : -1;
    });
  }

  /** 1 if the cell is valid, -1 if it is turned over as a whole, and 0 if it is flat or tangled. */
  signOf(cell: CellCursor, order: 1 | 2 = this.order): number {
    const isCurved = order === 2 && this.bends(cell);
    return this.oriented(
      cell,
      jacobianSign(cell.shapeId, isCurved ? 2 : 1, isCurved ? this.nodesOf(cell) : cell.corners),
    );
  }

  /** Whether the cell's volume is negative, be it tangled or not. */
  isInverted(cell: CellCursor): boolean {
    return this.oriented(cell, signedVolume(cell.shapeId, cell.corners) < 0 ? -1 : 1) < 0;
  }

  causeOf(cell: CellCursor): Cause {
    if (this.treeSigns[cell.heldTree]! <= 0) return 'input';
    const isSmall =
      boxAround(cell.corners, cell.corners.length / 3, this.box) < SAFE_THICKNESS * roundingIn(this.box, 0);
    if (isSmall || (cell.inAffineTree() && cell.subcell === undefined)) return 'rounding';
    if (this.bends(cell) && this.isFoldedByGeometry(cell)) return 'geometry';
    if (this.order === 2 && this.signOf(cell, 1) > 0) return 'middles';
    if (this.order === 1 && this.signOf(cell, 2) > 0) return 'order';
    const { subcell } = cell;
    const isInValidLeaf = subcell !== undefined && this.signOf(cell.focus(undefined)) > 0;
    cell.focus(subcell);
    return isInValidLeaf ? 'fill' : this.bends(cell) ? 'chords' : 'twist';
  }

  private bends({ tree }: CellCursor): boolean {
    const { geometry } = this.mesh;
    return geometry !== undefined && (geometry.bends?.(tree) ?? true);
  }

  /** A cell that has turned over as a whole looks like a sound mirror image. Only its tree tells them apart. */
  private oriented(cell: CellCursor, sign: number): number {
    const { handedness, dimension } = this.mesh;
    const hasHandedness = handedness.isKnown && SHAPES[cell.shapeId]!.dimension === dimension;
    const inTree = !hasHandedness ? Math.abs(sign) : cell.mirrored ? -sign : sign;
    return this.treeSigns[cell.heldTree]! < 0 ? -inTree : inTree;
  }

  /** Whether the map of each leaf is a part of the map of this tree, which is valid. */
  private restrictsToLeaves(root: CellCursor): boolean {
    const { shape, corners } = root;
    if (shape === 'pyramid' || root.scheme.rule.types.some((type) => type.shape !== shape)) return false;
    if (!this.bends(root)) return true;
    const isQuadratic = (this.mesh.geometry!.description as { kind?: string } | undefined)?.kind === 'second-order';
    const isSimplex = corners.length / 3 === SHAPES[root.shapeId]!.dimension + 1;
    return isQuadratic && this.order === 2 && (isSimplex || !this.options.serendipity) && this.signOf(root) > 0;
  }

  /** The last level whose cells stand clear of the rounding of their coordinates. */
  private deepestLevel(root: CellCursor): number {
    const { corners, shapeId, scheme } = root;
    const size = boxAround(corners, corners.length / 3, this.box);
    const thickness = cellVolume(shapeId, corners) / size ** (SHAPES[shapeId]!.dimension - 1);
    const { splits } = scheme.rule;
    const room = thickness / (SAFE_THICKNESS * roundingIn(this.box, 0));
    return Math.min(MAX_LEVEL, Math.log(Math.max(room, 1)) / Math.log(Math.max(splits[0]!, splits[1]!, splits[2]!)));
  }

  private nodesOf(cell: CellCursor): Float64Array {
    const { nodes, point } = this;
    const { id, corners, edges } = SHAPES[cell.shapeId]!;
    const { points, count } = lagrangeBasis(id, 2);
    const placed = this.options.serendipity ? corners.length + edges.length : count;
    nodes.set(cell.corners);
    for (let node = corners.length, at = 3 * node; node < count; node++, at += 3) {
      if (node < placed) nodes.set(cell.pointAt(points[at]!, points[at + 1]!, points[at + 2]!, point), at);
      else blendNode(id, node, nodes);
    }
    return nodes;
  }

  /** Whether tiny copies of the cell turn over too, at any of its nodes. Then no refinement helps. */
  private isFoldedByGeometry(cell: CellCursor): boolean {
    const { nodes, point } = this;
    const { id, corners } = SHAPES[cell.shapeId]!;
    const { points, count } = lagrangeBasis(id, 2);
    for (let node = 0; node < count; node++) {
      const towards = (corner: number, axis: number): number =>
        (1 - PROBE) * points[3 * node + axis]! + PROBE * points[3 * corner + axis]!;
      corners.forEach((_, i) => nodes.set(cell.pointAt(towards(i, 0), towards(i, 1), towards(i, 2), point), 3 * i));
      if (this.oriented(cell, jacobianSign(id, 1, nodes)) < 0) return true;
    }
    return false;
  }
}
