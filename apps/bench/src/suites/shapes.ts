import { createMesh } from '@coppice/facade';
import { medians, runJob, type Suite } from '../suite.js';
import { adaptShell, countInnerFaces, timed, type Figures } from '../workload.js';

/** Each mesh with the levels by which it stops short of the hexes, so that all have about as many leaves. */
const MESHES = [
  ['cube:hex', 'hex-morton', 0],
  ['cube:tet', 'tet-tm', 1],
  ['cube:prism', 'prism-tm', 0],
  ['cube:pyramid', 'pyramid-tm', 1],
  ['cube:hybrid', 'hex-morton', 2],
  ['cube:hex', 'hex-hilbert', 0],
] as const;

const nameOf = (mesh: string, scheme: string): string => (scheme === 'hex-hilbert' ? scheme : mesh);

/** All shapes share one process, and all run once before any is timed, so the compiler has seen them all. */
function shapesJob(level: string): Figures {
  const figures: Figures = {};
  for (const smaller of [2, 0]) {
    for (const [name, scheme, fewer] of MESHES) {
      const mesh = createMesh(name, { schemes: [scheme] });
      const leaves = timed(figures, nameOf(name, scheme), () => {
        const forest = adaptShell(mesh, Number(level) - fewer - smaller).balance();
        countInnerFaces(forest);
        return forest.leafCount;
      });
      figures[nameOf(name, scheme)]! *= 1e6 / leaves;
    }
  }
  return figures;
}

/** Adapt, balance and faces per leaf, for each shape over the hex. */
export const shapes: Suite = {
  jobs: { shapes: shapesJob },
  measure({ level, runs }) {
    const perLeaf = medians(runs, () => runJob('shapes', [level]));
    const hex = perLeaf['cube:hex']!;
    return MESHES.slice(1).map(([mesh, scheme]) => {
      const name = nameOf(mesh, scheme);
      const detail = `${perLeaf[name]!.toFixed(0)} ns a leaf, hexes ${hex.toFixed(0)} ns`;
      return { what: `Cost of ${name}, over hexes`, detail, value: perLeaf[name]! / hex, atMost: 1.3 };
    });
  },
};
