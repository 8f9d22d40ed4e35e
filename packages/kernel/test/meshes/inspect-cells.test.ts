import { createMesh, inspectCells, SHAPES, uniform, type CellMesh, type Communicator } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test, vi } from 'vitest';
import { FLATS, moved, random, SOLIDS, subdivided, total, warp } from './support.js';

/** Wraps the unit square round the origin, into an arc of one radian that is a hundredth thick. */
function thinArc(point: Float64Array): void {
  const [radius, angle] = [1 + 0.01 * point[1]!, point[0]!];
  point.set([radius * Math.cos(angle), radius * Math.sin(angle)]);
}

const messagesOf = (cells: CellMesh, order: 1 | 2 = 1): string[] =>
  inspectCells(cells, { order }).notes.map(({ message }) => message);

test.each([...FLATS, ...SOLIDS])('a warped and mirrored %s has no invalid cell, of either order', (name) => {
  const mesh = createMesh(moved(createMesh(name).data, (x, y, z) => warp(x, y, z).with(0, -warp(x, y, z)[0]!)));
  const cells = uniform(mesh, 1)
    .refine(({ index }) => index % 9 === 0, { maxLevel: 2 })
    .balance('edge')
    .transition('conforming');
  for (const order of [1, 2] as const)
    expect(inspectCells(cells, { order })).toEqual({ invalidCells: 0, invertedVolume: 0, notes: [] });
});

test.each([1, 2, 3])(
  'in shaken triangles, the invalid cells are those whose area changed its sign (seed %i)',
  (seed) => {
    const [plain, next] = [subdivided('square:triangle', 3), random(seed)];
    const data = moved(plain, (x, y) =>
      x % 1 === 0 || y % 1 === 0 ? [x, y, 0] : [x + 0.2 * (next() - 0.5), y + 0.2 * (next() - 0.5), 0],
    );
    const areaOf = ({ vertices, cellVertices }: typeof data, cell: number): number => {
      const [a, b, c] = Array.from(cellVertices.subarray(3 * cell, 3 * cell + 3), (v) => vertices.subarray(3 * v));
      return ((b![0]! - a![0]!) * (c![1]! - a![1]!) - (b![1]! - a![1]!) * (c![0]! - a![0]!)) / 2;
    };
    const turned = [...data.shapes.keys()].filter((cell) => areaOf(data, cell) * areaOf(plain, cell) < 0);
    expect(turned.length).toBeGreaterThan(0);
    expect(inspectCells(uniform(createMesh(data), 1))).toMatchObject({
      invalidCells: 4 * turned.length,
      invertedVolume: expect.closeTo(total(turned.map((cell) => Math.abs(areaOf(data, cell)))), 14),
      notes: [{ kind: 'bad-cell', code: 'faulty-input' }],
    });
  },
);

test('the few cells that a geometry tangles are found among many, alike on any number of ranks', () => {
  // One node of level 6 is pulled past the far sides of its cells.
  const geometry = (point: Float64Array): void => {
    if (point[0] === 41 / 64 && point[1] === 23 / 64) point[0]! += 1.5 / 64;
  };
  const reportOf = (communicator?: Communicator) =>
    inspectCells(uniform(createMesh('square:quad', { geometry }), 6, communicator && { communicator }));
  const serial = reportOf();
  expect(serial).toMatchObject({ invalidCells: 2, notes: [{ code: 'tangled' }] });
  expect(simulateRanks(3, reportOf)).toEqual([serial, serial, serial]);
});

test('cells are judged with the order that they will have, and the advice on thin curved ones works', () => {
  const cellsOn = (geometry: typeof thinArc | false): CellMesh =>
    uniform(createMesh('square:quad', { geometry }), 2)
      .refine(({ index }) => index === 12, { recursive: false })
      .transition('conforming');
  expect(messagesOf(cellsOn(thinArc))).toEqual([expect.stringMatching(/--order 2 .* --geometry straight/)]);
  expect([messagesOf(cellsOn(thinArc), 2), messagesOf(cellsOn(false))]).toEqual([[], []]);
});

test('a geometry that folds its tree is blamed, since refinement does not help', () => {
  const mesh = createMesh('square:quad', {
    geometry: (point) => void (point[0]! += 0.3 * Math.sin(7 * point[0]! + 1.2)),
  });
  for (const level of [3, 5])
    expect(messagesOf(uniform(mesh, level))).toEqual([expect.stringContaining('no refinement helps')]);
});

test('cells that are lost in the rounding of their coordinates are found in an affine tree', () => {
  const mesh = createMesh(moved(createMesh('square:quad').data, (x, y) => [1e9 + x, y, 0]));
  const downTo = (maxLevel: number): CellMesh =>
    uniform(mesh).refine((cell) => !cell.path().some(Boolean), { maxLevel });
  expect([messagesOf(downTo(20)), messagesOf(downTo(26))]).toEqual([
    [],
    [expect.stringContaining('Lower --max-level')],
  ]);
});

test('bodies that only touch get a remark, and beams that are laid over each other no note', () => {
  const vertices = [0, 1, 2, 3].flatMap((i) => [
    [i & 1, i >> 1],
    [1 + (i & 1), 0.2 + (i >> 1)],
  ]);
  const cells = [0, 1].map((body) => ({ shape: SHAPES[2]!.name, vertices: [0, 2, 4, 6].map((v) => v + body) }));
  expect(inspectCells(uniform(createMesh({ vertices, cells }))).notes).toMatchObject([
    { kind: 'remark', code: 'contact' },
  ]);
  const beam = { shape: 'line', vertices: [0, 2] } as const;
  expect(messagesOf(uniform(createMesh({ vertices, cells: [beam, beam] }, { oriented: true })))).toEqual([]);
});

test('createMesh tells its listener of a crack, or else the console', () => {
  const vertices = [...[0, 1, 2, 3].map((i) => [i & 1, i >> 1]), [1, 0.5], [2, 0.5]];
  const cells = [
    [0, 1, 2, 3],
    [1, 5, 4],
    [4, 5, 3],
  ].map((own) => ({ shape: SHAPES[6 - own.length]!.name, vertices: own }));
  const codes: string[] = [];
  createMesh({ vertices, cells }, { onNote: ({ code }) => codes.push(code) });
  expect(codes).toEqual(['crack']);
  const warn = vi.spyOn(console, 'warn').mockImplementation((message: string) => codes.push(message));
  createMesh({
    vertices: [[9, 9], ...vertices],
    cells: cells.map((cell) => ({ ...cell, vertices: cell.vertices.map((v) => v + 1) })),
  });
  warn.mockRestore();
  expect(codes[1]).toContain('has a crack');
});

test('a walk places most corners once, and gets the bits that a lone cell gets', () => {
  let calls = 0;
  const geometry = (point: Float64Array): void => (calls++, point.set(warp(point[0]!, point[1]!, point[2]!)));
  const forest = uniform(createMesh('brick:2x1x1', { geometry }), 3);
  const walked: number[] = [];
  forest.forEachCell(({ corners }) => void walked.push(...corners));
  expect(calls).toBeLessThan(3 * forest.cellCount);
  expect(walked).toEqual([...forest.levels.keys()].flatMap((cell) => [...forest.cell(cell).corners]));
});
