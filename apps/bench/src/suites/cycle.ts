import { createMesh, type FaceTable, type Forest, type Nodes } from '@coppice/facade';
import { checkEqual, medians, ms, runJob, speedUp, type Suite } from '../suite.js';
import { adaptShell, timed, type Figures } from '../workload.js';

const STEPS = ['adapt', 'balance', 'transition', 'nodes', 'faces'] as const;

/** Marks the hundredth of the leaves that lie nearest to a point of the shell. */
function marksInOnePlace(forest: Forest): Uint8Array {
  const distances = new Float32Array(forest.leafCount);
  forest.forEachCell(({ index, x, y, z }) => void (distances[index] = Math.hypot(x - 0.3, y - 0.3, z - 0.23)));
  const radius = distances.toSorted()[Math.floor(forest.leafCount / 100)]!;
  return Uint8Array.from(distances, (distance) => Number(distance < radius));
}

/** Both ways write the nodes and the face table to the memory of the last ones. */
function cycleJob(level: string): Figures {
  const forest = adaptShell(createMesh('cube:hex'), Number(level)).balance('edge');
  const marks = marksInOnePlace(forest);
  const last = forest.transition('conforming');
  const figures: Figures = { leaves: forest.leafCount };
  let faces: FaceTable | undefined;
  let nodes: Nodes | undefined;
  // The first rounds compile the code and make the templates, for which neither way should pay.
  for (const way of ['first', 'first', 'first', 'short', 'rebuild']) {
    const recycled = last.faceTable({ from: faces, recycled: faces });
    const lastNodes = last.nodes(1, { from: nodes, recycled: nodes });
    const [fromCells, fromNodes, from] = way === 'rebuild' ? [] : [last, lastNodes, recycled];
    const step = <T>(name: (typeof STEPS)[number], run: () => T): T => timed(figures, `${way} ${name}`, run);
    const adapted = step('adapt', () => forest.refine(marks));
    const balanced = step('balance', () => adapted.balance('edge', { from: fromCells }));
    const cells = step('transition', () => balanced.transition('conforming', { from: fromCells }));
    const [nodeCount, faceCount] = [nodes?.count, faces?.count];
    nodes = step('nodes', () => cells.nodes(1, { from: fromNodes, recycled: lastNodes }));
    faces = step('faces', () => cells.faceTable({ from, recycled }));
    checkEqual('Nodes', nodes.count, nodeCount);
    checkEqual('Faces', faces.count, faceCount);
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
