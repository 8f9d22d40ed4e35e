import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { newFolder } from '../../../../test/support/new-folder.js';
import { container, volumeOf } from '../../test/reading.js';
import { SAMPLES } from '../../test/samples.js';
import { readMeshData } from './read-mesh-data.js';

const folder = newFolder();

test('a file finds its companions in its own folder', async () => {
  for (const name of ['square.node', 'square.ele'] as const) writeFileSync(join(folder, name), SAMPLES[name]);
  const mesh = await readMeshData(join(folder, 'square.ele'), container);
  expect([volumeOf(mesh), mesh.source]).toEqual([1, join(folder, 'square.ele')]);
});

test('a missing file and a folder are input errors that name the path', async () => {
  const missing = join(folder, 'none.msh');
  await expect(readMeshData(missing, container)).rejects.toBeInstanceOf(InputError);
  await expect(readMeshData(missing, container)).rejects.toThrow(`${missing}: there is no such file`);
  await expect(readMeshData(folder, container)).rejects.toThrow(`${folder}: this is a folder`);
});
