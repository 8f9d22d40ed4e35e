import { entryOf, type DataArray, type GroupData, type MeshData } from '@coppice/kernel';
import type { CellType } from '../cell-types/cell-type.js';
import { named, ReaderNotes } from '../notes.js';
import { IntList } from '../read/build/lists.js';
import { failUnknownNode, MeshBuilder } from '../read/build/mesh-builder.js';
import { ON_FACES, sayMore } from '../read/build/stray-values.js';
import { failIn, type Fail } from '../read/mesh-format-error.js';
import type { MeshFile } from '../read/mesh-reader.js';
import { Hdf5File } from './hdf5/hdf5-file.js';

/** A group as the file describes it. Its members may be of any dimensions. */
export interface GroupHead {
  /** Tells it from others of the same name. */
  readonly key: string;
  readonly name: string;
  readonly tag?: number | undefined;
  readonly side?: GroupData['side'];
}

/** Values for some vertices, or for some elements. */
interface FieldPart extends DataArray {
  readonly places: ArrayLike<number>;
}

/** No element: a place in a file's list that is left out. */
export const NO_ELEMENT = -1;

/** An element is known by one number, made of its dimension and its index among those of that dimension. */
export const dimensionOf = (element: number): number => element & 3;
export const indexOf = (element: number): number => element >> 2;

/** Writers often name another file from their own working folder, so its bare name is tried too. */
export const bareName = (path: string): string => path.replace(/^.*[/\\]/, '');

/** Collects a mesh from files that hold it as arrays: in blocks or zones, each with its own groups and fields. */
export class ModelBuilder {
  readonly fail: Fail;
  readonly mesh: MeshBuilder;
  readonly notes: ReaderNotes;
  private readonly opened = new Map<string, Hdf5File>();
  private readonly siblings = new Map<string, MeshFile | undefined>();
  private readonly heads = new Map<string, { head: GroupHead; lists: IntList[] }>();
  /** By dimension and tag: the name that has it. */
  private readonly tagged = new Map<string, string>();
  private readonly renumbered: string[] = [];
  private readonly parts = { cells: new Map<string, FieldPart[]>(), points: new Map<string, FieldPart[]>() };

  private constructor(readonly file: MeshFile) {
    this.fail = failIn(file.name);
    this.mesh = new MeshBuilder(file, this.fail);
    this.notes = new ReaderNotes(file.name);
  }

  /** Runs a reader, and closes what it has opened. */
  static build(file: MeshFile, read: (model: ModelBuilder) => MeshData): MeshData {
    const model = new ModelBuilder(file);
    try {
      return read(model);
    } finally {
      for (const each of model.opened.values()) each.close();
    }
  }

  open(file: MeshFile): Hdf5File {
    const known = this.opened.get(file.name);
    if (known !== undefined) return known;
    const hdf5 = new Hdf5File(file, (count) => this.mesh.spend(count));
    this.opened.set(file.name, hdf5);
    hdf5.open();
    return hdf5;
  }

  /** The HDF5 file at a path from another's folder, if there is one. */
  openBeside(from: MeshFile, path: string): Hdf5File | undefined {
    const file = entryOf(
      this.siblings,
      `${from.name}\0${path}`,
      () => from.sibling?.(path) ?? from.sibling?.(bareName(path)),
    );
    if (file !== undefined && !this.opened.has(file.name)) this.mesh.allow(file);
    return file && this.open(file);
  }

  /** Puts the nodes `list[at]`, `list[at + 1]`... of an element in `mesh.nodes`. The file counts `vertices` from `base`. */
  takeNodes(type: CellType, list: Float64Array, at: number, vertices: Int32Array, base: number, label: number): void {
    const { nodes } = this.mesh;
    if (at + type.nodes > list.length) this.fail(`the list of nodes ends inside element ${label}`);
    for (let node = Math.min(type.nodes, nodes.length) - 1; node >= 0; node--)
      nodes[node] = vertices[list[at + node]! - base] ?? failUnknownNode(label, list[at + node]!, this.fail);
  }

  /** Adds the element in `mesh.nodes`. One that is not a cell for sure may be a face that only marks a group. */
  addElement(type: CellType, label: number, isCell: boolean): number {
    const index = isCell ? this.mesh.addCell(type, label) : this.mesh.addElement(type, label);
    return 4 * index + type.shape.dimension;
  }

