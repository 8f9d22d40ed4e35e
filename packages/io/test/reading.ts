import type { GroupData, MeshData } from '@coppice/kernel';
import { cellVolume, SHAPES, signedVolume } from '@coppice/scheme';
import { Container } from 'inversify';
import { meshReadersModule, parseMesh, type MeshFile } from '../src/index.js';

export const container = new Container();
container.load(meshReadersModule);

export type Content = string | Uint8Array;

export function fileOf(name: string, content: Content, others: Record<string, Content> = {}): MeshFile {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const sibling = (path: string) => (Object.hasOwn(others, path) ? fileOf(path, others[path]!, others) : undefined);
  return { name, bytes, sibling };
}

export const read = (name: string, content: Content, others?: Record<string, Content>) =>
  parseMesh(fileOf(name, content, others), container);

export const pointOf = (mesh: MeshData, vertex: number) => [...mesh.vertices.subarray(3 * vertex, 3 * vertex + 3)];

export function cellsOf(mesh: MeshData) {
  let [corner, middle] = [0, 0];
  return Array.from(mesh.shapes, (id) => {
    const shape = SHAPES[id]!;
    const vertices = [...mesh.cellVertices.subarray(corner, (corner += shape.corners.length))];
    const middles = [
      ...(mesh.midVertices?.subarray(middle, (middle += shape.entities.length - vertices.length)) ?? []),
    ];
    const points = vertices.map((vertex) => pointOf(mesh, vertex));
    const corners = Float64Array.from(points.flat());
    const mirrored = shape.dimension === 3 && signedVolume(id, corners) < 0;
    return { shape, vertices, middles, points, volume: cellVolume(id, corners), mirrored };
  });
}

export const volumeOf = (mesh: MeshData) =>
  cellsOf(mesh).reduce(
    (sum, cell, _, [first]) => sum + (cell.shape.dimension < first.shape.dimension ? 0 : cell.volume),
    0,
  );

export function countByShape(mesh: MeshData) {
  const counts: Record<string, number> = {};
  for (const id of mesh.shapes) counts[SHAPES[id]!.name] = (counts[SHAPES[id]!.name] ?? 0) + 1;
  return counts;
}

/** How far a middle vertex lies from the mean of its entity's corners, at most. */
export function worstMiddle(mesh: MeshData) {
  let worst = 0;
  for (const { shape, middles, points } of cellsOf(mesh)) {
    middles.forEach((vertex, i) => {
      const { corners } = shape.entities[points.length + i]!;
      const mean = (axis: number) => corners.reduce((sum, corner) => sum + points[corner]![axis]!, 0) / corners.length;
      if (vertex >= 0) worst = Math.max(worst, Math.hypot(...pointOf(mesh, vertex).map((x, axis) => x - mean(axis))));
    });
  }
  return worst;
}

/** A group's cells, or the sorted labels of the vertices of each of its members. */
function membersOf(mesh: MeshData, { dimension, members, sizes, ofCells }: GroupData) {
  if (ofCells || dimension === SHAPES[mesh.shapes[0]!]!.dimension) return [...members];
  const labels = Array.from(members, (vertex) => mesh.vertexLabels?.[vertex] ?? vertex);
  const lists: string[] = [];
  while (labels.length > 0)
    lists.push(
      labels
        .splice(0, sizes?.[lists.length] ?? dimension + 1)
        .toSorted((a, b) => a - b)
        .join(' '),
    );
  return lists;
}

/** By "name/dimension". */
export const groupsOf = (mesh: MeshData) =>
  Object.fromEntries(mesh.groups!.map((group) => [`${group.name}/${group.dimension}`, membersOf(mesh, group)]));
