import { SHAPES } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import type { Group } from '../coarse/topology/groups.js';
import { SYMMETRIES } from '../tables/entity-frames.js';
import type { CellCursor } from './cell-cursor.js';
import type { Face } from './face.js';
import { FaceMeasurer } from './face-measurer.js';

/** For faces of n corners: which corner of the other side each corner meets, at that orientation. */
export function faceCornerMap(cornerCount: number, orientation: number): readonly number[] {
  const map = SYMMETRIES[cornerCount]?.[orientation];
  if (map === undefined) throw new RangeError(`A face of ${cornerCount} corners has no orientation ${orientation}`);
  return map;
}

/** What the faces of leaves and those of subelements share: geometry and groups. */
export abstract class FaceCursor implements Face {
  cell = 0;
  neighbour = 0;
  /** The use of a face of the coarse mesh in which it lies, on the side of either cell; -1 inside a tree. */
  treeFace = -1;
  periodic = false;
  /** Set where curved edges hang. */
  hangingEdges: { correct(cell: CellCursor, face: number, measures: Float64Array): void } | undefined = undefined;
  /** The face whose values `measures` holds. The walk need not clear these, which spares it a store for each face. */
  private measuredCell = -1;
  private measuredFace = -1;
  /** Normal, area and centre. */
  private readonly measures = new Float64Array(7);
  private readonly measurer = new FaceMeasurer();

  constructor(protected readonly mesh: CoarseMesh) {}

  /** The branch that holds `cell` and its slot there. The branch is negative for a root or a subelement. */
  protected abstract get cellParent(): number;
  protected abstract get cellSlot(): number;
  abstract get cellFace(): number;
  abstract get neighbourFace(): number;
  abstract get hanging(): boolean;
  abstract get part(): number;
  abstract get orientation(): number;
  abstract cellSide(): CellCursor;
  abstract neighbourSide(): CellCursor;
  abstract cornersInNeighbour(out: Float64Array): number;

  get nx(): number {
    return this.measure()[0]!;
  }

  get ny(): number {
    return this.measure()[1]!;
  }

  get nz(): number {
    return this.measure()[2]!;
  }

  get area(): number {
    return this.measure()[3]!;
  }

  get x(): number {
    return this.measure()[4]!;
  }

  get y(): number {
    return this.measure()[5]!;
  }

  get z(): number {
    return this.measure()[6]!;
  }

  get groups(): readonly Group[] {
    const { sets, setOfFace } = this.mesh.groupTable;
    return sets[this.treeFace < 0 ? 0 : setOfFace[this.treeFace]!]!;
  }

  get tag(): number {
    const { groups } = this;
    return groups.length === 0 ? 0 : groups[0]!.tag;
  }

  inGroup(name: string): boolean {
    const named = this.mesh.groupTable.named(name);
    for (const group of this.groups) if (named.includes(group)) return true;
    return false;
  }

  protected checkNeighbour(): void {
    if (this.neighbour < 0) throw new RangeError('A face on the boundary has no neighbour');
  }

  /** Writes the reference coordinates of a face's corners, in the order in which the other side lists them. */
  protected listCorners(shapeId: number, face: number, orientation: number, out: Float64Array): number {
    const { faces, corners } = SHAPES[shapeId]!;
    const map = SYMMETRIES[faces[face]!.length]![orientation]!;
    for (let i = 0; i < map.length; i++) {
      for (let axis = 0; axis < 3; axis++) out[3 * i + axis] = (corners[faces[face]![map[i]!]!]! >> axis) & 1;
    }
    return map.length;
  }

  /** The unit normal, the area and the centre. The array is only lent. */
  measure(): Float64Array {
    const { cell, cellFace } = this;
    if (cell !== this.measuredCell || cellFace !== this.measuredFace) {
      this.measurer.measure(this, this.cellParent, this.cellSlot, this.measures);
      this.hangingEdges?.correct(this.cellSide(), cellFace, this.measures);
      this.measuredCell = cell;
      this.measuredFace = cellFace;
    }
    return this.measures;
  }
}
