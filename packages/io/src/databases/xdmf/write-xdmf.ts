// meshio reads only a file of one grid, and FEniCS only a grid of one kind of cell. So the cells are the one grid, and
// tagged faces, edges and vertices each have a file beside it. The main file holds those grids too, where neither looks.
import type { CellMesh } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { named, remark } from '../../notes.js';
import { IntList } from '../../read/build/lists.js';
import { batches, slices, TextBuffer } from '../../write/chunks.js';
import { sumCounts } from '../../write/collectives.js';
import { chunksOf } from '../../write/encode-parts.js';
import type { CornerOrders } from '../../write/flat/corner-orders.js';
import { taggedFaces } from '../../write/flat/faces.js';
import type { Column, Elements, FlatMesh } from '../../write/flat/flat-mesh.js';
import { thinElements } from '../../write/flat/thin-elements.js';
import type { FilePart, WriteOptions } from '../../write/mesh-writer.js';
import { DistinctNames, xmlSafe, xmlText } from '../../write/names.js';
import { gridOf } from '../../write/vtk/grid.js';
import { axesInUse, checkCounts } from '../blocks.js';
import { encodeHdf5, type Hdf5Object } from '../hdf5/encode-hdf5.js';
import { share, type SharedArray } from '../shared-array.js';
import { OWN_TAGS } from './attributes.js';
import { OWN_INFORMATION, POLYGON, TOPOLOGIES, type Topology } from './topologies.js';

const KINDS = { facets: 'facet', edges: 'edge', vertices: 'vertex' } as const;
type Kind = keyof typeof KINDS;

const ATTRIBUTE_TYPES: Readonly<Record<number, string>> = {
  1: 'Scalar',
  2: 'Vector',
  3: 'Vector',
  6: 'Tensor6',
  9: 'Tensor',
};

/** Gives the text of a DataItem for the array, which is to lie at that path. */
type Store = (path: string, array: SharedArray) => FilePart[];

const openItem = ({ type, shape }: SharedArray, format: string): string =>
  `<DataItem Dimensions="${shape.join(' ')}" NumberType="${type === 'int32' ? 'Int" Precision="4' : 'Float" Precision="8'}" Format="${format}">`;

function* asText(part: FilePart, type: SharedArray['type']): Generator<Uint8Array> {
  const out = new TextBuffer();
  for (const { buffer, byteOffset, length } of chunksOf(part)) {
    const values =
      type === 'int32'
        ? new Int32Array(buffer, byteOffset, length / 4)
        : new Float64Array(buffer, byteOffset, length / 8);
    for (const value of values) out.number(value).endLine();
    yield* out.take();
  }
}

const inText: Store = (_, array) => [
  `${openItem(array, 'XML')}\n`,
  ...array.parts.map((part) => ({ shares: asText(part, array.type) })),
  '</DataItem>',
];

const fileOf = (grid: readonly FilePart[]): FilePart[] => [
  '<?xml version="1.0" encoding="UTF-8"?>\n<Xdmf Version="3.0">\n<Domain>\n',
  ...grid,
  '</Domain>\n</Xdmf>\n',
];

function attribute(name: string, centre: string, components: number, item: readonly FilePart[]): FilePart[] {
  const type = ATTRIBUTE_TYPES[components] ?? 'Matrix';
  return [`<Attribute Name="${xmlText(name)}" AttributeType="${type}" Center="${centre}">`, ...item, '</Attribute>\n'];
}

class XdmfWriter {
  /** The faces, edges and vertices that are in groups, where there are any. */
  readonly tagged = new Map<Kind, Elements>();
  private readonly mesh: FlatMesh;
  private readonly orders: CornerOrders;
  /** By shape. */
  private readonly types: readonly Topology[];
  private readonly axes: number;
  private readonly layered = new Set<string>();

