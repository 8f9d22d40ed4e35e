// Plain meshes and measures that share no code with the package.
import type { DataArray, MeshData } from '@coppice/kernel';
import { shapeNamed, SHAPES } from '@coppice/scheme';

const CUTS = { quad: '0123', triangle: '013 032', hex: '01234567', tet: '0137 0157 0237 0267 0457 0467' };

/** The unit square or cube, with x running fastest. */
export function grid(shape: keyof typeof CUTS, [nx, ny, nz = 0]: readonly [number, number, number?]): MeshData {
  const [vertices, cells]: [number[], number[]] = [[], []];
  const [row, layer] = [nx + 1, (nx + 1) * (ny + 1)];
  for (let vertex = 0; vertex < layer * (nz + 1); vertex++) {
    const [i, j, k] = [vertex % row, Math.floor((vertex % layer) / row), Math.floor(vertex / layer)];
    vertices.push(i / nx, j / ny, nz && k / nz);
    if (i < nx && j < ny && (k < nz || nz === 0))
      for (const bits of Array.from(CUTS[shape].replaceAll(' ', ''), Number))
        cells.push(vertex + (bits & 1) + row * ((bits >> 1) & 1) + layer * (bits >> 2));
  }
  const { id, corners } = shapeNamed(shape);
  const shapes = new Uint8Array(cells.length / corners.length).fill(id);
  return { vertices: Float64Array.from(vertices), shapes, cellVertices: Int32Array.from(cells) };
}

export const at = ({ vertices }: MeshData, vertex: number): number[] => [
  ...vertices.subarray(3 * vertex, 3 * vertex + 3),
];

export const sampled = (mesh: MeshData, u: (point: number[]) => number): DataArray => ({
  name: 'u',
  components: 1,
  values: new Float64Array(mesh.vertices.length / 3).map((_, vertex) => u(at(mesh, vertex))),
});

/** Of a mesh of one shape. */
export function cellsOf({ shapes, cellVertices }: MeshData): number[][] {
  const size = cellVertices.length / shapes.length;
  return Array.from(shapes, (_, cell) => [...cellVertices.subarray(size * cell, size * (cell + 1))]);
}

/** Of a tet, or of a triangle in the xy plane. */
export function volumeOf(mesh: MeshData, [first, ...others]: number[]): number {
  const [a, b, c = [0, 0, 3]] = others.map((vertex) =>
    at(mesh, vertex).map((value, i) => value - at(mesh, first!)[i]!),
  );
  const minor = (i: number): number => a![(i + 1) % 3]! * b![(i + 2) % 3]! - a![(i + 2) % 3]! * b![(i + 1) % 3]!;
  return Math.abs(c.reduce((sum, value, i) => sum + value * minor(i), 0)) / 6;
}

export function lengthIn([xx, xy, yy, xz = 0, yz = 0, zz = 0]: Iterable<number>, [x, y, z]: number[]): number {
  return Math.sqrt(
    Math.abs(xx! * x! ** 2 + yy! * y! ** 2 + zz * z! ** 2 + 2 * (xy! * x! * y! + xz * x! * z! + yz * y! * z!)),
  );
}

/** The length of each edge in a metric, by the midpoint rule on some parts. */
export function edgeLengths(mesh: MeshData, metric: (point: number[]) => Iterable<number>, parts = 1): number[] {
  const edges = SHAPES[mesh.shapes[0]!]!.entities.filter(({ dimension }) => dimension === 1);
  const keys = cellsOf(mesh).flatMap((cell) =>
    edges.map(({ corners }) =>
      corners
        .map((i) => cell[i]!)
        .toSorted()
        .join(),
    ),
  );
  return Array.from(new Set(keys), (key) => {
    const [a, b] = key.split(',').map((vertex) => at(mesh, Number(vertex)));
    const step = a!.map((value, i) => (b![i]! - value) / parts);
    let sum = 0;
    for (let k = 0.5; k < parts; k++) sum += lengthIn(metric(a!.map((value, i) => value + k * step[i]!)), step);
    return sum;
  });
}
