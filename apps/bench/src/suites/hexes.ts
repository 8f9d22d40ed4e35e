import { createMesh } from '@coppice/facade';
import { runP4est } from '../p4est.js';
import { checkEqual, medians, ms, runJob, speedUp, type Suite } from '../suite.js';
import { adaptShell, countInnerFaces, timed, type Figures } from '../workload.js';

const PHASES = ['adapt', 'faceBalance', 'faces', 'cornerBalance', 'nodes1'] as const;

/** A million points, spread evenly over the cube by an additive recurrence. */
function spreadPoints(): Float64Array {
  const steps = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];
  return new Float64Array(3e6).map((_, i) => (0.5 + Math.floor(i / 3) * steps[i % 3]!) % 1);
}

function hexJob(level: string): Figures {
  const figures: Figures = {};
  const mesh = createMesh('cube:hex');
  const adapted = timed(figures, 'adapt', () => adaptShell(mesh, Number(level)));
  const balanced = timed(figures, 'faceBalance', () => adapted.balance('face'));
  const faces = timed(figures, 'faces', () => countInnerFaces(balanced));
  timed(figures, 'hexTransition', () => balanced.transition('faces'));
  const points = spreadPoints();
  timed(figures, 'locate', () => balanced.locate(points));
  const corner = timed(figures, 'cornerBalance', () => adapted.balance('corner'));
  const nodes = timed(figures, 'nodes1', () => corner.nodes(1).independentCount);
  timed(figures, 'conforming', () => adapted.balance('edge').transition('conforming').nodes(1).count);
  const counts = {
    adapt: adapted.leafCount,
    faceBalance: balanced.leafCount,
    faces,
    cornerBalance: corner.leafCount,
    nodes1: nodes,
  };
  for (const [phase, count] of Object.entries(counts)) figures[`${phase} count`] = count;
  return figures;
}

/** The shell of hexes on one thread, beside p4est. */
export const hexes: Suite = {
  jobs: { hexes: hexJob },
  measure({ level, runs }, note) {
    const all = medians(runs, () => {
      const figures = runJob('hexes', [level]);
      const peer = runP4est({ level, phases: PHASES });
      if (!peer.available) {
        note(peer.reason);
        return figures;
      }
      for (const phase of PHASES) {
        checkEqual(phase, figures[`${phase} count`], peer.phases[phase].count);
        figures[`p4est ${phase}`] = peer.phases[phase].cpuMs;
      }
      return figures;
    });
    const count = (phase: string): string => all[`${phase} count`]!.toLocaleString('en');
    note(
      `The shell has ${count('faceBalance')} balanced hexes, ${count('faces')} inner faces and ${count('nodes1')} nodes.`,
    );
    const against = (what: string, phase: string, target: number) =>
      speedUp(what, all[phase]!, 'p4est', all[`p4est ${phase}`], target);
    const lnodes = all['p4est nodes1'] && all['p4est nodes1'] + all['p4est cornerBalance']!;
    const overBalance = (what: string, time: number, atMost: number) => ({
      what,
      detail: `${ms(time)}, face balance ${ms(all.faceBalance!)}`,
      value: time / all.faceBalance!,
      atMost,
    });
    return [
      against('Adapt, speed-up', 'adapt', 2.5),
      against('Face balance, speed-up', 'faceBalance', 8),
      against('All faces, speed-up', 'faces', 5),
      against('Corner balance, speed-up', 'cornerBalance', 5),
      against('Nodes of order 1, speed-up', 'nodes1', 3),
      speedUp(
        'Edge balance, conforming transition and nodes, speed-up',
        all.conforming!,
        'corner balance and lnodes',
        lnodes,
        1,
      ),
      overBalance('Hex transition, over balance', all.hexTransition!, 1),
      overBalance('Locating a million points, over balance', all.locate!, 2),
    ];
  },
};
