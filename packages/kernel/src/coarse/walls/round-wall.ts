import type { CoarseMesh } from '../coarse-mesh.js';
import type { SurfaceDescription } from '../geometry.js';
import { Round, entitiesOn, withRadius } from '../round-surface.js';
import type { Wall } from './wall.js';

/** Of projections onto one surface after the other, for a point that lies on several. */
const MAX_ROUNDS = 100;

/** Some cylinders and spheres. */
export function roundWall(mesh: CoarseMesh, descriptions: readonly SurfaceDescription[]): Wall {
  const resolved = descriptions.map((surface) => withRadius(surface, mesh));
  const rounds = resolved.map((surface) => new Round(surface));
  const radii = new Float64Array(rounds.length);
  return {
    description: resolved.length === 1 ? resolved[0]! : resolved,
    masks: rounds.map((round) => entitiesOn(round, mesh)),
    project({ point, vertices, shares, count }, surfaces) {
      for (let i = 0; i < rounds.length; i++) {
        const { radius } = rounds[i]!.description;
        radii[i] = radius ?? 0;
        for (let corner = 0; radius === undefined && (surfaces >> i) & 1 && corner < count; corner++)
          radii[i]! += shares[corner]! * rounds[i]!.distance(mesh.data.vertices, 3 * vertices[corner]!);
      }
      for (let left = (surfaces & (surfaces - 1)) === 0 ? 1 : MAX_ROUNDS; left > 0; left--) {
        let moved = 0;
        for (let i = 0; i < rounds.length; i++)
          if ((surfaces >> i) & 1) moved += rounds[i]!.project(point, radii[i]!) / radii[i]!;
        if (moved < 1e-15) break;
      }
    },
  };
}
