import { formatCount } from '@coppice/terminal';

/** Times the steps of a run, and tells the user which one is under way. */
export class Steps {
  readonly seconds: Record<string, number>;

  constructor(
    private readonly report: (progress: string) => void,
    names: readonly string[],
  ) {
    this.seconds = Object.fromEntries(names.map((name) => [name, 0]));
  }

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
