import { existsSync, readFileSync } from 'node:fs';
import { readMeshData } from '@coppice/facade';
import { expect, test } from 'vitest';
import { has } from '../../../test/support/environment.js';
import { run } from '../../../test/support/run.js';
import { coppice, file, refusal } from './support.js';

const remesh = async (...args: string[]) => JSON.parse((await coppice('remesh --json', ...args)).stdout);
const sol = (name: string, type: number, rows: unknown[]): string =>
  file(
    name,
    `MeshVersionFormatted 2\r\nDimension 2\r\nSolAtVertices\r\n${rows.length}\r\n1 ${type}\r\n${rows.join('\r\n')}\r\nEnd\r\n`,
  );
const square = (): string =>
  file(
    'square.mesh',
    'MeshVersionFormatted 2\nDimension 2\nVertices 4\n0 0 0\n1 0 0\n0 1 0\n1 1 0\nTriangles 2\n1 2 4 7\n1 4 3 7\nEdges 1\n1 2 5\nEnd\n',
  );
const rowsOf = (path: string): number[] => readFileSync(path, 'utf8').trim().split(/\s+/).slice(8, -1).map(Number);

test("Medit's mesh, field and metric go in and come out", async () => {
  const metric = sol('m.sol', 3, Array(4).fill('2500 0 25'));
  const outputs = ['out.mesh', 'u2.sol', 'm2.sol'].flatMap((name) => ['-o', file(name)]);
  const report = await remesh(
    square(),
    '--metric',
    metric,
    '--data',
    sol('u.sol', 1, [0, 1, 2, 3]),
    '--strict',
    ...outputs,
  );
  expect(report.cells / (250 / (Math.sqrt(3) / 4))).toBeCloseTo(1, 0.5);
  expect(report.unitEdges).toBeGreaterThan(0.95);
  const { vertices, shapes, groups } = await readMeshData(file('out.mesh'));
  expect([shapes.length, groups!.map(({ name }) => name).toSorted()]).toEqual([report.cells, ['5', '7']]);
  expect(rowsOf(file('u2.sol'))).toEqual(
    Array.from({ length: vertices.length / 3 }, (_, i) =>
      expect.closeTo(vertices[3 * i]! + 2 * vertices[3 * i + 1]!, 10),
    ),
  );
  expect(rowsOf(file('m2.sol')).slice(-3)).toEqual([2500, 0, 25].map((value) => expect.closeTo(value, 6)));
});

test('mistakes are refused before anything is written', async () => {
  const refused = (...args: string[]) => refusal('remesh', square(), '-o', file('no.mesh'), ...args);
  expect(await refused()).toContain('--metric, --size');
  expect(await refused('--metric', sol('short.sol', 1, [1, 1]))).toContain('values for 2 vertices');
  expect(await refused('--metric', sol('saddle.sol', 3, Array(4).fill('1 2 1')))).toContain('not positive definite');
  expect(await refused('--size', '1e-7')).toContain('cells, and the limit is');
  expect(await refused('--size', 'x - 0.5')).toContain('positive size');
  expect(await refused('--size', '1', '--move-only', '--target-cells', '9')).toContain('no --target-cells');
  expect(await refused('--metric', sol('in.sol', 1, [1, 1, 1, 1]), '-o', file('in.sol'))).toContain('in.sol');
  expect(existsSync(file('no.mesh'))).toBe(false);
});

const plate = (cards: string): string =>
  file(
    'plate.inp',
    `*NODE, NSET=ALL\n1, 0, 0\n2, 2, 0\n3, 0, 1\n4, 2, 1\n*ELEMENT, TYPE=CPE3, ELSET=E\n1, 1, 2, 4\n2, 1, 4, 3
*MATERIAL, NAME=M\n*ELASTIC\n100., 0.\n*SOLID SECTION, ELSET=E, MATERIAL=M\n${cards}\n`,
  );

test.skipIf(!has('ccx'))('a remeshed deck that cites nodes and faces by number gives the exact stretch', async () => {
  const step = '*STEP\n*STATIC\n*BOUNDARY\n1, 1, 2\n3, 1\n*DLOAD\n1, P2, -5.\n*NODE PRINT, NSET=ALL\nU\n*END STEP';
  await remesh(plate(step), '--size', '0.2', '--strict', '-o', file('job.inp'));
  expect(readFileSync(file('job.inp'), 'utf8')).toContain('TYPE=CPE3');
  run('ccx', ['job'], { cwd: file('') });
  const { vertices } = await readMeshData(file('job.inp'));
  const rows = [...readFileSync(file('job.dat'), 'utf8').matchAll(/^ +(\d+) +(\S+E\S+)/gm)];
  expect(rows.length).toBe(vertices.length / 3);
  for (const [, node, u] of rows) expect(Number(u)).toBeCloseTo(0.05 * vertices[3 * Number(node) - 3]!, 6);
});

test('point loads stay on their nodes, and cards that cannot follow are refused with their lines', async () => {
  await remesh(plate('*STEP\n*STATIC\n*CLOAD\n4, 1, 3.\n*END STEP'), '--size', '0.3', '-o', file('load.inp'));
  const [, node] = /\*CLOAD\n(\d+), 1, 3\.\n\*END/.exec(readFileSync(file('load.inp'), 'utf8'))!;
  expect([...(await readMeshData(file('load.inp'))).vertices.subarray(3 * Number(node) - 3, 3 * Number(node))]).toEqual(
    [2, 1, 0],
  );
  for (const [cards, line] of [
    ['*EQUATION\n2\n2, 1, 1., 4, 1, -1.', 13],
    ['*INITIAL CONDITIONS, TYPE=TEMPERATURE\n1, 300.', 14],
  ] as const)
    expect(await refusal('remesh', plate(cards), '--size', '0.3', '-o', file('no.inp'))).toContain(
      `plate.inp:${line}:`,
    );
});

test('a second-order deck keeps its type, unless a support holds a lone middle node', async () => {
  const deck = (held: string): string =>
    file(
      'six.inp',
      `*NODE\n1, 0, 0\n2, 2, 0\n3, 0, 2\n4, 1, 0\n5, 1, 1\n6, 0, 1\n*ELEMENT, TYPE=CPS6\n1, 1, 2, 3, 4, 5, 6\n*BOUNDARY\n${held}\n`,
    );
  await remesh(deck('1, 2\n4, 2\n2, 2'), '--size', '0.4', '--strict', '-o', file('six2.inp'));
  const [text, { vertices }] = [readFileSync(file('six2.inp'), 'utf8'), await readMeshData(file('six2.inp'))];
  const onFloor = [...vertices.keys()]
    .filter((at) => at % 3 === 1 && vertices[at] === 0)
    .map((at) => `${(at + 2) / 3}, 2, 2`);
  expect(text).toContain('TYPE=CPS6');
  expect(text.split('*BOUNDARY\n')[1]!.trim().split('\n').toSorted()).toEqual(onFloor.toSorted());
  expect(await refusal('remesh', deck('1, 2\n5, 2'), '--size', '0.4', '-o', file('no.inp'))).toContain('six.inp:10:');
});
