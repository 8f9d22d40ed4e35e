import { InputError, SHAPES, type CellMesh, type Face, type FaceTable, type Ghosts } from '@coppice/facade';
import type { Condition } from './conditions.js';
import { ThinCells } from './thin-cells.js';
import { dot } from './vectors.js';

/** Of the angle between a face's normal and the way between its cells' centroids. Only cells that are not convex have less. */
const LEAST_COSINE = 1e-3;
/** The part of the central value in a convected one; the rest is the upwind cell's linear fit. A half gives QUICK. */
export const CENTRAL = 0.5;

export interface BoundaryFace {
  /** Its index in the face table. */
  readonly face: number;
  readonly cell: number;
  readonly condition: Condition;
  readonly groups: readonly string[];
  /** For an inflow: x, y, z of points over which the mean of a quadratic is that over the face. */
  readonly points: readonly number[];
}

export interface Peak {
  readonly value: number;
  readonly place: readonly number[];
}

function gaussPoints(face: Face): number[] {
  const centre = [face.x, face.y, face.z];
  const { corners, shapeId } = face.cellSide();
  const numbers = SHAPES[shapeId]!.faces[face.cellFace]!;
  const reach = numbers.length === 3 ? 0.5 : Math.sqrt(1 / 3);
  return numbers.flatMap((corner) => centre.map((x, axis) => x + reach * (corners[3 * corner + axis]! - x)));
}

/** A mesh as the finite volume loops want it. Vectors have x, y and z, in a plane too. */
export class Grid {
  readonly dimension: number;
  /** The local cells, and those with the ghosts. */
  readonly count: number;
  readonly width: number;
  readonly ghosts: Ghosts;
  readonly faces: FaceTable;
  readonly boundary: BoundaryFace[] = [];
  readonly thin: ThinCells;
  /** By cell and ghost. */
  readonly volumes: Float64Array;
  readonly centroids: Float64Array;
  /** The rest is by face. These lead from the centroid of each side to the face's centre. */
  readonly fromCell: Float64Array;
  readonly fromNeighbour: Float64Array;
  /** From the cell's centroid to the neighbour's, or to the centre of a boundary face. */
  readonly span: Float64Array;
  /** The normal times the area. */
  readonly areas: Float64Array;
  /** The face's centre is `share` of the way along the span, and then `skew` aside. */
  readonly share: Float64Array;
  readonly skew: Float64Array;
  /** The same from `share` of the way back. */
  readonly counterSkew: Float64Array;
  /** The same from `CENTRAL` times each side's share: what is left to the upwind cell's gradient. */
  readonly onward: Float64Array;
  readonly backward: Float64Array;
  /** The area vector is `conductance` times the span, plus `slant`. On a Cartesian mesh, skew and slant are 0. */
  readonly conductance: Float64Array;
  readonly slant: Float64Array;
  /** Of the whole domain. Its length is the side of a cube with the same ratio of volume to boundary. */
  readonly volume: number;
  readonly length: number;

  /** Collective. */
  constructor(
    readonly cells: CellMesh,
    conditionOn: (face: Face) => Condition,
  ) {
    this.dimension = cells.mesh.dimension;
    this.ghosts = cells.ghosts();
    this.faces = cells.faceTable(this.ghosts);
    this.count = cells.cellCount;
    this.width = this.count + this.ghosts.count;
    this.volumes = this.ghosts.extend(cells.volumes());
    const thin = (this.thin = new ThinCells(cells, this.ghosts, this.faces, this.volumes));
    this.centroids = this.ghosts.extend(thin.places());
    const vectors = (): Float64Array => this.byFace(3);
    [this.fromCell, this.fromNeighbour, this.span] = [vectors(), vectors(), vectors()];
    [this.areas, this.skew, this.counterSkew, this.slant] = [vectors(), vectors(), vectors(), vectors()];
    [this.share, this.conductance] = [this.byFace(), this.byFace()];
    [this.onward, this.backward] = [vectors(), vectors()];
    this.measureFaces();
    for (const each of [this.skew, this.counterSkew, this.onward]) thin.shorten(each, this.faces.cell);
    for (const each of [this.skew, this.counterSkew, this.backward]) thin.shorten(each, this.faces.neighbour);
    this.listBoundary(conditionOn);
    this.volume = this.integrate(() => 1);
    const surface = this.total(this.boundary.reduce((sum, { face }) => sum + this.faces.area[face]!, 0));
    this.length = Math.min((2 * this.dimension * this.volume) / surface, this.volume ** (1 / this.dimension));
  }

  /** Zeros for each cell and ghost. */
  byCell(components: number = 1): Float64Array {
    return new Float64Array(components * this.width);
  }

  byFace(components: number = 1): Float64Array {
    return new Float64Array(components * this.faces.count);
  }

  /** Zeros for each cell and ghost, in one array for each axis of the mesh. */
  byAxis(): Float64Array[] {
    return Array.from({ length: this.dimension }, () => this.byCell());
  }

