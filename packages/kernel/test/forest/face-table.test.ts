import { createMesh, SHAPES, uniform } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { faceVector } from '@coppice/scheme';
import { expect, test } from 'vitest';

function shearedForest(name: string, maxLevel: number) {
  const { data } = createMesh(name);
  const vertices = data.vertices.map((value, i) => 3 + 1.3 * value + (i % 3 === 0 ? 0.4 * data.vertices[i + 1]! : 0));
  const forest = uniform(createMesh({ ...data, vertices }), 1);
  return forest.refine((cell) => cell.path().every((child) => child === 1), { maxLevel });
}

test.each(['line', 'square:triangle', 'cube:hybrid', 'cube:pyramid'])(
  'on %s, the table gives each face the normal, area and centre of its corners, at every level',
  (name) => {
    const forest = shearedForest(name, 7);
    const { count, cell, cellFace, normal, area, centre } = forest.faceTable();
    const vector = new Float64Array(3);
    let worst = 0;
    for (let face = 0; face < count; face++) {
      const { corners, shapeId } = forest.cell(cell[face]!);
      const numbers = SHAPES[shapeId]!.faces[cellFace[face]!]!;
      faceVector(shapeId, cellFace[face]!, corners, vector);
      for (let axis = 0; axis < 3; axis++) {
        const mean = numbers.reduce((sum, corner) => sum + corners[3 * corner + axis]!, 0) / numbers.length;
        worst = Math.max(worst, Math.abs(centre[3 * face + axis]! - mean));
        worst = Math.max(worst, Math.abs(normal[3 * face + axis]! - vector[axis]! / area[face]!));
      }
    }
    expect(count).toBeGreaterThan(6);
    expect(worst).toBeLessThan(1e-12);
  },
);

test('a table in recycled memory equals a fresh one, whether it grows or shrinks', () => {
  const forests = [2, 6, 3].map((level) => shearedForest('cube:hybrid', level));
  let table = forests[0]!.faceTable();
  for (const forest of forests) {
    const { buffer } = table.area;
    table = forest.faceTable(forest.ghosts(), table);
    expect(table).toEqual(forest.faceTable());
    if (forest === forests[2]) expect(table.area.buffer).toBe(buffer);
  }
});

test('with transition cells too, each row holds what the walk and the cells say of that face', () => {
  const forest = shearedForest('cube:hybrid', 3).balance('edge');
  for (const cells of [forest, forest.transition('conforming')]) {
    const table = cells.faceTable();
    const labels = ['cell', 'neighbour', 'cellFace', 'neighbourFace', 'orientation', 'part', 'tag'] as const;
    let [row, wrong] = [0, 0];
    cells.forEachFace((face) => {
      const normal = cells.cell(face.cell).faceNormal(face.cellFace);
      const isOff = normal.some((value, axis) => Math.abs(value - table.normal[3 * row + axis]!) > 1e-12);
      if (isOff || labels.some((name) => table[name][row] !== face[name])) wrong++;
      row++;
    });
    expect([row, wrong]).toEqual([table.count, 0]);
  }
});

/** In a warped mesh, the trees at one corner are not affine. */
function meshOfKind(name: string, kind: string) {
  if (kind === 'periodic') return createMesh(name, { periodic: ['x'] });
  const { data } = createMesh(name);
  const stretched = data.vertices.map((value) => value + 0.3 * value * value);
  if (kind === 'warped') stretched[0] = -0.1;
  return createMesh({ ...data, vertices: stretched });
}

test.each([
  ['line', 'periodic', 2],
  ['square:triangle', 'periodic', 1],
  ['cube:hex', 'periodic', 2],
  ['brick:3x2x2', 'warped', 3],
  ['cube:hybrid', 'stretched', 3],
  ['cube:pyramid', 'stretched', 1],
])('on %s, %s, on %i ranks, the table and the volumes have the bits of the cursors', (name, kind, ranks) => {
  const mesh = meshOfKind(name, kind);
  simulateRanks(ranks, (communicator) => {
    const forest = uniform(mesh, 0, { communicator, partitionMesh: kind === 'warped' })
      .refine((cell) => cell.tree !== 1 && (cell.level < 2 || cell.x + cell.y < 0.7), { maxLevel: 3 })
      .partition();
    const [walked, volumes]: [number[], number[]] = [[], []];
    forest.forEachFace((f) => walked.push(f.cell, f.neighbour, f.area, f.nx, f.ny, f.nz, f.x, f.y, f.z));
    forest.forEachCell((cell) => volumes.push(cell.volume));
    const { cell, neighbour, area, normal, centre } = forest.faceTable();
    const rows = [...cell].flatMap((own, row) => [
      own,
      neighbour[row],
      area[row],
      ...normal.subarray(3 * row, 3 * row + 3),
      ...centre.subarray(3 * row, 3 * row + 3),
    ]);
    expect(rows.length).toBe(walked.length);
    expect(rows.findIndex((value, i) => value !== walked[i])).toBe(-1);
    expect([...forest.volumes()]).toEqual(volumes);
  });
});
