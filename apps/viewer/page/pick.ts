import { Vector3, type Ray } from 'three';
import type { Surface } from '../src/engine/protocol.js';

/** The first cell that a ray meets, with the cells moved as `CellMaterial` moves them. */
export function pickCell(
  ray: Ray,
  { positions, centres, triangles, cells }: Surface,
  { shrink, spread, origin }: { shrink: number; spread: number; origin: Vector3 },
): number | undefined {
  const corners = [new Vector3(), new Vector3(), new Vector3()] as const;
  const [centre, hit] = [new Vector3(), new Vector3()];
  let nearest = Infinity;
  let found: number | undefined;
  for (let at = 0; at < triangles.length; at += 3) {
    centre.fromArray(centres, 3 * triangles[at]!);
    hit.subVectors(centre, origin);
    for (let i = 0; i < 3; i++) {
      corners[i]!.fromArray(positions, 3 * triangles[at + i]!)
        .lerp(centre, shrink)
        .addScaledVector(hit, spread);
    }
    if (ray.intersectTriangle(corners[0], corners[1], corners[2], false, hit) === null) continue;
    const distance = hit.distanceToSquared(ray.origin);
    if (distance >= nearest) continue;
    nearest = distance;
    found = cells[triangles[at]! >> 2];
  }
  return found;
}
