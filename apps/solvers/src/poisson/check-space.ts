import { inspectCells, type NoteListener } from '@coppice/facade';
import { jacobianSign } from '@coppice/scheme';
import { causesIn, refusalOf } from '../common/checks.js';
import { MOST_NODES } from './cell-values.js';
import { formatPoint } from './problem.js';
import type { Space } from './space.js';

/** The first local cell that folds when its hanging nodes are put on their masters' edges and faces, or -1. Collective. */
function findFoldedByConstraints({ nodes, positions, shapes, order }: Space): number {
  const { cellStarts, cellNodes, independentCount } = nodes;
  const free = nodes.coordinates();
  // On a curve or a surface in space, the sign only says from which side a cell is seen.
  const isInSpace = free.some((value, i) => i % 3 >= nodes.cells.mesh.dimension && value !== free[i % 3]);
  const points = new Float64Array(3 * MOST_NODES);
  const signWith = (places: Float64Array, cell: number): number => {
    for (let at = cellStarts[cell]!, i = 0; at < cellStarts[cell + 1]!; at++)
      for (let axis = 0; axis < 3; axis++) points[i++] = places[3 * cellNodes[at]! + axis]!;
    return jacobianSign(shapes[cell]!, order as 1 | 2, points);
  };
  return shapes.findIndex((_, cell) => {
    let at = cellStarts[cell]!;
    while (at < cellStarts[cell + 1]! && cellNodes[at]! < independentCount) at++;
    if (at === cellStarts[cell + 1]) return false;
    const sign = signWith(positions, cell);
    return sign === 0 || (!isInSpace && sign !== signWith(free, cell));
  });
}

/** Refuses a space in which the Jacobian of a cell does not keep its sign. Collective. */
export function checkSpace(space: Space, onNote: NoteListener | undefined): Space {
  const { cells, order, positions, nodes } = space;
  const { mesh, communicator } = cells;
  const { invalidCells, notes } = inspectCells(cells, { order: order as 1 | 2 });
  if (invalidCells > 0) throw refusalOf(mesh, causesIn(notes));
  for (const note of notes) onNote?.(note);
  if (mesh.geometry === undefined) return space;
  const index = findFoldedByConstraints(space);
  let cause = '';
  if (index >= 0) {
    const { shape, level, tree } = cells.cell(index);
    const place = formatPoint(positions.subarray(3 * nodes.cellNodes[nodes.cellStarts[index]!]!));
    const label = mesh.data.cellLabels?.[mesh.localTree(tree)] ?? tree;
    cause = `The ${shape} of level ${level} at ${place}, in cell ${label} of the input, is too thin for its curvature: its hanging nodes fold it.`;
  }
  const first = communicator.allGather(new TextEncoder().encode(cause)).find(({ length }) => length > 0);
  if (first === undefined) return space;
  const remedy =
    order === 1 ? 'Use --order 2, --uniform or --geometry straight.' : 'Use --uniform or --geometry straight.';
  throw refusalOf(mesh, [new TextDecoder().decode(first), remedy]);
}
