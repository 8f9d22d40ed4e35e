import { createContainer, forestColumns } from '@coppice/facade';
import { latin1, loadFormat, parseMesh, withPlainEncoding } from '@coppice/io';
import { readMeshFile } from '@coppice/io/node';
import type { MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import type { ReadContext } from '../formats/format.js';
import { withMises } from '../mises.js';
import { flattenSolids } from './expanded-elements.js';
import { isFrd, readFrd } from './frd.js';
import type { Result } from './result.js';
import { isSolName, readSolResult } from './sol.js';
import { isSu2Restart, readSu2Restart } from './su2-restart.js';

/** Without the cell data that described an earlier forest. */
export function withoutForestColumns(data: MeshData): MeshData {
  const stale = forestColumns(data);
  return stale.length === 0 ? data : { ...data, cellData: data.cellData!.filter(({ name }) => !stale.includes(name)) };
}

/** Reads a solver's result for `mesh`. The content decides the format, and then the extension. */
export async function readResult(path: string, mesh: MeshData, context: ReadContext, step?: number): Promise<Result> {
  const file = withPlainEncoding(await readMeshFile(path, context.onFile));
  const head = latin1(file.bytes.subarray(0, 256));
  if (isFrd(path, head)) {
    const result = readFrd(file, step, context.onNote);
    return flattenSolids({ ...result, data: { ...result.data, pointData: withMises(result.data.pointData!) } }, mesh);
  }
  if (isSolName(path)) return readSolResult(file, mesh);
  if (isSu2Restart(path, head)) return readSu2Restart(file);
  await loadFormat(file);
  const data = withoutForestColumns(parseMesh(file, createContainer(context.plugins)));
  if (data.cellData?.length || data.pointData?.length) return { path, format: 'mesh', data };
  throw new InputError(`${path} holds a mesh, but no cell or point data. Give a solver's result.`);
}
