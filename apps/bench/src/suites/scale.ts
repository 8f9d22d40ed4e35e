import { createMesh, uniform } from '@coppice/facade';
import { medians, runJob, type Row, type Suite } from '../suite.js';
import { adaptShell, timed, type Figures } from '../workload.js';

const peakBytes = (): number => 1024 * process.resourceUsage().maxRSS;

async function liveBytes(): Promise<number> {
  // Buffers are freed in the background, some time after the collection that finds them dead.
  for (let round = 0; round < 3; round++) {
    globalThis.gc!();
    await new Promise((resolve) => setTimeout(resolve, 30));
  }
  const { arrayBuffers, heapUsed } = process.memoryUsage();
  return arrayBuffers + heapUsed;
}

/** At rest: what a balanced forest keeps alive. At work: the peak of the whole process while it is built and walked. */
async function memoryJob(level: string): Promise<Figures> {
  const mesh = createMesh('cube:hex');
  const build = (maxLevel: number) => {
    const forest = adaptShell(mesh, maxLevel).balance();
    forest.forEachFace(() => {});
    return forest;
  };
  build(6);
  const [live, resident] = [await liveBytes(), process.memoryUsage().rss];
  const forest = build(Number(level));
  const atWork = (peakBytes() - resident) / forest.leafCount;
  return { atRest: ((await liveBytes()) - live) / forest.leafCount, atWork, leaves: forest.leafCount };
}

function leavesJob(level: string): Figures {
  const figures: Figures = {};
  const mesh = createMesh('cube:hex');
  for (let round = 0; round < 3; round++) adaptShell(mesh, 7).balance();
  const leaves = timed(figures, 'time', () => adaptShell(mesh, Number(level)).balance().leafCount);
  return { leaves, perLeaf: (1e6 * figures.time!) / leaves, peak: peakBytes() };
}

function treesJob(side: string): Figures {
  const build = (cells: number): void => {
    const forest = uniform(createMesh(`brick:${cells}x${cells}x${cells}`), 1);
    const balanced = forest.refine((cell) => cell.index % 64 === 0, { recursive: false }).balance();
    balanced.forEachFace(() => {});
  };
  const figures: Figures = {};
  for (let round = 0; round < 3; round++) build(22);
  timed(figures, 'time', () => build(Number(side)));
  return { trees: Number(side) ** 3, perTree: (1e6 * figures.time!) / Number(side) ** 3 };
}

function growth(item: string, few: number, small: number, many: number, large: number): Row {
  const at = (count: number, cost: number): string => `${cost.toFixed(0)} ns at ${count.toLocaleString('en')}`;
  return {
    what: `Time per ${item}, most over fewest`,
    detail: `${at(few, small)}, ${at(many, large)}`,
    value: large / small,
    atMost: 1.3,
  };
}

/** Memory, and how time grows with leaves and with trees. */
export const scale: Suite = {
  jobs: { memory: memoryJob, leaves: leavesJob, trees: treesJob },
  measure({ level, runs }) {
    const memory = runJob('memory', [level], ['--expose-gc']);
    const [few, many] = [level - 2, level + 2].map((each) => medians(runs, () => runJob('leaves', [each]))) as [
      Figures,
      Figures,
    ];
    const sides = level >= 10 ? [22, 100] : [5, 22];
    const [small, large] = sides.map((side) => medians(runs, () => runJob('trees', [side]))) as [Figures, Figures];
    const leaves = (figures: Figures): string => `${figures.leaves!.toLocaleString('en')} leaves`;
    return [
      { what: 'Bytes a leaf at rest', detail: leaves(memory), value: memory.atRest, atMost: 1.05 },
      {
        what: 'Bytes a leaf at work',
        detail: `${leaves(memory)}, peak of adapt, balance and faces`,
        value: memory.atWork,
        atMost: 16,
      },
      { what: 'GB to adapt and balance', detail: `${leaves(many)}, default flags`, value: many.peak! / 1e9, atMost: 3 },
      growth('leaf', few.leaves!, few.perLeaf!, many.leaves!, many.perLeaf!),
      growth('tree', small.trees!, small.perTree!, large.trees!, large.perTree!),
    ];
  },
};
