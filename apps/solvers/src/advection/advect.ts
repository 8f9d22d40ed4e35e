import { cellField, transfer, type CoarseMesh, type Communicator } from '@coppice/facade';
import { boxOf } from '../common/box.js';
import { compileFormulas } from '../common/formulas.js';
import { chooseLevels, describeProgress, levelsFor } from '../common/marching.js';
import { Mesher } from '../common/mesher.js';
import { Recorder } from '../common/recorder.js';
import { PHASES, Stopwatch } from '../common/stopwatch.js';
import type { AdvectionOptions } from './command.js';
import { flowFromText, standardFlow, standardLevelSet } from './flow.js';
import { crossingTime, integrals, markBand, sample } from './level-set.js';
import type { AdvectionReport } from './report.js';
import { Upwind } from './upwind.js';

const BYTES_PER_CELL = 450;
/** A flow that starts from rest sets no step, so none is longer than this share of the run. */
const LONGEST_STEP = 1 / 32;

/** These give about the mean numbers of cells in Holke's Table 9.1. In 3D they are four diameters of a cube's hex or tet. */
function defaultBand({ dimension, schemes }: CoarseMesh): number {
  if (dimension < 3) return 9;
  return schemes.every(({ shape }) => shape.name === 'tet') ? 12.6 : 7;
}

/** The level-set solver of Holke 2018, chapter 9. Collective. */
export async function advect(
  mesh: CoarseMesh,
  communicator: Communicator,
  options: AdvectionOptions,
  progress: (text: string) => void = () => undefined,
): Promise<AdvectionReport> {
  const { dimension } = mesh;
  const { cfl = 0.25, band = defaultBand(mesh), endTime = 1, transition = 'none' } = options;
  // The finest cells reach 2 × band cells from the surface, which moves by at most `cfl` cells in a step.
  const { adaptEvery = Math.max(1, Math.floor((2 * band) / cfl)) } = options;
  const { level, maxLevel } = chooseLevels(options, levelsFor(mesh, { level: 3, maxLevel: 6 }, options));
  const box = boxOf(mesh);
  const flow = options.velocity === undefined ? standardFlow(box) : flowFromText(options.velocity, dimension);
  const levelSet =
    options.initial === undefined ? standardLevelSet(box) : compileFormulas('--initial', options.initial, ['phi']);
  const mesher = new Mesher(communicator, { level, maxLevel, transition }, BYTES_PER_CELL, options.onNote);
  const recorder = new Recorder(options, endTime, level < maxLevel && transition === 'none');
  const watch = new Stopwatch(PHASES);

  let cells = mesher.start(mesh);
  for (let pass = level; pass < maxLevel; pass++)
    cells = mesher.adapt(cells, markBand(sample(cells, levelSet), cells.volumes(), dimension, band));
  let [faces, volumes] = [cells.faceTable(), cells.volumes()];
  watch.lap('mesh');

  /** φ on the local cells, and then on the ghosts. */
  let phi = cells.ghosts().extend(sample(cells, levelSet));
  let next: Float64Array = new Float64Array();
  const field = () => cellField(cells, 'phi', phi.subarray(0, cells.cellCount));
  const first = integrals(cells, phi, volumes);
  const wantedStep = Math.min(cfl * crossingTime(cells, flow.velocity), LONGEST_STEP * endTime);
  const upwind = new Upwind();
  const steps: AdvectionReport['steps'][number][] = [];
  let [time, step, cellSteps] = [0, 0, 0];
  let [dt, ratesExpireAt] = [wantedStep, 0];

  for (;;) {
    if (recorder.isDue(time)) {
      watch.lap('solve');
      await recorder.writeFrame(time, cells, [field()]);
      watch.lap('write');
    }
    if (step % adaptEvery === 0 || time === endTime) {
      const error = first.inside > 0 ? 1 - integrals(cells, phi, volumes).inside / first.inside : null;
      steps.push({ step, time, cells: cells.globalCellCount, unknowns: cells.globalCellCount, error });
    }
    if (time === endTime) break;

    if (step % adaptEvery === 0 && step > 0 && level < maxLevel) {
      const marks = markBand(phi, volumes, dimension, band);
      watch.lap('solve');
      const adapted = mesher.adapt(cells, marks);
      const { values } = transfer(field(), adapted, { method: 'constant', conservative: false });
      // A lone rank has no ghosts to make room for.
      phi = communicator.size === 1 ? values : adapted.ghosts().extend(values);
      cells = adapted;
      faces = cells.faceTable(cells.ghosts(), faces);
      volumes = cells.volumes();
      ratesExpireAt = time;
      watch.lap('mesh');
    }

    if (time >= ratesExpireAt) {
      const stableStep = upwind.prepare(faces, volumes, flow.velocity, time);
      // Holke fixes the step at time 0. We shorten it where it would let φ blow up, as when fine cells reach faster flow.
      dt = communicator.allReduce(Float64Array.of(Math.min(wantedStep, stableStep)), 'min')[0]!;
      ratesExpireAt = flow.steadyUntil(time);
    }
    if (next.length !== phi.length) next = new Float64Array(phi.length);
    upwind.step(phi, Math.min(dt, endTime - time), next);
    [phi, next] = [next, phi];
    cells.ghosts().exchange(phi);
    time = Math.min(time + dt, endTime);
    step++;
    cellSteps += cells.globalCellCount;
    progress(describeProgress(time, endTime, step, cells.globalCellCount));
  }

  const integralChange = (integrals(cells, phi, volumes).signed - first.signed) / (first.absolute || 1);
  watch.lap('solve');
  await recorder.writeLast(cells, [field()]);
  watch.lap('write');
  const { error } = steps.at(-1)!;
  const run = { dimension, level, maxLevel, adaptEvery, time, timeSteps: step, meanCells: cellSteps / step };
  return { ...run, error, volumeLoss: error, integralChange, seconds: watch.seconds, steps };
}
