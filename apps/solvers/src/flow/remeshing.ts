import {
  createMesh,
  geometryFrom,
  InputError,
  SHAPES,
  smooth,
  type CoarseMesh,
  type Communicator,
} from '@coppice/facade';
import { buildMetric, remesh, type MetricOptions } from '@coppice/remesh';
import { withSchemes, type SharedOptions } from '../common/options.js';
import type { Flow } from './flow.js';
import { valuesAt } from './measure.js';

/** Finite volumes lose accuracy on triangles that are stretched further, or whose sizes change faster. */
const SIZES = { maxAspect: 4, gradation: 1.2 };
/** More passes take longer than the flow does, and gain it nothing. */
const PASSES = 3;

/** Makes new coarse meshes for a flow on their uniform forests. All ranks hold each whole. Methods are collective. */
export class Remesher {
  constructor(
    private readonly communicator: Communicator,
    private readonly level: number,
    private readonly shared: SharedOptions,
  ) {}

  /** The mesh itself if its forest has this many cells, and else a finer one like it. */
  start(mesh: CoarseMesh, leastCells: number): CoarseMesh {
    const simplex = mesh.dimension === 2 ? 'triangle' : 'tet';
    if (!mesh.data.shapes.some((shape) => SHAPES[shape]!.name === simplex))
      throw new InputError(`--remesh needs ${simplex}s, and ${mesh.data.source ?? 'the mesh'} has none.`);
    return mesh.treeCount >= this.treesFor(leastCells, mesh) ? mesh : this.remade(mesh, leastCells, {});
  }

  /** A mesh that evens out the errors along its edges, of all unknowns together (Sari et al. 2018). */
  next(flow: Flow, targetCells: number): CoarseMesh {
    const { mesh } = flow.grid.cells;
    const fields = flow.solution().map((field) => {
      // A vertex that no cell has may lie anywhere.
      const values = valuesAt(flow.grid, field, mesh.data.vertices).map((value) => value || 0);
      return { name: field.name, components: field.components, values };
    });
    return this.remade(mesh, targetCells, { ...SIZES, fields, criterion: 'edges' });
  }

  private treesFor(cells: number, { dimension }: CoarseMesh): number {
    return Math.ceil(cells / 2 ** (dimension * this.level));
  }

  private remade(mesh: CoarseMesh, cells: number, sizes: MetricOptions): CoarseMesh {
    const options = { communicator: this.communicator, onNote: this.shared.onNote };
    const metric = buildMetric(mesh, { ...sizes, ...options, targetCells: this.treesFor(cells, mesh) });
    const { mesh: data } = remesh(mesh, metric, { ...options, passes: PASSES });
    const description = mesh.geometry?.description;
    // The new cells have no middle nodes, so a smooth surface through their vertices stands in for those.
    const isOfNodes = description !== undefined && 'kind' in description && description.kind.endsWith('-order');
    const geometry = isOfNodes ? smooth() : description && geometryFrom(description);
    return withSchemes(createMesh(data, { ...(geometry && { geometry }) }), this.shared);
  }
}
