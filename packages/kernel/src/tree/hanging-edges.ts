import { SHAPES, type Shape } from '@coppice/scheme';
import type { CellCursor } from '../leaves/cell-cursor.js';
import type { FaceCursor } from '../leaves/face-cursor.js';
import type { Leaves } from '../leaves/leaves.js';
import type { Subcell } from '../tables/template.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';

/** Whether any edge of any rank's leaves can be curved and hang. Collective. */
export function mayHaveCurvedHangingEdges({ mesh, levels, communicator }: Leaves): boolean {
  if (mesh.dimension < 3 || mesh.geometry === undefined) return false;
  let [least, most] = [Infinity, 0];
  for (let leaf = 0; leaf < levels.length; leaf++) {
    least = Math.min(least, levels[leaf]!);
    most = Math.max(most, levels[leaf]!);
  }
  const extremes = communicator.allReduce(Float64Array.of(-least, most), 'max');
  return -extremes[0]! < extremes[1]!;
}

/** By shape and face: its corners in the order of a walk round it. */
export const RIMS = SHAPES.map(({ faces }) =>
  faces.map((face) => (face.length === 4 ? [0, 1, 3, 2].map((i) => face[i]!) : face)),
);

/**
 * Makes the faces of curved solids close round every cell. A node that hangs on a curved edge lies off the chord, so
 * fine and coarse cells would see different edges, and a uniform pressure would push a cell. Here the rim of every face
 * runs through all the nodes on its edges. The two faces of a cell at an edge then cancel along it.
 */
export class HangingEdges {
  private star: Star | undefined;
  private table: BranchTable | undefined;
  /** The nodes inside the leaf's edge in hand, each as a share of the way from the edge's first corner. */
  private readonly nodes: number[] = [];
  private readonly vector = new Float64Array(3);
  private readonly origin = new Float64Array(3);
  private readonly last = new Float64Array(3);
  private readonly point = new Float64Array(3);

  /** `makeTable` gives the local leaves and all that share an edge with them. It is called at the first need. */
  constructor(private readonly makeTable: () => BranchTable) {}

  /** Wraps a visitor, so that the faces that it gets are measured along their true rims. */
  closing(visit: (face: FaceCursor) => void): (face: FaceCursor) => void {
    return (face) => {
      face.hangingEdges = this;
      visit(face);
    };
  }

  /** Corrects the unit normal and the area in `measures`, which come from the face's corners. */
  correct(cell: CellCursor, face: number, measures: Float64Array): void {
    if (SHAPES[cell.shapeId]!.dimension < 3 || !(cell.mesh.geometry!.bends?.(cell.tree) ?? true)) return;
    const table = (this.table ??= this.makeTable());
    let parent = ~cell.heldTree;
    for (let level = 0; level < cell.level; level++)
      parent = level === 0 ? table.root(cell.heldTree) : table.child(parent, cell.childIdAt(level));
    const { vector, origin, last, point } = this;
    const { corners } = cell;
    const rim = RIMS[cell.shapeId]![face]!;
    for (let axis = 0; axis < 3; axis++) origin[axis] = corners[3 * rim[0]! + axis]!;
    vector.fill(0);
    last.fill(0);
    let hasNodes = false;
    for (let i = 0; i < rim.length; i++) {
      const end = rim[(i + 1) % rim.length]!;
      hasNodes = this.passNodes(cell, parent, rim[i]!, end) || hasNodes;
      for (let axis = 0; axis < 3; axis++) point[axis] = corners[3 * end + axis]!;
      this.stepToPoint();
    }
    if (!hasNodes) return;
    const outward = vector[0]! * measures[0]! + vector[1]! * measures[1]! + vector[2]! * measures[2]! < 0 ? -1 : 1;
    const size = Math.sqrt(vector[0]! ** 2 + vector[1]! ** 2 + vector[2]! ** 2);
    for (let axis = 0; axis < 3; axis++) measures[axis] = (outward * vector[axis]!) / size;
    measures[3] = size / 2;
  }

  /** Steps over the nodes between two corners of a cell. There are none unless both lie on one edge of its leaf. */
  private passNodes(cell: CellCursor, parent: number, start: number, end: number): boolean {
    const { nodes, point } = this;
    const { tables } = cell;
    const { shape } = tables.types[cell.kernelType]!;
    const { edges, firstEdge } = shape;
    for (let edge = 0; edge < edges.length; edge++) {
      const from = shareAlong(shape, edge, cell.subcell, start);
      const to = shareAlong(shape, edge, cell.subcell, end);
      if (from < 0 || to < 0) continue;
      const star = (this.star ??= new Star(this.table!));
      const isReversed =
        tables.incidenceOrientation[star.find(parent, cell.slots[cell.level]!, firstEdge + edge)] === 1;
      nodes.length = 0;
      this.findNodes(isReversed ? 1 : 0, isReversed ? -1 : 1);
      const ids = SHAPES[cell.shapeId]!.corners;
      const [u, v] = [ids[start]!, ids[end]!];
      for (let i = 0; i < nodes.length; i++) {
        const share = (nodes[from < to === isReversed ? nodes.length - 1 - i : i]! - from) / (to - from);
        if (share <= 0 || share >= 1) continue;
        cell.pointAt(
          mix(u & 1, v & 1, share),
          mix((u >> 1) & 1, (v >> 1) & 1, share),
          mix(u >> 2, v >> 2, share),
          point,
        );
        this.stepToPoint();
      }
      return nodes.length > 0;
    }
    return false;
  }

  /** Lists the nodes inside the star's edge, which reaches `length` from `from`. Its pieces come in order along it. */
  private findNodes(from: number, length: number): void {
    this.star!.forEachPiece(1, (part, parts) => {
      const start = from + (part * length) / parts;
      if (part > 0) this.nodes.push(start);
      this.findNodes(start, length / parts);
    });
  }

  /** Adds twice the vector area of the triangle between the origin, the last point and `point`. */
  private stepToPoint(): void {
    const { vector, origin, last, point } = this;
    const x = point[0]! - origin[0]!;
    const y = point[1]! - origin[1]!;
    const z = point[2]! - origin[2]!;
    vector[0]! += last[1]! * z - last[2]! * y;
    vector[1]! += last[2]! * x - last[0]! * z;
    vector[2]! += last[0]! * y - last[1]! * x;
    last[0] = x;
    last[1] = y;
    last[2] = z;
  }
}

const mix = (a: number, b: number, share: number): number => a + share * (b - a);

/** Where a corner of a cell lies along an edge of its leaf, or -1 if it is off it. */
function shareAlong(shape: Shape, edge: number, subcell: Subcell | undefined, corner: number): number {
  const ends = shape.edges[edge]!;
  const entity = subcell?.corners[corner] ?? corner;
  if (entity !== shape.firstEdge + edge) return ends.indexOf(entity);
  const first = shape.corners[ends[0]!]!;
  const axis = 31 - Math.clz32(first ^ shape.corners[ends[1]!]!);
  return Math.abs(subcell!.points[corner]![axis]! - ((first >> axis) & 1));
}
