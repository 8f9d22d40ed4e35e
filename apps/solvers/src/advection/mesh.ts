import { guardInputs, readMesh, type CoarseMesh } from '@coppice/facade';
import type { MarchingOptions } from '../common/marching.js';
import { meshOptions } from '../common/options.js';

/**
 * Joins the opposite sides of a built-in line or square, as Holke does. His 3D flow runs along the sides of its box,
 * so cubes stay open, and `cube:pyramid`, whose sides do not match, is no special case. A file needs `--periodic`.
 */
export async function advectionMesh(options: MarchingOptions): Promise<CoarseMesh> {
  const { mesh: name = 'square:quad', periodic, output = [] } = options;
  const reading = { ...meshOptions(options), onFile: guardInputs(output) };
  if (periodic !== undefined) return readMesh(name, { ...reading, periodic });
  if (/^(line|brick:\d+)$/.test(name)) return readMesh(name, { periodic: ['x'] });
  if (/^(square:\w+|brick:\d+x\d+)$/.test(name)) return readMesh(name, { periodic: ['x', 'y'] });
  return readMesh(name, reading);
}
