import { createMesh, type Forest, type Nodes, type FaceTable, type TransitionMesh } from '@coppice/facade';
import { checkEqual, medians, ms, runJob, speedUp, type Suite } from '../suite.js';
import { adaptShell, timed, type Figures } from '../workload.js';

const STEPS = ['adapt', 'balance', 'transition', 'nodes', 'faces'] as const;

interface Results {
  readonly cells: TransitionMesh;
  readonly nodes: Nodes;
  readonly faces: FaceTable;
}

/** Marks the hundredth of the leaves that lie nearest to a point of the shell. */
function marksInOnePlace(forest: Forest): Uint8Array {
  const distances = new Float32Array(forest.leafCount);
  forest.forEachCell(({ index, x, y, z }) => void (distances[index] = Math.hypot(x - 0.3, y - 0.3, z - 0.23)));
  const radius = distances.toSorted()[Math.floor(forest.leafCount / 100)]!;
  return Uint8Array.from(distances, (distance) => Number(distance < radius));
}

/** Both ways write the face table to the memory of the last one. */
function runCycle(
  figures: Figures,
  way: 'short' | 'rebuild',
  forest: Forest,
  marks: Uint8Array,
  last: Results,
): Results {
  const from = way === 'short' ? last : undefined;
  const adapted = timed(figures, `${way} adapt`, () => forest.refine(marks));
  const balanced = timed(figures, `${way} balance`, () => adapted.balance('edge'));
  const cells = timed(figures, `${way} transition`, () => balanced.transition('conforming', { from: from?.cells }));
  const nodes = timed(figures, `${way} nodes`, () => cells.nodes(1));
  const faces = timed(figures, `${way} faces`, () => cells.faceTable({ from: from?.faces, recycled: last.faces }));
  return { cells, nodes, faces };
}

function cycleJob(level: string): Figures {
  const figures: Figures = {};
  // A small forest goes first, so that the code of both ways is compiled.
  for (const smaller of [3, 0]) {
    const forest = adaptShell(createMesh('cube:hex'), Number(level) - smaller).balance('edge');
    const marks = marksInOnePlace(forest);
    const cells = forest.transition('conforming');
    // Templates are made once, and neither way should pay for that.
    forest.refine(marks).balance('edge').transition('conforming');
    const short = runCycle(figures, 'short', forest, marks, { cells, nodes: cells.nodes(1), faces: cells.faceTable() });
    const rebuilt = runCycle(figures, 'rebuild', forest, marks, short);
    checkEqual('Nodes', short.nodes.count, rebuilt.nodes.count);
    checkEqual('Faces', short.faces.count, rebuilt.faces.count);
    figures['leaves'] = forest.leafCount;
  }
  return figures;
}

/** A cycle that starts from the last one's results, beside one that starts afresh. */
export const cycle: Suite = {
  jobs: { cycle: cycleJob },
  measure({ level, runs }, note) {
    const figures = medians(runs, () => runJob('cycle', [level - 1]));
    const total = (way: string): number => STEPS.reduce((sum, step) => sum + figures[`${way} ${step}`]!, 0);
    const steps = STEPS.map((step) => `${step} ${ms(figures[`short ${step}`]!)} (${ms(figures[`rebuild ${step}`]!)})`);
    note(`The cycle on ${figures['leaves']!.toLocaleString('en')} leaves, and its rebuild: ${steps.join(', ')}.`);
    return [speedUp('A cycle in which 1 % of the leaves are refined', total('short'), 'rebuild', total('rebuild'), 4)];
  },
};
