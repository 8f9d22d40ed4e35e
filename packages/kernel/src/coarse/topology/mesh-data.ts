import { SHAPES, type Note } from '@coppice/scheme';

/** A named part of a mesh, as its file gives it. Groups may overlap. */
export interface GroupData {
  /** The file's name for it; a group that has only a number is named by that number. */
  readonly name: string;
  /** The file's positive number for it, if it has one. */
  readonly tag?: number;
  /** Of its members: the mesh's dimension for cells, one less for faces, 0 for vertices. */
  readonly dimension: number;
  /** Whether it is a region, whose members are cells. By default it is one if it has the mesh's dimension. */
  readonly ofCells?: boolean;
  /** Of a region: indices of cells. Otherwise the vertices of each member, one member after the other. */
  readonly members: Int32Array;
  /** For faces of a 3D mesh: the number of vertices of each member, 3 or 4. */
  readonly sizes?: Uint8Array;
  /**
   * Whether faces on the boundary keep the direction in which their vertices are listed. Otherwise they face outward.
   * Inner faces and edges always keep theirs.
   */
  readonly oriented?: boolean;
  /**
   * For each face, the cell that it belongs to and faces out of. Without these, or for -1, an inner face belongs to the
   * cell that its normal points out of.
   */
  readonly owners?: Int32Array;
  /** For a region of shells: the side of them that is meant. Their normals point to the positive one. */
  readonly side?: 'positive' | 'negative';
  /**
   * For a set of vertices: the edges, faces and cells between them whose new nodes join it. The default is 'all', with a
   * note if a set on the boundary takes in inner nodes.
   */
  readonly span?: 'all' | 'boundary' | 'none';
}

/** Whether the members of a group are cells, in a mesh of that dimension. */
export function isRegion(group: Pick<GroupData, 'dimension' | 'ofCells'>, meshDimension: number): boolean {
  return group.ofCells ?? group.dimension === meshDimension;
}

/** Named values, `components` to a cell or to a vertex. */
export interface DataArray {
  readonly name: string;
  readonly components: number;
  readonly values: Float64Array;
}

/** A coarse mesh as plain arrays. Readers give it, and `createMesh` takes it. */
export interface MeshData {
  /** Names the mesh in messages: usually its file. */
  readonly source?: string;
  /** x, y, z of each vertex. Unused vertices do no harm. */
  readonly vertices: Float64Array;
  /** The shape id of each cell. Shells and beams may stand beside solids, in any order. */
  readonly shapes: Uint8Array;
  /** The vertices of each cell in its shape's corner order, one cell after the other. Either handedness will do. */
  readonly cellVertices: Int32Array;
  /**
   * Whether the 2D and 1D cells are shells and beams, whose corner order gives their normal or direction, even if the
   * mesh is flat. Otherwise the cells of a flat mesh are all written facing one way.
   */
  readonly oriented?: boolean;
  /** The file's own numbers for the cells and the vertices, for messages. By default, their indices. */
  readonly cellLabels?: Float64Array;
  readonly vertexLabels?: Float64Array;
  readonly groups?: readonly GroupData[];
  /**
   * Second-order cells: per cell, for each entity of its shape after the corners, the vertex in the middle of that
   * entity, or -1 if there is none.
   */
  readonly midVertices?: Int32Array;
  /**
   * Cells of order 3 to 10, in place of `midVertices`. Per cell, the vertex at each point of its reference shape whose
   * coordinates are multiples of 1 / `order`, with x running fastest and z slowest; or -1 if there is none.
   */
  readonly highOrder?: { readonly order: number; readonly vertices: Int32Array };
  /** Per periodic map, pairs (vertex, its image). A boundary face is joined to the boundary face that is its image. */
  readonly periodic?: readonly Int32Array[];
  readonly cellData?: readonly DataArray[];
  readonly pointData?: readonly DataArray[];
  /** What the reader skipped or doubts. */
  readonly notes?: readonly Note[];
}

const DIMENSIONS = Uint8Array.from(SHAPES, ({ dimension }) => dimension);

/** The highest dimension of any cell. */
export function dimensionOf({ shapes }: Pick<MeshData, 'shapes'>): number {
  let highest = 0;
  for (let cell = 0; cell < shapes.length && highest < 3; cell++)
    highest = Math.max(highest, DIMENSIONS[shapes[cell]!] ?? 0);
  return highest;
}
