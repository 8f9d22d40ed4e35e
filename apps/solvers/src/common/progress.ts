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
    if (now - this.shownAt < MILLISECONDS_BETWEEN_UPDATES) return;
    this.shownAt = now;
    // A line that wraps could not be erased.
    this.terminal.write(ERASE_LINE + text.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (this.shownAt > -Infinity) this.terminal.write(ERASE_LINE);
    this.shownAt = -Infinity;
  }
}
