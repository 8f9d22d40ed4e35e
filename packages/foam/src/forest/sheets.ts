import { dot, lagrangeBasis } from '@coppice/scheme';
import { areaVector } from '../mesh/poly-mesh.js';
import { outlineOf } from '../mesh/reference-shapes.js';
import type { Pieces } from './pieces.js';

/** How a 1D or 2D mesh becomes one of 3D cells. `Section` defines caps and sheets. */
export interface Extrusion {
  readonly directions: readonly Float64Array[];
  /** x, y, z by vertex of the coarse mesh, then by sheet. */
  readonly rootPoints: Float64Array;
}

/** The points that are written. */
export interface Sheets {
  readonly points: Float64Array;
  /** By point of the pieces, then by sheet. */
  readonly numbers: Int32Array;
}

/** Visits each point with the vertices of its tree, and their weights there. Both arrays are reused. */
export function forEachPointInTree(
  pieces: Pieces,
  visit: (point: number, vertices: Int32Array, weights: Float64Array, shapeId: number) => void,
): void {
  const { data, cellStarts } = pieces.cells.mesh;
  const [at, weights] = [new Float64Array(3), new Float64Array(8)];
  let [tree, vertices] = [-1, data.cellVertices];
  pieces.forEachPoint((point, cell, xi, eta, zeta) => {
    if (cell.tree !== tree)
      vertices = data.cellVertices.subarray(cellStarts[(tree = cell.tree)]!, cellStarts[tree + 1]!);
    cell.treePointAt(xi, eta, zeta, at);
    lagrangeBasis(data.shapes[tree]!, 1).values(at[0]!, at[1]!, at[2]!, weights);
    visit(point, vertices, weights, data.shapes[tree]!);
  });
}

/** Gives each point its copies, by interpolation between those of its tree. So wedges stay plane, and an axis stays one. */
export function extrudePoints(pieces: Pieces, extrusion: Extrusion | undefined): Sheets {
  const { coordinates } = pieces;
  const count = coordinates.length / 3;
  if (extrusion === undefined) return { points: coordinates, numbers: new Int32Array(count).map((_, point) => point) };
  const { directions, rootPoints } = extrusion;
  const { geometry, data } = pieces.cells.mesh;
  const sheets = 1 << directions.length;
  const copies = new Float64Array(3 * sheets * count);
  const onAxis = new Uint8Array(count);
  const [shift, normal] = [new Float64Array(3), new Float64Array(3)];
  forEachPointInTree(pieces, (point, vertices, weights, shapeId) => {
    const first = 3 * sheets * point;
    for (let k = 0; k < 3 * sheets; k++) {
      // As steps from a corner, equal coordinates stay equal to the last bit.
      let heaviest = 0;
      for (let i = 1; i < vertices.length; i++) if (weights[i]! > weights[heaviest]!) heaviest = i;
      const start = rootPoints[3 * sheets * vertices[heaviest]! + k]!;
      let step = 0;
      for (let i = 0; i < vertices.length; i++)
        step += weights[i]! * (rootPoints[3 * sheets * vertices[i]! + k]! - start);
      copies[first + k] = start + step;
    }
    onAxis[point] = 1;
    for (let axis = 0; axis < 3; axis++) if (copies[first + axis] !== copies[first + 3 + axis]) onAxis[point] = 0;
    if (geometry === undefined) return;
    // A curved boundary has moved the point. Its copies follow, each within its own cap.
    for (let axis = 0; axis < 3; axis++) {
      shift[axis] = coordinates[3 * point + axis]!;
      for (let i = 0; i < vertices.length; i++) shift[axis]! -= weights[i]! * data.vertices[3 * vertices[i]! + axis]!;
    }
    for (let sheet = 0; sheet < sheets; sheet++) {
      let slide = 0;
      if (sheets === 2 && onAxis[point] === 0) {
        const cap = outlineOf(shapeId).map((corner) => 2 * vertices[corner]! + sheet);
        slide = -dot(areaVector(rootPoints, cap, 0, cap.length, normal), shift) / dot(normal, directions[0]!);
      }
      for (let axis = 0; axis < 3; axis++)
        copies[first + 3 * sheet + axis]! += shift[axis]! + slide * directions[0]![axis]!;
    }
  });
  const numbers = new Int32Array(sheets * count);
  let written = 0;
  for (let copy = 0; copy < numbers.length; copy++) {
    if (copy % sheets === 1 && onAxis[(copy - 1) / sheets] === 1) numbers[copy] = written - 1;
    else copies.copyWithin(3 * (numbers[copy] = written++), 3 * copy, 3 * copy + 3);
  }
  return { points: copies.subarray(0, 3 * written), numbers };
}
