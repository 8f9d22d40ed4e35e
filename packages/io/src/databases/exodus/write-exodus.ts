import { entryOf, type CellMesh, type Group } from '@coppice/kernel';
import { SHAPES, type Shape } from '@coppice/scheme';
import { named, remark } from '../../notes.js';
import { bytesOf, utf8 } from '../../write/chunks.js';
import { nodeOrders, type CornerOrders } from '../../write/flat/corner-orders.js';
import { taggedFaces, type Faces } from '../../write/flat/faces.js';
import { FlatMesh } from '../../write/flat/flat-mesh.js';
import { elementsByGroup, type Selection } from '../../write/flat/selections.js';
import type { FilePart, WriteOptions } from '../../write/mesh-writer.js';
import { DistinctNames } from '../../write/names.js';
import { axesInUse, checkCounts, nodeSetsOf, sortIntoBlocks, type Block } from '../blocks.js';
import { splitFields } from '../components.js';
import { ClassicEncoder } from '../netcdf/encode-classic.js';
import { connectivityOf, integers, onPoints, valuesOf, type SharedArray } from '../shared-array.js';
import { PART_PROPERTY, SIDES, typeOfShape } from './element-types.js';

const TIME = 'time_step';
const LONGEST_NAME = 255;

/** A block or a set. Without a name it goes by its id. */
interface Entity {
  readonly name: string;
  /** The id that it should have. */
  readonly tag?: number | undefined;
}

/** Exodus II has no escapes, and its readers trim names. */
const plain = (name: string): string => name.replace(/\p{Cc}/gu, '_').trim();

function spell(field: string, component: string): [wanted: string, allowed: string] {
  const name = component === '' ? field : `${field}_${component}`;
  return [name, plain(name)];
}

/** By the kind of a cell and its face: the side that it is, from 0. */
const sidesByKind = (orders: CornerOrders): number[][] =>
  orders.map((order, kind) => {
    const { name, faces } = SHAPES[kind >> 1]!;
    const sides = SIDES[name].map((side) => String(Array.from(side, (node) => order[Number(node)]!).toSorted()));
    return faces.map((face) => sides.indexOf(String(face.toSorted())));
  });

class ExodusWriter {
  private readonly file: ClassicEncoder;
  private readonly attributes = {
    api_version: Float32Array.of(8.03),
    version: Float32Array.of(8.03),
    floating_point_word_size: Int32Array.of(8),
    file_size: Int32Array.of(1),
    maximum_name_length: Int32Array.of(32),
    int64_status: Int32Array.of(0),
    title: 'Written by coppice',
  };
  /** Lists of names wait until the longest is known. */
  private readonly texts: [variable: string, dimension: string, names: readonly string[]][] = [];
  private readonly axes: number;
  private readonly isFlat: boolean;
  private readonly orders: CornerOrders;
  private readonly blocks: readonly Block[];
  private readonly places: Float64Array;
  private readonly regions: Map<Group, Selection>;

  constructor(private readonly mesh: FlatMesh) {
    checkCounts(mesh);
    const { data, groups } = mesh.cells.mesh;
    const hasShells = mesh.dimension === 2 && (data.oriented || groups.some(({ side }) => side));
    const used = axesInUse(mesh);
    [this.axes, this.isFlat] = [hasShells ? 3 : used, used < 3];
    this.orders = nodeOrders(({ id, name }) => typeOfShape(name, mesh.nodeCount(id)));
    ({ blocks: this.blocks, places: this.places } = sortIntoBlocks(mesh, mesh));
    this.regions = elementsByGroup(mesh, mesh);
    this.file = new ClassicEncoder(TIME, this.attributes);
  }

  encode(): FilePart[] {
    const { mesh, file, axes } = this;
    const fixed = { len_string: 33, len_line: 81, four: 4, num_dim: axes, num_elem: mesh.totalCells };
    for (const [name, length] of Object.entries(fixed)) file.dimension(name, length);
    file.add('time_whole', [TIME], { type: 'float64', shape: [], parts: [bytesOf(Float64Array.of(0))] });
    const letters = ['x', 'y', 'z'].slice(0, axes);
    letters.forEach((letter, axis) => {
      file.add(
        `coord${letter}`,
        ['num_nodes'],
        onPoints(mesh, (point) => mesh.coordinates[3 * point + axis]!),
      );
    });
    this.texts.push(['coor_names', 'num_dim', letters]);
    this.addRegions();
    const faces = taggedFaces(mesh);
    this.addSideSets(faces);
    this.addNodeSets(faces);
    this.addFields();
    this.addTexts();
    return file.encode(mesh.pointFields.length + mesh.cellFields.length > 0 ? 1 : 0);
  }

