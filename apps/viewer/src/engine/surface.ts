import { InputError, SHAPES, type Cell } from '@coppice/facade/browser';
import type { Bounds } from './bounds.js';
import { formatCount } from './format.js';
import type { Surface } from './protocol.js';

/** A face takes 140 bytes here, and as many on the graphics card. */
export const MAX_FACES = 2_500_000;
/** Half the width of the rod that stands for a line, in units of the mesh's radius. */
const ROD = 0.02;

/** What is drawn of each shape. A line borrows the corners of a hex. */
const DRAWN_FACES = SHAPES.map(({ dimension, faces, corners }) => {
  if (dimension === 3) return faces;
  return dimension === 2 ? [corners.map((_, corner) => corner)] : SHAPES.find(({ name }) => name === 'hex')!.faces;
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
  private faceCount = 0;
  private indexCount = 0;

  constructor(
    private readonly bounds: Bounds,
    mostFaces: number,
  ) {
    if (mostFaces > MAX_FACES) {
      const cause = `This view has ${formatCount(mostFaces)} faces, and the viewer draws ${formatCount(MAX_FACES)}`;
      throw new InputError(`${cause}. Refine less, or cut some of it away.`);
    }
    this.arrays = {
      positions: new Float32Array(12 * mostFaces),
      centres: new Float32Array(12 * mostFaces),
      paints: new Uint8Array(16 * mostFaces),
      triangles: new Uint32Array(6 * mostFaces),
      cells: new Int32Array(mostFaces),
    };
  }

  /** Adds the faces of a cell that have their bit in `mask`. */
  add(cell: Cell, mask: number, colourOf: (cell: number, face: number) => number): void {
    const { points, centre } = this;
    const { middle, radius } = this.bounds;
    const { corners } = cell;
    centre[0] = centre[1] = centre[2] = 0;
    for (let at = 0; at < corners.length; at++) {
      points[at] = (corners[at]! - middle[at % 3]!) / radius;
      centre[at % 3]! += (3 * points[at]!) / corners.length;
    }
    if (corners.length === 6) widenToRod(points);
    const faces = DRAWN_FACES[cell.shapeId]!;
    for (let face = 0; face < faces.length; face++) {
      if ((mask >> face) & 1) this.addFace(faces[face]!, cell.index, colourOf(cell.index, face));
    }
  }

  finish(): Surface {
    const { positions, centres, paints, triangles, cells } = this.arrays;
    return {
      positions: positions.subarray(0, 12 * this.faceCount),
      centres: centres.subarray(0, 12 * this.faceCount),
      paints: paints.subarray(0, 16 * this.faceCount),
      triangles: triangles.subarray(0, this.indexCount),
      cells: cells.subarray(0, this.faceCount),
    };
  }

  private addFace(corners: readonly number[], cell: number, colour: number): void {
    const { positions, centres, paints, triangles, cells } = this.arrays;
    const first = 4 * this.faceCount;
    const isQuad = corners.length === 4;
    cells[this.faceCount++] = cell;
    for (let i = 0; i < 4; i++) {
      const corner = Math.min(i, corners.length - 1);
      const vertex = first + i;
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * vertex + axis] = this.points[3 * corners[corner]! + axis]!;
        centres[3 * vertex + axis] = this.centre[axis]!;
      }
      paints[4 * vertex] = colour >> 16;
      paints[4 * vertex + 1] = colour >> 8;
      paints[4 * vertex + 2] = colour;
      paints[4 * vertex + 3] = isQuad ? corner : 4 + corner;
    }
    for (let i = 0; i < 3; i++) triangles[this.indexCount++] = first + i;
    if (isQuad) for (let i = 3; i > 0; i--) triangles[this.indexCount++] = first + i;
  }
}