  /** Collective. */
  constructor(
    cells: CellMesh,
    options: WriteOptions,
    private readonly store: Store,
  ) {
    const { mesh, orders } = gridOf(cells, { ...options, quality: false }, 'xdmf');
    checkCounts(mesh);
    [this.mesh, this.orders, this.axes] = [mesh, orders, Math.max(2, axesInUse(mesh))];
    this.types = SHAPES.map(({ id }) =>
      TOPOLOGIES.find(({ shape, nodes }) => shape.id === id && nodes === mesh.nodeCount(id))!,
    );
    for (const elements of [taggedFaces(mesh), ...(mesh.dimension > 1 ? thinElements(mesh) : [])]) {
      const kind =
        elements.dimension === mesh.dimension - 1 ? 'facets' : elements.dimension === 1 ? 'edges' : 'vertices';
      if (sumCounts(mesh.communicator, [elements.count]).total[0]! > 0) this.tagged.set(kind, elements);
    }
  }

  /** Collective. */
  mainGrid(): FilePart[] {
    const { mesh, store } = this;
    const { groups, data } = mesh.cells.mesh;
    mesh.noteRenamed(groups.map(({ name }) => [name, xmlSafe(name)]));
    const names = groups.map(
      ({ name, dimension, tag }) => `<map key="${xmlText(name)}" dim="${dimension}">${tag}</map>`,
    );
    const main = [
      ...this.open('mesh', 'cells', mesh, store),
      ...this.tags('cell_tags', 'cells', mesh, store),
      ...this.fields('Cell', mesh.cellFields, mesh.totalCells),
      ...this.fields('Node', mesh.pointFields, mesh.totalPoints),
      `<Information Name="${OWN_INFORMATION}" Value="${data.oriented ? 'oriented' : 'groups'}"><![CDATA[<main>${names.join('')}</main>]]>\n`,
      ...[...this.tagged.keys()].flatMap((kind) => this.taggedGrid(kind, store)),
      '</Information>\n</Grid>\n',
    ];
    if (this.layered.size > 0)
      mesh.onNote?.(
        remark(
          'tags-layered',
          `Groups overlap, so the tags of an element go on in ${named('attribute', this.layered)}.`,
        ),
      );
    return main;
  }

  /** Its points are in the main store. Collective. */
  taggedGrid(kind: Kind, store: Store): FilePart[] {
    const [name, elements] = [`${KINDS[kind]}_tags`, this.tagged.get(kind)!];
    return [...this.open(name, kind, elements, store), ...this.tags(name, kind, elements, store), '</Grid>\n'];
  }

  /** Starts a grid with its topology and geometry. */
  private open(name: string, folder: string, elements: Elements, store: Store): FilePart[] {
    const { mesh, axes, types } = this;
    const counts = SHAPES.map(() => 0);
    for (let element = 0; element < elements.count; element++) counts[elements.shapeAt(element)]!++;
    const { total } = sumCounts(mesh.communicator, counts);
    const present = types.filter((_, shape) => total[shape]! > 0);
    const count = total.reduce((sum, each) => sum + each, 0);
    const [only] = present.length === 1 ? present : [];
    const length = present.reduce(
      (sum, { shape, nodes, code }) => sum + total[shape.id]! * (nodes + (code > POLYGON ? 1 : 2)),
      0,
    );
    const connectivity: SharedArray = {
      type: 'int32',
      shape: only ? [count, only.nodes] : [length],
      parts: [{ shares: batches(elements.count, (from, to) => this.connect(elements, from, to, !only)) }],
    };
    const coordinates = share(
      'float64',
      axes * mesh.pointCount,
      (at) => mesh.coordinates[3 * Math.floor(at / axes) + (at % axes)]!,
    );
    return [
      `<Grid Name="${name}" GridType="Uniform">\n`,
      `<Topology TopologyType="${only?.name ?? 'Mixed'}" NumberOfElements="${count}"${only ? ` NodesPerElement="${only.nodes}"` : ''}>`,
      ...store(`/${folder}/topology`, connectivity),
      `</Topology>\n<Geometry GeometryType="${'XYZ'.slice(0, axes)}">`,
      ...this.store('/points/geometry', { type: 'float64', shape: [mesh.totalPoints, axes], parts: [coordinates] }),
      '</Geometry>\n',
    ];
  }

