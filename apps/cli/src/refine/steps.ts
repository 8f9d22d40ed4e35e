import { formatCount } from '@coppice/terminal';

/** Times the steps of a run, and tells the user which one is under way. */
export class Steps {
  readonly seconds: Record<string, number> = { read: 0, refine: 0, balance: 0, transition: 0, check: 0, write: 0 };

  constructor(private readonly report: (progress: string) => void) {}

  announce(step: string, cells?: number): void {
    this.report(cells === undefined ? `${step}...` : `${step}: ${formatCount(cells)} cells...`);
  }

  async time<Result>(step: string, cells: number | undefined, work: () => Result | Promise<Result>): Promise<Result> {
    this.announce(step, cells);
    const start = performance.now();
    const result = await work();
    this.seconds[step] = Math.round(1e6 * (this.seconds[step] ?? 0) + 1e3 * (performance.now() - start)) / 1e6;
    return result;
  }
}
