// `coppice refine`, as each rank runs it. A serial run is the case of one rank.
import {
  distinctNotes,
  enforceStrict,
  finishCells,
  inspectCells,
  meshFields,
  saveCheckpoint,
  thinCellNotes,
  transfer,
  writeAllOrNone,
  writeFoamCase,
  writeMesh,
  type CellMesh,
  type Communicator,
  type Note,
} from '@coppice/facade';
import { grow, growPastRoot, growToField, splitDirections, startingForest } from './grow.js';
import { noEffect, prepare, type Job } from './job.js';
import { orderOf, type Outcome, type Plan } from './plan.js';
import { countByRank, takeCensus } from './report.js';
import { Steps } from './steps.js';

function nothingRefined({ plan, maxLevel }: Job): string {
  const below = `No leaf below level ${maxLevel}`;
  if (plan.where === undefined) return `${below} touches the surface.`;
  return `${below} meets --where. It is tested at the centres, so widen it by h, or raise --level.`;
}

async function buildCells(job: Job, steps: Steps): Promise<CellMesh> {
  const { balance, transition, budget, test } = job;
  const refined = await steps.time('refine', undefined, () => {
    const start = startingForest(job, steps);
    let grown = test === undefined ? start : grow(start, test, job.maxLevel, budget, steps);
    if (grown.globalLeafCount === 1) grown = growPastRoot(grown, job, steps);
    const wasAsked = test !== undefined && job.maxLevel > (job.plan.level ?? 0);
    if (wasAsked && grown.globalLeafCount === start.globalLeafCount) job.notes.push(noEffect(nothingRefined(job)));
    return growToField(grown, job);
  });
  const { forest } = await steps.time('balance', refined.globalLeafCount, () =>
    finishCells(refined, { balance, budget }),
  );
  const split = await steps.time('refine', undefined, () => splitDirections(forest, job));
  if (transition === undefined) return split ?? forest;
  const fill = {
    balance,
    transition,
    budget: job.cellBudget,
    partition: job.plan.partitionBy !== 'cells' || ('cells' as const),
  };
  return steps.time('transition', forest.globalLeafCount, () => finishCells(forest, fill));
}

async function writeOutputs(cells: CellMesh, { outputs, source, plan, plugins, notes }: Job): Promise<void> {
  const saved = transfer(source.fields ?? [], cells, { conservative: false });
  const order = ({ 1: 1, 2: 2, input: 'input' } as const)[plan.order!];
  // A checkpoint keeps the coarse mesh's data with that mesh.
  const fromMesh = outputs.every(({ format }) => format === 'coppice')
    ? []
    : meshFields(cells, { order: orderOf(plan, cells.mesh) });
  const fields = [...saved, ...fromMesh.filter(({ name }) => !saved.some((field) => field.name === name))];
  const onNote = (note: Note): void => void notes.push(note);
  // Formats that may refuse the mesh go first, so that a refusal comes soon.
  for (const { path, format } of outputs.toSorted((a, b) => +a.holdsHangingNodes - +b.holdsHangingNodes)) {
    if (format === 'coppice') await saveCheckpoint(path, cells, { fields: saved, state: source.state });
    else if (format === 'foam' && source.foamCase !== undefined)
      await writeFoamCase(path, cells, { from: source.foamCase, order, state: source.state, onNote });
    else
      await writeMesh(path, cells, {
        format,
        fields,
        order,
        serendipity: plan.serendipity,
        deck: plan.deck,
        hanging: plan.hanging,
        wedgeOrder: plan.wedgeOrder,
        quality: plan.quality,
        plugins: plugins.modules,
        onNote,
      });
    if (plan.strict) enforceStrict(notes);
  }
}

export default async function refine(
  communicator: Communicator,
  plan: Plan,
  report: (progress: string) => void,
): Promise<Outcome> {
  const steps = new Steps(report, ['read', 'refine', 'balance', 'transition', 'check', 'write']);
  const job = await steps.time('read', undefined, () => prepare(plan, communicator));
  if (plan.strict) enforceStrict(job.notes);
  const cells = await buildCells(job, steps);
  const count = cells.globalCellCount;
  const asWritten = { order: orderOf(plan, cells.mesh), serendipity: plan.serendipity };
  const validity = await steps.time('check', count, () => inspectCells(cells, asWritten));
  job.notes.push(...validity.notes, ...(plan.layers === undefined ? thinCellNotes(cells) : []));
  if (plan.strict) enforceStrict(job.notes);
  if (job.outputs.length > 0)
    await steps.time('write', count, () => writeAllOrNone(communicator, () => writeOutputs(cells, job)));
  const findings = await steps.time('report', count, () => ({
    ...takeCensus(cells, validity, plan.quality ?? false),
    ranks: countByRank(cells.forest, plan.ghost),
  }));
  return { report: { ...findings, seconds: steps.seconds }, notes: distinctNotes(job.notes) };
}
