import { expect, test } from 'vitest';
import { createMesh, SHAPES, uniform } from '@coppice/facade';
import type { CellMesh, MeshData } from '@coppice/facade';
import { FLATS, moved, SOLIDS, subdivided, warp } from './support.js';

/** A unit mesh with the region x < 1/2, the boundary y = 0 and the inner faces at x = 1/2. */
function tagged(name: string): MeshData {
  const data = subdivided(name, 1);
  const mesh = createMesh(data);
  const left: number[] = [];
  const [floor, cut] = [new Map<string, number[]>(), new Map<string, number[]>()];
  let first = 0;
  uniform(mesh).forEachCell((cell) => {
    if (cell.x < 0.5) left.push(cell.index);
    for (const face of SHAPES[cell.shapeId]!.faces) {
      const vertices = face.map((corner) => data.cellVertices[first + corner]!).toSorted();
      if (vertices.every((vertex) => data.vertices[3 * vertex + 1] === 0)) floor.set(String(vertices), vertices);
      if (vertices.every((vertex) => data.vertices[3 * vertex] === 0.5)) cut.set(String(vertices), vertices);
    }
    first += cell.corners.length / 3;
  });
  const faces = (members: Map<string, number[]>) => ({
    dimension: mesh.dimension - 1,
    members: Int32Array.from([...members.values()].flat()),
    sizes: Uint8Array.from(members.values(), (member) => member.length),
  });
  const groups = [
    { name: 'left', tag: 7, dimension: mesh.dimension, members: Int32Array.from(left) },
    { name: '<a&"b">', tag: 8, ...faces(floor) },
    { name: 'cut', tag: 9, ...faces(cut) },
  ];
  return { ...data, groups };
}

function refined(data: MeshData): CellMesh[] {
  const forest = uniform(createMesh(data))
    .refine((cell) => cell.tree % 9 === 0, { maxLevel: 1 })
    .balance('corner');
  return [forest, forest.transition('conforming')];
}

test.each([...FLATS, ...SOLIDS])('groups reach every cell, face and node of %s', (name) => {
  for (const cells of refined(tagged(name))) {
    const wrong: string[] = [];
    cells.forEachCell((cell) => {
      const left = cell.x < 0.5;
      const has = (axis: number, place: number) => cell.corners.some((value, i) => i % 3 === axis && value === place);
      const seen = [cell.tag, cell.groups.length, cell.inGroup('left'), cell.inGroup('<a&"b">'), cell.inGroup('cut')];
      if (String(seen) !== String([left ? 7 : 0, Number(left), left, has(1, 0), has(0, 0.5)]))
        wrong.push(`cell ${cell.index}`);
    });
    cells.forEachFace((face) => {
      const tag = face.y === 0 ? 8 : face.x === 0.5 && Math.abs(face.nx) > 0.999 ? 9 : 0;
      if (face.tag !== tag || face.inGroup('cut') !== (tag === 9)) wrong.push(`face of ${face.cell}`);
    });
    expect(wrong).toEqual([]);

    const areas = new Float64Array(10);
    cells.forEachBoundaryFace((face) => void (areas[face.tag]! += face.area), { taggedInner: true });
    for (const tag of [8, 9]) expect(areas[tag]).toBeCloseTo(1, 12);

    const nodes = cells.nodes(2);
    const at = nodes.coordinates();
    const where = (holds: (point: number[]) => boolean) =>
      Int32Array.from({ length: nodes.count }, (_, node) => node).filter((node) =>
        holds(
          Array.from(at.subarray(3 * node, 3 * node + cells.mesh.dimension), (value) => Math.round(value * 1e9) / 1e9),
        ),
      );
    expect(nodes.inGroup('left')).toEqual(where(([x]) => x! <= 0.5));
    expect(nodes.inGroup('cut')).toEqual(where(([x]) => x === 0.5));
    expect(nodes.inGroup('<a&"b">')).toEqual(where(([, y]) => y === 0));
    expect(nodes.onBoundary()).toEqual(where((point) => point.includes(0) || point.includes(1)));
  }
});

test.each(['line', ...FLATS, ...SOLIDS])('normals of %s point outward and sum to zero, also in a mirror', (name) => {
  for (const sign of [1, -1]) {
    for (const cells of refined(
      moved(subdivided(name, 1), (x, y, z) => warp(x, y, z).map((value, axis) => (axis === 0 ? sign * value : value))),
    )) {
      let [leastOutward, largestSum] = [Infinity, 0];
      cells.forEachCell((cell) => {
        const sum = [0, 0, 0];
        SHAPES[cell.shapeId]!.faces.forEach((face, i) => {
          const normal = cell.faceNormal(i);
          const out = [cell.x, cell.y, cell.z].map((centre, axis) =>
            face.reduce((mean, corner) => mean + cell.corners[3 * corner + axis]! / face.length, -centre),
          );
          leastOutward = Math.min(
            leastOutward,
            out.reduce((dot, value, axis) => dot + value * normal[axis]!, 0),
          );
          normal.forEach((value, axis) => (sum[axis]! += value * cell.faceArea(i)));
        });
        largestSum = Math.max(largestSum, Math.hypot(...sum));
      });
      const centres = cells.centres();
      cells.forEachFace(({ cell, x, y, z, nx, ny, nz }) => {
        leastOutward = Math.min(
          leastOutward,
          nx * (x - centres[3 * cell]!) + ny * (y - centres[3 * cell + 1]!) + nz * (z - centres[3 * cell + 2]!),
        );
      });
      expect(leastOutward).toBeGreaterThan(0);
      expect(largestSum).toBeLessThan(1e-14);
    }
  }
});

test('groups that share only a number stay apart, and those that share a name go together', () => {
  const meshWith = (label: object) =>
    createMesh({
      vertices: [
        [0, 0],
        [1, 0],
        [2, 0],
        [0, 1],
        [1, 1],
        [2, 1],
      ],
      cells: [
        { shape: 'quad', vertices: [0, 1, 3, 4] },
        { shape: 'quad', vertices: [1, 2, 4, 5] },
      ],
      groups: [
        { ...label, cells: [0] },
        { ...label, faces: [[2, 5]] },
        { ...label, vertices: [0] },
      ],
    });
  const forest = uniform(meshWith({ tag: 1 }));
  const cellsIn = (name: string) => [0, 1].filter((index) => forest.cell(index).inGroup(name));
  expect(['1', 'region:1', 'face:1'].map(cellsIn)).toEqual([[0], [0], [1]]);
  const names = ['1', 'region:1', 'face:1', 'vertex:1'];
  expect(names.map((name) => forest.nodes().inGroup(name).length)).toEqual([2, 4, 2, 1]);
  let faces = 0;
  forest.forEachFace((face) => void (faces += Number(face.inGroup('1'))));
  expect(faces).toBe(1);
  expect(
    uniform(meshWith({ name: 'part' }))
      .nodes()
      .inGroup('part'),
  ).toHaveLength(6);
  expect(() => cellsIn('face:2')).toThrow('has no group "face:2". Its groups are "1".');
});
