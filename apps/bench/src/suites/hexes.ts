import { createMesh } from '@coppice/facade';
import { runP4est } from '../p4est.js';
import { checkEqual, medians, ms, runJob, speedUp, type Row, type Suite } from '../suite.js';
import { adaptShell, countInnerFaces, timed, type Figures } from '../workload.js';

const PHASES = ['adapt', 'faceBalance', 'faces', 'cornerBalance', 'nodes1'] as const;

/** A million points, spread evenly over the cube by an additive recurrence. */
function spreadPoints(): Float64Array {
  const steps = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];
  return new Float64Array(3e6).map((_, i) => (0.5 + Math.floor(i / 3) * steps[i % 3]!) % 1);
}

function hexJob(level: string): Figures {
  const figures: Figures = {};
  /** The first call pays for compiling too. The third is what a code that adapts as it runs sees. */
  const thrice = <T>(name: string, step: () => T): T => {
    timed(figures, `first ${name}`, step);
    step();
    return timed(figures, name, step);
  };
  const mesh = createMesh('cube:hex');
  const points = spreadPoints();
  const adapted = thrice('adapt', () => adaptShell(mesh, Number(level)));
  const balanced = thrice('faceBalance', () => adapted.balance('face'));
  const faces = thrice('faces', () => countInnerFaces(balanced));
  thrice('hexTransition', () => balanced.transition('faces').cellCount);
  thrice('locate', () => balanced.locate(points).cells.length);
  const corner = thrice('cornerBalance', () => adapted.balance('corner'));
  const nodes = thrice('nodes1', () => corner.nodes(1));
  timed(figures, 'constraints', () => nodes.constraints);
  thrice('conforming', () => adapted.balance('edge').transition('conforming').nodes(1).count);
  const counts = [adapted.leafCount, balanced.leafCount, faces, corner.leafCount, nodes.independentCount];
  PHASES.forEach((phase, i) => (figures[`${phase} count`] = counts[i]!));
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
    note(`The matrix of constraints, which p4est does not give, takes another ${ms(all.constraints!)}.`);

    const withFirst = (phase: string, row: Row): Row => ({
      ...row,
      detail: `${row.detail}; first call ${ms(all[`first ${phase}`]!)}`,
    });
    const against = (what: string, phase: string, target: number, theirs = all[`p4est ${phase}`]): Row =>
      withFirst(phase, speedUp(`${what}, speed-up`, all[phase]!, 'p4est', theirs, target));
    const overBalance = (what: string, phase: string, atMost: number): Row => {
      const detail = `${ms(all[phase]!)}, face balance ${ms(all.faceBalance!)}`;
      return withFirst(phase, { what: `${what}, over balance`, detail, value: all[phase]! / all.faceBalance!, atMost });
    };
    const balanceAndNodes = all['p4est nodes1'] && all['p4est nodes1'] + all['p4est cornerBalance']!;
    return [
      against('Adapt', 'adapt', 2.5),
      against('Face balance', 'faceBalance', 8),
      against('All faces', 'faces', 5),
      against('Corner balance', 'cornerBalance', 5),
      against('Nodes of order 1', 'nodes1', 3),
      against('Edge balance, conforming transition and nodes', 'conforming', 1, balanceAndNodes),
      overBalance('Hex transition', 'hexTransition', 1),
      overBalance('Locating a million points', 'locate', 2),
    ];
  },
};
