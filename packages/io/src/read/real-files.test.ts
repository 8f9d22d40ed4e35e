import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasShared, sharedPath } from '../../../../test/support/environment.js';
import { container, countByShape, volumeOf } from '../../test/reading.js';
import { readMeshData, readMeshFile } from '../node/index.js';
import { readStl } from './stl.js';

interface Entry {
  file: string;
  companion?: string;
  cellsByShape?: Record<string, number>;
  triangles?: number;
  volume: number;
  groups: string[];
}

const entries: Entry[] = hasShared ? JSON.parse(readFileSync(sharedPath('meshes', 'index.json'), 'utf8')) : [];

describe.skipIf(!hasShared)('meshes from public repositories', () => {
  test('each has its listed cells, volume and groups', async () => {
    for (const entry of entries.filter(({ cellsByShape }) => cellsByShape)) {
      const mesh = await readMeshData(sharedPath('meshes', entry.file), container);
      // The index lists the cells of the highest dimension, and the bridge has 25 cables too.
      const cables = entry.file.endsWith('bridge3d.vtk') && { line: 25 };
      expect.soft(countByShape(mesh), entry.file).toEqual({ ...entry.cellsByShape, ...cables });
      // The listed volumes read "float" coordinates as 32-bit numbers.
      expect.soft(volumeOf(mesh) / entry.volume, entry.file).toBeCloseTo(1, entry.file.endsWith('.vtk') ? 6 : 9);
      const names = mesh.groups!.map((group) => group.name).filter((name) => !/^\d+$/.test(name));
      expect.soft(new Set(names), entry.file).toEqual(new Set(entry.groups));
    }
  });

  test('each STL surface has its listed triangles, and is closed once equal corners are joined', async () => {
    for (const { file, triangles } of entries.filter((entry) => entry.triangles)) {
      expect(readStl(await readMeshFile(sharedPath('meshes', file)))).toHaveLength(9 * triangles!);
      const { cellVertices } = await readMeshData(sharedPath('meshes', file), container);
      const edges = Array.from(cellVertices, (vertex, i) =>
        [vertex, cellVertices[i % 3 === 2 ? i - 2 : i + 1]].toSorted().join(),
      );
      expect(new Set(edges).size).toBe(edges.length / 2);
    }
  });
});
