/** Shares out a run's time between its phases: each `lap` books the time since the last one. */
export class Stopwatch<Phase extends string> {
  readonly seconds: Record<Phase, number>;
  private last = performance.now();

  constructor(phases: readonly Phase[]) {
    this.seconds = Object.fromEntries(phases.map((phase) => [phase, 0])) as Record<Phase, number>;
  }

  lap(phase: Phase): void {
    const now = performance.now();
    this.seconds[phase] += (now - this.last) / 1000;
    this.last = now;
  }
}

/** The phases of a solver that marches in time. `mesh` is all from the marks to the new cells' values and face table. */
export const PHASES = ['mesh', 'solve', 'write'] as const;
export type Seconds = Record<(typeof PHASES)[number], number>;

export function describeSeconds({ mesh, solve, write }: Seconds): string {
  const share = Math.round((100 * mesh) / (mesh + solve));
  return `solving ${solve.toFixed(2)}, mesh handling ${mesh.toFixed(2)} (${share} %), writing ${write.toFixed(2)}`;
}
