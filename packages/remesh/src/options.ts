import type { Communicator, MeshData } from '@coppice/kernel';
import type { NoteListener } from '@coppice/scheme';

/**
 * The sizes that a mesh should have. An array holds a size or a tensor for each vertex of the input. A function returns
 * the size at a point, or fills `tensor`. A tensor is its lower triangle by rows (xx, xy, yy, xz, yz, zz), and an
 * eigenvalue λ asks for edges of length 1/√λ along its eigenvector. Surfaces in space take 3D tensors.
 */
export type Metric = ArrayLike<number> | ((point: Float64Array, tensor: Float64Array) => number | void);

/** Options of `remesh`. */
export interface RemeshOptions {
  /** Groups whose cells, faces, edges or vertices stay as they are. */
  readonly keep?: readonly string[] | undefined;
  /** Faces that meet at more than this many degrees have a ridge between them. The default is 40. */
  readonly angle?: number | undefined;
  /** At most how often the mesh is improved once its sizes are about right. The default is 8. */
  readonly passes?: number | undefined;
  /** A metric that asks for more cells gets a `LimitError`. The default is 20 million. */
  readonly maxCells?: number | undefined;
  /** Called after each sweep over the mesh. The pass is 0 until the sizes are about right. */
  readonly onProgress?: ((progress: { pass: number; passes: number; cells: number }) => void) | undefined;
  /** Shares the work among ranks. Each gives the whole input and gets the whole result, which depends on their number. */
  readonly communicator?: Communicator | undefined;
  readonly onNote?: NoteListener | undefined;
}

/** How well the remeshed cells fit the metric. Kept cells do not count. */
export interface RemeshReport {
  readonly cells: number;
  readonly vertices: number;
  /** How many regular cells with edges of length 1 would fill the domain. */
  readonly idealCells: number;
  /** The fraction of the edges whose length in the metric is between 1/√2 and √2. */
  readonly unitEdges: number;
  /** Quality is 1 for a cell that is regular in the metric, and 0 for a flat one. */
  readonly leastQuality: number;
  readonly meanQuality: number;
  /** The fraction of the cells whose quality is above 0.8. */
  readonly goodCells: number;
}

/** What `remesh` gives. */
export interface Remeshed {
  /** Of first order, with the input's groups and periodic sides. */
  readonly mesh: MeshData;
  readonly report: RemeshReport;
  /** The metric's tensor at each vertex. */
  readonly metric: Float64Array;
  /** How many cells passed through untouched. They come first, in the input's order. */
  readonly keptCells: number;
  /** By vertex: the vertex of the input that it still is, or -1 if it is new or has moved. */
  readonly vertexOrigins: Int32Array;
  /** By cell: for a kept one its index in the input, and for another a cell of the input nearby, in the same regions. */
  readonly cellOrigins: Int32Array;
}
