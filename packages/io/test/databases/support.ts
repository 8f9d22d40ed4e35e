import { createMesh, SHAPES, uniform, type MeshData } from '@coppice/facade/browser';
import { SERIAL } from '@coppice/kernel';
import type { SharedArray } from '../../src/databases/shared-array.js';
import { streamParts, type FilePart } from '../../src/index.js';
import { bytesOf } from '../../src/write/chunks.js';

export const DATABASES = ['exo', 'xdmf', 'cgns'];

/** Each shape of that dimension twice, once as its mirror image, apart from the others. Each face is a group. */
export function everySide(dimension: number, lift = 0): MeshData {
  const shapes = SHAPES.filter((shape) => shape.dimension === dimension).flatMap((shape) => [shape, shape]);
  const vertices: number[][] = [];
  const groups: object[] = [];
  const cells = shapes.map((shape, i) => {
    const own = shape.corners.map((bits) => {
      const [x, y, z] = [0, 1, 2].map((axis) => (bits >> axis) & 1);
      return vertices.push([4 * i + (i % 2 ? -x : x), 2 * y, 3 * z + lift * y]) - 1;
    });
    groups.push({ name: `cell${i}`, cells: [i] });
    shape.faces.forEach((face, k) =>
      groups.push({ name: `side${i}_${k}`, faces: [face.map((corner) => own[corner])] }),
    );
    return { shape: shape.name, vertices: own };
  });
  return createMesh({ vertices, cells, groups }).data;
}

/** Fields that tell where their values belong: the position of each node, and the x of each cell's centre. */
export function telltales(cells, order: 1 | 2 = 1) {
  const nodes = cells.points(order);
  return [
    { name: 'place', components: 3, nodes, values: nodes.coordinates() },
    { name: 'middle', values: cells.centres().filter((_, at) => at % 3 === 0) },
  ];
}

export const rootsOf = (data: MeshData) => uniform(createMesh(data));

/** The same for the same points in any order. */
export const keyOf = (points: number[][]): string =>
  points
    .map((point) => [0, 1, 2].map((axis) => Math.round((point[axis] ?? 0) * 1e5) + 0).join())
    .toSorted()
    .join(' ');

export const doubles = (values: number[], shape = [values.length]): SharedArray => ({
  type: 'float64',
  shape,
  parts: [bytesOf(Float64Array.from(values))],
});

export const wholeFile = (parts: FilePart[]) => Buffer.concat([...streamParts(SERIAL, parts)]);

export const fieldsOf = ({ pointData = [], cellData = [] }: MeshData) =>
  Object.fromEntries([...pointData, ...cellData].map(({ name, values }) => [name, [...values]]));

export const codesOf = ({ notes = [] }: MeshData) => notes.map(({ code }) => code);
