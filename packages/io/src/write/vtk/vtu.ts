import type { CellMesh } from '@coppice/kernel';
import { batches, bytesOf, slices } from '../chunks.js';
import { sumCounts } from '../collectives.js';
import { ARRAY_TYPES, typeOf, type ArrayType } from '../field-values.js';
import type { Column, FlatMesh } from '../flat/flat-mesh.js';
import type { FilePart, MeshWriter, WriteOptions } from '../mesh-writer.js';
import { xmlSafe, xmlText } from '../names.js';
import { beyondOrder, withoutPolynomials } from '../polynomials.js';
import { cellColumns } from './columns.js';
import { gridOf, type Grid } from './grid.js';
import { groupArrays } from './group-arrays.js';
import { LagrangeMesh } from './lagrange-mesh.js';

/** One <DataArray>. `rows` counts those of all ranks. */
interface XmlArray {
  readonly name: string;
  readonly type: ArrayType | 'Int64';
  readonly components: number;
  readonly rows: number;
  readonly shares: Iterable<Uint8Array>;
}

type Sections = Readonly<Record<'FieldData' | 'PointData' | 'CellData' | 'Points' | 'Cells', readonly XmlArray[]>>;

export const vtkFileTag = (type: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n`;

function fromColumn({ name, components, values }: Column, rows: number): XmlArray {
  return { name, type: typeOf(values)!, components, rows, shares: slices(values) };
}

/** The points of each cell, and VTK's number for its type. */
interface Connectivity {
  readonly cellStarts: ArrayLike<number>;
  readonly types: Uint8Array;
  connect(from: number, to: number, out: Int32Array | Float64Array): Int32Array | Float64Array;
}

function gridConnectivity({ mesh, orders, numbers }: Grid): Connectivity {
  const { count, kinds } = mesh;
  const types = new Uint8Array(count);
  for (let cell = 0; cell < count; cell++) types[cell] = numbers[kinds[cell]! >> 1]!;
  return { cellStarts: mesh.points.cellStarts, types, connect: (from, to, out) => mesh.connect(from, to, orders, out) };
}

function lagrangeConnectivity({ starts, types, firstPoint }: LagrangeMesh): Connectivity {
  return { cellStarts: starts, types, connect: (from, _to, out) => out.map((_, i) => firstPoint + starts[from]! + i) };
}

function cellArrays(mesh: FlatMesh, { cellStarts, types, connect }: Connectivity): XmlArray[] {
  const { count, totalCells } = mesh;
  const { before, total } = sumCounts(mesh.communicator, [cellStarts[count]!]);
  const wide = total[0]! >= 2 ** 31;
  const indices = (name: string, rows: number, make: (from: number, to: number) => Int32Array | Float64Array) => {
    const shares = batches(count, wide ? (from, to) => BigInt64Array.from(make(from, to), BigInt) : make);
    return { name, type: wide ? 'Int64' : 'Int32', components: 1, rows, shares } satisfies XmlArray;
  };
  const Numbers = wide ? Float64Array : Int32Array;
  return [
    indices('connectivity', total[0]!, (from, to) =>
      connect(from, to, new Numbers(cellStarts[to]! - cellStarts[from]!)),
    ),
    indices('offsets', totalCells, (from, to) => {
      const ends = new Numbers(to - from);
      for (let cell = from; cell < to; cell++) ends[cell - from] = before[0]! + cellStarts[cell + 1]!;
      return ends;
    }),
    fromColumn({ name: 'types', components: 1, values: types }, totalCells),
  ];
}

/** Lagrange cells if a field needs them, unless the options ask for an order. Collective. */
function cellsFor(cells: CellMesh, options: WriteOptions, name: 'vtu' | 'pvtu'): [FlatMesh, Connectivity] {
  const { order = 'input', fields = [] } = options;
  if (order === 'input' && beyondOrder(cells, fields, 1).length > 0) {
    const mesh = new LagrangeMesh(cells, options, name);
    return [mesh, lagrangeConnectivity(mesh)];
  }
  const grid = gridOf(cells, withoutPolynomials(cells, options, name), name);
  return [grid.mesh, gridConnectivity(grid)];
}

function sectionsOf(mesh: FlatMesh, connectivity: Connectivity): Sections {
  return {
    FieldData: groupArrays(mesh).map((array) => fromColumn(array, array.rows)),
    PointData: mesh.pointFields.map((column) => fromColumn(column, mesh.totalPoints)),
    CellData: cellColumns(mesh).map((column) => fromColumn(column, mesh.totalCells)),
    Points: [fromColumn({ name: 'Points', components: 3, values: mesh.coordinates }, mesh.totalPoints)],
    Cells: cellArrays(mesh, connectivity),
  };
}

function describe({ type, name, components }: XmlArray): string {
  return `type="${type}" Name="${xmlText(name)}"${components > 1 ? ` NumberOfComponents="${components}"` : ''}`;
}

function gridParts(mesh: FlatMesh, sections: Sections): FilePart[] {
  mesh.noteRenamed(
    Object.values(sections).flatMap((arrays) => arrays.map(({ name }) => [name, xmlSafe(name)] as const)),
  );
  const offsets = new Map<XmlArray, number>();
  const data: FilePart[] = [];
  let offset = 0;
  // Stored last to first: meshio renumbers offsets in place, and in any other order it can take one array for another.
  for (const array of Object.values(sections).flat().toReversed()) {
    const bytes =
      array.rows * array.components * (array.type === 'Int64' ? 8 : ARRAY_TYPES[array.type].BYTES_PER_ELEMENT);
    offsets.set(array, offset);
    data.push(bytesOf(BigUint64Array.of(BigInt(bytes))), { shares: array.shares });
    offset += 8 + bytes;
  }
  const section = (tag: keyof Sections): string => {
    const arrays = sections[tag].map((array) => {
      const rows = tag === 'FieldData' ? ` NumberOfTuples="${array.rows}"` : '';
      return `  <DataArray ${describe(array)}${rows} format="appended" offset="${offsets.get(array)}"/>\n`;
    });
    return arrays.length === 0 ? '' : `<${tag}>\n${arrays.join('')}</${tag}>\n`;
  };
  const head = [
    `${vtkFileTag('UnstructuredGrid')}<UnstructuredGrid>\n${section('FieldData')}`,
    `<Piece NumberOfPoints="${mesh.totalPoints}" NumberOfCells="${mesh.totalCells}">\n`,
    ...(['PointData', 'CellData', 'Points', 'Cells'] as const).map(section),
    '</Piece>\n</UnstructuredGrid>\n<AppendedData encoding="raw">\n_',
  ];
  return [head.join(''), ...data, '\n</AppendedData>\n</VTKFile>\n'];
}

/** This rank's cells as a VTU file of their own, and the PVTU file that lists the files of all ranks. Collective. */
export function encodePieces(
  cells: CellMesh,
  options: WriteOptions,
  pieceNames: readonly string[],
): { piece: FilePart[]; index: string } {
  const [mesh, connectivity] = cellsFor(cells, options, 'pvtu');
  const sections = sectionsOf(mesh, connectivity);
  const index = [
    `${vtkFileTag('PUnstructuredGrid')}<PUnstructuredGrid GhostLevel="0">\n`,
    ...(['PointData', 'CellData', 'Points'] as const).map(
      (tag) =>
        `<P${tag}>\n${sections[tag].map((array) => `  <PDataArray ${describe(array)}/>\n`).join('')}</P${tag}>\n`,
    ),
    ...pieceNames.map((name) => `<Piece Source="${xmlText(name)}"/>\n`),
    '</PUnstructuredGrid>\n</VTKFile>\n',
  ];
  return { piece: gridParts(mesh, sections), index: index.join('') };
}

/** VTK's XML format for unstructured grids, with raw appended data. */
export const vtuWriter: MeshWriter = {
  name: 'vtu',
  extensions: ['.vtu'],
  holdsHangingNodes: true,
  holdsPolynomials: true,
  encode(cells, options) {
    const [mesh, connectivity] = cellsFor(cells, options, 'vtu');
    return gridParts(mesh, sectionsOf(mesh, connectivity));
  },
};
