import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createMesh, uniform, type Forest } from '@coppice/facade';
import { LinearSystem, continuousSpace, dot } from '@coppice/fem';
import { runPython } from '../python.js';
import { checkEqual, medians, ms, runJob, speedUp, type Suite } from '../suite.js';
import { timed, type Figures } from '../workload.js';

/** The rule of degree 2 is exact here, and faster than scikit-fem's default. */
const PEER = `
import json, numpy, skfem
from skfem.models import laplace
points = numpy.fromfile(sys.argv[1]).reshape(-1, 3).T.copy()
tets = numpy.fromfile(sys.argv[2], numpy.int32).reshape(-1, 4).T.copy()
mesh = skfem.MeshTet(points, tets)
start = time.process_time()
basis = skfem.Basis(mesh, skfem.ElementTetP2(), intorder=2)
middle = time.process_time()
matrix = laplace.assemble(basis)
end = time.process_time()
print(json.dumps(dict(peer=1000 * (end - start), peerForm=1000 * (end - middle), peerRows=matrix.shape[0], peerTrace=matrix.diagonal().sum())))
`;

/** Tets of which no two are alike, each a tree of its own, as if read from a file. */
function jumbledTets(level: number): Forest {
  const nodes = uniform(createMesh('cube:tet'), level).points();
  const vertices = nodes.coordinates().map((value, i) => value + 0.1 * 2 ** -level * Math.sin(i * i));
  return uniform(createMesh({ vertices, shapes: nodes.cells.shapeIds(), cellVertices: nodes.cellNodes }));
}

function ownJob(level: string): Figures {
  const figures: Figures = {};
  for (const name of ['first', 'second', 'own']) {
    const forest = jumbledTets(Number(level));
    const { matrix, space } = timed(figures, name, () =>
      new LinearSystem(continuousSpace(forest, 2)).addMatrix((u, v) => dot(u.grad, v.grad)),
    );
    Object.assign(figures, { rows: space.globalCount, trace: matrix.diagonal().reduce((a, b) => a + b) });
  }
  return figures;
}

/** From a mesh to the matrix of Laplace's operator on quadratic tets, beside scikit-fem. */
export const assembly: Suite = {
  jobs: { assemble: ownJob },
  measure({ level, runs }, note) {
    const tetLevel = level >= 10 ? 5 : 3;
    const { vertices, cellVertices, shapes } = jumbledTets(tetLevel).mesh.data;
    const folder = mkdtempSync(join(tmpdir(), 'coppice-bench-'));
    try {
      const files = [vertices, cellVertices].map((array, i) => {
        writeFileSync(join(folder, `${i}`), array);
        return join(folder, `${i}`);
      });
      const found = medians(runs, () => ({
        ...runJob('assemble', [tetLevel]),
        ...JSON.parse(runPython(PEER, ...files) ?? '{}'),
      }));
      const { own, first, rows, trace, peer, peerForm, peerRows, peerTrace } = found;
      if (peer === undefined) note('scikit-fem is absent: set COPPICE_PYTHON to a Python that has it.');
      checkEqual('Rows', rows, peerRows);
      checkEqual('The trace of the matrix', Math.round(1000 * trace!), peerTrace && Math.round(1000 * peerTrace));
      const row = speedUp('Assembling Laplace on quadratic tets, speed-up', own!, 'scikit-fem', peer, 3);
      const ofPeer = peerForm === undefined ? '' : ` (${ms(peerForm)} without its basis)`;
      return [{ ...row, detail: `${row.detail}${ofPeer}; first call ${ms(first!)}; ${shapes.length} tets` }];
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
};
