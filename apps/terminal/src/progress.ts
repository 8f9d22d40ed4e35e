import { runRanks, type Communicator } from '@coppice/facade';
import { SERIAL } from '@coppice/kernel';

const MILLISECONDS_BETWEEN_UPDATES = 100;
const ERASE_LINE = '\r\u001B[K';

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** One line of standard error that is written over and over. It stays silent in a pipe or a file. */
export class ProgressLine {
  private shownAt = -Infinity;

  constructor(private readonly terminal: Terminal = process.stderr) {}

  show(text: string): void {
    if (!this.terminal.isTTY) return;
    const now = performance.now();
    // A line that ends in dots announces a step that may be long, so it is never left out.
    if (now - this.shownAt < MILLISECONDS_BETWEEN_UPDATES && !text.endsWith('...')) return;
    this.shownAt = now;
    // A line that wraps could not be erased.
    this.terminal.write(ERASE_LINE + text.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (this.shownAt > -Infinity) this.terminal.write(ERASE_LINE);
    this.shownAt = -Infinity;
  }
}

/**
 * Runs a rank program on the ranks that the options ask for, and returns this process's first result. The lines of
 * text that rank 0 reports are shown as progress. A function runs here, as the one rank.
 */
export async function runWithProgress<Result, Input = unknown>(
  program: URL | ((communicator: Communicator, input: Input, report: (text: string) => void) => Promise<Result>),
  input: Input,
  { ranks, mpi }: { readonly ranks?: number | undefined; readonly mpi?: boolean | undefined },
): Promise<Result> {
  const line = new ProgressLine();
  if (typeof program === 'function')
    return program(SERIAL, input, (text) => line.show(text)).finally(() => line.clear());
  const onProgress = (text: string, rank: number): void => void (rank === 0 && line.show(text));
  const [result] = await runRanks<Result, string>(program, { ranks, mpi, input, onProgress }).finally(() =>
    line.clear(),
  );
  return result!;
}
