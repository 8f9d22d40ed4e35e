import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, runNode, userFolder } from '../../../../test/support/built.js';
import { has } from '../../../../test/support/environment.js';
import { mpirun } from '../../../../test/support/mpirun.js';
import { thorough } from '../../../../test/support/thorough.js';

// A checksum is a sum of hashes of (global place, value), so the ranks can add theirs up.
const PROGRAM = `
import { createMesh, distributeMesh, uniform } from 'coppice';

export default (communicator) => {
  const checksums = [];
  const note = (first, values) => {
    let sum = 0;
    values.forEach((value, i) => (sum += Math.imul(Math.imul(first + i + 1, 0x2c1b3c6d) ^ value, 0x297a2d39) >>> 8));
    checksums.push(communicator.allReduce(Float64Array.of(sum), 'sum')[0]);
  };
  const noteNodes = (nodes) => {
    const numbers = nodes.globalIndices();
    const { cells, cellStarts, cellNodes } = nodes;
    const hashOf = (_, c) => cellNodes.subarray(cellStarts[c], cellStarts[c + 1]).reduce((h, n) => (31 * h + numbers[n]) | 0, 0);
    note(cells.firstCell, Array.from({ length: cells.cellCount }, hashOf));
  };
  for (const [name, periodic] of [['cube:hybrid', []], ['brick:2x2x9', ['z']]]) {
    const mesh = distributeMesh(communicator.rank === 0 ? createMesh(name, { periodic }).data : undefined, communicator);
    const rough = uniform(mesh, 1).refine((cell) => Math.hypot(cell.x - 0.4, cell.y - 0.5, cell.z) < 0.7 * cell.h, { maxLevel: 4 });
    const weighted = rough.partition({ weights: rough.levels });
    note(weighted.firstCell, rough.moveData(weighted, rough.volumes()).map((volume) => Math.round(1e9 * volume)));
    noteNodes(weighted.nodes(2));
    const balanced = weighted.balance('edge').partition();
    noteNodes(balanced.transition('simplex').nodes());
    const coarse = balanced.coarsen((cell) => cell.x < 0.6);
    note(coarse.firstCell, coarse.levels);
  }
  return checksums;
};`;

const MAIN = `
import { writeFileSync } from 'node:fs';
import { isLeadProcess, runRanks } from 'coppice';
const how = process.argv[2];
const [checksums] = await runRanks('program.js', how === 'mpi' ? { mpi: true } : { ranks: +how });
if (isLeadProcess()) writeFileSync('checksums.json', JSON.stringify(checksums));`;

function checksums(launch) {
  const cwd = userFolder({ 'program.js': PROGRAM, 'main.js': MAIN });
  const { status, stderr } = launch({ cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(readFileSync(join(cwd, 'checksums.json'), 'utf8'));
}

let serial;
const onThreads = (ranks) => checksums((options) => runNode(['main.js', String(ranks)], options));

test('a program gives the same checksums on three threads as on one', () => {
  expect(onThreads(3)).toEqual((serial ??= onThreads(1)));
  expect(new Set(serial).size).toBe(8);
});

for (const flavour of ['openmpi', 'mpich']) {
  thorough.skipIf(!has(flavour))(`and on two ranks of ${flavour}`, () => {
    const found = checksums((options) => run(...mpirun(flavour, 2, ['main.js', 'mpi']), options));
    expect(found).toEqual((serial ??= onThreads(1)));
  });
}
