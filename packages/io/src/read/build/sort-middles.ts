import { SHAPES, type Shape } from '@coppice/scheme';
import type { MeshData } from '@coppice/kernel';

/** Cells of each shape that are asked. */
const SAMPLE = 500;

/** Adds to `misfit[a * n + b]` how far the cell's middle vertex b lies from the middle of its entity a. */
function addMisfit(
  misfit: Float64Array,
  shape: Shape,
  corners: Int32Array,
  middles: Int32Array,
  at: Float64Array,
): void {
  const n = middles.length;
  const own = new Float64Array(n * n);
  shape.entities.slice(corners.length).forEach((entity, a) => {
    for (let axis = 0; axis < 3; axis++) {
      const sum = entity.corners.reduce((total, corner) => total + at[3 * corners[corner]! + axis]!, 0);
      middles.forEach((vertex, b) => {
        if (vertex >= 0) own[a * n + b]! += (at[3 * vertex + axis]! - sum / entity.corners.length) ** 2;
      });
    }
  });
  const scale = Math.max(...own);
  if (scale > 0) own.forEach((value, i) => (misfit[i]! += value / scale));
}

/** For each entity, the place that holds its middle vertex. Undefined unless the cells give a clear answer. */
function bestOrder(misfit: Float64Array, filled: Int32Array): number[] | undefined {
  const n = filled.length;
  const places = Array.from(filled.keys()).filter((place) => filled[place]! >= 0);
  const order = Array.from(filled, (vertex, a) =>
    vertex < 0 ? a : places.reduce((best, b) => (misfit[a * n + b]! < misfit[a * n + best]! ? b : best), a),
  );
  return new Set(order).size === n ? order : undefined;
}

/**
 * Where programs disagree on the order of a cell's middle nodes (TetGen, Medit, and 27-node hexes in
 * Abaqus), the coordinates decide: one order for each shape, chosen over many cells. Works in place.
 */
export function sortMiddles(mesh: MeshData): MeshData {
  const { shapes, cellVertices, midVertices, vertices } = mesh;
  if (midVertices === undefined) return mesh;
  const forEachCell = (shape: Shape, visit: (corners: Int32Array, middles: Int32Array) => boolean): void => {
    let [corner, middle] = [0, 0];
    for (const id of shapes) {
      const corners = SHAPES[id]!.corners.length;
      const nextMiddle = middle + SHAPES[id]!.entities.length - corners;
      if (id === shape.id && midVertices[middle]! >= 0) {
        if (!visit(cellVertices.subarray(corner, corner + corners), midVertices.subarray(middle, nextMiddle))) return;
      }
      [corner, middle] = [corner + corners, nextMiddle];
    }
  };
  for (const shape of SHAPES.filter(({ id }) => shapes.includes(id))) {
    const misfit = new Float64Array((shape.entities.length - shape.corners.length) ** 2);
    let first: Int32Array | undefined;
    let asked = 0;
    // A mesh may mix complete and serendipity cells. Only those like the first are asked, and changed.
    const isAlike = (middles: Int32Array): boolean => middles.every((vertex, i) => vertex < 0 === first![i]! < 0);
    forEachCell(shape, (corners, middles) => {
      first ??= middles.slice();
      if (isAlike(middles)) addMisfit(misfit, shape, corners, middles, vertices);
      return ++asked < SAMPLE;
    });
    const order = first && bestOrder(misfit, first);
    if (order === undefined || order.every((place, entity) => place === entity)) continue;
    forEachCell(shape, (_, middles) => {
      if (isAlike(middles)) middles.set(order.map((place) => middles[place]!));
      return true;
    });
  }
  return mesh;
}
