import type { Cell, CellMesh, MeshData, Nodes } from '@coppice/kernel';
import { cornerSet, SHAPES, type Shape } from '@coppice/scheme';
import { boundsOf, diagonalOf, distance, FileCells, onAllRanks } from './file-cells.js';
import { PointIndex } from './point-index.js';

/** How far a file's point may lie from ours, which starts at this place of the array. */
export type Tolerance = (points: Float64Array, at: number) => number;

/** For a file whose coordinates are rounded to this share of their size, and may be off by `slack` besides. */
export function toleranceOf({ vertices }: MeshData, share: number, slack: number = 0): Tolerance {
  const least = slack + 0.01 * share * diagonalOf(boundsOf(vertices));
  return (points, at) =>
    least + share * (Math.abs(points[at]!) + Math.abs(points[at + 1]!) + Math.abs(points[at + 2]!));
}

/** By shape: the entities that carry the nodes of order 2, in the nodes' order. Those of order 1 come first. */
export const CARRIERS: readonly (readonly number[])[] = SHAPES.map(({ entities }) =>
  entities.flatMap(({ shape }, entity) => (['vertex', 'line', 'quad', 'hex'].includes(shape) ? [entity] : [])),
);

function entitiesByCorners({ entities }: Shape): Int8Array {
  const table = new Int8Array(256).fill(-1);
  entities.forEach(({ corners }, entity) => (table[cornerSet(corners)] = entity));
  return table;
}

/** By shape, and by a set of corners as bits: the entity that has just those, or -1. */
export const ENTITY_OF_CORNERS: readonly Int8Array[] = SHAPES.map(entitiesByCorners);

/** Which cell of a file each local cell is. */
export class CellMatch {
  constructor(
    readonly file: FileCells,
    readonly fileCells: Int32Array,
    /** By local cell: three bits for each corner, which give that corner's number in the file's cell. */
    private readonly turns: Int32Array,
  ) {}

  /** The file's vertex at each node of order 1 or 2; -1 where it has none, as in the faces of a 20-node hex. */
  verticesAt({ count, cellStarts, cellNodes }: Nodes): Int32Array {
    const vertices = new Int32Array(count).fill(-1);
    this.fileCells.forEach((fileCell, cell) => {
      const shape = this.file.data.shapes[fileCell]!;
      for (let first = cellStarts[cell]!, at = first; at < cellStarts[cell + 1]!; at++) {
        if (vertices[cellNodes[at]!]! >= 0) continue;
        const { corners } = SHAPES[shape]!.entities[CARRIERS[shape]![at - first]!]!;
        let mask = 0;
        for (let i = 0; i < corners.length; i++) mask |= 1 << ((this.turns[cell]! >> (3 * corners[i]!)) & 7);
        vertices[cellNodes[at]!] = this.file.vertexAt(fileCell, ENTITY_OF_CORNERS[shape]![mask]!);
      }
    });
    return vertices;
  }
}

/** How a cell's corners lie on those of a file's cell, as `CellMatch` keeps it; -1 if they do not. */
function turnOnto(cell: Cell, file: FileCells, fileCell: number, tolerance: Tolerance): number {
  if (file.data.shapes[fileCell] !== cell.shapeId) return -1;
  const { corners } = cell;
  const count = SHAPES[cell.shapeId]!.corners.length;
  let turn = 0;
  for (let corner = 0, taken = 0; corner < count; corner++) {
    let nearest = -1;
    let least = Infinity;
    // The corner of the same number is tried first, so that it wins where two coincide.
    for (let step = 0; step < count && least > 0; step++) {
      const other = (corner + step) % count;
      const gap = distance(corners, 3 * corner, file.data.vertices, 3 * file.vertexAt(fileCell, other));
      if ((taken >> other) & 1 || !(gap < least)) continue;
      nearest = other;
      least = gap;
    }
    if (nearest < 0 || least > tolerance(corners, 3 * corner)) return -1;
    taken |= 1 << nearest;
    turn |= nearest << (3 * corner);
  }
  return turn;
}

/** For cells whose partners in a file are known, by their global index. */
export function pairCells(cells: CellMesh, data: MeshData, partners: Int32Array): CellMatch {
  const file = new FileCells(data);
  const fileCells = partners.slice(cells.firstCell, cells.firstCell + cells.cellCount);
  const turns = new Int32Array(cells.cellCount);
  cells.forEachCell((cell) => (turns[cell.index] = turnOnto(cell, file, fileCells[cell.index]!, () => Infinity)));
  return new CellMatch(file, fileCells, turns);
}

/**
 * Pairs the cells with a file's by the places of their corners, whatever the numbering. `guess` names the file's cell
 * to try first for a local cell. Undefined unless the cells of all ranks have partners. Collective.
 */
export function matchCells(
  cells: CellMesh,
  data: MeshData,
  tolerance: Tolerance,
  guess: (cell: number) => number = (cell) => cells.firstCell + cell,
): CellMatch | undefined {
  const file = new FileCells(data);
  const [fileCells, turns] = [new Int32Array(cells.cellCount), new Int32Array(cells.cellCount)];
  const taken = new Uint8Array(file.count);
  let index: PointIndex | undefined;
  let fits = true;
  cells.forEachCell((cell) => {
    if (!fits) return;
    let found = guess(cell.index);
    let turn = taken[found] === 0 ? turnOnto(cell, file, found, tolerance) : -1;
    if (turn < 0) {
      found = (index ??= new PointIndex(file.centres(), taken)).nearest(cell.x, cell.y, cell.z, Infinity);
      turn = turnOnto(cell, file, found, tolerance);
    }
    fits = turn >= 0;
    taken[found] = 1;
    fileCells[cell.index] = found;
    turns[cell.index] = turn;
  });
  return onAllRanks(cells.communicator, fits) ? new CellMatch(file, fileCells, turns) : undefined;
}
