import type { CellField } from '@coppice/fields';
import { SHAPES } from '@coppice/scheme';
import { checkFraction, isMixed } from './checks.js';
import { FRAME, writeDuals, writeFrame } from './frames.js';
import { PLANE, findPlanes, normalise } from './planes.js';

/** This rank's pieces of a liquid's surface: a segment in each quad that holds both fluids, or a polygon in each hex. */
export interface FreeSurface {
  /** The cell of each piece, ascending. */
  readonly cells: Int32Array;
  /** x, y, z of each piece's unit normal, which points out of the liquid. */
  readonly normals: Float64Array;
  /** Piece i has the points `starts[i]` up to `starts[i + 1]`. A polygon's go round it. */
  readonly starts: Int32Array;
  /** x, y, z of each point. */
  readonly points: Float64Array;
}

/** Where a plane crosses the edges of a cell: the two corners, and the share of the way from the first. */
type Crossing = readonly [from: number, to: number, share: number];

function findCrossings(shapeId: number, plane: Float64Array): Crossing[] {
  const { edges, faces, dimension } = SHAPES[shapeId]!;
  const height = (corner: number): number =>
    plane[0]! * ((corner & 1) - 0.5) +
    plane[1]! * (((corner >> 1) & 1) - 0.5) +
    plane[2]! * ((corner >> 2) - 0.5) -
    plane[3]!;
  const open: Crossing[] = [];
  for (const [from, to] of edges as [number, number][])
    if (height(from) < 0 !== height(to) < 0) open.push([from, to, height(from) / (height(from) - height(to))]);
  if (dimension === 2) return open;
  // A plane crosses two edges of a face or none, so the way round goes from face to face.
  const ring = open.splice(0, 1);
  while (open.length > 0) {
    const [a, b] = ring.at(-1)!;
    const next = open.findIndex(([c, d]) =>
      faces.some((face) => [a, b, c, d].every((corner) => face.includes(corner))),
    );
    ring.push(...open.splice(next, 1));
  }
  return ring;
}

/** The planes that `advectFraction` works with, as pieces of surface to draw or to measure. Collective. */
export function reconstructSurface(fraction: CellField): FreeSurface {
  const forest = checkFraction(fraction);
  const { dimension } = forest.mesh;
  const planes = findPlanes(forest, fraction.values, new Float64Array(PLANE * forest.cellCount));
  const [cells, normals, starts, points]: [number[], number[], number[], number[]] = [[], [], [0], []];
  const [frame, duals, normal] = [new Float64Array(FRAME), new Float64Array(9), new Float64Array(3)];
  forest.forEachCell((cell) => {
    if (!isMixed(fraction.values[cell.index]!)) return;
    const { index, corners, shapeId } = cell;
    const plane = planes.subarray(PLANE * index, PLANE * (index + 1));
    for (const [from, to, share] of findCrossings(shapeId, plane))
      for (let i = 0; i < 3; i++) points.push((1 - share) * corners[3 * from + i]! + share * corners[3 * to + i]!);
    writeFrame(corners, 0, dimension, frame, 0);
    writeDuals(frame, 0, dimension, duals);
    for (let i = 0; i < 3; i++)
      normal[i] = plane[0]! * duals[i]! + plane[1]! * duals[3 + i]! + plane[2]! * duals[6 + i]!;
    normalise(normal, 0);
    normals.push(...normal);
    cells.push(index);
    starts.push(points.length / 3);
  });
  return {
    cells: Int32Array.from(cells),
    normals: Float64Array.from(normals),
    starts: Int32Array.from(starts),
    points: Float64Array.from(points),
  };
}
