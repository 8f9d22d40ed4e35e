import { describeProgress } from '../common/marching.js';
import { markFlow } from './marks.js';
import { boundaryTotals, dragAndLift } from './measure.js';
import type { Outputs } from './outputs.js';
import { drivingSpeed, findPeak } from './scheme/scales.js';
import { Stepper } from './scheme/stepper.js';
import type { Simulation } from './simulation.js';

/** A flow has diverged when it is this many times faster than what drives it, or its step this share of its time. */
const [RUNAWAY, STALLED] = [1e4, 1e-10];
/** The pressure jumps when the mesh changes, so the forces of this many steps after that are left out. */
const UNSETTLED_STEPS = 3;
/** The last step is stretched by up to this share, rather than leave a sliver of one. */
const SHORTEST = 1e-3;

/** Takes time steps up to the end. Collective. */
export async function march(
  simulation: Simulation,
  outputs: Outputs,
  maxSteps: number,
  progress: (text: string) => void,
): Promise<void> {
  const { history, watch, settings, problem } = simulation;
  const { cfl, timeStep, adaptEvery, level, maxLevel, indicator } = settings;
  const endTime = settings.endTime!;
  const isAdaptive = level < maxLevel;
  let stepper = new Stepper(simulation.equations);
  history.speed = Math.max(history.speed, history.step === 0 ? fastest(simulation) : 0);
  for (;;) {
    const { flow, equations } = simulation;
    const isOver = flow.time >= endTime || history.step >= maxSteps;
    const step = isOver ? 0 : (timeStep ?? stepper.chooseStep(flow, cfl));
    if (!isOver && !(step > STALLED * flow.time)) throw stepper.divergence(flow, 'the time step has shrunk to nothing');
    const isLast = flow.time + (1 + SHORTEST) * step >= endTime;
    watch.lap('solve');
    await outputs.writeFrame(flow.time);
    // The step that lands on the end is cut short. The checkpoint comes before it, so that a restart with a later
    // end takes the very steps of an unbroken run.
    if (flow.time < endTime) await outputs.save(isOver || isLast);
    watch.lap('write');
    if (isOver) return;

    const iterations = stepper.advance(flow, isLast ? endTime : flow.time + step, history.step);
    simulation.count();
    // A force can speed a periodic flow up for ever.
    const driving = drivingSpeed(equations, flow);
    history.speed = Math.max(history.speed, driving, (driving ** 2 * flow.time) / flow.grid.length);
    if (!(fastest(simulation) < RUNAWAY * history.speed)) throw stepper.divergence(flow, 'nothing drives it that fast');

    const since = (history.step - 1) % adaptEvery;
    const isSettled = !isAdaptive || indicator === 'none' || since >= Math.min(UNSETTLED_STEPS, adaptEvery - 1);
    if (problem.body && isSettled) {
      const { drag, lift } = dragAndLift(problem.body, boundaryTotals(equations, flow));
      history.signal.time.push(flow.time);
      history.signal.drag.push(drag);
      history.signal.lift.push(lift);
    }
    const isDue = history.step % adaptEvery === 0;
    if (isDue || isLast || history.step >= maxSteps) simulation.record({ iterations });
    const marks =
      isDue && isAdaptive && !isLast ? markFlow(equations, flow, settings, settings.targetCells) : undefined;
    watch.lap('solve');
    if (marks) {
      simulation.moveTo(simulation.mesher.adapt(flow.grid.cells, marks));
      stepper = new Stepper(simulation.equations);
    }
    progress(describeProgress(flow.time, endTime, history.step, flow.grid.cells.globalCellCount));
  }
}

const fastest = ({ flow }: Simulation): number => findPeak(flow.grid, (cell) => flow.speedAt(cell)).value;
