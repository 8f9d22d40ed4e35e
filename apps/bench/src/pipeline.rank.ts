import { createMesh, type Communicator } from '@coppice/facade';
import { adaptShell } from './workload.js';

/** Adapt, balance, partition and ghosts, in wall time. Two smaller rounds come first, since threads start cold. */
export default function pipeline(communicator: Communicator, level: number): { wallMs: number; leaves: number } {
  const mesh = createMesh('cube:hex');
  const run = (maxLevel: number): { wallMs: number; leaves: number } => {
    communicator.allReduce(new Float64Array(1), 'max');
    const start = performance.now();
    const forest = adaptShell(mesh, maxLevel, communicator).balance().partition();
    forest.ghosts();
    const [wallMs] = communicator.allReduce(Float64Array.of(performance.now() - start), 'max');
    return { wallMs: wallMs!, leaves: forest.globalLeafCount };
  };
  run(level - 1);
  run(level - 1);
  return run(level);
}
