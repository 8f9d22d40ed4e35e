import { shapeNamed, type ShapeName } from '@coppice/scheme';
import type { CellType } from '../../cell-types/cell-type.js';
import { NO_ELEMENT, type ModelBuilder } from '../model-builder.js';
import { CGNS_TYPE_OF_SHAPE, CGNS_TYPES, MIXED, NFACE, NGON, OWN } from './element-types.js';
import type { CgnsNode } from './node.js';
import { solidOf } from './polyhedra.js';

const SPLIT = 'Export the mesh with standard shapes alone';
const TETRA_4 = 10;

export interface Section {
  readonly node: CgnsNode;
  readonly type: number;
  /** The file's number for its first element. */
  readonly first: number;
  /** A face of polyhedra is added only when a group asks for it. */
  readonly elements: Int32Array;
  readonly list: Float64Array;
  /** For polygons and polyhedra: where each starts and ends in the list. */
  readonly spans: Float64Array;
}

const linear = (shape: ShapeName): CellType => CGNS_TYPES[CGNS_TYPE_OF_SHAPE[shapeNamed(shape).id]!]!;

/** CGNS 4 has an array of offsets. Before it, each element starts with its length. */
function spansOf(node: CgnsNode, list: Float64Array, count: number): Float64Array {
  const offsets = node.named('ElementStartOffset')?.numbers();
  const spans = new Float64Array(2 * count);
  for (let i = 0, at = 0; i < count; i++) {
    const [start, end] = offsets ? [offsets[i]!, offsets[i + 1]!] : [at + 1, at + 1 + list[at]!];
    if (!(start >= 0 && end >= start && end <= list.length))
      node.fail(`the connectivity ends inside its element ${i + 1}`);
    [spans[2 * i], spans[2 * i + 1], at] = [start, end, end];
  }
  return spans;
}

/** The elements of an unstructured zone. */
export class Sections {
  /** By their first elements. */
  readonly all: readonly Section[];

  /** `isVersion30` is for files of CGNS 3.0, which alone numbered the types otherwise. */
  constructor(
    zone: CgnsNode,
    private readonly vertices: Int32Array,
    private readonly model: ModelBuilder,
    private readonly isVersion30: boolean,
  ) {
    const sections = zone.all('Elements_t').map((node): Section => {
      const type = this.current(node.numbers()[0] ?? TETRA_4);
      const [[first = 1, last = 0], list] = [node.numbersOf('ElementRange'), node.numbersOf('ElementConnectivity')];
      const count = last - first + 1;
      if (!Number.isInteger(count) || count < 0 || count > list.length)
        node.fail(`the range ${first} to ${last} does not fit the connectivity`);
      const spans = type === NGON || type === NFACE ? spansOf(node, list, count) : new Float64Array(0);
      return { node, type, first, list, spans, elements: new Int32Array(count).fill(NO_ELEMENT) };
    });
    this.all = sections.toSorted((a, b) => a.first - b.first);
    const hasSolids = this.all.some(({ type }) => type === NFACE);
    for (const section of this.all) {
      const { node, type, first, elements } = section;
      if (type === NFACE) this.addPolyhedra(section);
      else if (type !== NGON) this.addStandard(section);
      else if (!hasSolids && node.named('ParentElements'))
        node.fail('faces alone give the cells', 'Export the mesh with a section of NFACE_n');
      else if (!hasSolids) elements.forEach((_, i) => this.elementAt(first + i, node));
    }
  }

  /** The element that has this number in the file. */
  elementAt(number: number, owner: CgnsNode): number {
    const [section, i] = this.find(number, owner);
    if (section.elements[i] !== NO_ELEMENT) return section.elements[i]!;
    const nodes = this.listAt(section, i);
    const shape =
      (['line', 'triangle', 'quad'] as const)[nodes.length - 2] ??
      section.node.fail(`element ${number} is a polygon of ${nodes.length} points`, SPLIT);
    return (section.elements[i] = this.add(linear(shape), nodes, 0, number, false));
  }

  private current(type: number): number {
    return !this.isVersion30 || type < 13 || type > 21 ? type : type === 13 ? 21 : type - 1;
  }

  private find(number: number, owner: CgnsNode): [Section, number] {
    let [low, high] = [0, this.all.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.all[middle]!.first <= number) low = middle;
      else high = middle - 1;
    }
    const section = this.all[low];
    return section?.elements[number - section.first] === undefined
      ? owner.fail(`element ${number} is used, which no section lists`)
      : [section, number - section.first];
  }

  private listAt({ list, spans }: Section, i: number): Float64Array {
    return list.subarray(spans[2 * i], spans[2 * i + 1]);
  }

  private add(type: CellType, list: Float64Array, at: number, number: number, isCell: boolean): number {
    this.model.takeNodes(type, list, at, this.vertices, 1, number);
    return this.model.addElement(type, number, isCell);
  }

  /** In a mixed section each element starts with its type, with or without an array of offsets. */
  private addStandard({ node, type: common, first, list, elements }: Section): void {
    const areCells = node.named(OWN.cells)?.label === 'Descriptor_t';
    for (let i = 0, at = 0; i < elements.length; i++) {
      const number = common === MIXED ? this.current(list[at++]!) : common;
      const type =
        CGNS_TYPES[number] ?? node.fail(`element ${first + i} is of type ${number}, which is not supported`, SPLIT);
      elements[i] = this.add(type, list, at, first + i, areCells);
      at += type.nodes;
    }
  }

  private addPolyhedra(section: Section): void {
    const { node, first, elements } = section;
    const nodesOf = (face: number): number[] => [...this.listAt(...this.find(Math.abs(face), node)).subarray(0, 5)];
    for (let i = 0; i < elements.length; i++) {
      const faces = this.listAt(section, i);
      const [shape, nodes] =
        solidOf(Array.from(faces.subarray(0, 7), nodesOf)) ??
        node.fail(`element ${first + i} is a polyhedron of ${faces.length} faces, and of no standard shape`, SPLIT);
      elements[i] = this.add(linear(shape), Float64Array.from(nodes), 0, first + i, true);
    }
  }
}
