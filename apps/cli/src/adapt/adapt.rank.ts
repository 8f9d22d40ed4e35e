// `coppice adapt`, as each rank runs it. A serial run is the case of one rank.
import { adaptModel, checkModelOutputs, openModel, readMarks, writeModel, type Model } from '@coppice/adapt';
import { distinctNotes, enforceStrict, guardInputs, type Communicator, type Note } from '@coppice/facade';
import { named, pluginsOf } from '@coppice/terminal';
import { geometryFiles, geometryOf } from '../refine/mesh-options.js';
import { checkInputs } from '../refine/plan.js';
import { memoryForCells } from '../refine/memory.js';
import { countByRank, takeCensus } from '../refine/report.js';
import { Steps } from '../refine/steps.js';
import type { Plan, Report } from './plan.js';

/** Reads and checks all input, so that a mistake costs no work. */
async function open(plan: Plan, communicator: Communicator, onNote: (note: Note) => void): Promise<Model> {
  const { mesh, data = [], step, output = [], plugin = [] } = plan;
  const others = [...(plan.marks === undefined ? [] : [plan.marks]), ...geometryFiles(plan.geometry)];
  checkInputs({ mesh, near: [...data, ...others] }, communicator.size);
  const { modules: plugins, schemes } = await pluginsOf(plugin, output);
  others.forEach(guardInputs(output));
  const model = await openModel(mesh, {
    data,
    step,
    plugins,
    communicator,
    onNote,
    schemes: plan.scheme?.map((name) => named('scheme', name, schemes)) ?? [],
    tetOrder: plan.tetOrder,
    layers: plan.layers,
    periodic: plan.periodic === 'none' ? false : plan.periodic,
    geometry: await geometryOf(plan.geometry),
  });
  checkModelOutputs(output, model);
  return model;
}

export default async function adapt(
  communicator: Communicator,
  plan: Plan,
  report: (progress: string) => void,
): Promise<Report> {
  const { output: outputs = [], serendipity, mshVersion, wedgeOrder, strict } = plan;
  const steps = new Steps(report, ['read', 'adapt', 'write']);
  const notes: Note[] = [];
  const onNote = (note: Note): void => void notes.push(note);
  const before = await steps.time('read', undefined, () => open(plan, communicator, onNote));
  const marks = plan.marks === undefined ? undefined : await readMarks(plan.marks, before);
  const cellsBefore = before.cells.globalCellCount;
  const memory = memoryForCells(plan, communicator, before.cells.mesh, cellsBefore);
  const model = await steps.time('adapt', cellsBefore, () =>
    adaptModel(before, { ...plan, marks, outputs, memory, onNote }),
  );
  if (strict) enforceStrict(notes);
  const { cells } = model;
  const order = ({ 1: 1, 2: 2 } as const)[plan.order!];
  const validity = await steps.time('write', cells.globalCellCount, () =>
    writeModel(outputs, model, { order, serendipity, mshVersion, wedgeOrder, strict, onNote }),
  );
  return {
    resumed: before.isResumed,
    cellsBefore,
    fields: [...new Set(before.fields.map(({ name }) => name))],
    ...takeCensus(cells, validity, false),
    ranks: countByRank(cells.forest),
    seconds: steps.seconds,
    notes: distinctNotes(notes),
  };
}
