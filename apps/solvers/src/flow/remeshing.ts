import { createMesh, geometryFrom, InputError, SHAPES, type CoarseMesh, type Communicator } from '@coppice/facade';
import { buildMetric, remesh, type MetricOptions } from '@coppice/remesh';
import type { SharedOptions } from '../common/options.js';
import type { Flow } from './flow.js';
import { linearFit } from './measure.js';

/** Finite volumes lose accuracy on triangles that are stretched further, or whose sizes change faster. */
const SIZES = { maxAspect: 4, gradation: 1.2 };

/** Makes new meshes for a flow whose cells are the trees. All ranks hold each mesh whole. Methods are collective. */
export class Remesher {
  private readonly options: { communicator: Communicator; onNote: SharedOptions['onNote'] };

  constructor(
    communicator: Communicator,
    private readonly shared: SharedOptions,
  ) {
    this.options = { communicator, onNote: shared.onNote };
  }

  /** The mesh itself if it has this many cells, and else a finer one like it. */
  start(mesh: CoarseMesh, leastCells: number): CoarseMesh {
    const simplex = mesh.dimension === 2 ? 'triangle' : 'tet';
    if (!mesh.data.shapes.some((shape) => SHAPES[shape]!.name === simplex))
      throw new InputError(`--remesh needs ${simplex}s, and ${mesh.data.source ?? 'the mesh'} has none.`);
    return mesh.treeCount >= leastCells ? mesh : this.remade(mesh, { targetCells: leastCells });
  }

  /** A mesh that evens out the errors along its edges, of all unknowns together (Sari et al. 2018). */
  next(flow: Flow, targetCells: number): CoarseMesh {
    const fields = vertexValues(flow);
    return this.remade(flow.grid.cells.mesh, { ...SIZES, fields, criterion: 'edges', targetCells });
  }

  private remade(mesh: CoarseMesh, sizes: MetricOptions): CoarseMesh {
    const { mesh: data } = remesh(mesh, buildMetric(mesh, { ...sizes, ...this.options }), this.options);
    const description = mesh.geometry?.description;
    const isOfNodes = description !== undefined && 'kind' in description && description.kind.endsWith('-order');
    return createMesh(data, {
      plugins: this.shared.plugins?.modules ?? [],
      ...(description && !isOfNodes && { geometry: geometryFrom(description) }),
    });
  }
}

/** Each unknown at each vertex: the mean of the linear fits of the cells round it. */
function vertexValues(flow: Flow): MetricOptions['fields'] {
  const { cells } = flow.grid;
  const { vertices, shapes, cellVertices } = cells.mesh.data;
  const unknowns = [...flow.velocity, flow.pressure, ...flow.temperature];
  const fit = linearFit(flow.grid, flow.field('flow', unknowns));
  const count = vertices.length / 3;
  const own = new Float64Array((unknowns.length + 1) * count);
  for (let tree = 0, at = 0; tree < cells.firstCell + cells.cellCount; tree++) {
    for (const end = at + SHAPES[shapes[tree]!]!.corners.length; at < end; at++) {
      if (tree < cells.firstCell) continue;
      const vertex = cellVertices[at]!;
      own[vertex]!++;
      for (let i = 0; i < unknowns.length; i++)
        own[(i + 1) * count + vertex]! += fit(tree - cells.firstCell, i, vertices, vertex);
    }
  }
  const sums = cells.communicator.allReduce(own, 'sum');
  const means = (i: number): Float64Array =>
    sums.slice((i + 1) * count, (i + 2) * count).map((sum, vertex) => sum / (sums[vertex] || 1));
  const { dimension } = flow.grid;
  const parts = flow.velocity.map((_, axis) => means(axis));
  const velocity = new Float64Array(dimension * count).map((_, i) => parts[i % dimension]![Math.floor(i / dimension)]!);
  return [
    { name: 'velocity', components: dimension, values: velocity },
    { name: 'pressure', components: 1, values: means(dimension) },
    ...flow.temperature.map(() => ({ name: 'temperature', components: 1, values: means(dimension + 1) })),
  ];
}
