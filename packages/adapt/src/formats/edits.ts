// A file may have the checkpoint's cells and yet have been edited: a marker renamed, a face put in another group, a
// middle node moved. Formats rename and add groups in ways of their own, so the file is compared with the
// checkpoint's cells written once more and read back.
import { createContainer, encodeMesh } from '@coppice/facade';
import { gatherJson, inStep, parseMesh } from '@coppice/io';
import { dimensionOf, isRegion, type CellMesh, type GroupData, type MeshData } from '@coppice/kernel';
import { boundsOf, diagonalOf, distance, FileCells } from '../match/file-cells.js';
import { toleranceOf } from '../match/match-cells.js';
import { PointIndex } from '../match/point-index.js';
import type { Settings } from '../model.js';
import { listed } from '../words.js';
import type { ReadContext } from './format.js';

const ROUNDING = 1e-6;

/** By dimension, side and name: the number of a group's entries, and the mean x, y, z of them. Numbering does not show. */
function outlineGroups(data: MeshData): Map<string, number[]> {
  const { vertices, groups = [] } = data;
  const dimension = dimensionOf(data);
  const centres = new FileCells(data).centres();
  const outline = (group: GroupData): number[] => {
    const points = isRegion(group, dimension) ? centres : vertices;
    const { members } = group;
    const mean = (axis: number): number => members.reduce((sum, i) => sum + points[3 * i + axis]!, 0) / members.length;
    return [members.length, mean(0), mean(1), mean(2)];
  };
  return new Map(groups.map((group) => [`${group.dimension}${group.side?.[0] ?? ' '}${group.name}`, outline(group)]));
}

function middleNodes({ vertices, midVertices = new Int32Array() }: MeshData): Float64Array {
  const isMiddle = new Uint8Array(vertices.length / 3);
  for (const vertex of midVertices) if (vertex >= 0) isMiddle[vertex] = 1;
  return vertices.filter((_, at) => isMiddle[(at / 3) | 0] === 1);
}

function haveSameMiddles(now: MeshData, before: MeshData): boolean {
  const [ours, theirs, tolerance] = [middleNodes(now), middleNodes(before), toleranceOf(now, ROUNDING)];
  // A change of order alone moves no node.
  if (ours.length !== theirs.length) return true;
  let index: PointIndex | undefined;
  for (let at = 0; at < ours.length; at += 3) {
    const reach = tolerance(ours, at);
    if (distance(ours, at, theirs, at) <= reach) continue;
    if ((index ??= new PointIndex(theirs)).nearest(ours[at]!, ours[at + 1]!, ours[at + 2]!, reach) < 0) return false;
  }
  return true;
}

function compare(now: MeshData, before: MeshData): { edit?: string; dropped?: string[] } {
  if (!haveSameMiddles(now, before)) return { edit: 'some of its middle nodes lie elsewhere' };
  if ((now.periodic?.length ?? 0) > (before.periodic?.length ?? 0)) return { edit: 'it has new periodic sides' };
  const [ours, theirs] = [outlineGroups(now), outlineGroups(before)];
  const box = boundsOf(now.vertices);
  const reach = ROUNDING * (diagonalOf(box) + Math.max(...box.map(Math.abs)));
  for (const [key, outline] of ours) {
    const earlier = theirs.get(key);
    if (earlier?.every((value, i) => Math.abs(value - outline[i]!) <= (i === 0 ? 0 : reach))) continue;
    return { edit: `its group ${listed([key.slice(2)])} ${earlier ? 'has other members' : 'is new'}` };
  }
  return { dropped: [...theirs.keys()].filter((key) => !ours.has(key)).map((key) => key.slice(2)) };
}

/** A clause that says how a file with these cells differs from the one that was written; undefined if not. Collective. */
export function findEdit(data: MeshData, cells: CellMesh, written: Settings, context: ReadContext): string | undefined {
  const { plugins, communicator } = context;
  const { format, order, serendipity } = written;
  if (format === undefined) return undefined;
  const options = { plugins, order, serendipity, onNote: () => {} };
  const chunks = Array.from(encodeMesh(format === 'pvtu' ? 'vtu' : format, cells, options), (chunk) => chunk.slice());
  const found = inStep(communicator, () => {
    if (communicator.rank > 0) return {};
    return compare(
      data,
      parseMesh({ name: `written.${format}`, bytes: Buffer.concat(chunks) }, createContainer(plugins)),
    );
  });
  const { edit, dropped = [] } = gatherJson(communicator, found)[0]!;
  if (dropped.length > 0) {
    const message = `${data.source} has lost the groups ${listed(dropped)}. Its checkpoint has them, so they come back.`;
    context.onNote({ kind: 'remark', code: 'groups-restored', message });
  }
  return edit;
}
