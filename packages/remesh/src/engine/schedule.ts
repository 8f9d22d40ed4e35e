import type { Limits } from './operations.js';
import type { Sweeps } from './sweeps.js';
import { SPLIT, type WorkMesh } from './work-mesh.js';

/** Each round about halves or doubles the sizes. */
const MAX_ROUNDS = 100;

/** Brings the sizes about right, and then improves the mesh in some passes. */
export function runSchedule(mesh: WorkMesh, sweeps: Sweeps, passes: number, onProgress: (pass: number) => void): void {
  const fullness = (quality: number): number => quality ** (mesh.top / 2);
  const limits = (shortest: number, longest: number, quality: number, keeps: number): Limits => ({
    shortest,
    longest,
    floor: fullness(quality),
    keeps,
  });
  const better = 1.001;

  let renumbered = mesh.vertexCount;
  mesh.renumber();
  // Long edges go first, all over the mesh, as if the metric grew finer step by step. Splitting short ones beside them
  // would make cells that must be collapsed again.
  let scale = sweeps.longestEdge() / 1.7;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (scale > 1) sweeps.wake(SPLIT);
    scale = Math.max(1, scale / 1.4);
    let changes = sweeps.split(1.7 * scale, limits(0.5, 0, 0.1, 0.3), limits(0.5, 0, 0.4, 1));
    changes += sweeps.collapse(0.65, limits(0, 1.9 * scale, 0.2, 0.5), limits(0.6, 2, 0.4, 1));
    sweeps.swap(fullness(0.5), limits(0.5, 2 * scale, 2, better));
    sweeps.smooth(fullness(0.5), 0);
    if (mesh.vertexCount > 1.3 * renumbered) {
      mesh.renumber();
      renumbered = mesh.vertexCount;
    }
    onProgress(0);
    if (scale === 1 && changes < 0.02 * mesh.vertexCount) break;
  }

  for (let pass = 1; pass <= passes; pass++) {
    const late = Math.min(1, (pass - 1) / Math.max(1, passes * 0.5));
    const between = (early: number, last: number): number => early + late * (last - early);
    mesh.renumber();
    sweeps.wake();
    const rescue = limits(0.71, 1.41, 0.65, 1);
    sweeps.collapse(between(0.7, 0.707), limits(0, between(1.8, 1.6), between(0.3, 0.45), 1), rescue);
    sweeps.split(between(1.6, 1.42), limits(between(0.55, 0.6), 0, between(0.3, 0.45), between(0.5, 1)), rescue);
    for (let i = 0; i < 2; i++) {
      sweeps.swap(fullness(0.8), limits(between(0.6, 0.68), between(1.7, 1.48), 2, better));
      sweeps.smooth(2, between(30, 100));
    }
    for (let i = 0; i < 2; i++) {
      sweeps.mend(fullness(0.55), limits(0.45, 1.9, 2, 1.02));
      sweeps.smooth(fullness(0.7), between(30, 100));
    }
    onProgress(pass);
  }
  mesh.renumber();
}
