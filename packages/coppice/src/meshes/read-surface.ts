import { readStl } from '@coppice/io';
import { readMeshFile } from '@coppice/io/node';

/** The triangles of an STL file, ASCII or binary, as `nearSurface` takes them: x, y, z of three corners each. */
export async function readSurface(path: string): Promise<Float64Array> {
  return readStl(await readMeshFile(path));
}