  private connect(elements: Elements, from: number, to: number, isMixed: boolean): Int32Array {
    const [list, points] = [new IntList(), new Float64Array(27)];
    for (let element = from; element < to; element++) {
      const { code, nodes } = this.types[elements.shapeAt(element)]!;
      if (isMixed) list.push(code);
      if (isMixed && code <= POLYGON) list.push(nodes);
      elements.pointsAt(element, this.orders, points);
      for (let node = 0; node < nodes; node++) list.push(points[node]!);
    }
    return list.view();
  }

  /** The tag of each element's first group, or 0; then that of its second, and so on. Collective. */
  private tags(name: string, folder: string, elements: Elements, store: Store): FilePart[] {
    let most = 0;
    for (let element = 0; element < elements.count; element++) most = Math.max(most, elements.groupsAt(element).length);
    const [layers] = this.mesh.communicator.allReduce(Float64Array.of(most), 'max');
    const { total: shape } = sumCounts(this.mesh.communicator, [elements.count]);
    return Array.from({ length: layers! }, (_, layer) => {
      const own = layer === 0 ? name : `${name}_${layer + 1}`;
      if (layer > 0) this.layered.add(own);
      const tags = share('int32', elements.count, (element) => elements.groupsAt(element)[layer]?.tag ?? 0);
      return attribute(own, 'Cell', 1, store(`/${folder}/${own}`, { type: 'int32', shape, parts: [tags] }));
    }).flat();
  }

  private fields(centre: 'Cell' | 'Node', columns: readonly Column[], total: number): FilePart[] {
    const names = new DistinctNames();
    return columns.flatMap(({ name, components, values }, i) => {
      // Under the name of tags, a field would be read back as groups.
      const given = names.claim(centre === 'Cell' && OWN_TAGS.test(name) ? `${name}_field` : xmlSafe(name));
      this.mesh.noteRenamed([[name, given]]);
      const parts = [
        values instanceof Float64Array
          ? { shares: slices(values) }
          : share('float64', values.length, (at) => values[at]!),
      ];
      const path = `/${centre === 'Cell' ? 'cells' : 'points'}/field_${i + 1}`;
      const shape = components === 1 ? [total] : [total, components];
      return attribute(given, centre, components, this.store(path, { type: 'float64', shape, parts }));
    });
  }
}

/** An XDMF file that holds its numbers as text. Collective. */
export const encodeXdmf = (cells: CellMesh, options: WriteOptions): FilePart[] =>
  fileOf(new XdmfWriter(cells, options, inText).mainGrid());

/** Collects the objects of the file `stem.h5`. */
function heavyData(stem: string): { store: Store; objects: ReadonlyMap<string, Hdf5Object> } {
  const objects = new Map<string, Hdf5Object>();
  const store: Store = (path, array) => {
    const group = path.slice(0, path.lastIndexOf('/'));
    objects.set(group, { path: group }).set(path, { path, array });
    return [`${openItem(array, 'HDF')}${xmlText(stem)}.h5:${path}</DataItem>`];
  };
  return { store, objects };
}

/** An XDMF file, and the files beside it by how their names go on after `stem`. Its own has ''. Collective. */
export function encodeXdmfFiles(cells: CellMesh, options: WriteOptions, stem: string): Map<string, FilePart[]> {
  if (stem.includes(':'))
    throw new InputError('XDMF cannot name heavy data that has a colon in its name. Choose another name.');
  const main = heavyData(stem);
  const writer = new XdmfWriter(cells, options, main.store);
  const grid = writer.mainGrid();
  const files = new Map<string, FilePart[]>();
  for (const kind of writer.tagged.keys()) {
    // DOLFINx looks for the numbers of a file in the HDF5 file of the same name, whatever the XML says.
    const own = heavyData(`${stem}_${kind}`);
    files.set(`_${kind}.xdmf`, fileOf(writer.taggedGrid(kind, own.store)));
    files.set(`_${kind}.h5`, [encodeHdf5(cells.communicator, [...own.objects.values()])]);
  }
  return files.set('.h5', [encodeHdf5(cells.communicator, [...main.objects.values()])]).set('', fileOf(grid));
}
