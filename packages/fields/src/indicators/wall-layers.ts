import type { Cell, CellMesh, CoarseMesh } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';

export const keepsLayers = (mesh: CoarseMesh): boolean => mesh.schemes.some(({ stack }) => stack !== undefined);

/**
 * The p of the Lp norm in which errors are weighed by default. Wall layers mean a body in a large domain, where the L2
 * norm would spend most cells on the far field.
 */
export const defaultNorm = (mesh: CoarseMesh): number => (keepsLayers(mesh) ? 4 : 2);

const [from, to] = [new Float64Array(3), new Float64Array(3)];

/** Whether refinement shortens an edge of a cell. In a wall layer it does so only along the wall. */
export function shrinks(cell: Cell, [a, b]: readonly number[]): boolean {
  const { stack } = cell.scheme;
  if (stack === undefined) return true;
  // A fan follows the stack over it.
  if (stack.apex !== undefined) return false;
  const { corners } = SHAPES[cell.shapeId]!;
  cell.treePointAt(corners[a!]! & 1, (corners[a!]! >> 1) & 1, corners[a!]! >> 2, from);
  cell.treePointAt(corners[b!]! & 1, (corners[b!]! >> 1) & 1, corners[b!]! >> 2, to);
  return from.every((value, axis) => ((stack.wholeAxes >> axis) & 1) === 0 || Math.abs(value - to[axis]!) < 1e-9);
}

/**
 * In a wall layer, a level halves the edges that count, but not the side of a cube of the cell's volume. For each local
 * cell, this is how much more that side has kept since the root. Undefined if the mesh has no layers.
 */
export function sideExcess(cells: CellMesh): Float64Array | undefined {
  if (!keepsLayers(cells.mesh)) return undefined;
  const excess = new Float64Array(cells.cellCount);
  cells.forEachCell(({ index, level, scheme: { rule, shape } }) => {
    let whole = 0;
    for (let axis = 0; axis < shape.dimension; axis++) whole += Number(rule.splits[axis] === 1);
    excess[index] = 2 ** ((level * whole) / shape.dimension);
  });
  return excess;
}
