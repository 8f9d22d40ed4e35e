import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createMesh, readMeshData, type MeshData } from '@coppice/facade';
import { remesh } from '@coppice/remesh';
import { medians, ms, runJob, speedUp, type Row, type Suite } from '../suite.js';
import { timed, type Figures } from '../workload.js';

const PASSES = 8;

/** The metrics of the Unstructured Grid Adaptation Working Group: a layer at z = 0.5, or one round the z axis. */
function metricOf(name: string, finer: number): (point: Float64Array, tensor: Float64Array) => void {
  const across = (s: number): number => (finer / (0.001 + 0.198 * Math.abs(s - 0.5))) ** 2;
  const coarse = (finer / 0.1) ** 2;
  return (point, tensor) => {
    if (name === 'linear') {
      tensor[0] = tensor[2] = coarse;
      tensor[5] = across(point[2]!);
      return;
    }
    const r = Math.sqrt(point[0]! ** 2 + point[1]! ** 2);
    const c = r > 0 ? point[0]! / r : 1;
    const s = r > 0 ? point[1]! / r : 0;
    const along = (finer / (0.025 + 0.075 * Math.min(10 * Math.abs(r - 0.5), 1))) ** 2;
    tensor[0] = c * c * across(r) + s * s * along;
    tensor[1] = c * s * (across(r) - along);
    tensor[2] = s * s * across(r) + c * c * along;
    if (tensor.length > 3) tensor[5] = coarse;
  };
}

const dimensionOf = (name: string): number => (name === 'front2d' ? 2 : 3);
const startOf = (name: string): MeshData =>
  remesh(createMesh(name === 'front2d' ? 'square:triangle' : 'cube:tet'), () => 0.27).mesh;

function ownJob(name: string, finer: string): Figures {
  const figures: Figures = {};
  const start = startOf(name);
  const before = process.memoryUsage.rss();
  const { report } = timed(figures, 'own', () => remesh(start, metricOf(name, Number(finer)), { passes: PASSES }));
  return { ...figures, ...report, bytes: 1024 * process.resourceUsage().maxRSS - before };
}

/** Mmg's CPU time, with the metric evaluated anew before each pass. Nothing if it is not on the PATH. */
async function mmgJob(name: string, finer: string): Promise<Figures> {
  const [d, metric] = [dimensionOf(name), metricOf(name, Number(finer))];
  const folder = mkdtempSync(join(tmpdir(), 'coppice-bench-'));
  const write = (file: string, lines: string[]): void =>
    writeFileSync(join(folder, file), ['MeshVersionFormatted 2', `Dimension ${d}`, ...lines, 'End\n'].join('\n'));
  const pointsOf = ({ vertices }: MeshData): Float64Array[] =>
    Array.from({ length: vertices.length / 3 }, (_, i) => vertices.subarray(3 * i, 3 * i + d));
  try {
    let mesh = startOf(name);
    const cells = Array.from(mesh.shapes, (_, i) =>
      mesh.cellVertices.slice((d + 1) * i, (d + 1) * (i + 1)).map((v) => v + 1),
    );
    const table = (title: string, rows: (Float64Array | Int32Array)[]): string[] => [
      title,
      `${rows.length}`,
      ...rows.map((row) => `${row.join(' ')} 0`),
    ];
    write('0.mesh', [...table('Vertices', pointsOf(mesh)), ...table(d === 2 ? 'Triangles' : 'Tetrahedra', cells)]);
    let time = 0;
    for (let pass = 0; pass < PASSES; pass++) {
      const tensors = pointsOf(mesh).map((point) => {
        const tensor = new Float64Array(3 * (d - 1));
        metric(point, tensor);
        return tensor.join(' ');
      });
      write('metric.sol', ['SolAtVertices', `${tensors.length}`, '1 3', ...tensors]);
      const command = `mmg${d}d_O3 -in ${pass}.mesh -met metric.sol -out ${pass + 1}.mesh -hgrad -1 >/dev/null 2>&1`;
      const { status, stderr } = spawnSync('bash', ['-c', `LC_ALL=C TIMEFORMAT=%U; time ${command}`], {
        cwd: folder,
        encoding: 'utf8',
      });
      if (status !== 0) return {};
      time += 1000 * Number(stderr);
      mesh = await readMeshData(join(folder, `${pass + 1}.mesh`));
    }
    return { mmg: time };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Metric remeshing on one thread, beside Mmg, and its growth from 40,000 to 2 million tets. */
export const remeshing: Suite = {
  jobs: { remesh: ownJob, mmg: mmgJob },
  measure({ level, runs }, note) {
    const scale = level >= 10 ? 1 : 0.3;
    const rows = (
      [
        ['linear', 1, 3],
        ['polar-2', 1, 3],
        ['front2d', 10, 10],
      ] as const
    ).map(([name, finer, target]): Row => {
      const { own, cells, unitEdges, leastQuality } = medians(runs, () => runJob('remesh', [name, finer * scale]));
      // Mmg takes minutes, so it runs once.
      const { mmg } = runJob('mmg', [name, finer * scale]);
      if (mmg === undefined) note('Mmg is absent or failed: put mmg2d_O3 and mmg3d_O3 on the PATH.');
      const row = speedUp(`Remeshing ${name}, speed-up`, own!, 'Mmg', mmg, target);
      const fit = `${cells} cells, ${(100 * unitEdges!).toFixed(1)} % unit edges, least quality ${leastQuality!.toFixed(2)}`;
      return { ...row, detail: `${row.detail}; ${fit}` };
    });
    const [small, large] = [1, 3.7].map((finer) => runJob('remesh', ['linear', finer * scale])) as [Figures, Figures];
    const detail = `${small.cells} tets in ${ms(small.own!)}, ${large.cells} in ${ms(large.own!)}`;
    return [
      ...rows,
      {
        what: 'Remeshing, growth of the time for a tet',
        detail,
        value: large.own! / large.cells! / (small.own! / small.cells!),
        atMost: 1.25,
      },
      {
        what: 'Remeshing, bytes for a tet',
        detail: `${large.cells} tets`,
        value: large.bytes! / large.cells!,
        atMost: 300,
      },
    ];
  },
};
