import { createMesh, type CoarseMesh } from '@coppice/facade';

type Point = [number, number, number];

/**
 * Fills a box of `counts` unit cubes with copies of a unit mesh, and then moves each vertex by `place`. Each copy
 * mirrors its neighbours, so their faces match whatever the cells are. Counts past the dimension are ignored.
 */
export function tile(unit: CoarseMesh, counts: Readonly<Point>, place: (point: Point) => Point): CoarseMesh {
  const { data, dimension } = unit;
  const [nx, ny, nz] = counts.map((count, axis) => (axis < dimension ? count : 1)) as Point;
  const vertices: number[] = [];
  const cellVertices: number[] = [];
  const shapes: number[] = [];
  const indexOfPoint = new Map<string, number>();
  for (let copy = 0; copy < nx * ny * nz; copy++) {
    const corner = [copy % nx, Math.floor(copy / nx) % ny, Math.floor(copy / (nx * ny))];
    shapes.push(...data.shapes);
    for (const vertex of data.cellVertices) {
      const point = corner.map((start, axis) => {
        const inside = data.vertices[3 * vertex + axis]!;
        return start + (start % 2 === 0 ? inside : 1 - inside);
      }) as Point;
      const key = point.join();
      if (!indexOfPoint.has(key)) {
        indexOfPoint.set(key, indexOfPoint.size);
        vertices.push(...place(point));
      }
      cellVertices.push(indexOfPoint.get(key)!);
    }
  }
  return createMesh({
    vertices: Float64Array.from(vertices),
    shapes: Uint8Array.from(shapes),
    cellVertices: Int32Array.from(cellVertices),
  });
}
