import type { CoarseMesh } from '../coarse-mesh.js';
import type { SmoothDescription } from '../geometry.js';
import { Skin } from './skin.js';
import { SmoothSurface } from './smooth-surface.js';
import type { Wall } from './wall.js';

/** The smooth surface through the vertices of a mesh's own boundary. */
export function smoothWall(mesh: CoarseMesh, description: SmoothDescription): Wall {
  const skin = new Skin(mesh, description.group, description.angle);
  const surface = new SmoothSurface(skin.facets, skin.isPlane ? skin.pieces.flatMap(({ edges }) => edges) : []);
  const curved = skin.pieces.filter(({ edges }) => edges.some((edge) => surface.isCurved(edge)));
  return { description, needsWholeMesh: true, masks: [skin.maskOf(curved)], project: (foot) => surface.place(foot) };
}
