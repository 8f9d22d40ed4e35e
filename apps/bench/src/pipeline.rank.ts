import { createMesh, type Communicator } from '@coppice/facade';
import { adaptShell, type Figures } from './workload.js';

/**
 * Adapt, balance, partition and ghosts: the median wall time of five rounds, after two in which the threads warm up.
 * With `apart`, each thread does the whole job alone, which shows what the machine's second core is worth.
 */
export default function pipeline(
  communicator: Communicator,
  { level, apart }: { level: number; apart: boolean },
): Figures {
  const mesh = createMesh('cube:hex');
  let leaves = 0;
  const times = Array.from({ length: 7 }, () => {
    communicator.allReduce(new Float64Array(1), 'max');
    const start = performance.now();
    const forest = adaptShell(mesh, level, apart ? undefined : communicator)
      .balance()
      .partition();
    forest.ghosts();
    leaves = forest.globalLeafCount;
    return communicator.allReduce(Float64Array.of(performance.now() - start), 'max')[0]!;
  });
  return { wallMs: times.slice(2).toSorted((a, b) => a - b)[2]!, leaves };
}
