import { createMesh, SHAPES, uniform } from '@coppice/facade';
import type { CellMesh, MeshData } from '@coppice/facade';

export const SOLIDS = ['cube:hex', 'cube:tet', 'cube:prism', 'cube:pyramid', 'cube:hybrid'];
export const FLATS = ['square:quad', 'square:triangle'];

export const total = (values: Iterable<number>) => [...values].reduce((sum, value) => sum + value, 0);

/** A small seeded generator of numbers in [0, 1). */
export function random(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export function moved(data: MeshData, move: (x: number, y: number, z: number) => number[]): MeshData {
  const vertices = data.vertices.slice();
  for (let at = 0; at < vertices.length; at += 3)
    vertices.set(move(vertices[at]!, vertices[at + 1]!, vertices[at + 2]!), at);
  return { ...data, vertices };
}

/** A mild bend that leaves no cell of a unit mesh affine. */
export const warp = (x: number, y: number, z: number) => [
  x + 0.2 * y * z + 0.1 * x * y,
  y + 0.15 * x * z,
  z * (1 + 0.2 * x * y),
];

/** A built-in mesh, refined uniformly, as a coarse mesh of its own. */
export function subdivided(name: string, level: number): MeshData {
  const { data } = createMesh(name);
  // With their corners in order along the diagonal, the six tets are cut along the planes of the grid.
  const height = (vertex: number) => total(data.vertices.subarray(3 * vertex, 3 * vertex + 3));
  const cellVertices = data.cellVertices.slice();
  for (let at = 0; at < 24 && data.shapes[0] === 5; at += 4)
    cellVertices.subarray(at, at + 4).sort((a, b) => height(a) - height(b));
  const forest = uniform(createMesh({ ...data, cellVertices }), level);
  const points = forest.points();
  return { vertices: points.coordinates(), shapes: forest.shapeIds(), cellVertices: points.cellNodes };
}

/** The faces, matched by their corners' coordinates alone, that belong to just one cell. */
export function unmatchedFaces(cells: CellMesh): number[][][] {
  const open = new Map<string, number[][]>();
  cells.forEachCell(({ corners, shapeId }) => {
    for (const face of SHAPES[shapeId]!.faces) {
      const points = face.map((corner) => Array.from(corners.subarray(3 * corner, 3 * corner + 3)));
      const key = String(points.map((point) => point.map((value) => Math.round(value * 1e8 + 0.123))).toSorted());
      if (!open.delete(key)) open.set(key, points);
    }
  });
  return [...open.values()];
}
