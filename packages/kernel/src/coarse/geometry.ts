import type { CoarseMesh } from './coarse-mesh.js';

/** A built-in geometry as plain JSON. `geometryFrom` rebuilds it. */
export type GeometryDescription =
  | { readonly kind: 'straight' | 'second-order' | 'high-order' }
  | SurfaceDescription
  | readonly SurfaceDescription[]
  | SmoothDescription
  | FacetedDescription;

export interface SmoothDescription {
  readonly kind: 'smooth';
  readonly group?: string;
  readonly angle?: number;
}

export interface FacetedDescription extends Omit<SmoothDescription, 'kind'> {
  readonly kind: 'surface';
  /** x, y, z of each vertex, and three vertices to each triangle. */
  readonly vertices: readonly number[];
  readonly triangles: readonly number[];
}

export interface SurfaceDescription {
  readonly kind: 'cylinder' | 'sphere';
  /** A cylinder has an axis and a point on it, and a sphere has a centre. */
  readonly axis?: readonly number[];
  readonly point?: readonly number[];
  readonly centre?: readonly number[];
  readonly radius?: number;
  readonly group?: string;
}

/** Bends the trees of a mesh, so that new nodes land on the true boundary. */
export interface Geometry {
  /** Built-in geometries have one. */
  readonly description?: GeometryDescription;
  /** Whether a tree is bent at all; by default all are. Straight trees are faster. */
  bends?(tree: number): boolean;
  /**
   * Moves `point` from its place in the straight-sided tree to its true one. `reference` holds the same point in the
   * tree's reference coordinates. Trees that share a point must move it alike.
   */
  place(point: Float64Array, tree: number, reference: Float64Array): void;
}

/** A geometry that needs its mesh. The mesh binds it when it is made, and so does each part of a partitioned mesh. */
export interface GeometrySource {
  readonly description?: GeometryDescription;
  bind(mesh: CoarseMesh): Geometry;
}

/** A cylinder or a sphere. A list of them is a geometry too. */
export interface RoundSurface extends GeometrySource {
  readonly description: SurfaceDescription;
}

/** A function changes x, y, z of each point in place. False keeps even second-order cells straight. */
export type GeometryOption =
  Geometry | GeometrySource | readonly RoundSurface[] | ((point: Float64Array) => void) | false;
