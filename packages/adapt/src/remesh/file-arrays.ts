import type { Field } from '@coppice/facade';
import type { DataArray, MeshData } from '@coppice/kernel';
import { between, norm, plus, SHAPES } from '@coppice/scheme';
import type { CellMatch } from '../match/match-cells.js';

/** A field on the cells that a file holds, in the order of that file's cells or vertices. */
export function inFileOrder(field: Field, data: MeshData, match: CellMatch): DataArray {
  const { name, components, nodes } = field;
  const rows = nodes === undefined ? match.fileCells : match.verticesAt(nodes);
  const values = new Float64Array(components * (nodes === undefined ? data.shapes.length : data.vertices.length / 3));
  rows.forEach((row, own) => {
    for (let i = 0; i < components && row >= 0; i++) values[row * components + i] = field.values[own * components + i]!;
  });
  return { name, components, values };
}

/** Cell data as the mean of the cells around each vertex. */
export function atVertices({ name, components, values }: DataArray, data: MeshData): DataArray {
  const counts = new Int32Array(data.vertices.length / 3);
  const means = new Float64Array(components * counts.length);
  let at = 0;
  data.shapes.forEach((shape, cell) => {
    for (const end = at + SHAPES[shape]!.corners.length; at < end; at++) {
      const vertex = data.cellVertices[at]!;
      counts[vertex]!++;
      for (let i = 0, to = vertex * components; i < components; i++, to++)
        means[to]! += (values[cell * components + i]! - means[to]!) / counts[vertex]!;
    }
  });
  return { name, components, values: means };
}

/** A mesh of higher order whose sets have corners alone. New middle nodes join them when they are written. */
export function withCornerSets(data: MeshData): MeshData {
  const isMiddle = new Uint8Array(data.vertices.length / 3);
  for (const vertex of data.midVertices ?? data.highOrder?.vertices ?? []) isMiddle[vertex] = 1;
  for (const vertex of data.cellVertices) isMiddle[vertex] = 0;
  if (data.groups === undefined || !isMiddle.includes(1)) return data;
  const groups = data.groups.map((group) =>
    group.dimension === 0 ? { ...group, members: group.members.filter((vertex) => isMiddle[vertex] === 0) } : group,
  );
  return { ...data, groups };
}

/** The cells in which a middle node lies off the middle of its edge, beyond the rounding of a file. */
export function curvedCells({ shapes, cellVertices, midVertices, vertices }: MeshData): Int32Array {
  const curved = new Set<number>();
  let [corner, middle] = [0, 0];
  for (const [cell, shape] of midVertices === undefined ? [] : shapes.entries()) {
    const { entities, corners } = SHAPES[shape]!;
    for (const { dimension, corners: ends } of entities.slice(corners.length)) {
      const node = midVertices![middle++]!;
      if (dimension !== 1 || node < 0) continue;
      const [a, b] = ends.map((end) => cellVertices[corner + end]!) as [number, number];
      const off = norm(plus(between(vertices, node, a), between(vertices, node, b)));
      if (off > 1e-3 * norm(between(vertices, a, b))) curved.add(cell);
    }
    corner += corners.length;
  }
  return Int32Array.from(curved);
}
