import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inspectMesh, readMesh, SHAPES, uniform } from '@coppice/facade';
import { hasShared, sharedPath } from '../../../../test/support/environment.js';
import { total } from './support.js';

const index: { file: string; cellsByShape?: object; volume?: number; triangles?: number }[] = hasShared
  ? JSON.parse(readFileSync(sharedPath('meshes/index.json'), 'utf8'))
  : [{ file: 'each outside mesh' }];

test.skipIf(!hasShared).each(index)('$file is sound, and keeps its groups when it is refined', async (entry) => {
  const mesh = await readMesh(sharedPath('meshes', entry.file), { geometry: false });
  const report = inspectMesh(mesh.data);
  expect(report.problems).toEqual([]);
  // The index lists the cells of the highest dimension, and the bridge has 25 cables too.
  const cables = entry.file.endsWith('bridge3d.vtk') && { line: 25 };
  expect(report.cellsByShape).toEqual({ ...(entry.cellsByShape ?? { triangle: entry.triangles }), ...cables });
  if (entry.volume !== undefined) expect(report.volume / entry.volume).toBeCloseTo(1, 6);

  const forest = uniform(mesh).refine((cell) => cell.tree % 97 === 0, { maxLevel: 2 });
  const cells = forest.balance('corner').transition('conforming');
  const shapes = cells.shapeIds();
  const volumes = cells.volumes().filter((_, cell) => SHAPES[shapes[cell]].dimension === mesh.dimension);
  expect(total(volumes) / report.volume).toBeCloseTo(1, 3);
  const areas = mesh.groups.map(() => 0);
  cells.forEachBoundaryFace(
    (face) => face.groups.forEach((group) => (areas[mesh.groups.indexOf(group)]! += face.area)),
    { taggedInner: true },
  );
  report.groups.forEach(({ dimension, measure, ofCells }, group) => {
    if (!ofCells && dimension === mesh.dimension - 1) expect(areas[group]! / measure).toBeCloseTo(1, 3);
  });
});
