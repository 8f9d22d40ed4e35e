import type { GroupData, MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import type { CellType } from '../../cell-types/cell-type.js';
import { failIn, type Fail } from '../mesh-format-error.js';
import type { MeshFile } from '../mesh-reader.js';
import { collapsedType, hasCollapsedEdge } from './collapse.js';
import { ElementTable } from './element-table.js';
import { findFreeElements } from './free-elements.js';
import { HighOrderNodes } from './high-order-nodes.js';
import { LabelIndex } from './label-index.js';
import { grown, IntList, trimmed } from './lists.js';

/** The most nodes that one element may have: a hex of order 10. */
const MAX_NODES = 1331;

/** The most groups in one mesh. */
const MAX_GROUPS = 1_000_000;

const VERTEX: CellType = { shape: SHAPES[0]!, nodes: 1, corners: [0] };

const FREE_VALUES = 4_000_000;
const VALUES_PER_BYTE = 64;

interface GroupDraft {
  name: string;
  tag: number | undefined;
  readonly dimension: number;
  /** Indices in the element table of its dimension. */
  readonly elements: IntList;
  readonly side?: GroupData['side'];
  span?: GroupData['span'];
}

/** The cell of a face, in `MeshBuilder.owners`. */
const ownerKey = (dimension: number, element: number): number => 4 * element + dimension;

/** Sorted, each value once. */
function distinct(values: Int32Array): Int32Array {
  let rising = 1;
  while (rising < values.length && values[rising]! > values[rising - 1]!) rising++;
  if (rising >= values.length) return values;
  return values.toSorted().filter((value, i, sorted) => i === 0 || value !== sorted[i - 1]);
}

export function checkFinite(label: number, x: number, y: number, z: number, fail: Fail): void {
  if (Number.isFinite(x) && Number.isFinite(y) && Number.isFinite(z)) return;
  fail(`node ${label} lies at (${x}, ${y}, ${z}), which is not a finite point`);
}

export function failUnknownNode(element: number, node: number, fail: Fail): never {
  const cause = `element ${element} uses node ${node}, which the file does not list`;
  return fail(cause, 'Add the node or export the mesh again');
}

/** Collects nodes, elements of all dimensions and groups as a reader meets them, and sorts them out at the end. */
export class MeshBuilder {
  /** Readers put an element's vertex indices here, in the file's order, before `addElement`. */
  readonly nodes = new Int32Array(MAX_NODES);
  readonly vertexIndex = new LabelIndex();
  /** By dimension. */
  readonly tables: readonly ElementTable[] = [0, 1, 2, 3].map(() => new ElementTable());
  coordinates: Float64Array = new Float64Array(0);
  fail: Fail;
  /** As `MeshData.oriented`. */
  oriented = false;
  /** Whether a lower element that lies on no cell becomes a cell. Not so in a format where it can only mark a face. */
  keepsFreeElements = true;
  private readonly source: string;
  private readonly highOrder = new HighOrderNodes();
  private allowance = FREE_VALUES;
  private readonly groups: GroupDraft[] = [];
  private readonly groupsByKey = this.tables.map(() => new Map<number | string, GroupDraft>());
  /** By dimension: the elements that are cells wherever they lie. */
  private readonly keptCells = this.tables.map(() => new IntList());
  /** By dimension and element: the cell whose face it is. */
  private readonly owners = this.tables.map(() => new Map<number, number>());
  /** After `finish`, by lower dimension and element: its cell, or -1. */
  private readonly cellIndices: (Int32Array | undefined)[] = [];

  constructor(file: MeshFile, fail: Fail) {
    this.source = file.name;
    this.fail = fail;
    this.allow(file);
  }

  /** Raises the allowance of `spend` for one more file. */
  allow(file: MeshFile): void {
    this.allowance += VALUES_PER_BYTE * file.bytes.length;
  }

  /**
   * Accounts for `count` values that the file implies but does not spell out: copies of a part, ranges, sparse data.
   * So a small file cannot ask for much memory or time. Returns `count`.
   */
  spend(count: number): number {
    this.allowance -= count;
    if (this.allowance >= 0) return count;
    const cause = `sets, instances or data expand to over ${VALUES_PER_BYTE} values for each byte of the file`;
    return this.fail(cause, 'Export the mesh flat, with fewer sets');
  }

  get vertexCount(): number {
    return this.vertexIndex.labels.length;
  }

  /** The highest dimension that has elements, or -1. */
  get dimension(): number {
    return this.tables.findLastIndex((table) => table.count > 0);
  }

  reserveVertices(count: number): void {
    const length = 3 * (this.vertexCount + count);
    if (length > this.coordinates.length) this.coordinates = grown(this.coordinates, length);
    this.vertexIndex.labels.reserve(count);
  }

  /** Returns the vertex's index. A label may come again, but only at the same place. */
  addVertex(label: number, x: number, y: number, z: number): number {
    const known = this.vertexIndex.indexOf(label);
    if (known < 0) return this.appendVertex(label, x, y, z);
    const at = this.coordinates.subarray(3 * known);
    if (at[0] === x && at[1] === y && at[2] === z) return known;
    return this.fail(`node ${label} is listed twice, at different places`, 'Give each node a number of its own');
  }

  /** Like `addVertex`, for files whose parts each have their own labels. */
  appendVertex(label: number, x: number, y: number, z: number): number {
    checkFinite(label, x, y, z, this.fail);
    this.reserveVertices(1);
    const index = this.vertexIndex.add(label);
    this.coordinates[3 * index] = x;
    this.coordinates[3 * index + 1] = y;
    this.coordinates[3 * index + 2] = z;
    return index;
  }

  /** The index of the node that `element` refers to as `label`. */
  vertexOf(label: number, element: number): number {
    const index = this.vertexIndex.indexOf(label);
    return index >= 0 ? index : failUnknownNode(element, label, this.fail);
  }

  /** Adds the element in `nodes`, and returns its index among those of its dimension. */
  addElement(type: CellType, label: number): number {
    const { shape } = type;
    const collapsed = shape.corners.length > shape.dimension + 1 && hasCollapsedEdge(type, this.nodes);
    const actual = collapsed ? collapsedType(type, this.nodes) : type;
    const element = this.tables[shape.dimension]!.add(actual, label, this.nodes);
    if (type.nodes > type.corners.length && type.middles === undefined) this.highOrder.add(actual, element, this.nodes);
    return element;
  }

  /** As `addElement`, for one that is a cell even if it lies on a face or an edge of another: a skin, a stiffener. */
  addCell(type: CellType, label: number): number {
    const element = this.addElement(type, label);
    this.keepAsCell(type.shape.dimension, element);
    return element;
  }

  keepAsCell(dimension: number, element: number): void {
    if (dimension === 1 || dimension === 2) this.keptCells[dimension]!.push(element);
  }

  /** Adds the face in `nodes` to a group, as a side of the cell that is this element of that dimension. */
  addFaceOf(key: number | string, type: CellType, dimension: number, element: number): void {
    const face = this.addElement(type, this.tables[dimension]!.labels[element]!);
    this.owners[type.shape.dimension]!.set(face, ownerKey(dimension, element));
    this.group(type.shape.dimension, key).elements.push(face);
  }

  /** A group of cells, or of one side of some shells. It is apart from the `group` with the same key. */
  region(dimension: number, key: number | string, side?: GroupData['side']): GroupDraft {
    return this.draft(dimension, key, `\0${side} ${key}`, side);
  }

  /** The group with this number or name, made on first use. */
  group(dimension: number, key: number | string): GroupDraft {
    return this.draft(dimension, key, key);
  }

  private draft(dimension: number, key: number | string, slot: number | string, side?: GroupData['side']): GroupDraft {
    let group = this.groupsByKey[dimension]!.get(slot);
    if (group === undefined) {
      if (this.groups.length === MAX_GROUPS) this.fail(`the mesh has over ${MAX_GROUPS} groups`, 'Export fewer');
      const tag = typeof key === 'number' && key > 0 ? key : undefined;
      group = { name: String(key), tag, dimension, elements: new IntList(), ...(side && { side }) };
      this.groupsByKey[dimension]!.set(slot, group);
      this.groups.push(group);
    }
    return group;
  }

  /** Adds the element in `nodes`, and puts it in the group `tag` unless that is 0. */
  addTagged(type: CellType, label: number, tag: number): void {
    const element = this.addElement(type, label);
    if (tag !== 0) this.group(type.shape.dimension, tag).elements.push(element);
  }

  addVertexToGroup(vertex: number, key: number | string): void {
    this.nodes[0] = vertex;
    this.group(0, key).elements.push(this.addElement(VERTEX, vertex));
  }

  /**
   * The elements of the highest dimension become cells. So do the shells and then the beams that were added as cells,
   * or that lie on no other element. The rest live on in their groups; empty groups go.
   */
  finish(): MeshData {
    const { dimension, vertexCount, source } = this;
    if (dimension < 1) {
      failIn(source)(
        'the file holds no cells',
        'Check that it is complete, and that the model was meshed before export',
      );
    }
    const cells = this.tables[dimension]!;
    const lower = [2, 1].filter((own) => own < dimension).map((own) => [own, this.flagCells(own)] as const);
    for (const [own, flags] of lower)
      if (flags?.includes(1)) this.cellIndices[own] = cells.append(this.tables[own]!, flags);
    return {
      source,
      ...(this.oriented && { oriented: true }),
      vertices: trimmed(this.coordinates, 3 * vertexCount),
      vertexLabels: trimmed(this.vertexIndex.labels.values, vertexCount),
      shapes: trimmed(cells.shapes, cells.count),
      cellVertices: trimmed(cells.vertices, cells.starts[cells.count]!),
      cellLabels: trimmed(cells.labels, cells.count),
      groups: this.groups.flatMap((group) => this.finishGroup(group)).filter(({ members }) => members.length > 0),
      ...(cells.middles && { midVertices: trimmed(cells.middles.values, cells.middles.length) }),
      ...this.highOrder.finish(source, cells.count, (own, element) => this.cellOf(own, element)),
    };
  }

  /** After `finish`: the cell that an element has become, or -1. */
  cellOf(dimension: number, element: number): number {
    return dimension === this.dimension ? element : (this.cellIndices[dimension]?.[element] ?? -1);
  }

  private flagCells(dimension: number): Uint8Array | undefined {
    const { count } = this.tables[dimension]!;
    if (count === 0) return undefined;
    const flags = this.keepsFreeElements
      ? findFreeElements(this.tables, dimension, this.vertexCount)
      : new Uint8Array(count);
    for (const face of this.owners[dimension]!.keys()) flags[face] = 0;
    for (const element of this.keptCells[dimension]!.view()) flags[element] = 1;
    return flags;
  }

  /** A group of which only some elements became cells makes two, of one name: one of those cells, one of faces. */
  private finishGroup({ name, tag, dimension, elements, side, span }: GroupDraft): GroupData[] {
    const head = { name, ...(tag !== undefined && { tag }), dimension, ...(side && { side }) };
    const chosen = distinct(trimmed(elements.values, elements.length));
    if (dimension === this.dimension) return [{ ...head, members: chosen }];
    const cellOf = (element: number): number => this.cellOf(dimension, element);
    const hasCells = this.cellIndices[dimension] !== undefined;
    const faces = hasCells ? chosen.filter((element) => cellOf(element) < 0) : chosen;
    const { members, sizes } = this.tables[dimension]!.gather(faces);
    const known = this.owners[dimension]!;
    const ownerOf = (face: number): number =>
      known.has(face) ? this.cellOf(known.get(face)! & 3, known.get(face)! >> 2) : -1;
    const owners = known.size > 0 && faces.some((face) => known.has(face)) && { owners: faces.map(ownerOf) };
    if (dimension === 0)
      return [{ ...head, ...(span && { span }), members: owners ? members : distinct(members), ...owners }];
    return [
      ...(hasCells ? [{ ...head, ofCells: true, members: chosen.map(cellOf).filter((cell) => cell >= 0) }] : []),
      { ...head, members, ...(dimension === 2 && { sizes }), oriented: true, ...owners },
    ];
  }
}
