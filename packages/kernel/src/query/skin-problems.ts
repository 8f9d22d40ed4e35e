import { SHAPES } from '@coppice/scheme';
import type { MeshData } from '../coarse/topology/mesh-data.js';
import type { Problems } from './problems.js';

/** Each three of a face's vertices, as a key. */
function triplesOf(vertices: readonly number[]): string[] {
  const sorted = vertices.toSorted((a, b) => a - b);
  return sorted.length === 3 ? [String(sorted)] : sorted.map((_, skipped) => String(sorted.toSpliced(skipped, 1)));
}

/**
 * Reports shells that have three nodes of a solid's face without being that face, as a triangle on a quad has. The two
 * are refined differently, so their new nodes do not join.
 */
export function checkSkins(data: MeshData, starts: Int32Array, problems: Problems): void {
  const { shapes, cellVertices } = data;
  const verticesOf = (cell: number, corners: readonly number[]): number[] =>
    corners.map((corner) => cellVertices[starts[cell]! + corner]!);
  const wholeOf = (cell: number): number[] => Array.from(cellVertices.subarray(starts[cell]!, starts[cell + 1]!));
  if (!shapes.some((shape) => SHAPES[shape]!.dimension === 3)) return;
  const shells = new Map<string, number>();
  const used = new Uint8Array(data.vertices.length / 3);
  shapes.forEach((shape, cell) => {
    if (SHAPES[shape]!.dimension !== 2) return;
    for (const vertex of wholeOf(cell)) used[vertex] = 1;
    for (const triple of triplesOf(wholeOf(cell))) shells.set(triple, cell);
  });
  const named = new Set<number>();
  for (let cell = 0; shells.size > 0 && cell < shapes.length; cell++) {
    const { dimension, faces } = SHAPES[shapes[cell]!]!;
    let count = 0;
    for (let at = starts[cell]!; at < starts[cell + 1]!; at++) count += used[cellVertices[at]!]!;
    if (dimension < 3 || count < 3) continue;
    for (const face of faces.map((corners) => verticesOf(cell, corners))) {
      for (const shell of triplesOf(face).flatMap((triple) => shells.get(triple) ?? [])) {
        const own = wholeOf(shell);
        if (named.has(shell) || (own.length === face.length && own.every((vertex) => face.includes(vertex)))) continue;
        named.add(shell);
        problems.add('unmatched-face', data, [shell, cell], face, ([a, b], nodes) => {
          return `Shell ${a} does not match the face with nodes ${nodes.join(', ')} of cell ${b} that it lies on, so they part when refined.`;
        });
      }
    }
  }
}
