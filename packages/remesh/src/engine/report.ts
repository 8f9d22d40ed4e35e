import { IntList } from '@coppice/kernel';
import type { RemeshReport } from '../options.js';
import type { Measure } from './measure.js';
import type { WorkMesh } from './work-mesh.js';

export function reportOn(mesh: WorkMesh, measure: Measure, idealCells: number): RemeshReport {
  const { cells, top } = mesh;
  const [ball, rim] = [new IntList(64), new IntList(64)];
  let [vertices, edges, units, least, sum, good] = [0, 0, 0, Infinity, 0, 0];
  for (let a = 0; a < mesh.vertexCount; a++) {
    if (cells.around(a, -1, ball) > 0) vertices++;
    mesh.listVertices(cells, ball, a, -1, rim);
    for (let i = 0; i < rim.length; i++) {
      if (rim.values[i]! < a) continue;
      const length = measure.length(a, rim.values[i]!);
      edges++;
      if (length >= Math.SQRT1_2 && length <= Math.SQRT2) units++;
    }
  }
  for (let cell = 0; cell < cells.end; cell++) {
    if (!cells.isLive(cell)) continue;
    const quality = Math.max(measure.fullness(cells.corners, cell << cells.shift), 0) ** (2 / top);
    least = Math.min(least, quality);
    sum += quality;
    if (quality > 0.8) good++;
  }
  return {
    cells: cells.count,
    vertices,
    idealCells: Math.round(idealCells),
    unitEdges: units / edges,
    leastQuality: least,
    meanQuality: sum / cells.count,
    goodCells: good / cells.count,
  };
}
