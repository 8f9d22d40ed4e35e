import type { CoarseMesh } from './coarse-mesh.js';
import type { Geometry } from './geometry.js';
import { HighOrderGeometry } from './high-order.js';
import { SecondOrderGeometry } from './second-order.js';

/** The geometry that the cells' own nodes give. Undefined for cells of order 1. */
export function ownGeometry(mesh: CoarseMesh): Geometry | undefined {
  if (mesh.data.highOrder !== undefined) return new HighOrderGeometry(mesh);
  return mesh.data.midVertices && new SecondOrderGeometry(mesh);
}