  /** Makes a group known, so that it gets a note if it stays empty. */
  declare(head: GroupHead): IntList[] {
    return entryOf(this.heads, head.key, () => ({ head, lists: [] })).lists;
  }

  addToGroup(head: GroupHead, elements: Iterable<number>): void {
    const lists = this.declare(head);
    for (const element of elements)
      if (element !== NO_ELEMENT)
        (lists[dimensionOf(element)] ?? this.start(head, dimensionOf(element))).push(indexOf(element));
  }

  addVerticesToGroup(head: GroupHead, vertices: Iterable<number>): void {
    const lists = this.declare(head);
    for (const vertex of vertices) {
      lists[0] ??= this.start(head, 0);
      this.mesh.addVertexToGroup(vertex, head.key);
    }
  }

  /** Adds the face in `mesh.nodes` to a group, as a side of that cell. */
  addSideToGroup(head: GroupHead, type: CellType, cell: number): void {
    this.declare(head)[type.shape.dimension] ??= this.start(head, type.shape.dimension);
    this.mesh.addFaceOf(head.key, type, dimensionOf(cell), indexOf(cell));
  }

  /** Gives a field its values at these vertices or elements. Where no part gives it any, it is NaN. */
  addValues(on: 'cells' | 'points', name: string, places: ArrayLike<number>, values: Float64Array): void {
    const parts = entryOf(this.parts[on], name, () => []);
    const components = values.length / places.length;
    if (places.length === 0) return;
    if (Number.isInteger(components) && components > 0 && components === (parts[0]?.components ?? components))
      parts.push({ name, components, values, places });
    else this.notes.skip('field-dropped', 'field', name, `, for a number of values that does not fit the ${on}`);
  }

  /** `join` may make fewer fields of the file's. */
  finish(join = (arrays: DataArray[]): DataArray[] => arrays): MeshData {
    const { mesh, notes } = this;
    const data = mesh.finish();
    const cellOf = (element: number): number =>
      element === NO_ELEMENT ? -1 : mesh.cellOf(dimensionOf(element), indexOf(element));
    const pointData = join(this.fields('points', mesh.vertexCount, (vertex) => vertex));
    const cellData = join(this.fields('cells', data.shapes.length, cellOf));
    const empty = [...this.heads.values()].filter(({ lists }) => lists.length === 0).map(({ head }) => head.name);
    if (empty.length > 0) notes.add('remark', 'empty-group', `nothing is in ${named('group', empty)}`);
    if (this.renumbered.length > 0) {
      const what = named('group', this.renumbered);
      notes.add('remark', 'renumbered', `a new number goes to ${what}, since another group has the file's`);
    }
    return notes.attachTo({
      ...data,
      ...(pointData.length > 0 && { pointData }),
      ...(cellData.length > 0 && { cellData }),
    });
  }

  private start(head: GroupHead, dimension: number): IntList {
    const { key, name, tag, side } = head;
    const group = side ? this.mesh.region(dimension, key, side) : this.mesh.group(dimension, key);
    group.name = name;
    if (tag !== undefined && tag > 0 && tag < 2 ** 31 && Number.isInteger(tag)) {
      if (entryOf(this.tagged, `${dimension} ${tag}`, () => name) === name) group.tag = tag;
      else this.renumbered.push(name);
    }
    return (this.declare(head)[dimension] = group.elements);
  }

  private fields(on: 'cells' | 'points', count: number, rowOf: (place: number) => number): DataArray[] {
    return [...this.parts[on]].flatMap(([name, parts]) => {
      if (parts.length === 0) return [];
      const { components } = parts[0]!;
      const all = new Float64Array(this.mesh.spend(count * components)).fill(NaN);
      const strays: number[] = [];
      let isUsed = false;
      for (const { places, values } of parts) {
        for (let i = 0; i < places.length; i++) {
          const row = rowOf(places[i]!);
          if (row < 0) strays.push(values[i * components]!);
          else for (let k = 0; k < components; k++) all[row * components + k] = values[i * components + k]!;
          isUsed ||= row >= 0;
        }
      }
      if (sayMore(strays, all))
        this.notes.skip('face-values', 'field', name, isUsed ? ON_FACES : ', as lying on no cell');
      return isUsed ? [{ name, components, values: all }] : [];
    });
  }
}
