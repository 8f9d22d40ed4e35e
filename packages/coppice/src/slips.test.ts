import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newFolder } from '../../../test/support/new-folder.js';
import { cellField, createMesh, encodeMesh, InputError, saveCheckpoint, TimeSeries, uniform } from './index.js';

const forest = uniform(createMesh('square:quad'), 2);
const only = (cell: number, mark = 1): number[] => Array.from({ length: 16 }, (_, i) => (i === cell ? mark : 0));

test('a cell field is written with its own cells or equal ones, and with no others of the same count', async () => {
  const fields = [cellField(forest.refine(only(0)), 'u', ({ x }) => x)];
  const path = join(newFolder(), 'stale.coppice');
  await expect(saveCheckpoint(path, forest.refine(only(15)), { fields })).rejects.toThrow('lies on other cells');
  expect(() => encodeMesh('vtu', forest.refine(only(15)), { fields })).toThrow('lies on other cells');
  for (const cells of [forest.refine(only(0)), forest.refine(only(0)).transition('conforming')])
    expect([...encodeMesh('vtu', cells, { fields })]).not.toHaveLength(0);
});

test('refine never coarsens: a negative answer is a no, and a negative mark a yes', () => {
  for (const test of [() => -1, ({ index }) => (index === 5 ? -1 : 0)])
    expect(forest.refine(test as never).levels).toEqual(forest.levels);
  expect(forest.refine(only(5, -1)).leafCount).toBe(19);
});

test('a callback that returns a promise is refused, and so is a limit that is no number', () => {
  for (const cells of [forest, forest.transition('conforming')])
    for (const verb of ['refine', 'coarsen', 'adapt'] as const)
      expect(() => cells[verb]((() => Promise.resolve(false)) as never)).toThrow(/promise/);
  expect(() => forest.refine(({ level }) => level < 4, { maxLeaves: NaN })).toThrow(InputError);
});

test('writes to a time series that overlap keep every frame, also after one that fails', async () => {
  const path = join(newFolder(), 'run.pvd');
  const series = new TimeSeries(path);
  const results = await Promise.allSettled([0, 1, NaN, 2, 3].map((time) => series.write(time, forest)));
  expect(results.map(({ status }) => status === 'fulfilled')).toEqual([true, true, false, true, true]);
  expect(readFileSync(path, 'utf8').match(/run_\d+/g)).toEqual(['run_0000', 'run_0001', 'run_0002', 'run_0003']);
});
