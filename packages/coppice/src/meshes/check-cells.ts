import { inspectCells as inspect, type CellMesh, type CellReport, type CheckOptions } from '@coppice/kernel';
import { InputError, type Note } from '@coppice/scheme';

/**
 * Checks the Jacobian throughout every cell, and the coarse mesh for folds and cracks. All ranks get the same report,
 * and it is kept, so a second call is free. Collective.
 */
export function inspectCells(cells: CellMesh, options: CheckOptions = {}): CellReport {
  return inspect(cells, options);
}

/** The notes of `inspectCells`: none for a sound mesh. Collective. */
export function checkCells(cells: CellMesh, options: CheckOptions = {}): Note[] {
  return [...inspect(cells, options).notes];
}

/** The notes in their order, each once. */
export function distinctNotes(notes: readonly Note[]): Note[] {
  return [...new Map(notes.map((note) => [note.message, note])).values()];
}

/** Throws an `InputError` that quotes each note on a loss or a bad cell, if there is one. This is `--strict`. */
export function enforceStrict(notes: readonly Note[]): void {
  const faults = distinctNotes(notes.filter(({ kind }) => kind !== 'remark')).map(({ message }) => message);
  if (faults.length === 0) return;
  throw new InputError(['Stopped by --strict:', ...faults].join(faults.length > 1 ? '\n  ' : ' '));
}
