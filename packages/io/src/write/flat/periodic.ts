import { faceCornerMap, periodicSideIn } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { sumCounts } from '../collectives.js';
import { faceShapeOf, nodeAmid, nodeCarriers } from './corner-orders.js';
import type { FlatMesh } from './flat-mesh.js';
import { settleRows, type PointRow } from './point-rows.js';

/** The points that one periodic map of the coarse mesh joins. */
export interface PointMap {
  /** Its place among the coarse mesh's maps. */
  readonly index: number;
  /** This rank's pairs (point, image); `before` and `total` count those of the lower and of all ranks. */
  readonly pairs: readonly PointRow[];
  readonly before: number;
  readonly total: number;
  /** Undefined if the map does more than shift. */
  readonly translation: readonly number[] | undefined;
}

/** Rows (point, image, map), from the faces that periodic maps join. No face may hang. */
function findPairs(mesh: FlatMesh): PointRow[] {
  const { cells } = mesh;
  const sideOf = periodicSideIn(cells.mesh);
  const sides = new Map<number, number>();
  cells.forEachBoundaryFace((face) => void sides.set(8 * face.cell + face.cellFace, sideOf(face)));
  const ghosts = cells.ghosts();
  const width = mesh.middles === 'none' ? 8 : 27;
  const points = new Float64Array(width * (mesh.count + ghosts.count));
  for (let cell = 0; cell < mesh.count; cell++)
    for (let i = 0; i < mesh.nodeCount(mesh.shapeAt(cell)); i++) points[width * cell + i] = mesh.pointOf(cell, i);
  ghosts.exchange(points);
  const rows: PointRow[] = [];
  cells.forEachFace((face) => {
    if (!face.periodic) return;
    const { cell, cellFace, neighbour, neighbourFace } = face;
    const side = sides.get(8 * cell + cellFace) ?? sides.get(8 * neighbour + neighbourFace)! ^ 1;
    const [shape, otherShape] = [face.cellSide().shapeId, face.neighbourSide().shapeId];
    const [own, other] = [SHAPES[shape]!.faces[cellFace]!, SHAPES[otherShape]!.faces[neighbourFace]!];
    const met = faceCornerMap(own.length, face.orientation);
    const { id } = faceShapeOf(own);
    nodeCarriers()
      [id]!.slice(0, mesh.nodeCount(id))
      .forEach(({ corners }) => {
        const a =
          points[
            width * cell +
              nodeAmid(
                shape,
                corners.map((i) => own[i]!),
              )
          ]!;
        const b =
          points[
            width * neighbour +
              nodeAmid(
                otherShape,
                corners.map((i) => other[met[i]!]!),
              )
          ]!;
        rows.push(side % 2 === 0 ? [a, b, side >> 1] : [b, a, side >> 1]);
      });
  }, ghosts);
  return rows;
}

function translationOf(mesh: FlatMesh, pairs: Int32Array): number[] | undefined {
  const { vertices } = mesh.cells.mesh.data;
  const bounds = new Float64Array(6).fill(Infinity);
  for (let at = 0; at < pairs.length; at += 2) {
    for (let axis = 0; axis < 3; axis++) {
      const step = vertices[3 * pairs[at + 1]! + axis]! - vertices[3 * pairs[at]! + axis]!;
      bounds[axis] = Math.min(bounds[axis]!, step);
      bounds[3 + axis] = Math.min(bounds[3 + axis]!, -step);
    }
  }
  const least = mesh.communicator.allReduce(bounds, 'min');
  const step = Array.from(least.subarray(0, 3));
  return step.every((low, axis) => -least[3 + axis]! - low <= 1e-9 * Math.hypot(...step)) ? step : undefined;
}

/** The periodic maps that join any faces. Collective. */
export function pointMaps(mesh: FlatMesh): PointMap[] {
  const { periodic, data } = mesh.cells.mesh;
  if (!periodic) return [];
  const rows = settleRows(mesh, findPairs(mesh));
  const maps = data.periodic!.map((vertices, index) => {
    const pairs = rows.filter((row) => row[2] === index);
    const { before, total } = sumCounts(mesh.communicator, [pairs.length]);
    return { index, pairs, before: before[0]!, total: total[0]!, translation: translationOf(mesh, vertices) };
  });
  return maps.filter(({ total }) => total > 0);
}