  /** Of the names that the library takes for a type, those that meshio knows too. */
  private typeName({ id, name, corners }: Shape): string {
    const { mesh, axes, isFlat } = this;
    const { oriented } = mesh.cells.mesh.data;
    const nodes = mesh.nodeCount(id);
    const isLinear = nodes === corners.length;
    if (name === 'line') return `${oriented || mesh.dimension > 1 ? 'BEAM' : 'BAR'}${nodes}`;
    if (name === 'quad') return `${axes === 3 ? 'SHELL' : 'QUAD'}${nodes}`;
    if (name === 'triangle') return `${axes === 3 && isFlat ? 'TRISHELL' : 'TRI'}${nodes}`;
    if (name === 'hex') return `HEX${nodes}`;
    return `${name === 'tet' ? 'TETRA' : name === 'prism' ? 'WEDGE' : 'PYRAMID'}${isLinear ? '' : nodes}`;
  }

  /** Gives the blocks, or the sets of one kind, their ids and names. Returns the names. */
  private addEntities(kind: string, dimension: string, entities: readonly Entity[]): string[] {
    if (entities.length === 0) return [];
    const [wanted, given] = [new Set(entities.map(({ tag }) => tag)), new Set<number>()];
    let free = 0;
    const ids = entities.map(({ tag }) => {
      if (tag !== undefined && !given.has(tag)) return (given.add(tag), tag);
      while (wanted.has(++free));
      return free;
    });
    const distinct = new DistinctNames({ longest: LONGEST_NAME });
    const names = entities.map(({ name }) => distinct.claim(plain(name)));
    this.mesh.noteRenamed(entities.map(({ name }, i) => [name, names[i]!]));
    this.file.add(`${kind}_status`, [dimension], integers(ids.map(() => 1)));
    this.file.add(`${kind}_prop1`, [dimension], integers(ids), { name: 'ID' });
    const isId = (name: string, i: number): boolean => kind !== 'els' && name === String(ids[i]);
    this.texts.push([`${kind}_names`, dimension, names.map((name, i) => (isId(name, i) ? '' : name))]);
    return names;
  }

  /** A region is a block if it can be. Otherwise it is an element set, and blocks are made for its parts. */
  private addRegions(): void {
    const { mesh, file, blocks, regions, places } = this;
    const isWhole = ({ group, total }: Block): boolean => group !== undefined && regions.get(group)!.total === total;
    const partName = ({ group, shape }: Block): string =>
      `${group ? `${plain(group.name).slice(0, 60)}_` : ''}${SHAPES[shape]!.name}`;
    const entities = blocks.map((block) =>
      isWhole(block) ? block.group! : { name: partName(block), tag: block.group?.tag },
    );
    const names = this.addEntities('eb', 'num_el_blk', entities);
    if (!blocks.every(isWhole))
      file.add('eb_prop2', ['num_el_blk'], integers(blocks.map((block) => +!isWhole(block))), { name: PART_PROPERTY });
    blocks.forEach((block, i) => {
      const array = connectivityOf(mesh, block, this.orders, mesh.nodeCount(block.shape));
      const dimensions = [`num_el_in_blk${i + 1}`, `num_nod_per_el${i + 1}`];
      file.add(`connect${i + 1}`, dimensions, array, { elem_type: this.typeName(SHAPES[block.shape]!) });
    });
    const whole = new Set(blocks.filter(isWhole).map(({ group }) => group));
    const sets = [...regions.keys()].filter((group) => !group.side && !whole.has(group));
    this.addEntities('els', 'num_elem_sets', sets);
    sets.forEach((group, i) => {
      file.add(
        `elem_els${i + 1}`,
        [`num_ele_els${i + 1}`],
        valuesOf('int32', [regions.get(group)!], (cell) => places[cell]! + 1),
      );
    });
    if (sets.length === 0) return;
    const what = `an element set stands for ${named(
      'region',
      sets.map(({ name }) => name),
    )}`;
    const cause = 'A block of Exodus II has one shape, and shares no cell';
    mesh.onNote?.(remark('region-as-set', `${cause}, so ${what}. The cells are in ${named('block', names)}.`));
  }

