import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import type { Point } from '../../tables/affine.js';
import { entityCentre } from '../../tables/entity-frames.js';
import { isSamePoint } from './layouts.js';

/** A node of a cell, in its tree's reference coordinates. */
export function treePointOf(cell: CellCursor, node: number, order: number): Point {
  const { points } = lagrangeBasis(cell.shapeId, order);
  return Array.from(cell.treePointAt(points[3 * node]!, points[3 * node + 1]!, points[3 * node + 2]!));
}

/** Whether a node of a cell lies where a second-order tree has the middle node of this entity. */
export function isMiddleOf(entity: number, cell: CellCursor, node: number, order: number): boolean {
  const shape = SHAPES[cell.mesh.data.shapes[cell.heldTree]!]!;
  return isSamePoint(treePointOf(cell, node, order), entityCentre(shape, entity));
}
