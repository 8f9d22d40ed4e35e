import { existsSync } from 'node:fs';
import { createContainer, meshFields, readMeshData, writeMesh } from '@coppice/facade';
import { latin1, loadFormat, parseMesh, withPlainEncoding } from '@coppice/io';
import { readMeshFile } from '@coppice/io/node';
import type { CellMesh, MeshData } from '@coppice/kernel';
import { orderOf } from '../match/file-cells.js';
import { matchCells, toleranceOf } from '../match/match-cells.js';
import { pickAtCells, pickAtNodes } from '../match/pick-values.js';
import { withoutForestColumns } from '../results/read-result.js';
import { counted } from '../words.js';
import { findEdit } from './edits.js';
import type { Layout, ModelFormat } from './format.js';

/** A tool may save a mesh again in single precision. A node that is further off than that has been moved. */
const ROUNDING = 2e-7;

/** Lays a file on the roots that were made of it, or on cells that it should hold. A string says why it does not. Collective. */
export function layMeshData(data: MeshData, cells: CellMesh, areRoots: boolean): Layout | string {
  if (data.shapes.length !== cells.globalCellCount)
    return `it has ${counted(data.shapes.length, 'cell')}, not ${counted(cells.globalCellCount)}`;
  const match = matchCells(cells, data, areRoots ? () => Infinity : toleranceOf(data, ROUNDING));
  if (match === undefined) return 'some of its nodes or cells lie elsewhere';
  const { cellData = [], pointData = [] } = data;
  const nodes = pointData.length > 0 ? cells.points(orderOf(data)) : undefined;
  return {
    data,
    match,
    cellLabels: Float64Array.from(match.fileCells, (cell) => data.cellLabels?.[cell] ?? cell),
    fields:
      areRoots && data.highOrder !== undefined
        ? meshFields(cells, { order: 2 })
        : [
            ...pickAtCells(cells, cellData, match.fileCells),
            ...(nodes === undefined ? [] : pickAtNodes(nodes, pointData, match.verticesAt(nodes))),
          ],
  };
}

/** Any file that a bound reader reads, or a bound writer writes. */
export const meshFileFormat: ModelFormat = {
  owns: () => true,
  hangings: () => ['transition', 'keep'],
  async open(path, context) {
    // A built-in mesh is no file.
    const file = existsSync(path) ? withPlainEncoding(await readMeshFile(path, context.onFile)) : undefined;
    if (file) await loadFormat(file);
    const data = withoutForestColumns(
      file ? parseMesh(file, createContainer(context.plugins)) : await readMeshData(path, context),
    );
    return {
      data,
      mshVersion: file && /^\s*\$MeshFormat\s+2/.test(latin1(file.bytes.subarray(0, 64))) ? '2.2' : undefined,
      lay(cells, written) {
        const layout = layMeshData(data, cells, written === undefined);
        if (typeof layout === 'string' || written === undefined) return layout;
        return findEdit(data, cells, written, context) ?? layout;
      },
    };
  },
  // A solver's results only guide the step, so a format without fields loses none but the input's own.
  write: (path, cells, { fields, ...options }) =>
    writeMesh(path, cells, { ...options, fields: fields(/\.(su2|inp|mesh)$/i.test(path) ? 'own' : 'all') }),
};
