import { InputError, SHAPES, type Cell } from '@coppice/facade/browser';
import { formatCount } from '@coppice/terminal/browser';
import type { Bounds } from './bounds.js';
import { meanOf, type Plane } from './plane.js';
import type { Point, Surface } from './protocol.js';

/** A face takes 140 bytes here, and as many on the graphics card. */
const MAX_FACES = 2_500_000;
/** Half the width of the rod that stands for a line, in units of the mesh's radius. */
const ROD = 0.02;

/** The most pieces in which a clipped face is drawn, and a section through a cell. */
export const PIECES_OF_FACE = 6;
export const PIECES_OF_SECTION = 12;

/** The codes of a piece's four vertices, as in `Surface.paints`. */
const QUAD = [0, 1, 2, 3];
const TRIANGLE = [4, 5, 6, 6];
const WEDGE = [8, 8, 9, 9];

const HEX = SHAPES.find(({ name }) => name === 'hex')!;
/** What is drawn of each shape. A line borrows the corners of a hex. */
const DRAWN_FACES = SHAPES.map(({ dimension, faces, corners }) => {
  if (dimension === 3) return faces;
  return dimension === 2 ? [corners.map((_, corner) => corner)] : HEX.faces;
});

/** By shape: a bit for each face that can be drawn. */
export const ALL_FACES = Uint8Array.from(DRAWN_FACES, (faces) => (1 << faces.length) - 1);

export function countBits(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Turns the two ends of a line into the eight corners of a rod. */
function widenToRod(points: Float64Array): void {
  const ends = points.slice(0, 6);
  const length = Math.hypot(ends[3]! - ends[0]!, ends[4]! - ends[1]!, ends[5]! - ends[2]!);
  const [x, y, z] = [0, 1, 2].map((axis) => (ends[3 + axis]! - ends[axis]!) / length) as [number, number, number];
  const flat = Math.hypot(x, y);
  const u = flat < 1e-9 ? ([1, 0, 0] as const) : ([-y / flat, x / flat, 0] as const);
  const v = [-z * u[1], z * u[0], x * u[1] - y * u[0]];
  for (let corner = 0; corner < 8; corner++) {
    for (let axis = 0; axis < 3; axis++) {
      const offset = (corner & 2 ? 1 : -1) * u[axis]! + (corner & 4 ? 1 : -1) * v[axis]!;
      points[3 * corner + axis] = ends[3 * (corner & 1) + axis]! + ROD * offset;
    }
  }
}

/** Collects faces of cells into arrays for the graphics card. */
export class SurfaceBuilder {
  private readonly arrays: Surface;
  private readonly points = new Float64Array(24);
  private readonly centre = new Float64Array(3);
  private pieceCount = 0;
  private indexCount = 0;

  /** `colourOf` gets the face -1 for a section. */
  constructor(
    private readonly bounds: Bounds,
    mostPieces: number,
    private readonly colourOf: (cell: number, face: number) => number,
  ) {
    if (mostPieces > MAX_FACES) {
      const cause = `This view has more than the ${formatCount(MAX_FACES)} faces that the viewer draws`;
      throw new InputError(`${cause}. Refine less, or cut some of it away.`);
    }
    this.arrays = {
      positions: new Float32Array(12 * mostPieces),
      centres: new Float32Array(12 * mostPieces),
      paints: new Uint8Array(16 * mostPieces),
      triangles: new Uint32Array(6 * mostPieces),
      cells: new Int32Array(mostPieces),
    };
  }

  /** Adds the faces of a cell that have their bit in `mask`. */
  add(cell: Cell, mask: number): void {
    this.load(cell);
    const faces = DRAWN_FACES[cell.shapeId]!;
    for (let face = 0; face < faces.length; face++) {
      const corners = faces[face]!;
      if ((mask >> face) & 1) this.addPiece(corners, corners.length === 4 ? QUAD : TRIANGLE, cell.index, face);
    }
  }

  /** Adds what a plane leaves of those faces, and if asked the section that closes the cell. */
  addSliced(cell: Cell, mask: number, plane: Plane, closes: boolean): void {
    const { points } = this;
    const shape = cell.shape === 'line' ? HEX : SHAPES[cell.shapeId]!;
    this.load(cell);
    const corners = shape.corners.map((_, i): Point => [points[3 * i]!, points[3 * i + 1]!, points[3 * i + 2]!]);
    DRAWN_FACES[cell.shapeId]!.forEach((ids, face) => {
      if (((mask >> face) & 1) === 0) return;
      const ring = (ids.length === 4 ? [0, 1, 3, 2] : [0, 1, 2]).map((i) => corners[ids[i]!]!);
      this.addPolygon(plane.clip(ring), cell.index, face);
    });
    if (closes && shape.dimension === 3) this.addPolygon(plane.section(corners, shape.edges), cell.index, -1);
  }

  finish(): Surface {
    const { positions, centres, paints, triangles, cells } = this.arrays;
    return {
      positions: positions.subarray(0, 12 * this.pieceCount),
      centres: centres.subarray(0, 12 * this.pieceCount),
      paints: paints.subarray(0, 16 * this.pieceCount),
      triangles: triangles.subarray(0, this.indexCount),
      cells: cells.subarray(0, this.pieceCount),
    };
  }

  private load({ corners }: Cell): void {
    const { points, centre } = this;
    const { middle, radius } = this.bounds;
    centre[0] = centre[1] = centre[2] = 0;
    for (let at = 0; at < corners.length; at++) {
      points[at] = (corners[at]! - middle[at % 3]!) / radius;
      centre[at % 3]! += (3 * points[at]!) / corners.length;
    }
    if (corners.length === 6) widenToRod(points);
  }

  private addPolygon(ring: readonly Point[], cell: number, face: number): void {
    const add = (corners: readonly Point[], codes: readonly number[]): void => {
      corners.forEach((corner, i) => this.points.set(corner, 3 * i));
      this.addPiece(corners.length === 4 ? [0, 1, 3, 2] : [0, 1, 2], codes, cell, face);
    };
    if (ring.length === 3) add(ring, TRIANGLE);
    else if (ring.length === 4) add(ring, QUAD);
    else if (ring.length > 4) {
      const middle = meanOf(ring);
      ring.forEach((corner, i) => add([corner, ring[(i + 1) % ring.length]!, middle], WEDGE));
    }
  }

  private addPiece(corners: readonly number[], codes: readonly number[], cell: number, face: number): void {
    const { positions, centres, paints, triangles, cells } = this.arrays;
    const colour = this.colourOf(cell, face);
    const first = 4 * this.pieceCount;
    cells[this.pieceCount++] = cell;
    for (let i = 0; i < 4; i++) {
      const corner = corners[Math.min(i, corners.length - 1)]!;
      const vertex = first + i;
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * vertex + axis] = this.points[3 * corner + axis]!;
        centres[3 * vertex + axis] = this.centre[axis]!;
      }
      paints[4 * vertex] = colour >> 16;
      paints[4 * vertex + 1] = colour >> 8;
      paints[4 * vertex + 2] = colour;
      paints[4 * vertex + 3] = codes[i]!;
    }
    for (let i = 0; i < 3; i++) triangles[this.indexCount++] = first + i;
    if (codes === QUAD) for (let i = 3; i > 0; i--) triangles[this.indexCount++] = first + i;
  }
}
