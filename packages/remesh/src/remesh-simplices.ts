import { InputError } from '@coppice/scheme';
import { addCell, runEngine } from './engine/engine.js';
import { WorkMesh } from './engine/work-mesh.js';
import type { Metric, RemeshOptions, RemeshReport } from './options.js';

/** Triangles in the plane, tets in space, or pentatopes in four dimensions. */
export interface SimplexMesh<Reals = ArrayLike<number>, Integers = ArrayLike<number>> {
  readonly dimension: number;
  /** `dimension` coordinates for each vertex. */
  readonly vertices: Reals;
  /** `dimension` + 1 vertices for each cell. Either handedness will do, and results have positive volumes. */
  readonly cells: Integers;
  /** A whole number for each cell. The boundaries between different ones stay. */
  readonly regions?: Integers;
}

/** Remeshes plain arrays, in up to four dimensions. In 4D the boundary stays exactly as it is, with every kink. */
export function remeshSimplices(
  input: SimplexMesh,
  metric: Metric,
  options: Omit<RemeshOptions, 'keep' | 'onNote'> = {},
): {
  readonly mesh: SimplexMesh<Float64Array, Int32Array>;
  readonly report: RemeshReport;
  readonly metric: Float64Array;
} {
  const { dimension, vertices, regions } = input;
  if (![2, 3, 4].includes(dimension)) throw new InputError(`The mesh has the dimension ${dimension}. Give 2, 3 or 4.`);
  const size = dimension + 1;
  const count = input.cells.length / size;
  if (
    vertices.length % dimension !== 0 ||
    !Number.isInteger(count) ||
    count === 0 ||
    (regions?.length ?? count) !== count
  )
    throw new InputError(
      `The mesh has ${vertices.length} coordinates, ${input.cells.length} corners and ${regions?.length ?? 'no'} regions. ` +
        `Give ${dimension} coordinates for each vertex, and ${size} corners and at most one region for each cell.`,
    );
  const mesh = new WorkMesh(dimension, dimension, Float64Array.from(vertices), count);
  const bad = mesh.points.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new InputError(
      `Vertex ${Math.floor(bad / dimension)} has the coordinate ${vertices[bad]}. Give finite ones.`,
    );
  const corners = new Int32Array(size);
  for (let cell = 0; cell < count; cell++) {
    for (let i = 0; i < size; i++) {
      const vertex = input.cells[cell * size + i]!;
      if ((corners[i] = vertex) < 0 || corners[i] !== vertex || vertex >= mesh.vertexCount)
        throw new InputError(`Cell ${cell} has the vertex ${vertex}. Give indices from 0 to ${mesh.vertexCount - 1}.`);
    }
    if (!addCell(mesh, corners)) throw new InputError(`Cell ${cell} has no volume. Mend the mesh before remeshing it.`);
  }
  const report = runEngine(
    mesh,
    {
      source: 'mesh',
      frozenEdges: 0,
      labelOf: (k, cell) => (k === dimension ? (regions?.[cell] ?? 0) : 0),
      isBent: () => false,
      cellLabel: (cell) => cell,
      vertexLabel: (vertex) => vertex,
    },
    metric,
    options,
  );
  const { cells, vertexCount } = mesh;
  return {
    mesh: {
      dimension,
      vertices: mesh.points.slice(0, dimension * vertexCount),
      cells: new Int32Array(size * cells.count).map(
        (_, at) => cells.corners[(Math.floor(at / size) << cells.shift) + (at % size)]!,
      ),
      ...(regions && { regions: cells.source.slice(0, cells.count).map((source) => regions[source]!) }),
    },
    report,
    metric: mesh.tensors.slice(0, mesh.tensorSize * vertexCount),
  };
}
