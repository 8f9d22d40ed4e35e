import { inspectCells, type CellMesh, type NoteListener } from '@coppice/facade';
import type { ContinuousSpace } from '@coppice/fem';
import { jacobianSign, SHAPES } from '@coppice/scheme';
import { causesIn, refusalOf } from '../common/checks.js';
import { formatPoint } from './problem.js';

/** Describes the first local cell of order 1 or 2 that folds when its hanging nodes are put on their masters' edges and faces. Collective. */
function findFold(space: ContinuousSpace): string {
  const { cells, cellRows, count } = space;
  const { mesh } = cells;
  const positions = space.coordinates();
  // On a curve or a surface in space, the sign only says from which side a cell is seen.
  const isInSpace = positions.some((value, i) => i % 3 >= mesh.dimension && value !== positions[i % 3]);
  const [tied, free] = [new Float64Array(81), new Float64Array(81)];
  let cause = '';
  cells.forEachCell((cell) => {
    const { index, shapeId, shape, level, tree } = cell;
    const { order, points } = space.basis(index);
    const rows = cellRows.rows.subarray(cellRows.starts[index], cellRows.starts[index + 1]);
    if (cause !== '' || (order !== 1 && order !== 2) || rows.every((row) => row < count)) return;
    space.gather(index, positions, tied, 3);
    for (let at = 0; at < points.length; at += 3)
      cell.pointAt(points[at]!, points[at + 1]!, points[at + 2]!, free.subarray(at));
    const sign = jacobianSign(shapeId, order, tied);
    if (sign !== 0 && (isInSpace || sign === jacobianSign(shapeId, order, free))) return;
    const label = mesh.data.cellLabels?.[mesh.localTree(tree)] ?? tree;
    cause = `The ${shape} of level ${level} at ${formatPoint(tied)}, in cell ${label} of the input, is too thin for its curvature: its hanging nodes fold it.`;
  });
  return cause;
}

/** Whether a wall's curve fades out across a triangle or a tet, whose map then has a kink. Collective. */
function hasKinks({ mesh, communicator }: CellMesh): boolean {
  const fades = [mesh.geometry?.description ?? []].flat().some(({ kind }) => !kind.endsWith('-order'));
  const isKinked = (shape: number, tree: number): boolean =>
    ['triangle', 'tet'].includes(SHAPES[shape]!.name) && (mesh.geometry!.bends?.(mesh.globalTree(tree)) ?? true);
  return communicator.allReduce(Float64Array.of(+(fades && mesh.data.shapes.some(isKinked))), 'max')[0] === 1;
}

const KINKS =
  'In triangles and tets at a curved wall, the L2 error falls at order 3 at most, whatever the order of the elements. Quads or second-order cells at the wall give the full order.';

/** Refuses a space in which the Jacobian of a cell does not keep its sign. Collective. */
export function checkSpace(space: ContinuousSpace, onNote: NoteListener | undefined): ContinuousSpace {
  const { cells, maxOrder } = space;
  const { mesh, communicator } = cells;
  const { invalidCells, notes } = inspectCells(cells, { order: maxOrder === 1 ? 1 : 2 });
  if (invalidCells > 0) throw refusalOf(mesh, causesIn(notes));
  for (const note of notes) onNote?.(note);
  if (mesh.geometry === undefined) return space;
  if (maxOrder > 2 && hasKinks(cells)) onNote?.({ kind: 'remark', code: 'wall-kinks', message: KINKS });
  const first = communicator.allGather(new TextEncoder().encode(findFold(space))).find(({ length }) => length > 0);
  if (first === undefined) return space;
  const remedy = `Use ${maxOrder === 1 ? '--order 2, ' : ''}--uniform or --geometry straight.`;
  throw refusalOf(mesh, [new TextDecoder().decode(first), remedy]);
}
