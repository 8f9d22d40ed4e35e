import { centroids, type CellMesh, type FaceTable, type Ghosts } from '@coppice/facade';
import { dot } from './vectors.js';

/** A cell is thin if it is this many times wider than deep. */
const THIN = 8;
/** A face is on its rim if the square of the cosine to its largest face is below this. */
const RIM = 0.8;

/**
 * The cells of wall layers. On a curved wall the flow follows them, and so is far from linear in x, y and z over distances
 * that they count as short.
 */
export class ThinCells {
  /** By cell and ghost: the normal of its largest face over its depth, or 0 if it is not thin. */
  private readonly across: Float64Array;

  /** Collective. */
  constructor(
    private readonly cells: CellMesh,
    ghosts: Ghosts,
    private readonly faces: FaceTable,
    volumes: Float64Array,
  ) {
    const { cellCount, mesh } = cells;
    const largest = new Float64Array(cellCount);
    this.across = new Float64Array(3 * volumes.length);
    const offer = (cell: number, face: number): void => {
      const area = faces.area[face]!;
      if (cell < 0 || cell >= cellCount || area <= largest[cell]!) return;
      largest[cell] = area;
      if ((mesh.dimension === 2 ? area : Math.sqrt(area)) * area <= THIN * volumes[cell]!) return;
      for (let axis = 0; axis < 3; axis++)
        this.across[3 * cell + axis] = (faces.normal[3 * face + axis]! * area) / volumes[cell]!;
    };
    for (let face = 0; face < faces.count; face++) {
      offer(faces.cell[face]!, face);
      offer(faces.neighbour[face]!, face);
    }
    ghosts.exchange(this.across);
  }

  /**
   * Where the local cells have their values. That is the centroid; but a thin cell's may lie far aside of the line through
   * its neighbours, or outside the cell, which the mean of its corners never does.
   */
  places(): Float64Array {
    const places = centroids(this.cells);
    if (this.across.every((value) => value === 0)) return places;
    this.cells.forEachCell(({ index, shape, x, y, z }) => {
      if (this.has(index) && shape !== 'pyramid') places.set([x, y, z], 3 * index);
    });
    return places;
  }

  /**
   * Shortens the vectors of the faces round a thin cell's rim, where they reach across more than its depth. Only the
   * wall's curvature puts them there, and a gradient does not hold that far. As the mesh is refined, less and less is cut.
   * `side` is `faces.cell` or `faces.neighbour`.
   */
  shorten(vectors: Float64Array, side: Int32Array): Float64Array {
    const { across, faces } = this;
    for (let face = 0; face < faces.count; face++) {
      const cell = side[face]!;
      const depths = cell < 0 ? 0 : dot(across, cell, vectors, face);
      if (Math.abs(depths) <= 1) continue;
      const square = dot(across, cell, across, cell);
      if (dot(across, cell, faces.normal, face) ** 2 > RIM * square) continue;
      const cut = (depths - 1 / depths) / square;
      for (let axis = 0; axis < 3; axis++) vectors[3 * face + axis]! -= cut * across[3 * cell + axis]!;
    }
    return vectors;
  }

  has(cell: number): boolean {
    return dot(this.across, cell, this.across, cell) > 0;
  }
}
