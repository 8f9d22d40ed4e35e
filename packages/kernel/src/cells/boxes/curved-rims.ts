import { SHAPES } from '@coppice/scheme';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import type { FaceCursor } from '../../leaves/face-cursor.js';
import { RIMS } from '../../tree/hanging-edges.js';

/** Romberg's weights for the areas of the polygons with four, two and one chords on each edge. */
const WEIGHTS = [64 / 45, -20 / 45, 1 / 45];
/** Four on each edge, and the first again. */
const points = new Float64Array(3 * 17);
const point = new Float64Array(3);
const vector = new Float64Array(3);

function correct(cell: CellCursor, face: number, measures: Float64Array): void {
  if (!(cell.mesh.geometry!.bends?.(cell.tree) ?? true)) return;
  const rim = RIMS[cell.shapeId]![face]!;
  const { corners } = SHAPES[cell.shapeId]!;
  for (let i = 0; i <= 4 * rim.length; i++) {
    const from = corners[rim[(i >> 2) % rim.length]!]!;
    const to = corners[rim[((i >> 2) + 1) % rim.length]!]!;
    for (let axis = 0; axis < 3; axis++)
      point[axis] = ((from >> axis) & 1) + ((i & 3) / 4) * (((to >> axis) & 1) - ((from >> axis) & 1));
    cell.pointAt(point[0]!, point[1]!, point[2]!, point);
    for (let axis = 0; axis < 3; axis++) points[3 * i + axis] = point[axis]! - measures[4 + axis]!;
  }
  vector.fill(0);
  for (let power = 0, step = 3; power < 3; power++, step *= 2) {
    for (let at = 0; at < 12 * rim.length; at += step) {
      for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++)
        vector[axis]! +=
          WEIGHTS[power]! * (points[at + u]! * points[at + step + v]! - points[at + v]! * points[at + step + u]!);
    }
  }
  const outward = vector[0]! * measures[0]! + vector[1]! * measures[1]! + vector[2]! * measures[2]! < 0 ? -1 : 1;
  const size = Math.sqrt(vector[0]! ** 2 + vector[1]! ** 2 + vector[2]! ** 2);
  for (let axis = 0; axis < 3; axis++) measures[axis] = (outward * vector[axis]!) / size;
  measures[3] = size / 2;
}

const corrector = { correct };

/**
 * Wraps a visitor, so that faces are measured along their curved edges. Fine and coarse boxes then agree on an edge, and
 * the faces close round each: to round-off in second-order trees, and else to the seventh power of the edge's length.
 */
export function alongCurvedRims(visit: (face: FaceCursor) => void): (face: FaceCursor) => void {
  return (face) => {
    face.hangingEdges = corrector;
    visit(face);
  };
}
