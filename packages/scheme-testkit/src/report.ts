/** One broken law. */
export interface LawFailure {
  /** The law's name, as listed in `CheckReport.laws`. */
  readonly law: string;
  /** The smallest element, type or transition case that breaks it, in words. */
  readonly where: string;
  /** What was found there, and what the law asks for. */
  readonly cause: string;
}

/** The outcome of checking a scheme. */
export interface CheckReport {
  /** The name of the scheme. */
  readonly name: string;
  readonly ok: boolean;
  /** The laws that were checked, in order. */
  readonly laws: readonly string[];
  /** At most one failure per law. */
  readonly failures: readonly LawFailure[];
  /** For people: one line if all is well, else one line per failure. */
  readonly message: string;
}

/** Sums up a check. */
export function makeReport(name: string, laws: readonly string[], failures: readonly LawFailure[]): CheckReport {
  const ok = failures.length === 0;
  const lines = failures.map(({ law, where, cause }) => `${name} breaks the law "${law}" at ${where}: ${cause}`);
  return { name, ok, laws, failures, message: ok ? `${name} keeps all ${laws.length} laws.` : lines.join('\n') };
}
