import type { Cell, CellMesh } from '@coppice/kernel';
import { SHAPES, shapeNamed } from '@coppice/scheme';
import { ElementMap, gaussSamples } from './element-map.js';

const PYRAMID = shapeNamed('pyramid').id;
/** By shape: four offsets into the corners for each quad face. A cell is affine if all are parallelograms. */
const QUADS = SHAPES.map(({ entities }) =>
  Int32Array.from(
    entities.flatMap(({ shape, corners }) => (shape === 'quad' ? corners : [])),
    (corner) => 3 * corner,
  ),
);
const map = new ElementMap();

function isAffine(quads: Int32Array, corners: Float64Array): boolean {
  let twist = 0;
  let size = 0;
  for (let at = 0; at < quads.length; at += 4) {
    for (let axis = 0; axis < 3; axis++) {
      const side = corners[quads[at + 1]! + axis]! - corners[quads[at]! + axis]!;
      twist += Math.abs(corners[quads[at + 3]! + axis]! - corners[quads[at + 2]! + axis]! - side);
      size += Math.abs(side);
    }
  }
  return twist <= 1e-13 * size;
}

/** Writes a cell's centre of mass into `out`, from `at` on. */
export function writeCentroid(cell: Cell, out: Float64Array, at: number): void {
  const shape = cell.shapeId;
  if (QUADS[shape]!.length === 0 || isAffine(QUADS[shape]!, cell.corners)) {
    out[at] = cell.x;
    out[at + 1] = cell.y;
    out[at + 2] = cell.z;
    // The mean of a pyramid's corners lies at a fifth of its height, and its centroid at a quarter.
    if (shape === PYRAMID)
      for (let axis = 0; axis < 3; axis++) out[at + axis]! += (cell.corners[12 + axis]! - out[at + axis]!) / 16;
    return;
  }
  const { corners } = cell;
  let volume = 0;
  out[at] = out[at + 1] = out[at + 2] = 0;
  for (const { weight, cornerValues, cornerSlopes } of gaussSamples(shape, 1)) {
    map.moveTo(shape, corners, cornerSlopes);
    volume += weight * map.measure;
    for (let corner = 1; corner < cornerValues.length; corner++) {
      const share = weight * map.measure * cornerValues[corner]!;
      for (let axis = 0; axis < 3; axis++) out[at + axis]! += share * (corners[3 * corner + axis]! - corners[axis]!);
    }
  }
  for (let axis = 0; axis < 3; axis++) out[at + axis] = corners[axis]! + out[at + axis]! / volume;
}

/**
 * x, y, z of each local cell's centre of mass, where a linear function takes its mean. In a pyramid or a twisted cell
 * this is not the mean of the corners, which `cells.centres()` gives.
 */
export function centroids(cells: CellMesh): Float64Array {
  const places = new Float64Array(3 * cells.cellCount);
  cells.forEachCell((cell) => writeCentroid(cell, places, 3 * cell.index));
  return places;
}
