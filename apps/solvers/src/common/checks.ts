import {
  enforceStrict,
  InputError,
  inspectCells,
  writeAllOrNone,
  type CellMesh,
  type CoarseMesh,
  type Communicator,
  type Note,
  type NoteListener,
} from '@coppice/facade';
import { named, pluginsOf } from '@coppice/terminal';
import type { SharedOptions } from './options.js';

/** Refuses shells and beams that branch or join solids: the solvers know one dimension, and two cells to a face. */
export function checkManifold({ mixed, branched, data }: CoarseMesh): void {
  if (!mixed && !branched) return;
  const cause = mixed ? 'cells of several dimensions' : 'more than two cells at a face';
  throw new InputError(`${data.source ?? 'The mesh'}: the mesh has ${cause}, which this solver cannot take.`);
}

/** The error for cells on which any solution would be wrong. `causes` are whole sentences. */
export function refusalOf({ data }: CoarseMesh, causes: readonly string[]): InputError {
  return new InputError(`${data.source ?? 'The mesh'}: a solution on these cells would be wrong. ${causes.join(' ')}`);
}

/** What the checks say about invalid cells, and not about cracks. */
export const causesIn = (notes: readonly Note[]): string[] =>
  notes.filter(({ code }) => code === 'faulty-input' || code === 'tangled').map(({ message }) => message);

/** Refuses cells with no volume, or a negative one. A finite volume that is only not convex gets a note. Collective. */
export function checkVolumes(cells: CellMesh, onNote: NoteListener | undefined): CellMesh {
  const { invalidCells, invertedVolume, notes } = inspectCells(cells);
  const isFlat = (): boolean =>
    cells.communicator.allReduce(Float64Array.of(+cells.volumes().includes(0)), 'max')[0] === 1;
  if (invertedVolume > 0 || (invalidCells > 0 && isFlat())) throw refusalOf(cells.mesh, causesIn(notes));
  for (const note of notes) onNote?.(note);
  return cells;
}

/**
 * Runs a solver with its plugins and a listener for notes, and adds those to its report. Under `--strict` a note on a loss or a bad cell
 * stops it, and no file appears before it has come through. Collective.
 */
export async function withNotes<Options extends SharedOptions, Report>(
  communicator: Communicator,
  options: Options,
  solve: (options: Options) => Promise<Report>,
): Promise<Report & { readonly notes: Note[] }> {
  const notes: Note[] = [];
  const onNote = (note: Note): void => {
    if (options.strict) enforceStrict([note]);
    // Each new mesh has its own count of tangled cells, and one such note is enough.
    const isKnown = ({ code, message }: Note): boolean =>
      code === note.code && (code === 'tangled' || message === note.message);
    if (!notes.some(isKnown)) notes.push(note);
  };
  const plugins = await pluginsOf(options.plugin, options.output);
  const { transition = 'none' } = options;
  if (transition !== 'none') named('transition', transition, plugins.transitions);
  const run = (): Promise<Report> => solve({ ...options, plugins, onNote });
  return { ...(await (options.strict ? writeAllOrNone(communicator, run) : run())), notes };
}

/** Refuses the name in an option unless it is that of a group of faces. Returns it. */
export function checkFaceGroup(option: string, name: string, mesh: CoarseMesh): string {
  const known = mesh.groups.filter(({ dimension }) => dimension === mesh.dimension - 1).map((group) => group.name);
  if (known.includes(name)) return name;
  const hint = known.length === 0 ? 'It has none' : `It has ${known.map((each) => `"${each}"`).join(', ')}`;
  throw new InputError(`${option}: the mesh has no group of faces "${name}". ${hint}.`);
}
