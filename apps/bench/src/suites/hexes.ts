import { createMesh } from '@coppice/facade';
import { runP4est } from '../p4est.js';
import { checkEqual, medians, ms, runJob, speedUp, type Row, type Suite } from '../suite.js';
import { adaptShell, countInnerFaces, timed, type Figures } from '../workload.js';

const PHASES = ['adapt', 'faceBalance', 'cornerBalance', 'faces', 'nodes1'] as const;
const TITLES = ['Adapt', 'Face balance', 'Corner balance', 'All faces', 'Nodes of order 1'];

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
  timed(figures, 'recycled', () => corner.nodes(1, { recycled: nodes }));
  thrice('conforming', () => adapted.balance('edge').transition('conforming').nodes(1).count);
  const counts = [adapted.leafCount, balanced.leafCount, corner.leafCount, faces, nodes.independentCount];
  PHASES.forEach((phase, i) => (figures[`${phase} count`] = counts[i]!));
  return figures;
}

/** The peak of the whole process while it numbers the nodes, beyond what it held before, in bytes a hex. */
function nodeMemoryJob(level: string): Figures {
  const forest = adaptShell(createMesh('cube:hex'), Number(level)).balance('corner');
  globalThis.gc!();
  const before = process.memoryUsage().rss;
  forest.nodes(1);
  return { bytes: (1024 * process.resourceUsage().maxRSS - before) / forest.leafCount };
}

function besideP4est(level: number, runs: number, note: (text: string) => void): Figures {
  return medians(runs, () => {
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
}

/** A row for each phase, with its target. */
function speedUps(figures: Figures, call: 'first call' | 'warm', targets: readonly number[]): Row[] {
  const size = `${(figures['faceBalance count']! / 1e6).toPrecision(2)} M`;
  return PHASES.map((phase, i) => {
    const own = figures[call === 'warm' ? phase : `first ${phase}`]!;
    return speedUp(`${TITLES[i]}, ${size}, ${call}, speed-up`, own, 'p4est', figures[`p4est ${phase}`], targets[i]!);
  });
}

/** The shell of hexes on one thread, beside p4est: at the given level, and on a sixteenth as many leaves. */
export const hexes: Suite = {
  jobs: { hexes: hexJob, nodeMemory: nodeMemoryJob },
  measure({ level, runs }, note) {
    const [small, all] = [besideP4est(level - 2, runs, note), besideP4est(level, runs, note)];
    const count = (phase: string): string => all[`${phase} count`]!.toLocaleString('en');
    note(
      `The shell has ${count('faceBalance')} balanced hexes, ${count('faces')} inner faces and ${count('nodes1')} nodes.`,
    );
    note(`The matrix of constraints, which p4est does not give, takes another ${ms(all.constraints!)}.`);

    const overBalance = (what: string, phase: string, atMost: number): Row => {
      const detail = `${ms(all[phase]!)}, face balance ${ms(all.faceBalance!)}`;
      return { what: `${what}, over balance`, detail, value: all[phase]! / all.faceBalance!, atMost };
    };
    const balanceAndNodes = all['p4est nodes1'] && all['p4est nodes1'] + all['p4est cornerBalance']!;
    const { bytes } = runJob('nodeMemory', [level], ['--expose-gc']);
    return [
      ...speedUps(small, 'first call', [2, 3, 3, 4, 4]),
      ...speedUps(all, 'first call', [3, 10, 8, 7, 6]),
      ...speedUps(all, 'warm', [4, 12, 10, 8, 8]),
      speedUp('Nodes of order 1 in recycled memory, speed-up', all.recycled!, 'p4est', all['p4est nodes1'], 8),
      speedUp('Edge balance, conforming transition and nodes, speed-up', all.conforming!, 'p4est', balanceAndNodes, 1),
      overBalance('Hex transition', 'hexTransition', 1),
      overBalance('Locating a million points', 'locate', 2),
      { what: 'Nodes of order 1, bytes a hex at the peak', detail: '', value: bytes, atMost: 60 },
    ];
  },
};
