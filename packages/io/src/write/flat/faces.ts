import type { Face, Group } from '@coppice/kernel';
import { RealList } from '../../read/build/lists.js';
import { faceKinds, faceNodes, type CornerOrders } from './corner-orders.js';
import type { Elements, FlatMesh } from './flat-mesh.js';

/** A face is one number, which sorts by cell: (8 cell + face) SETS + its set of groups. */
const SETS = 2 ** 20;

/** The faces on the boundary and the tagged inner ones, each written to face out of its cell. */
export class Faces implements Elements {
  readonly dimension: number;
  readonly count: number;
  private readonly keys: Float64Array;
  private readonly sets: (readonly Group[])[];
  private readonly kinds = faceKinds();

  /** `groupsOf` may put a face in further groups, or leave it out by giving undefined. */
  constructor(
    private readonly mesh: FlatMesh,
    groupsOf: (face: Face) => readonly Group[] | undefined = (face) => face.groups,
  ) {
    const keys = new RealList();
    const sets = new Map<readonly Group[], number>();
    const add = (face: Face): void => {
      const groups = groupsOf(face);
      if (groups === undefined) return;
      if (!sets.has(groups)) sets.set(groups, sets.size);
      keys.push((8 * face.cell + face.cellFace) * SETS + sets.get(groups)!);
    };
    mesh.cells.forEachBoundaryFace(add, { taggedInner: true });
    this.keys = keys.view().toSorted();
    this.sets = [...sets.keys()];
    this.count = keys.length;
    this.dimension = mesh.dimension - 1;
  }

  cellAt(face: number): number {
    return Math.floor(this.keys[face]! / (8 * SETS));
  }

  /** Its cell's number for it. */
  sideAt(face: number): number {
    return Math.floor(this.keys[face]! / SETS) % 8;
  }

  shapeAt(face: number): number {
    return this.kindAt(face) >> 1;
  }

  groupsAt(face: number): readonly Group[] {
    return this.sets[this.keys[face]! % SETS]!;
  }

  pointsAt(face: number, orders: CornerOrders, out: Float64Array): number {
    const cell = this.cellAt(face);
    const nodes = faceNodes()[this.mesh.shapeAt(cell)]![this.sideAt(face)]!;
    const order = orders[this.kindAt(face)]!;
    for (let i = 0; i < order.length; i++) out[i] = this.mesh.pointOf(cell, nodes[order[i]!]!);
    return order.length;
  }

  private kindAt(face: number): number {
    return this.kinds[this.mesh.kinds[this.cellAt(face)]!]![this.sideAt(face)]!;
  }
}

/** Only the faces that are in a group. */
export const taggedFaces = (mesh: FlatMesh): Faces =>
  new Faces(mesh, ({ groups }) => (groups.length > 0 ? groups : undefined));
