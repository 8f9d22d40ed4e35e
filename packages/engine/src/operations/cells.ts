// What a solver reads of cells: their columns and faces.
import {
  centroids,
  inspectCells,
  SHAPES,
  type Cell,
  type CellMesh,
  type DirectionalMesh,
  type FaceTable,
  type NumberArray,
  type TransitionMesh,
} from '@coppice/facade';
import { Shaped, type Operation, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { aDirectionalMesh, cellsNeeding, handleOf, rows, someCells, someGhosts } from './objects.js';
import { flag, listOf, oneOf, optional, options, points, real, text } from './parameters.js';

function column<T extends NumberArray>(
  cells: CellMesh,
  Type: new (length: number) => T,
  of: (cell: Cell) => number,
): T {
  const values = new Type(cells.cellCount);
  cells.forEachCell((cell) => void (values[cell.index] = of(cell)));
  return values;
}

/** x, y, z of each cell's corners. Cells with fewer corners than others are padded with NaN. */
function corners(cells: CellMesh): Shaped {
  const width = cells.shapeIds().reduce((most, shape) => Math.max(most, SHAPES[shape]!.corners.length), 0);
  const values = new Float64Array(3 * width * cells.cellCount).fill(NaN);
  cells.forEachCell(({ index, shapeId, corners: own }) => {
    for (let i = 0; i < 3 * SHAPES[shapeId]!.corners.length; i++) values[3 * width * index + i] = own[i]!;
  });
  return new Shaped(values, [cells.cellCount, width, 3]);
}

/** An operation that gives so many bytes for each cell. */
const ofCells = (bytes: number, read: (cells: CellMesh) => Value): Operation =>
  operation({ cells: cellsNeeding(2 * bytes) }, ({ cells }) => read(cells));

const COLUMNS: Operations = {
  volumes: ofCells(8, (cells) => cells.volumes()),
  centres: ofCells(24, (cells) => rows(cells.centres(), 3)),
  centroids: ofCells(24, (cells) => rows(centroids(cells), 3)),
  corners: ofCells(192, corners),
  shapeIds: ofCells(1, (cells) => cells.shapeIds()),
  levels: ofCells(1, (cells) =>
    cells === cells.forest ? cells.forest.levels : column(cells, Uint8Array, ({ level }) => level),
  ),
  trees: ofCells(4, (cells) => column(cells, Int32Array, ({ tree }) => tree)),
  tags: ofCells(4, (cells) => column(cells, Int32Array, ({ tag }) => tag)),
  leafOfCell: ofCells(4, (cells) => column(cells, Int32Array, ({ leaf }) => leaf)),
  mirrored: ofCells(1, (cells) => column(cells, Uint8Array, ({ mirrored }) => Number(mirrored))),
  longestEdges: ofCells(8, (cells) => column(cells, Float64Array, ({ h }) => h)),
  scaledJacobians: ofCells(8, (cells) => column(cells, Float64Array, ({ scaledJacobian }) => scaledJacobian)),
  aspectRatios: ofCells(8, (cells) => column(cells, Float64Array, ({ aspectRatio }) => aspectRatio)),
  cellOffsets: ofCells(0, (cells) => cells.cellOffsets),
};

const FACE_SCALARS = ['cell', 'neighbour', 'area', 'cellFace', 'neighbourFace', 'orientation', 'part', 'tag'] as const;
const FACE_VECTORS = ['normal', 'centre', 'neighbourCentre'] as const;
const FACE_COLUMNS = [...FACE_SCALARS, ...FACE_VECTORS];

function faceColumn(table: FaceTable, name: (typeof FACE_COLUMNS)[number]): Value {
  return (FACE_VECTORS as readonly string[]).includes(name) ? rows(table[name], 3) : table[name];
}

const CELLS_AND_GHOSTS = { cells: cellsNeeding(250), ghosts: optional(someGhosts) };

export const CELL_OPERATIONS: Operations = {
  ...COLUMNS,
  firstCellOfLeaf: operation(
    { cells: handleOf<TransitionMesh | DirectionalMesh>('transition', 'directional') },
    ({ cells }) => cells.firstCellOfLeaf,
  ),
  halvings: operation({ cells: aDirectionalMesh }, ({ cells }) => rows(cells.halvings(), 3)),
  /** 1 for each cell that lies in the region of that name, or touches the boundary of that name. */
  cellsInGroup: operation({ cells: someCells, name: text }, ({ cells, name }) =>
    column(cells, Uint8Array, (cell) => Number(cell.inGroup(name))),
  ),
  inspectCells: operation({ cells: someCells, ...options({ order: oneOf(1, 2), serendipity: flag }) }, (args) =>
    inspectCells(args.cells, args),
  ),
  locate: operation({ cells: someCells, points, tolerance: optional(real) }, (args) => {
    const { cells, ranks, reference } = args.cells.locate(args.points, args);
    return { cells, ranks, reference: rows(reference, 3) };
  }),

  /** `count`, and the `columns` that are named, or all. */
  faceTable: operation({ ...CELLS_AND_GHOSTS, columns: optional(listOf(oneOf(...FACE_COLUMNS))) }, (args) => {
    const table = args.cells.faceTable(args.ghosts?.ghosts);
    const columns = (args.columns ?? FACE_COLUMNS).map((name) => [name, faceColumn(table, name)]);
    return { count: table.count, ...Object.fromEntries(columns) };
  }),
  /** The rows of the face table that are in the group of that name. A table's `tag` tells only of a face's first group. */
  facesInGroup: operation({ ...CELLS_AND_GHOSTS, name: text }, ({ cells, ghosts, name }) => {
    const found: number[] = [];
    let row = 0;
    cells.forEachFace((face) => {
      if (face.inGroup(name)) found.push(row);
      row++;
    }, ghosts?.ghosts);
    return Int32Array.from(found);
  }),
};
