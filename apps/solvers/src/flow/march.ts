import { describeProgress } from '../common/marching.js';
import { markFlow } from './marks.js';
import { boundaryTotals, dragAndLift } from './measure.js';
import type { Outputs } from './outputs.js';
import { drivingSpeed } from './scheme/scales.js';
import { Stepper } from './scheme/stepper.js';
import type { Simulation } from './simulation.js';

/** A flow has diverged when it is this many times faster than what drives it, or its step this share of its time. */
const [RUNAWAY, STALLED] = [1e4, 1e-10];
/** The pressure jumps when the mesh changes, so the forces of this many steps after that are left out. */
const UNSETTLED_STEPS = 3;
/** It jumps when the step does, too. So this many steps before the end share evenly what is left, on one mesh. */
const LANDING_STEPS = 6;
/** A step may be stretched by this share, rather than leave a sliver. */
const SLACK = 1e-6;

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
  const hasJumps = isAdaptive && indicator !== 'none' && problem.body !== undefined;
  let stepper = new Stepper(simulation.equations);
  if (history.step === 0) history.speed = simulation.flow.fastest().value;
  for (let hasLanded = false; ;) {
    const { flow, equations } = simulation;
    const isOver = flow.time >= endTime || history.step >= maxSteps;
    const step = isOver ? 0 : (timeStep ?? stepper.chooseStep(flow, cfl));
    if (!isOver && !(step > STALLED * flow.time)) throw stepper.divergence(flow, 'the time step has shrunk to nothing');
    const stepsLeft = Math.max(1, Math.ceil((endTime - flow.time) / step - SLACK));
    const isLast = stepsLeft === 1;
    const evenStep = (endTime - flow.time) / stepsLeft;
    const isLanding = isLast || (stepsLeft <= LANDING_STEPS && (hasJumps || evenStep < (1 - SLACK) * step));
    watch.lap('solve');
    await outputs.writeFrame(flow.time);
    // The last checkpoint comes before the end alters a step, so that a restart with a later end takes the very steps of
    // an unbroken run.
    if (isOver ? flow.time < endTime : !hasLanded) await outputs.save(isOver || isLanding);
    hasLanded ||= isLanding;
    watch.lap('write');
    if (isOver) return;

    const iterations = stepper.advance(
      flow,
      isLast ? endTime : flow.time + (isLanding ? evenStep : step),
      history.step,
    );
    simulation.count();
    // A force can speed a periodic flow up for ever.
    const driving = drivingSpeed(equations, flow);
    history.speed = Math.max(history.speed, driving, (driving ** 2 * flow.time) / flow.grid.length);
    if (!(flow.fastest().value < RUNAWAY * history.speed))
      throw stepper.divergence(flow, 'nothing drives it that fast');

    const since = (history.step - 1) % adaptEvery;
    const isSettled = !hasJumps || since >= Math.min(UNSETTLED_STEPS, adaptEvery - 1);
    if (problem.body && isSettled) {
      const { drag, lift } = dragAndLift(problem.body, boundaryTotals(equations, flow));
      history.signal.time.push(flow.time);
      history.signal.drag.push(drag);
      history.signal.lift.push(lift);
    }
    const isDue = history.step % adaptEvery === 0;
    if (isDue || isLast || history.step >= maxSteps) simulation.record({ iterations });
    const adapts = isDue && isAdaptive && !isLast && !(hasJumps && isLanding);
    const marks = adapts ? markFlow(equations, flow, settings, settings.targetCells) : undefined;
    watch.lap('solve');
    if (marks) {
      simulation.moveTo(simulation.mesher.adapt(flow.grid.cells, marks));
      stepper = new Stepper(simulation.equations);
    }
    progress(describeProgress(flow.time, endTime, history.step, flow.grid.cells.globalCellCount));
  }
}
