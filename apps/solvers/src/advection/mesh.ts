import { guardInputs, readMesh, type CoarseMesh } from '@coppice/facade';
import type { MarchingOptions } from '../common/marching.js';

/**
 * Joins the opposite sides of a built-in line or square, as Holke does. His 3D flow runs along the sides of its box,
 * so cubes stay open, and `cube:pyramid`, whose sides do not match, is no special case. A file needs `--periodic`.
 */
export async function advectionMesh({
  mesh: name = 'square:quad',
  periodic,
  output = [],
}: MarchingOptions): Promise<CoarseMesh> {
  const onFile = guardInputs(output);
  if (periodic !== undefined) return readMesh(name, { periodic, onFile });
  if (/^(line|brick:\d+)$/.test(name)) return readMesh(name, { periodic: ['x'] });
  if (/^(square:\w+|brick:\d+x\d+)$/.test(name)) return readMesh(name, { periodic: ['x', 'y'] });
  return readMesh(name, { onFile });
}
