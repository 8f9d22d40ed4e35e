import { LimitError } from '@coppice/scheme';

/** The kernel's limit. */
export const MOST_LEAVES_OF_A_RANK = 1e9;

const formatCount = (count: number): string =>
  count < 1e15 ? Math.round(count).toLocaleString('en') : count.toExponential(1).replace('+', '');

const gigabytes = (bytes: number): string =>
  `${bytes < 1e11 ? Number((bytes / 1e9).toPrecision(2)) : formatCount(bytes / 1e9)} GB`;

/** What a run has, and what it needs. */
export interface MemoryBudgetOptions {
  /** Over all ranks. `freeMemory` tells what the machines have. */
  readonly bytes: number;
  /** The run's peak need for each cell. */
  readonly bytesPerCell: number;
  /** 1 by default. */
  readonly ranks?: number;
  /** The sentence that ends a refusal, without its full stop. */
  readonly remedy?: string;
}

/** How many cells a run can afford. It refuses more with a `LimitError`, before the memory is taken. */
export class MemoryBudget {
  /** Over all ranks. */
  readonly mostCells: number;
  private readonly isMemoryBound: boolean;

  constructor(private readonly options: MemoryBudgetOptions) {
    const fitting = Math.floor(options.bytes / options.bytesPerCell);
    this.mostCells = Math.min(fitting, MOST_LEAVES_OF_A_RANK * (options.ranks ?? 1));
    this.isMemoryBound = this.mostCells === fitting;
  }

  /** Refuses a count that is known. `cause` is such as "Level 9". */
  check(cause: string, count: number, things: string = 'leaves'): void {
    if (count <= this.mostCells) return;
    const need = this.isMemoryBound
      ? `, which need about ${gigabytes(count * this.options.bytesPerCell)} of memory`
      : '';
    throw this.refusal(`${cause} gives ${formatCount(count)} ${things}${need}`);
  }

  /** Runs a refinement whose count is not known beforehand. It must pass `maxLeaves` on to `refine` or `adapt`. */
  guard<Result>(refine: (maxLeaves: number) => Result): Result {
    try {
      return refine(this.mostCells);
    } catch (error) {
      if (!(error instanceof LimitError && error.limit === 'cells')) throw error;
      const count = formatCount(Math.min(this.mostCells, MOST_LEAVES_OF_A_RANK));
      const cause = this.isMemoryBound ? 'More would outgrow memory' : 'There are more to come';
      throw this.refusal(`Refinement was stopped at ${count} leaves. ${cause}`);
    }
  }

  private refusal(cause: string): LimitError {
    const { bytes, remedy = 'Refine less, or to a lower level' } = this.options;
    return this.isMemoryBound
      ? new LimitError('memory', `${cause}, but ${gigabytes(bytes)} can be had. ${remedy}.`)
      : new LimitError('cells', `${cause}, but a rank holds at most ${formatCount(MOST_LEAVES_OF_A_RANK)}. ${remedy}.`);
  }
}
