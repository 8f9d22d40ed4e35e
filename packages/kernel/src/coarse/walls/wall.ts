import type { GeometryDescription } from '../geometry.js';

/** A point on a vertex, an edge or a face of the mesh. */
export interface Foot {
  readonly point: Float64Array;
  /** The entity's vertices, those of a quad in z-order, and their weights at the point. */
  readonly vertices: Int32Array;
  readonly shares: Float64Array;
  count: number;
}

/** The true shape of some faces of one mesh. */
export interface Wall {
  readonly description: GeometryDescription;
  /** For each of its surfaces: by tree, a bit for each entity that lies on it. */
  readonly masks: readonly Int32Array[];
  /** Whether a part of the mesh is too little to find it from. */
  readonly needsWholeMesh?: boolean;
  /** Moves a foot's point onto the surfaces whose bits are set. */
  project(foot: Foot, surfaces: number): void;
}
