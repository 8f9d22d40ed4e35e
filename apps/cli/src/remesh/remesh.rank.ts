// `coppice remesh`. Each rank reads the whole model and gets the whole result, and the first writes it.
import { openModel, remeshModel, writeModel } from '@coppice/adapt';
import { distinctNotes, enforceStrict, freeMemory, guardInputs, type Communicator, type Note } from '@coppice/facade';
import { formatCount, pluginsOf } from '@coppice/terminal';
import { geometryFiles, geometryOf } from '../refine/mesh-options.js';
import { checkInputs } from '../refine/plan.js';
import { Steps } from '../refine/steps.js';
import type { Plan, Report } from './plan.js';

/** At the peak, which is when the new mesh is made a forest and written. */
const BYTES_PER_CELL = 800;

export default async function remesh(
  communicator: Communicator,
  plan: Plan,
  show: (progress: string) => void,
): Promise<Report> {
  const { mesh, data, step, output: outputs = [], plugin = [], mshVersion, wedgeOrder, strict, maxMemory } = plan;
  const steps = new Steps(show, ['read', 'remesh', 'write']);
  const notes: Note[] = [];
  // What refinement would do to wall layers does not concern a remeshing.
  const onNote = (note: Note): void => void (note.code === 'cut-layer' || notes.push(note));
  checkInputs({ mesh, near: [...(data ?? []), ...(plan.metric ?? [])] }, communicator.size);
  const { modules: plugins } = await pluginsOf(plugin, outputs);
  geometryFiles(plan.geometry).forEach(guardInputs(outputs));
  const geometry = await geometryOf(plan.geometry);
  const before = await steps.time('read', undefined, () => openModel(mesh, { data, step, plugins, onNote }));
  const cellsBefore = before.cells.globalCellCount;
  const { model, report } = await steps.time('remesh', cellsBefore, () =>
    remeshModel(before, {
      ...plan,
      outputs,
      geometry,
      communicator,
      periodic: plan.periodic === 'none' ? false : plan.periodic,
      maxCells:
        (maxMemory === undefined ? freeMemory(communicator) : 1e9 * maxMemory) / BYTES_PER_CELL / communicator.size,
      onNote,
      onProgress: ({ pass, passes, cells }) =>
        show(`remesh: ${pass === 0 ? 'sizing' : `pass ${pass} of ${passes}`}, ${formatCount(cells)} cells`),
    }),
  );
  if (strict) enforceStrict(notes);
  const cells = model.cells.globalCellCount;
  const order = ({ 1: 1, 2: 2 } as const)[plan.order!];
  if (communicator.rank === 0)
    await steps.time('write', cells, () =>
      writeModel(outputs, model, { order, mshVersion, wedgeOrder, strict, onNote }),
    );
  return {
    ...report,
    cells,
    cellsBefore,
    keptCells: cells - report.cells,
    fields: [...new Set(model.fields.map(({ name }) => name))],
    seconds: steps.seconds,
    notes: distinctNotes(notes),
  };
}
