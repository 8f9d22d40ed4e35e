import { SHAPES } from '@coppice/scheme';
import { counted as countOf, loss } from '../../notes.js';
import { sumCounts } from '../collectives.js';
import type { FlatMesh } from './flat-mesh.js';
import { counted, type Selection } from './selections.js';

/** The cells of a mesh's highest dimension and their points, numbered without gaps, for a format that holds no others. */
export interface HighestCells {
  readonly cells: Selection;
  /** Among those that this rank writes. */
  readonly points: Selection;
  /** Takes the mesh's number for a point of these cells to the file's. */
  renumber(point: number): number;
}

const upTo = (count: number): Int32Array => new Int32Array(count).map((_, i) => i);

/** Gives a note on the shells and beams that are left out. Collective. */
export function highestCells(mesh: FlatMesh, format: string): HighestCells {
  if (!mesh.cells.mesh.mixed) {
    return {
      cells: { members: upTo(mesh.count), before: mesh.firstCell, total: mesh.totalCells },
      points: { members: upTo(mesh.pointCount), before: mesh.firstPoint, total: mesh.totalPoints },
      renumber: (point) => point,
    };
  }
  const { cellStarts, cellNodes, count } = mesh.points;
  const byDimension = [0, 0, 0, 0];
  const used = new Int32Array(count);
  const kept = upTo(mesh.count).filter((cell) => {
    const { dimension } = SHAPES[mesh.shapeAt(cell)]!;
    byDimension[dimension]!++;
    for (let at = cellStarts[cell]!; dimension === mesh.dimension && at < cellStarts[cell + 1]!; at++)
      used[cellNodes[at]!] = 1;
    return dimension === mesh.dimension;
  });
  mesh.points.sum(used);
  const [cells, points] = counted(mesh, [kept, upTo(mesh.pointCount).filter((point) => used[point]! > 0)]) as [
    Selection,
    Selection,
  ];
  const numbers = new Float64Array(count);
  for (let i = 0; i < points.members.length; i++) numbers[points.members[i]!] = points.before + i;
  mesh.points.share(numbers);
  const others = new Map(
    Array.from(mesh.points.globalIndices().subarray(mesh.pointCount), (point, i) => [point, mesh.pointCount + i]),
  );

  const { total } = sumCounts(mesh.communicator, byDimension);
  const lost = [2, 1]
    .filter((dimension) => dimension < mesh.dimension && total[dimension]! > 0)
    .map((dimension) => countOf(total[dimension]!, dimension === 2 ? 'shell' : 'beam'));
  const message = `The format ${format} holds cells of one dimension only, so it lacks ${lost.join(' and ')}. Write .inp, .msh or .vtu to keep them.`;
  mesh.onNote?.(loss('cells-dropped', message));
  return { cells, points, renumber: (point) => numbers[others.get(point) ?? point - mesh.firstPoint]! };
}
