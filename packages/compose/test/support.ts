import { checkCells, createMesh, inspectMesh, uniform, type MeshData, type Note } from '@coppice/facade';
import { expect } from 'vitest';

/** The report on a mesh, which must be sound, and stay so when it is refined. */
export function sound(data: MeshData) {
  const report = inspectMesh(data);
  expect(report.problems).toEqual([]);
  expect(checkCells(uniform(createMesh(data), 1))).toEqual([]);
  return { ...report, measures: Object.fromEntries(report.groups.map(({ name, measure }) => [name, measure])) };
}

export const sum = (values: ArrayLike<number>) => Array.from(values).reduce((total, value) => total + value, 0);
export const close = (values: Record<string, number>, digits = 12) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, digits)]));

export function boundaryArea(data: MeshData): number {
  let area = 0;
  uniform(createMesh(data)).forEachBoundaryFace((face) => void (area += face.area));
  return area;
}

/** Options that collect the codes of notes. */
export function listener() {
  const codes: string[] = [];
  return { codes, onNote: ({ code }: Note) => void codes.push(code) };
}

export const linear = (x: number, y: number, z: number) => 1 + 2 * x - 3 * y + 5 * z;

/** The mesh with the point field `u`, which is `linear`, and the cell field `k`. */
export function withFields(data: MeshData, k: number): MeshData {
  const { vertices } = data;
  const u = new Float64Array(vertices.length / 3).map((_, i) =>
    linear(vertices[3 * i], vertices[3 * i + 1], vertices[3 * i + 2]),
  );
  return {
    ...data,
    pointData: [{ name: 'u', components: 1, values: u }],
    cellData: [{ name: 'k', components: 1, values: new Float64Array(data.shapes.length).fill(k) }],
  };
}