  /** One for each name: of faces, and of the tops and bottoms of shells. */
  private addSideSets(faces: Faces): void {
    const { mesh, file, places } = this;
    const sides = sidesByKind(this.orders);
    const first = mesh.dimension === 2 && this.axes === 3 ? 3 : 1;
    const sets = new Map<string, { group: Group; columns: [SharedArray, SharedArray][] }>();
    const add = (
      group: Group,
      selection: Selection,
      cellOf: (at: number) => number,
      sideOf: (at: number) => number,
    ): void =>
      void entryOf(sets, group.name, () => ({ group, columns: [] })).columns.push([
        valuesOf('int32', [selection], (member) => places[cellOf(member)]! + 1),
        valuesOf('int32', [selection], sideOf),
      ]);
    const sideOf = (face: number): number => first + sides[mesh.kinds[faces.cellAt(face)]!]![faces.sideAt(face)]!;
    for (const [group, selection] of mesh.dimension === 1 ? [] : elementsByGroup(mesh, faces))
      add(group, selection, (face) => faces.cellAt(face), sideOf);
    for (const [group, selection] of this.regions)
      if (group.side)
        add(
          group,
          selection,
          (cell) => cell,
          () => (group.side === 'positive' ? 1 : 2),
        );
    this.addEntities(
      'ss',
      'num_side_sets',
      Array.from(sets.values(), ({ group }) => group),
    );
    [...sets.values()].forEach(({ columns }, i) => {
      const shape = [columns.reduce((sum, [cells]) => sum + cells.shape[0]!, 0)];
      for (const [column, name] of ['elem', 'side'].entries())
        file.add(`${name}_ss${i + 1}`, [`num_side_ss${i + 1}`], {
          type: 'int32',
          shape,
          parts: columns.flatMap((pair) => pair[column]!.parts),
        });
    });
  }

  private addNodeSets(faces: Faces): void {
    const { mesh } = this;
    const sets = [...nodeSetsOf(mesh, faces)];
    this.addEntities(
      'ns',
      'num_node_sets',
      sets.map(([group]) => group),
    );
    sets.forEach(([, selection], i) => {
      this.file.add(
        `node_ns${i + 1}`,
        [`num_nod_ns${i + 1}`],
        valuesOf('int32', [selection], (point) => point + 1),
      );
    });
  }

  private addFields(): void {
    const { mesh, file, blocks } = this;
    const ofPoints = splitFields(mesh, mesh.pointFields, new DistinctNames({ longest: LONGEST_NAME }), spell);
    const ofCells = splitFields(mesh, mesh.cellFields, new DistinctNames({ longest: LONGEST_NAME }), spell);
    ofPoints.forEach(({ valueAt }, i) =>
      file.add(`vals_nod_var${i + 1}`, [TIME, 'num_nodes'], onPoints(mesh, valueAt)),
    );
    ofCells.forEach(({ valueAt }, i) =>
      blocks.forEach((block, k) =>
        file.add(
          `vals_elem_var${i + 1}eb${k + 1}`,
          [TIME, `num_el_in_blk${k + 1}`],
          valuesOf('float64', [block], valueAt),
        ),
      ),
    );
    if (ofPoints.length > 0) this.texts.push(['name_nod_var', 'num_nod_var', ofPoints.map(({ name }) => name)]);
    if (ofCells.length === 0) return;
    this.texts.push(['name_elem_var', 'num_elem_var', ofCells.map(({ name }) => name)]);
    const everywhere = blocks.flatMap(() => ofCells.map(() => 1));
    file.add('elem_var_tab', ['num_el_blk', 'num_elem_var'], integers(everywhere, [blocks.length, ofCells.length]));
  }

  private addTexts(): void {
    const longest = this.texts
      .flatMap(([, , names]) => names)
      .reduce((most, name) => Math.max(most, utf8(name).length), 32);
    this.attributes.maximum_name_length[0] = longest;
    for (const [variable, dimension, names] of this.texts) {
      const bytes = new Uint8Array(names.length * (longest + 1));
      names.forEach((name, i) => bytes.set(utf8(name), i * (longest + 1)));
      this.file.add(variable, [dimension, 'len_name'], {
        type: 'char',
        shape: [names.length, longest + 1],
        parts: [bytes],
      });
    }
  }
}

/** An Exodus II file in classic NetCDF, which all ranks write together. Collective. */
export const encodeExodus = (cells: CellMesh, options: WriteOptions): FilePart[] =>
  new ExodusWriter(
    new FlatMesh(cells, { ...options, quality: false }, { name: 'exo', lacks: ['periodic', 'spans'], middles: 'all' }),
  ).encode();
