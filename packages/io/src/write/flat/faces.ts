import { forEachFaceSide, type Face, type Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { RealList } from '../../read/build/lists.js';
import { faceKinds, faceNodes, type CornerOrders } from './corner-orders.js';
import type { Elements, FlatMesh } from './flat-mesh.js';

/** A face is one number, which sorts by cell: (16 cell + 2 face + 1 if it faces inward) SETS + its set of groups. */
const SETS = 2 ** 20;

/**
 * The faces on the boundary and the tagged inner ones, of the cells of the highest dimension. Each is a face of the cell
 * that it belongs to, and has the direction that its groups gave it. So it comes twice if they differ in that.
 */
export class Faces implements Elements {
  readonly dimension: number;
  readonly count: number;
  private readonly keys: Float64Array;
  private readonly sets: (readonly Group[])[];
  private readonly kinds = faceKinds();

  /** `groupsOf` may put a face in further groups, or leave it out by giving undefined. With `once`, a face comes just once, with all its groups, and faces out of its cell. */
  constructor(
    private readonly mesh: FlatMesh,
    groupsOf: (face: Face, groups: readonly Group[]) => readonly Group[] | undefined = (_, groups) => groups,
    { once = false }: { readonly once?: boolean } = {},
  ) {
    const keys = new RealList();
    const sets = new Map<readonly Group[], number>();
    const add = (face: Face, own: readonly Group[], inward: boolean): void => {
      if (SHAPES[mesh.shapeAt(face.cell)]!.dimension < mesh.dimension) return;
      const groups = groupsOf(face, own);
      if (groups === undefined) return;
      if (!sets.has(groups)) sets.set(groups, sets.size);
      keys.push((16 * face.cell + 2 * face.cellFace + Number(inward)) * SETS + sets.get(groups)!);
    };
    if (once) mesh.cells.forEachBoundaryFace((face) => add(face, face.groups, false), { taggedInner: true });
    else forEachFaceSide(mesh.cells, add);
    this.keys = keys.view().toSorted();
    this.sets = [...sets.keys()];
    this.count = keys.length;
    this.dimension = mesh.dimension - 1;
  }

  cellAt(face: number): number {
    return Math.floor(this.keys[face]! / (16 * SETS));
  }

  /** Its cell's number for it. */
  sideAt(face: number): number {
    return Math.floor(this.keys[face]! / (2 * SETS)) % 8;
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
    const outward = this.kinds[this.mesh.kinds[this.cellAt(face)]!]![this.sideAt(face)]!;
    return outward ^ (Math.floor(this.keys[face]! / SETS) % 2);
  }
}

/** Only the faces that are in a group. */
export const taggedFaces = (mesh: FlatMesh): Faces =>
  new Faces(mesh, (_, groups) => (groups.length > 0 ? groups : undefined));
