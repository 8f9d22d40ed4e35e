import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importBuilt, userFolder } from '../../../test/support/built.js';
import { joined } from './support.js';
import { THOROUGH } from '../../../test/support/thorough.js';

const SLOW = Boolean(process.env.COPPICE_SLOW);
const { runRanks } = await importBuilt();
const source = (name: string) => readFileSync(new URL(name, import.meta.url));
const folder = userFolder({ 'program.mjs': source('program.mjs'), 'formulas.mjs': source('formulas.mjs') });
const run = (ranks: number, input: object[]) => runRanks(join(folder, 'program.mjs'), { ranks, input });

async function expectConserved(setups: { cycles: number }[]) {
  const [results] = await run(2, setups);
  setups.forEach(({ cycles }, i) => {
    expect(results[i].changes).toBeGreaterThan(cycles / 2);
    expect(results[i].drift).toBeLessThan(1e-12);
  });
}

const SETUPS = [
  { mesh: 'square:triangle', transitions: ['conforming'], maxLevel: 4, curved: true, cycles: THOROUGH ? 1000 : 100 },
  { mesh: 'cube:hybrid', transitions: ['conforming', 'simplex'], maxLevel: 2, cycles: 12 },
  { mesh: 'cube:pyramid', transitions: ['conforming'], maxLevel: 2, curved: true, cycles: 12 },
  { mesh: 'cube:hex', scheme: 'hex-hilbert', transitions: ['faces'], periodic: ['x'], maxLevel: 3, cycles: 12 },
  { mesh: 'brick:2x1x1', scheme: 'hex-peano', maxLevel: 2, cycles: 12 },
  { mesh: 'brick:2x2x2', scheme: 'hex-layered', maxLevel: 3, cycles: 12 },
];

test('random cycles of adapt, transition and partition keep the integral to 1e-12', () => expectConserved(SETUPS));

test.skipIf(!SLOW)(
  'so do a thousand on every mesh in 3D',
  () => expectConserved(SETUPS.slice(1).map((setup) => ({ ...setup, cycles: 1000 }))),
  900_000,
);

/** The recovery estimate iterates with sums in the order of the ranks, so its last digits differ. */
const agree = (name: string, a: Float64Array, b: number[]) =>
  name.startsWith('recovery estimate')
    ? a.length === b.length && a.every((value, i) => Math.abs(value - b[i]!) <= 1e-7 * value)
    : a.join() === b.join();

test('transfer, indicators and markers give the same bits on 1, 3 and 7 ranks', async () => {
  const setups = [
    { mesh: 'line', level: 2, maxLevel: 5 },
    { mesh: 'square:triangle', transitions: ['conforming'], level: 2, maxLevel: 4, curved: true },
    { mesh: 'brick:9x3', transitions: ['simplex'], level: 1, maxLevel: 3, periodic: ['x'], partitionMesh: true },
    ...(SLOW ? [{ mesh: 'cube:hybrid', transitions: ['conforming', 'simplex'], level: 0, maxLevel: 2 }] : []),
    { mesh: 'cube:pyramid', transitions: ['conforming'], level: 1, maxLevel: 2 },
    { mesh: 'cube:hex', scheme: 'hex-hilbert', level: 1, maxLevel: 3, periodic: ['z'] },
    { mesh: 'cube:hex', scheme: 'hex-peano', level: 1, maxLevel: 2 },
    { mesh: 'brick:2x1x2', scheme: 'hex-layered', level: 1, maxLevel: 3 },
  ];
  const [serial] = await run(1, setups);
  for (const ranks of THOROUGH ? [3, 7] : [3]) {
    // Each thread warms up by itself, which costs more than the work.
    const some = ranks === 3 || SLOW ? setups : setups.slice(0, 2);
    const parts: Record<string, number[]>[][] = await run(ranks, some);
    const differing = some.flatMap(({ mesh, scheme }, i) =>
      Object.keys(serial[i])
        .filter((name) => !agree(name, joined(parts.map((part) => part[i]![name]!)), serial[i][name]))
        .map((name) => `${scheme ?? mesh} on ${ranks} ranks: ${name}`),
    );
    expect(differing).toEqual([]);
  }
}, 600_000);