  /** Over the ranks. Collective, as are the next two. */
  total(value: number): number {
    return this.cells.communicator.allReduce(Float64Array.of(value), 'sum')[0]!;
  }

  largest(value: number): number {
    return this.cells.communicator.allReduce(Float64Array.of(value), 'max')[0]!;
  }

  integrate(value: (cell: number) => number): number {
    let sum = 0;
    for (let cell = 0; cell < this.count; cell++) sum += this.volumes[cell]! * value(cell);
    return this.total(sum);
  }

  /** The greatest of a value over the cells of all ranks, with NaN as the very greatest, and its place. Collective. */
  peak(valueAt: (cell: number) => number): Peak {
    let [own, at] = [-Infinity, -1];
    for (let cell = 0; cell < this.count; cell++) {
      const value = valueAt(cell);
      if (value <= own) continue;
      own = Number.isNaN(value) ? Infinity : value;
      at = cell;
    }
    const { communicator } = this.cells;
    const value = this.largest(own);
    const finder = -this.largest(own === value && at >= 0 ? -communicator.rank : -Infinity);
    const place = finder === communicator.rank ? this.centroids.slice(3 * at, 3 * at + 3) : new Float64Array(3);
    return { value, place: [...communicator.allReduce(place, 'sum')] };
  }

  /** Writes what leaves each cell through its faces. */
  divergence(flux: Float64Array, out: Float64Array): void {
    const { count, cell, neighbour } = this.faces;
    out.fill(0);
    for (let face = 0; face < count; face++) {
      out[cell[face]!]! += flux[face]!;
      if (neighbour[face]! >= 0) out[neighbour[face]!]! -= flux[face]!;
    }
  }

  private measureFaces(): void {
    const { centroids: places, fromCell, fromNeighbour, span, areas, share, skew, conductance, slant } = this;
    const { count, cell, neighbour, centre, neighbourCentre, normal, area } = this.faces;
    for (let face = 0; face < count; face++) {
      const other = neighbour[face]!;
      for (let axis = 0, at = 3 * face; axis < this.dimension; axis++, at++) {
        fromCell[at] = centre[at]! - places[3 * cell[face]! + axis]!;
        if (other >= 0) fromNeighbour[at] = neighbourCentre[at]! - places[3 * other + axis]!;
        span[at] = fromCell[at]! - fromNeighbour[at]!;
        areas[at] = area[face]! * normal[at]!;
      }
      const depth = Math.max(dot(span, face, normal, face), LEAST_COSINE * Math.sqrt(dot(span, face, span, face)));
      const way = dot(fromCell, face, normal, face) / depth;
      share[face] = other < 0 ? 1 : Math.min(Math.max(way, 0), 1);
      conductance[face] = area[face]! / depth;
      for (let at = 3 * face; at < 3 * face + 3; at++) {
        skew[at] = fromCell[at]! - share[face]! * span[at]!;
        this.counterSkew[at] = fromCell[at]! - (1 - share[face]!) * span[at]!;
        this.onward[at] = fromCell[at]! - CENTRAL * share[face]! * span[at]!;
        this.backward[at] = fromNeighbour[at]! + CENTRAL * (1 - share[face]!) * span[at]!;
        slant[at] = areas[at]! - conductance[face]! * span[at]!;
      }
    }
  }

  private listBoundary(conditionOn: (face: Face) => Condition): void {
    const { count, cell, cellFace, neighbour } = this.faces;
    const numbers = new Map<number, number>();
    for (let face = 0; face < count; face++)
      if (neighbour[face]! < 0) numbers.set(8 * cell[face]! + cellFace[face]!, face);
    this.cells.forEachBoundaryFace((face) => {
      const number = numbers.get(8 * face.cell + face.cellFace);
      // Periodic sides are visited too.
      if (number === undefined) return;
      const condition = conditionOn(face);
      this.boundary.push({
        face: number,
        cell: face.cell,
        condition,
        groups: face.groups.map(({ name }) => name),
        points: condition.kind === 'inflow' ? gaussPoints(face) : [],
      });
    });
  }
}

/** Refuses periodic sides that are turned against each other, since the velocity would have to turn with them. Collective. */
export function checkPeriodicSides(grid: Grid): void {
  const { cells, ghosts } = grid;
  if (!cells.mesh.periodic) return;
  const normals = [new Float64Array(3), new Float64Array(3)] as const;
  let isTurned = false;
  cells.forEachFace((face) => {
    if (!face.periodic || face.hanging) return;
    face.cellSide().faceNormal(face.cellFace, normals[0]);
    face.neighbourSide().faceNormal(face.neighbourFace, normals[1]);
    isTurned ||= dot(normals[0], 0, normals[1], 0) > -1 + 1e-8;
  }, ghosts);
  if (grid.largest(Number(isTurned)) === 0) return;
  const cause = 'its periodic sides are turned against each other, and this solver takes only shifted ones';
  throw new InputError(`${cells.mesh.data.source ?? 'The mesh'}: ${cause}.`);
}
