import { centroids, type CellMesh, type Face, type FaceTable, type Ghosts } from '@coppice/facade';
import type { Condition } from './conditions.js';

/**
 * A mesh as the finite volume loops want it. Indices run over the local cells, then the ghosts, and then a mirror
 * image of the cell behind each boundary face, so that every face has two sides.
 */
export class Grid {
  readonly ghosts: Ghosts;
  readonly faces: FaceTable;
  readonly volumes: Float64Array;
  /** x, y, z for each local cell and ghost. */
  readonly centroids: Float64Array;
  /** The index of the first mirror image. */
  readonly firstImage: number;
  /** By face: `faces.neighbour`, or a mirror image. */
  readonly across: Int32Array;
  /** x, y, z by face, from the centroid of each side to the face's centre. */
  readonly fromCell: Float64Array;
  readonly fromAcross: Float64Array;
  /** By mirror image. */
  readonly boundary: { readonly face: number; readonly condition: Condition }[] = [];

  /** Takes over the memory of `last`, which is then of no more use. Collective. */
  constructor(
    readonly cells: CellMesh,
    conditionOn: (face: Face) => Condition,
    last?: Grid,
  ) {
    this.ghosts = cells.ghosts();
    this.faces = cells.faceTable(this.ghosts, last?.faces);
    this.volumes = cells.volumes();
    this.centroids = this.ghosts.extend(centroids(cells));
    this.firstImage = cells.cellCount + this.ghosts.count;
    this.across = this.faces.neighbour.slice();
    this.fromCell = new Float64Array(3 * this.faces.count);
    this.fromAcross = new Float64Array(3 * this.faces.count);
    this.addImages(conditionOn);
    this.findOffsets();
  }

  private addImages(conditionOn: (face: Face) => Condition): void {
    const { faces, across, boundary } = this;
    const conditions = new Map<number, Condition>();
    this.cells.forEachBoundaryFace((face) => conditions.set(8 * face.cell + face.cellFace, conditionOn(face)));
    for (let face = 0; face < faces.count; face++) {
      if (across[face]! >= 0) continue;
      across[face] = this.firstImage + boundary.length;
      boundary.push({ face, condition: conditions.get(8 * faces.cell[face]! + faces.cellFace[face]!)! });
    }
  }

  private findOffsets(): void {
    const { centroids: places, fromCell, fromAcross } = this;
    const { count, cell, neighbour, centre, neighbourCentre, normal } = this.faces;
    for (let face = 0, at = 0; face < count; face++, at += 3) {
      let depth = 0;
      for (let axis = 0; axis < 3; axis++) {
        fromCell[at + axis] = centre[at + axis]! - places[3 * cell[face]! + axis]!;
        depth += fromCell[at + axis]! * normal[at + axis]!;
      }
      for (let axis = 0; axis < 3; axis++) {
        fromAcross[at + axis] =
          neighbour[face]! < 0
            ? fromCell[at + axis]! - 2 * depth * normal[at + axis]!
            : neighbourCentre[at + axis]! - places[3 * neighbour[face]! + axis]!;
      }
    }
  }
}
