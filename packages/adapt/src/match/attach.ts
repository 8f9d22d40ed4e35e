import type { Field } from '@coppice/facade';
import type { MeshData } from '@coppice/kernel';
import { InputError, SHAPES, type NoteListener } from '@coppice/scheme';
import type { Result } from '../results/result.js';
import { counted } from '../words.js';
import { attachAltered, type Target } from './altered.js';
import { distance, indexByLabel, onAllRanks } from './file-cells.js';
import { interpolate } from './interpolate.js';
import { matchCells, toleranceOf, type Tolerance } from './match-cells.js';
import { pickAtCells, pickAtNodes } from './pick-values.js';
import { PointIndex } from './point-index.js';

/** Solvers write coordinates with as few as six digits. */
const ROUNDING = 1e-5;

/** The result's vertex at each node, by the numbers in the two files; undefined if one of them lies elsewhere. */
function byNumber({ nodes, layout: { data, match } }: Target, result: MeshData, tolerance: Tolerance) {
  if (data === undefined || match === undefined) return undefined;
  const indexOf = indexByLabel(result.vertexLabels, result.vertices.length / 3);
  let fits = true;
  const rows = match.verticesAt(nodes).map((vertex) => {
    if (vertex < 0) return -1;
    const row = indexOf(data.vertexLabels?.[vertex] ?? vertex);
    const { vertices } = data;
    fits &&= row >= 0 && distance(vertices, 3 * vertex, result.vertices, 3 * row) <= tolerance(vertices, 3 * vertex);
    return row;
  });
  return onAllRanks(nodes.cells.communicator, fits) ? rows : undefined;
}

function byPosition({ nodes }: Target, result: MeshData, tolerance: Tolerance): Int32Array | undefined {
  const [index, places] = [new PointIndex(result.vertices), nodes.coordinates()];
  const rows = new Int32Array(nodes.count).map((_, node) =>
    index.nearest(places[3 * node]!, places[3 * node + 1]!, places[3 * node + 2]!, tolerance(places, 3 * node)),
  );
  return onAllRanks(nodes.cells.communicator, !rows.includes(-1)) ? rows : undefined;
}

/** A restart has points alone, so it serves only the mesh that it was computed on. */
function attachPoints(target: Target, { path, data }: Result): Field[] {
  const { nodes, layout } = target;
  const count = data.vertices.length / 3;
  const tolerance = toleranceOf(data, ROUNDING);
  const isAsMany = count === nodes.globalCount || 3 * count === layout.data?.vertices.length;
  const rows = isAsMany && (byNumber(target, data, tolerance) ?? byPosition(target, data, tolerance));
  if (rows) return pickAtNodes(nodes, data.pointData ?? [], rows);
  const cause = isAsMany
    ? `its points do not lie where those of ${target.path} do`
    : `it has ${counted(count, 'point')}, and ${target.path} has ${counted(nodes.globalCount)}`;
  const remedy = `It holds no cells to interpolate in, so give the result of a run on ${target.path}`;
  const orCut = count < nodes.globalCount ? ', or cut off' : '';
  throw new InputError(`${path} is the result of another mesh${orCut}: ${cause}. ${remedy}.`);
}

const countOf = (shapes: Uint8Array, dimension: number): number =>
  shapes.reduce((sum, shape) => sum + Number(SHAPES[shape]!.dimension === dimension), 0);

/** Undefined unless the result has the target's cells. It may have more, such as springs or the copies of a sector. */
function attachCells(target: Target, { data, slack }: Result): Field[] | undefined {
  const { nodes, layout } = target;
  const { cells } = nodes;
  const { dimension } = cells.mesh;
  const own = cells.communicator.allReduce(Float64Array.of(countOf(cells.shapeIds(), dimension)), 'sum')[0];
  const { cellData = [], pointData = [] } = data;
  const tolerance = toleranceOf(data, ROUNDING, slack);
  // A finer mesh may have all these nodes too, so numbers alone prove nothing unless the cells are as many.
  const numbered =
    slack === undefined && countOf(data.shapes, dimension) === own ? byNumber(target, data, tolerance) : undefined;
  if (numbered !== undefined && cellData.length === 0) return pickAtNodes(nodes, pointData, numbered);
  const indexOf = indexByLabel(data.cellLabels, data.shapes.length);
  const match = matchCells(cells, data, tolerance, (cell) => indexOf(layout.cellLabels[cell]!));
  if (match === undefined) return undefined;
  const rows = numbered ?? match.verticesAt(nodes);
  return [...pickAtCells(cells, cellData, match.fileCells), ...pickAtNodes(nodes, pointData, rows)];
}

/** A result's data as fields on the target: by number where that fits, else by position, else interpolated. Collective. */
export function attach(target: Target, result: Result, onNote: NoteListener): Field[] {
  const { path, data } = result;
  if (data.shapes.length === 0) return attachPoints(target, result);
  const exact = attachCells(target, result) ?? attachAltered(target, result, onNote);
  if (exact !== undefined) return exact;
  const fields = interpolate(data, target.nodes, result.slack ?? 0);
  if (fields === undefined) {
    const remedy = `Give the result of a run on ${target.path}`;
    throw new InputError(
      `${path} is the result of another mesh, whose domain is not that of ${target.path}. ${remedy}.`,
    );
  }
  const [theirs, ours] = [data.shapes.length, target.nodes.cells.globalCellCount];
  const counts = theirs === ours ? 'its cells lie elsewhere' : `${counted(theirs, 'cell')}, not ${counted(ours)}`;
  const message = `${path} is the result of another mesh than ${target.path} (${counts}), so its fields are interpolated.`;
  onNote({ kind: 'remark', code: 'interpolated', message });
  return fields;
}
