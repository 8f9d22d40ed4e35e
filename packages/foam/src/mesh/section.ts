// OpenFOAM has only 3D cells. A 2D case is one layer of them between two caps: patches of type empty or wedge. A 1D case
// is one row, with four caps. We refine the section through the middle, and extrude it again.
import { DisjointSets, dot, InputError } from '@coppice/scheme';
import { faceVector, placesByKey, rowOf, type PolyMesh } from './poly-mesh.js';

/**
 * The mesh in the dimensions that the solver solves. Each thin direction k has two caps, 2k behind and 2k + 1 in front.
 * Each vertex stands for a point on every sheet, where bit k of a sheet's number says which cap it lies on.
 */
export interface Section {
  readonly dimension: number;
  /** Unit vectors, one for each thin direction. */
  readonly directions: readonly Float64Array[];
  readonly vertices: Float64Array;
  /** By point. */
  readonly vertexOf: Int32Array;
  /** By vertex, then by sheet. On the axis of a wedge, both sheets have the same point. */
  readonly sheetPoints: Int32Array;
  /** By face: its cap, or -1. */
  readonly capOf: Int8Array;
}

function unit(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** From the caps of one cell: each direction is that of a pair of them. */
function thinDirections(mesh: PolyMesh, caps: Int32Array): Float64Array[] {
  let normals = Array.from(caps, (face) => unit(faceVector(mesh, face)));
  const directions: Float64Array[] = [];
  while (normals.length > 0) {
    const first = normals[0]!;
    const opposite = normals.reduce((best, each) => (dot(each, first) < dot(best, first) ? each : best));
    directions.push(unit(first.map((value, axis) => value - opposite[axis]!)));
    normals = normals.filter((each) => each !== first && each !== opposite);
  }
  return directions;
}

/** The cells of the faces on empty and wedge patches, and -1 for other faces. */
function cappedCells({ patches, owner }: PolyMesh): Int32Array {
  const cells = new Int32Array(owner.length).fill(-1);
  for (const { type, start, count } of patches)
    if (type === 'empty' || type === 'wedge') cells.set(owner.subarray(start, start + count), start);
  return cells;
}

function wholeMesh({ points, owner }: PolyMesh): Section {
  const same = new Int32Array(points.length / 3).map((_, point) => point);
  const capOf = new Int8Array(owner.length).fill(-1);
  return { dimension: 3, directions: [], vertices: points, vertexOf: same, sheetPoints: same, capOf };
}

/** Joins the points at the two ends of each edge that runs from a cap to the opposite one. */
function joinAcross({ faces, owner }: PolyMesh, capsOfPoint: Uint8Array): { vertexOf: Int32Array; count: number } {
  const joined = new DisjointSets(capsOfPoint.length);
  for (let face = 0; face < owner.length; face++) {
    for (let to = faces.starts[face + 1]!, at = faces.starts[face]!, before = to - 1; at < to; before = at++) {
      const a = faces.items[before]!;
      const b = faces.items[at]!;
      const change = capsOfPoint[a]! ^ capsOfPoint[b]!;
      if (change === 0b11 || change === 0b1100) joined.join(a, b);
    }
  }
  const vertexOf = new Int32Array(capsOfPoint.length).fill(-1);
  let count = 0;
  for (let point = 0; point < capsOfPoint.length; point++)
    if (capsOfPoint[point] !== 0)
      vertexOf[point] = joined.find(point) === point ? count++ : vertexOf[joined.find(point)]!;
  return { vertexOf, count };
}

/** The section of a mesh whose cells all have caps. Any other mesh is its own section. */
export function sectionOf(mesh: PolyMesh, source: string): Section {
  const { points, faces, cellCount } = mesh;
  const refuse = (cause: string): never => {
    throw new InputError(`${source}: ${cause}, so the case is neither 1D, 2D nor 3D. Run checkMesh.`);
  };
  const candidates = placesByKey(cappedCells(mesh), cellCount);
  const countOf = (cell: number): number => candidates.starts[cell + 1]! - candidates.starts[cell]!;
  let plainest = 0;
  for (let cell = 1; cell < cellCount; cell++) if (countOf(cell) < countOf(plainest)) plainest = cell;
  const capCount = countOf(plainest);
  if (capCount < 2) return wholeMesh(mesh);
  if (capCount !== 2 && capCount !== 4) refuse(`cell ${plainest} has ${capCount} faces on empty and wedge patches`);

  const directions = thinDirections(mesh, rowOf(candidates, plainest));
  const capOf = new Int8Array(mesh.owner.length).fill(-1);
  const [capsOfPoint, capsOfCell] = [new Uint8Array(points.length / 3), new Uint8Array(cellCount)];
  const normal = new Float64Array(3);
  for (const face of candidates.items) {
    const area = Math.sqrt(dot(faceVector(mesh, face, normal), normal));
    // An empty patch may also hold faces that are no caps, such as those on an axis.
    const k = directions.findIndex((direction) => Math.abs(dot(direction, normal)) > 0.75 * area);
    if (k < 0) continue;
    const cap = (capOf[face] = 2 * k + +(dot(directions[k]!, normal) > 0));
    capsOfCell[mesh.owner[face]!]! += 1 << cap;
    for (let at = faces.starts[face]!; at < faces.starts[face + 1]!; at++) capsOfPoint[faces.items[at]!]! |= 1 << cap;
  }
  const odd = capsOfCell.findIndex((caps) => caps !== (1 << capCount) - 1);
  if (odd >= 0) refuse(`the empty or wedge faces of cell ${odd} do not lie as those of cell ${plainest} do`);

  const { vertexOf, count } = joinAcross(mesh, capsOfPoint);
  const sheetCount = 1 << directions.length;
  const sheetPoints = new Int32Array(count * sheetCount).fill(-1);
  for (let sheet = 0; sheet < sheetCount; sheet++) {
    const needed = directions.reduce((caps, _, k) => caps | (1 << (2 * k + ((sheet >> k) & 1))), 0);
    capsOfPoint.forEach((caps, point) => {
      if ((caps & needed) === needed) sheetPoints[vertexOf[point]! * sheetCount + sheet] = point;
    });
  }
  if (sheetPoints.includes(-1)) refuse('the points of the front and the back do not pair up');
  const vertices = new Float64Array(3 * count);
  sheetPoints.forEach((point, at) => {
    const vertex = at >> directions.length;
    for (let axis = 0; axis < 3; axis++) vertices[3 * vertex + axis]! += points[3 * point + axis]! / sheetCount;
  });
  return { dimension: 3 - directions.length, directions, vertices, vertexOf, sheetPoints, capOf };
}
