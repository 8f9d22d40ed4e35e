import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@coppice/scheme';
import { beforeAll, describe, expect, test } from 'vitest';
import { has, PYTHON, ROOT } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { mutations } from '../../test/mutations.js';
import {
  cellsOf,
  container,
  countByShape,
  groupsOf,
  pointOf,
  read,
  volumeOf,
  worstMiddle,
} from '../../test/reading.js';
import { readMeshData } from '../node/index.js';

describe.skipIf(!has('gmsh') || !has('vtk') || !has('meshio'))('files that Gmsh, VTK and meshio write', () => {
  let folder = '';
  let counts: Record<string, number>;
  const open = (name: string) => readMeshData(join(folder, name), container);

  async function opened(pattern: RegExp, expected: number) {
    const names = [...readdirSync(folder), 'parallel/vtk-data.pvtu'].filter((name) => pattern.test(name));
    expect(names).toHaveLength(expected);
    return Promise.all(names.map(async (name) => [name, await open(name)] as const));
  }

  beforeAll(() => {
    folder = newFolder();
    execFileSync(PYTHON, [join(ROOT, 'packages/io/test/write-samples.py'), folder], { stdio: 'pipe' });
    counts = JSON.parse(readFileSync(join(folder, 'counts.json'), 'utf8'));
  });

  test('every form of one mesh has its cells and its volume', async () => {
    expect(Object.keys(counts)).toHaveLength(4);
    for (const [name, mesh] of await opened(/^(gmsh|vtk|meshio|parallel\/)/, 88)) {
      // Some versions of Gmsh leave the pyramids out of Abaqus files.
      const lacksPyramids = name.endsWith('.inp') && !readFileSync(join(folder, name), 'utf8').includes('C3D5');
      expect.soft(countByShape(mesh), name).toEqual(lacksPyramids ? { ...counts, pyramid: undefined } : counts);
      if (!lacksPyramids) expect.soft(volumeOf(mesh), name).toBeCloseTo(3, 6);
    }
  });

  test('cells that Gmsh holds valid are not mirrored', async () => {
    for (const [name, mesh] of await opened(/^gmsh-order/, 23)) {
      expect
        .soft(
          cellsOf(mesh).filter((cell) => cell.mirrored),
          name,
        )
        .toEqual([]);
    }
  });

  test('overlapping groups keep their names and members', async () => {
    for (const [name, mesh] of await opened(/^gmsh-(order|param|partitioned)/, 30)) {
      const groups = groupsOf(mesh);
      const sizes = ['all/3', 'hexes/3', 'inlet/2'].map((key) => groups[key]?.length);
      expect.soft(sizes, name).toEqual([mesh.shapes.length, 8, 4]);
      const inlet = mesh.groups!.find((group) => group.name === 'inlet' && group.dimension === 2)!;
      expect
        .soft(
          inlet.members.every((vertex) => pointOf(mesh, vertex)[0] === 0),
          name,
        )
        .toBe(true);
    }
  });

  test('second-order nodes lie in the middle of their entities', async () => {
    for (const [name, mesh] of await opened(/order2|curved/, 13)) {
      expect.soft(worstMiddle(mesh), name).toBeLessThan(1e-9);
      const isComplete = name.includes('order2-');
      const lacking = cellsOf(mesh).filter(({ shape, middles, vertices }) =>
        shape.entities
          .slice(vertices.length)
          .some(
            (entity, i) =>
              middles[i]! < 0 && (entity.shape === 'line' || (isComplete && /quad|hex/.test(entity.shape))),
          ),
      );
      expect.soft(lacking.length, name).toBe(0);
    }
  });

  test('point data stays with its points', async () => {
    for (const [name, mesh] of await opened(/-data/, 47)) {
      const { values } = mesh.pointData!.find((array) => array.name === 'place')!;
      expect
        .soft(
          values.length === mesh.vertices.length && values.every((x, i) => Math.abs(x - mesh.vertices[i]!) < 1e-6),
          name,
        )
        .toBe(true);
    }
  });

  test('pieces are joined at the points they share', async () => {
    const whole = await open('vtk-data-ascii.vtu');
    for (const [, mesh] of await opened(/pieces|pvtu/, 2)) expect(mesh.vertices.length).toBe(whole.vertices.length);
  });

  test('a triply periodic cube has three maps, each from a whole side to its opposite', async () => {
    for (const [name, mesh] of await opened(/^periodic/, 5)) {
      const axes = mesh.periodic!.map((pairs) => {
        const step = (i: number) => pointOf(mesh, pairs[i + 1]!).map((x, axis) => x - pointOf(mesh, pairs[i]!)[axis]!);
        const axis = step(0).findIndex((x) => x > 0.5);
        for (let i = 0; i < pairs.length; i += 2)
          expect(Math.hypot(...step(i).map((x, a) => x - +(a === axis)))).toBeLessThan(1e-9);
        expect(pairs.length / 2, name).toBe(
          mesh.vertices.filter((x, i) => i % 3 === axis && Math.abs(x) < 1e-9).length,
        );
        return axis;
      });
      expect(axes.toSorted()).toEqual([0, 1, 2]);
    }
  });

  test('all forms of poly data give one surface', async () => {
    const [first, ...others] = await opened(/^skin/, 5);
    expect(volumeOf(first![1])).toBeGreaterThan(13.99);
    for (const [name, mesh] of others) expect(volumeOf(mesh), name).toBeCloseTo(volumeOf(first![1]), 9);
  });

  test("meshio's TetGen files hold the tets", async () => {
    expect(countByShape(await open('tets.node'))).toEqual({ tet: counts.tet });
  });

  test('damaged binary files give input errors or meshes, and nothing else', () => {
    const names = [
      'periodic-4.1-1.msh',
      'gmsh-data-2.2-1.msh',
      'gmsh-partitioned-1.msh',
      'meshio-4.0-1.msh',
      'meshio.meshb',
      'vtk-data-42-2.vtk',
      'vtk-data-51-2.vtk',
      'vtk-data-raw-1-64-1.vtu',
      'vtk-data-raw-2-32-0.vtu',
      'vtk-data-inline-1-32-1.vtu',
    ];
    for (const name of names) {
      for (const bytes of mutations(readFileSync(join(folder, name)), 100)) {
        try {
          const { vertices, cellVertices } = read(name, bytes);
          expect(cellVertices.every((vertex) => Number.isFinite(vertices[3 * vertex]))).toBe(true);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }
    }
  });
});
