// The order and the limits of the sweeps. It follows Caplan's (2019) in kind. The numbers were tuned on his benchmarks
// and on those of the Unstructured Grid Adaptation Working Group.
import type { Limits } from './operations.js';
import type { Parts } from './parts.js';
import type { Sweeps } from './sweeps.js';
import { SPLIT, type WorkMesh } from './work-mesh.js';

/** The most rounds of `resize`: in all; of those that go back to longer edges; of those that barely change the count. */
const MAX_ROUNDS = 160;
const MAX_RESTARTS = 12;
const MAX_IDLE_ROUNDS = 4;
/** Sizes are about right when the edges are between these lengths. */
const ROUGHLY_SHORT = 0.65;
const ROUGHLY_LONG = 1.7;
/** The count of cells is steered only when it is farther than this from the ideal. */
const COUNT_TOLERANCE = 0.04;

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

export class Schedule {
  constructor(
    private readonly mesh: WorkMesh,
    private readonly sweeps: Sweeps,
    private readonly parts: Parts,
    private readonly onProgress: (pass: number) => void,
  ) {}

  /**
   * Brings the sizes about right, and tells whether they were so already. Long edges go first all over the mesh, as if
   * the metric grew finer step by step: splitting shorter ones beside them makes cells that must be collapsed again.
   */
  resize(): boolean {
    const { mesh, sweeps } = this;
    const rough = this.fullness(0.5);
    mesh.renumber();
    let renumbered = mesh.vertexCount;
    const lengths = sweeps.surveyEdges();
    let scale = lengths.longest / ROUGHLY_LONG;
    for (let round = 0, restarts = 0, idle = 0; round < MAX_ROUNDS && idle < MAX_IDLE_ROUNDS; round++) {
      const before = mesh.cells.count;
      if (scale > 1) sweeps.wake(SPLIT);
      scale = Math.max(1, scale / 1.4);
      const rescue = this.limits(0.6, 2, 0.4, 1);
      const changes = this.parts.run(() => {
        const count =
          sweeps.split(ROUGHLY_LONG * scale, this.limits(0.5, 0, 0.1, 0.3), this.limits(0.5, 0, 0.4, 1)) +
          sweeps.collapse(ROUGHLY_SHORT, this.limits(0, 1.9 * scale, 0.2, 0.5), rescue);
        sweeps.swap(rough, this.limits(0.5, 2 * scale, 0.5, 1, 0.999));
        sweeps.smooth(rough, 0);
        return count;
      });
      // New vertices may have found a thin layer that the old ones missed.
      const found = this.parts.largest(sweeps.longestSplit) / ROUGHLY_LONG;
      if (found > 2 * scale && restarts++ < MAX_RESTARTS) scale = found;
      if (scale === 1 && Math.abs(mesh.cells.count / before - 1) < 0.02) idle++;
      if (mesh.vertexCount > 1.3 * renumbered || mesh.cells.count < 0.5 * mesh.cells.end) {
        mesh.renumber();
        renumbered = mesh.vertexCount;
      }
      this.onProgress(0);
      if (scale === 1 && changes < 0.04 * mesh.vertexCount) break;
    }
    return lengths.unit > 0.95;
  }

  /**
   * Makes at most so many passes. Their limits start loose, which lets the mesh out of poor arrangements, and tighten
   * over the first half (Tremblay 2007). A mesh that `fits` already starts with the tight ones.
   */
  improve(passes: number, idealCells: number, fits: boolean): void {
    const { mesh, sweeps } = this;
    const swapping = this.fullness(0.8);
    // Steers the count of cells by shifting the limits on length: above 0 it favours collapses, and below 0 splits.
    let crowding = mesh.top === 2 ? -0.04 : 0;
    let before = -1;
    for (let pass = 1; pass <= passes; pass++) {
      const late = fits || passes === 1 ? 1 : Math.min(1, (pass - 1) / Math.floor(passes / 2));
      const ramp = (early: number, last: number): number => early + late * (last - early);
      const surplus = Math.log(mesh.cells.count / idealCells);
      const isSteered = (pass > 1 || fits) && Math.abs(surplus) > COUNT_TOLERANCE;
      const wanted = clamp(crowding + (isSteered ? (0.7 * surplus) / mesh.top : 0), -0.1, 0.08);
      if (pass <= 2 && !fits && !this.parts.areShared) mesh.renumber();
      if (late !== before || wanted !== crowding) sweeps.wake();
      [before, crowding] = [late, wanted];

      const rescue = this.limits(0.71, 1.41, 0.65, 1, 2);
      const tension = ramp(10, 40) * (mesh.top === 4 ? 3 : 1);
      const short = Math.max(ramp(0.75, 0.74) * (1 + crowding), 0.707);
      const long = ramp(1.6, 1.47) * (1 + Math.min(crowding, 0.02));
      const changes = this.parts.run(() => {
        let count = sweeps.collapse(short, this.limits(0, ramp(1.8, 1.6), ramp(0.3, 0.45), 1), rescue);
        count += sweeps.split(long, this.limits(ramp(0.55, 0.6), 0, ramp(0.3, 0.45), ramp(0.5, 1)), rescue);
        for (let i = 0; i < 2; i++) {
          count += sweeps.swap(swapping, this.limits(ramp(0.6, 0.68), ramp(1.7, 1.48), 0.5, 1, 0.999));
          sweeps.smooth(Infinity, tension);
        }
        for (let i = 0; i < 2 && sweeps.mend(this.fullness(0.55), this.limits(0.45, 1.9, 1, 1.02)) > 0; i++)
          sweeps.smooth(this.fullness(0.7), tension);
        return count;
      });
      this.onProgress(pass);
      if (
        late === 1 &&
        changes < 0.02 * mesh.cells.count &&
        pass > (fits ? 0 : passes / 2 + 1) + Number(this.parts.areShared)
      )
        break;
    }
    mesh.renumber();
  }

  private fullness(quality: number): number {
    return quality ** (this.mesh.top / 2);
  }

  private limits(shortest: number, longest: number, quality: number, keeps: number, cost = Infinity): Limits {
    return { shortest, longest, floor: this.fullness(quality), keeps, cost };
  }
}
