import { IntList } from '@coppice/kernel';
import type { RemeshReport } from '../options.js';
import type { Measure } from './measure.js';
import type { WorkMesh } from './work-mesh.js';

/** The length of the longest edge, and the fraction of unit ones. */
export function surveyEdges(mesh: WorkMesh, measure: Measure): { longest: number; unit: number } {
  const [ball, rim] = [new IntList(64), new IntList(64)];
  let [edges, units, longest] = [0, 0, 0];
  for (let a = 0; a < mesh.vertexCount; a++) {
    mesh.cells.around(a, -1, ball);
    mesh.listVertices(mesh.cells, ball, a, -1, rim);
    for (let i = 0; i < rim.length; i++) {
      if (rim.values[i]! < a) continue;
      const length = measure.length(a, rim.values[i]!);
      edges++;
      if (length > longest) longest = length;
      if (length >= Math.SQRT1_2 && length <= Math.SQRT2) units++;
    }
  }
  return { longest, unit: units / edges };
}

/** The mesh must have been renumbered since it last changed. */
export function reportOn(mesh: WorkMesh, measure: Measure, idealCells: number): RemeshReport {
  const { cells, top } = mesh;
  let [least, sum, good] = [Infinity, 0, 0];
  for (let cell = 0; cell < cells.end; cell++) {
    const quality = Math.max(measure.fullness(cells.corners, cell << cells.shift), 0) ** (2 / top);
    least = Math.min(least, quality);
    sum += quality;
    if (quality > 0.8) good++;
  }
  return {
    cells: cells.count,
    vertices: mesh.vertexCount,
    idealCells: Math.round(idealCells),
    unitEdges: surveyEdges(mesh, measure).unit,
    leastQuality: least,
    meanQuality: sum / cells.count,
    goodCells: good / cells.count,
  };
}
