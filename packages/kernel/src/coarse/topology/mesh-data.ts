import type { Note } from '@coppice/scheme';

/** A named part of a mesh, as its file gives it. Groups may overlap. */
export interface GroupData {
  /** The file's name for it; a group that has only a number is named by that number. */
  readonly name: string;
  /** The file's positive number for it, if it has one. */
  readonly tag?: number;
  /** Of its members: the mesh's dimension for cells, one less for faces, 0 for vertices. */
  readonly dimension: number;
  /** At the mesh's dimension: indices of cells. Below it: the vertices of each member, one member after the other. */
  readonly members: Int32Array;
  /** For faces of a 3D mesh: the number of vertices of each member, 3 or 4. Their order does not matter. */
  readonly sizes?: Uint8Array;
}

/** Named values, `components` to a cell or to a vertex. */
export interface DataArray {
  readonly name: string;
  readonly components: number;
  readonly values: Float64Array;
}

/** A coarse mesh as plain arrays. Readers give it, and `createMesh` takes it. All cells have one dimension. */
export interface MeshData {
  /** Names the mesh in messages: usually its file. */
  readonly source?: string;
  /** x, y, z of each vertex. Unused vertices do no harm. */
  readonly vertices: Float64Array;
  /** The shape id of each cell. */
  readonly shapes: Uint8Array;
  /** The vertices of each cell in its shape's corner order, one cell after the other. Either handedness will do. */
  readonly cellVertices: Int32Array;
  /** The file's own numbers for the cells and the vertices, for messages. By default, their indices. */
  readonly cellLabels?: Float64Array;
  readonly vertexLabels?: Float64Array;
  readonly groups?: readonly GroupData[];
  /**
   * Second-order cells: per cell, for each entity of its shape after the corners, the vertex in the middle of that
   * entity, or -1 if there is none.
   */
  readonly midVertices?: Int32Array;
  /** Per periodic map, pairs (vertex, its image). A boundary face is joined to the boundary face that is its image. */
  readonly periodic?: readonly Int32Array[];
  readonly cellData?: readonly DataArray[];
  readonly pointData?: readonly DataArray[];
  /** What the reader skipped or doubts. */
  readonly notes?: readonly Note[];
}
