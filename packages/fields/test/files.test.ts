import { join } from 'node:path';
import {
  cellField,
  createMesh,
  integral,
  loadCheckpoint,
  meshField,
  nodeField,
  readMesh,
  saveCheckpoint,
  transfer,
  uniform,
  writeVtu,
  type NodeField,
} from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { newFolder } from '../../../test/support/new-folder.js';
import * as s from './support.js';

const folder = newFolder();

const mesh = createMesh('cube:hybrid');
const cells = s.filled(s.randomForest(mesh, 0, 1), 'conforming');
const velocity = cellField(cells, 'velocity', ({ x, y, z }) => [y, -x, s.wavy(x, y, z)], 3);

test('ghosts get the components of their cells', () => {
  simulateRanks(3, (communicator) => {
    const part = s.filled(s.randomForest(mesh, 0, 1, communicator), 'conforming');
    const extended = part.ghosts().extend(cellField(part, 'place', ({ x, y }) => [x, y], 2).values);
    const expected: number[] = [];
    part.ghosts().forEachCell(({ x, y }) => void expected.push(x, y));
    expect(expected.length).toBeGreaterThan(0);
    expect([...extended.subarray(2 * part.cellCount)]).toEqual(expected);
  });
});

test('fields come back from a checkpoint, and move on as if they had never left', async () => {
  const fields = [velocity, nodeField(cells.nodes(2), 'pressure', s.wavy)];
  await saveCheckpoint(join(folder, 'run.coppice'), cells, { fields });
  const loaded = await loadCheckpoint(join(folder, 'run.coppice'));
  const [before, after] = [transfer(fields, uniform(mesh, 1)), transfer(loaded.fields, uniform(loaded.forest.mesh, 1))];
  expect(after.map(({ name, values }) => [name, values])).toEqual(before.map(({ name, values }) => [name, values]));
});

test('fields that are written to VTU are the data of the mesh that is read from it', async () => {
  await writeVtu(join(folder, 'run.vtu'), cells, {
    fields: [velocity, nodeField(cells.nodes(), 'pressure', s.linear)],
  });
  const read = await readMesh(join(folder, 'run.vtu'));
  expect(meshField(uniform(read), 'velocity').values).toEqual(velocity.values);
  expect(integral(meshField(uniform(read, 1), 'velocity'), 2)).toBeCloseTo(integral(velocity, 2), 12);
  const pressure = meshField(uniform(read, 1), 'pressure') as NodeField;
  expect(s.worstDifference(pressure.values, nodeField(pressure.nodes, 'exact', s.linear).values)).toBeLessThan(1e-12);
});
