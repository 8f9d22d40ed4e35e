import type { Face, Group } from '@coppice/kernel';
import type { BasisTable } from '../bases/basis.js';
import { CellValues, type CellValuesOptions } from '../cell-values.js';
import { FaceValues } from '../face-values.js';
import type { Space } from '../space.js';

/** A cell's point has x, y, z, the weight, and the weight times the inverse Jacobian. A face's has the normal there. */
export const [WEIGHT, CELL_POINT, FACE_POINT] = [3, 13, 7];

/** A cell or a face, with its geometry worked out. */
export interface Patch {
  readonly cell: number;
  readonly table: BasisTable;
  readonly points: Float64Array;
  readonly groups: readonly Group[];
}

export interface FacePatch extends Patch {
  readonly neighbour: number;
  readonly outerTable: BasisTable;
  readonly rotation: Float64Array | undefined;
}

export function cellPatches(space: Space, options: CellValuesOptions): Patch[] {
  const values = new CellValues(space, options);
  const patches: Patch[] = [];
  space.cells.forEachCell((cell) => {
    values.enter(cell);
    const points = new Float64Array(CELL_POINT * values.pointCount);
    for (let q = 0, at = 0; at < points.length; q++, at += CELL_POINT) {
      values.moveTo(q);
      points.set(values.point, at);
      points[at + WEIGHT] = values.weight;
      for (let i = 0; i < 9; i++) points[at + WEIGHT + 1 + i] = values.weight * values.map.inverse[i]!;
    }
    patches.push({ cell: cell.index, table: values.table, points, groups: cell.groups });
  });
  return patches;
}

function facePatch(values: FaceValues, face: Face): FacePatch {
  values.enter(face);
  const points = new Float64Array(FACE_POINT * values.pointCount);
  for (let q = 0, at = 0; at < points.length; q++, at += FACE_POINT) {
    values.moveTo(q);
    points.set(values.point, at);
    points[at + WEIGHT] = values.weight;
    points.set(values.normal, at + WEIGHT + 1);
  }
  const rotation = face.periodic ? new Float64Array(9) : undefined;
  if (rotation) values.rotation(rotation);
  const { cell, neighbour, groups } = face;
  return { cell, table: values.inside.table, points, groups, neighbour, outerTable: values.outside.table, rotation };
}

/** Collective. */
export function facePatches(space: Space, options: CellValuesOptions): FacePatch[] {
  const values = new FaceValues(space, options);
  const patches: FacePatch[] = [];
  space.cells.forEachFace((face) => patches.push(facePatch(values, face)));
  return patches;
}
