import type { NumberArray } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { batches, slices, utf8 } from '../chunks.js';
import { sumCounts } from '../collectives.js';
import { typeOf, type ArrayType } from '../field-values.js';
import type { Column } from '../flat/flat-mesh.js';
import type { FilePart, MeshWriter } from '../mesh-writer.js';
import { cellColumns } from './columns.js';
import { gridOf } from './grid.js';
import { groupArrays, type FieldArray } from './group-arrays.js';

const TYPE_NAMES: Readonly<Record<ArrayType, string>> = {
  Int8: 'char',
  UInt8: 'unsigned_char',
  Int16: 'short',
  UInt16: 'unsigned_short',
  Int32: 'int',
  UInt32: 'unsigned_int',
  Float32: 'float',
  Float64: 'double',
};

function* bigEndian(chunks: Iterable<Uint8Array>, width: number): Generator<Uint8Array> {
  for (const chunk of chunks) {
    const swapped = new Uint8Array(chunk.length);
    for (let at = 0; at < chunk.length; at++) swapped[at] = chunk[at ^ (width - 1)]!;
    yield swapped;
  }
}

const binary = (values: NumberArray): FilePart => ({ shares: bigEndian(slices(values), values.BYTES_PER_ELEMENT) });

/** VTK's own escape: a percent sign and two hex digits. */
const escaped = (name: string): string =>
  Array.from(utf8(name), (byte) =>
    byte > 32 && byte < 127 && byte !== 34 && byte !== 37
      ? String.fromCharCode(byte)
      : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
  ).join('');

function field(arrays: readonly FieldArray[]): FilePart[] {
  const parts = arrays.flatMap(({ name, components, rows, values }) => [
    `${escaped(name)} ${components} ${rows} ${TYPE_NAMES[typeOf(values)!]}\n`,
    binary(values),
    '\n',
  ]);
  return arrays.length === 0 ? [] : [`FIELD FieldData ${arrays.length}\n`, ...parts];
}

function data(keyword: string, columns: readonly Column[], rows: number): FilePart[] {
  return columns.length === 0 ? [] : [`${keyword} ${rows}\n`, ...field(columns.map((column) => ({ ...column, rows })))];
}

/** VTK's legacy format, version 3.0, in binary. It holds what a VTU file does. */
export const vtkWriter: MeshWriter = {
  name: 'vtk',
  extensions: ['.vtk'],
  holdsHangingNodes: true,
  encode(cells, options) {
    const { mesh, orders, numbers: types } = gridOf(cells, options, 'vtk');
    const { count, totalCells, totalPoints } = mesh;
    const { cellStarts } = mesh.points;
    const size = sumCounts(mesh.communicator, [count + cellStarts[count]!]).total[0]!;
    if (size >= 2 ** 31) throw new InputError(`The format vtk cannot hold ${totalCells} cells. Write .vtu.`);
    const points = new Float64Array(27);
    const rows = batches(count, (from, to) => {
      const numbers = new Int32Array(to - from + cellStarts[to]! - cellStarts[from]!);
      for (let cell = from, at = 0; cell < to; cell++) {
        const corners = (numbers[at++] = mesh.pointsAt(cell, orders, points));
        for (let i = 0; i < corners; i++) numbers[at++] = points[i]!;
      }
      return numbers;
    });
    return [
      '# vtk DataFile Version 3.0\nWritten by coppice\nBINARY\nDATASET UNSTRUCTURED_GRID\n',
      `POINTS ${totalPoints} double\n`,
      binary(mesh.coordinates),
      `\nCELLS ${totalCells} ${size}\n`,
      { shares: bigEndian(rows, 4) },
      `\nCELL_TYPES ${totalCells}\n`,
      binary(new Int32Array(mesh.kinds).map((kind) => types[kind >> 1]!)),
      '\n',
      // VTK puts this before the points, where Gmsh cannot pass over it.
      ...field(groupArrays(mesh)),
      ...data('CELL_DATA', cellColumns(mesh), totalCells),
      ...data('POINT_DATA', mesh.pointFields, totalPoints),
    ];
  },
};
