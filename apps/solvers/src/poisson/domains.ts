import { InputError, SHAPES, createMesh, type CoarseMesh, type MeshData, type ShapeName } from '@coppice/facade';
import { CELL_SHAPES, type CellShape } from './settings.js';

/** The unit square with four triangles on the left and two quads on the right. Its sides are named as in `square:quad`. */
function hybridSquare(): CoarseMesh {
  const vertices = [0, 0.5, 1].flatMap((y) => [0, 0.5, 1].map((x) => [x, y, 0]));
  const cells = [0, 3].flatMap((v): { shape: ShapeName; vertices: number[] }[] => [
    { shape: 'triangle', vertices: [v, v + 1, v + 4] },
    { shape: 'triangle', vertices: [v, v + 4, v + 3] },
    { shape: 'quad', vertices: [v + 1, v + 2, v + 4, v + 5] },
  ]);
  const sides = { xmin: [0, 3, 3, 6], xmax: [2, 5, 5, 8], ymin: [0, 1, 1, 2], ymax: [6, 7, 7, 8] };
  const groups = Object.entries(sides).map(([name, ends]) => ({ name, dimension: 1, members: Int32Array.from(ends) }));
  return createMesh({ ...createMesh({ vertices, cells }).data, groups });
}

/** The unit square or cube, by default as one quad or hex. */
export function unitBox(dimension: 2 | 3, shape: CellShape = dimension === 2 ? 'quad' : 'hex'): CoarseMesh {
  const fitting = CELL_SHAPES.filter(
    (each) => (SHAPES.find(({ name }) => name === each)?.dimension ?? dimension) === dimension,
  );
  if (!fitting.includes(shape)) {
    throw new InputError(
      `This case is ${dimension}D, so --shape must be one of ${fitting.join(', ')}, not "${shape}".`,
    );
  }
  if (dimension === 3) return createMesh(`cube:${shape}`);
  return shape === 'hybrid' ? hybridSquare() : createMesh(`square:${shape}`);
}

/**
 * Mirror images of a unit box in some quadrants or octants, each given by its signs, such as '-+'. Mirror images
 * always fit together. They stay apart at the points where `isCut` holds.
 */
export function mirrorImages(
  box: MeshData,
  sectors: readonly string[],
  isCut: (point: readonly number[]) => boolean = () => false,
): CoarseMesh {
  const numbers = new Map<string, number>();
  const vertices: number[] = [];
  const cellVertices = sectors.flatMap((signs) =>
    Array.from(box.cellVertices, (vertex) => {
      const point = [0, 1, 2].map((axis) => (signs[axis] === '-' ? -1 : 1) * box.vertices[3 * vertex + axis]! + 0);
      const key = `${point} ${isCut(point) ? signs : ''}`;
      if (!numbers.has(key)) numbers.set(key, vertices.push(...point) / 3 - 1);
      return numbers.get(key)!;
    }),
  );
  return createMesh({
    vertices: Float64Array.from(vertices),
    shapes: Uint8Array.from(sectors.flatMap(() => [...box.shapes])),
    cellVertices: Int32Array.from(cellVertices),
  });
}
