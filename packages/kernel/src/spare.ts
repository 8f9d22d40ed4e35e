/** A spare that is larger would weigh on the next step's peak. */
export const MOST_SPARE_BYTES = 2 ** 26;

/**
 * Keeps one piece of working memory for the next step, since a fresh page costs more than the work done on it. It lets
 * go as soon as the program awaits anything.
 */
export class Spare<T> {
  private kept: T | undefined;
  private isDue = false;

  /** No one else gets it until it is kept again. */
  take(fits: (kept: T) => boolean): T | undefined {
    const { kept } = this;
    if (kept === undefined || !fits(kept)) return undefined;
    this.kept = undefined;
    return kept;
  }

  keep(memory: T): void {
    this.kept = memory;
    if (this.isDue) return;
    this.isDue = true;
    void Promise.resolve().then(() => {
      this.kept = undefined;
      this.isDue = false;
    });
  }
}
