import { entryOf, type CellMesh, type GroupData, type MeshData } from '@coppice/kernel';
import { InputError, type Note } from '@coppice/scheme';
import { abaqusCellType, faceLabel } from '../cell-types/abaqus.js';
import { remark } from '../notes.js';
import type { Contents } from '../read/abaqus/contents.js';
import { isOutputRequest, roleOf } from '../read/abaqus/keywords.js';
import { normalised } from '../read/abaqus/lines.js';
import type { Card, ElementBlock } from '../read/abaqus/model.js';
import { rowsOf, type Row } from '../read/abaqus/rows.js';
import { facesOf } from '../read/abaqus/surfaces.js';
import { abaqusWriter } from '../write/abaqus.js';
import type { FilePart, WriteOptions } from '../write/mesh-writer.js';
import type { DeckMesh } from './deck-mesh.js';
import type { Deck } from './deck.js';
import { verbatim } from './text.js';

const REMEDY = 'Use coppice adapt, which keeps the old nodes, or write the mesh in another format';
const PREFIX = 'COPPICE_';

/** A row that cites nodes or elements one by one. They become a group, and it is written again for each new member. */
interface Spelled {
  readonly group: string;
  /** What follows the node or the element. `face` is the new element's number for a loaded face. */
  rest(face: string): string;
}

interface Cited {
  readonly name: string;
  readonly kind: 'nodes' | 'points' | 'cells' | 'faces';
  readonly members: number[];
  readonly faces: number[][];
}

const textOf = (part: FilePart): string =>
  typeof part === 'string'
    ? part
    : Array.from(part instanceof Uint8Array ? [part] : part.shares, (bytes) => new TextDecoder().decode(bytes)).join(
        '',
      );

/** @internal Takes a deck's cards to another mesh of the same body. What cannot follow is refused at once. */
export class RemeshedDeck {
  /** The deck's mesh, with a further group for each thing that its cards cite by number. */
  readonly data: MeshData;
  private readonly contents: Contents;
  private readonly mesh: DeckMesh;
  private readonly types = new Map<number, ElementBlock>();
  private readonly cited = new Map<string, Cited>();
  private readonly rows: (string | Spelled)[] = [];
  private readonly isCorner: Uint8Array;
  private readonly notes: Note[] = [];

  constructor({ placement }: Deck) {
    this.mesh = placement.deck;
    const { data, cards, assembly, placed } = (this.contents = this.mesh.contents);
    this.isCorner = new Uint8Array(data.vertices.length / 3);
    for (const vertex of data.cellVertices) this.isCorner[vertex] = 1;
    if (placed.length > 1)
      throw new InputError(`${data.source}: a deck of parts and instances cannot be remeshed. ${REMEDY}.`);
    for (const block of assembly.blocks) {
      const { type, family, name, keyword } = block;
      if (
        type?.shape.dimension !== assembly.mesh.dimension ||
        /shell|beam|truss/.test(family) ||
        name.startsWith('M3D')
      )
        keyword.fail(
          `elements of type ${name} cannot follow a remeshing; only solids, or only plane elements, can`,
          REMEDY,
        );
      const first = entryOf(this.types, type!.shape.id, () => block);
      if (first.name !== name) keyword.fail(`a remeshed deck cannot have both ${first.name} and ${name}`, REMEDY);
    }
    cards.forEach((card, index) => card.isMesh || card.keyword.name === 'HEADING' || this.read(card, index));
    const groups = Array.from(this.cited.values(), ({ name, kind, members, faces }): GroupData => {
      const { dimension } = assembly.mesh;
      const listed = Int32Array.from(kind === 'faces' ? members : new Set(members));
      if (kind === 'cells') return { name, dimension, members: listed };
      if (kind !== 'faces') return { name, dimension: 0, members: listed, ...(kind === 'points' && { span: 'none' }) };
      const sizes = dimension === 3 && { sizes: Uint8Array.from(faces, ({ length }) => length) };
      return { name, dimension: dimension - 1, members: Int32Array.from(faces.flat()), owners: listed, ...sizes };
    });
    this.data = { ...data, groups: [...data.groups!, ...groups] };
  }

  /** The deck for cells that came of `data`, on one rank. */
  encode(cells: CellMesh, options: WriteOptions): FilePart[] {
    const { cards, surfaces, data } = this.contents;
    const onNote = (note: Note): void => {
      if (note.code === 'renamed') throw new InputError(`${data.source}: ${note.message} Rename it in the deck.`);
      options.onNote?.(note);
    };
    const text = abaqusWriter
      .encode(cells, { ...options, deck: undefined, onNote })
      .map(textOf)
      .join('');
    const members = new Map<string, string[][]>();
    const mesh = text.split(/^(?=\*)/m).flatMap((card) => {
      const [, type, name] = /^\*(?:ELEMENT, TYPE=(\w+)|\w+, \w+=(COPPICE_\d+)\b)/.exec(card) ?? [];
      if (type !== undefined) return card.replace(type, this.typeFor(type));
      if (name === undefined || !this.isOwn(name)) return card.startsWith('*HEADING') ? [] : card;
      const rows = card
        .trim()
        .split('\n')
        .slice(1)
        .map((row) => row.split(', '));
      members.set(name, card.startsWith('*SURFACE') ? rows : rows.flat().map((member) => [member]));
      return [];
    });
    const heading = cards
      .filter(({ keyword }) => keyword.name === 'HEADING')
      .flatMap(({ keyword }) => [keyword.text, ...verbatim(keyword.body)]);
    const ofNodes = surfaces
      .filter(({ kind }) => kind === 'node')
      .map(({ name }) => `*SURFACE, NAME=${name}, TYPE=NODE\n${name}`);
    const rows = this.rows.flatMap((row) =>
      typeof row === 'string'
        ? row
        : (members.get(row.group) ?? []).map(([member, side = '']) => `${member}, ${row.rest(side.slice(1))}`),
    );
    for (const note of this.notes) options.onNote?.(note);
    return [heading.map((row) => `${row}\n`).join(''), ...mesh, [...ofNodes, ...rows, ''].join('\n')];
  }

  private isOwn(name: string): boolean {
    return !this.contents.data.groups!.some((group) => group.name === name);
  }

  private typeFor(written: string): string {
    const { shape, nodes } = abaqusCellType(written)!;
    const block = this.types.get(shape.id);
    if (block?.type!.nodes === nodes) return block.name;
    throw new InputError(
      `${this.data.source}: its remeshed elements must keep their order and their shapes. ${REMEDY}.`,
    );
  }

  private read(card: Card, index: number): void {
    const { keyword } = card;
    const { name, parameters, text, fail } = keyword;
    const role = roleOf(keyword);
    const title = text.split(',')[0]!.trim();
    const readsModes =
      /^(MODALDYNAMIC|STEADYSTATEDYNAMICS|COMPLEXFREQUENCY)$/.test(name) &&
      !this.contents.cards.some((other) => other.keyword.parameters.has('STORAGE'));
    const isKnown = ['plain', 'support', 'point-load', 'node-values', 'element-load'].includes(role);
    if (!isKnown || readsModes || [...parameters.keys()].some((key) => /NODE$|^ELEMENT$/.test(key)))
      fail(`${title} is tied to the nodes or elements as they are, so it cannot follow a remeshing`, REMEDY);
    this.rows.push(text);
    for (const row of rowsOf(keyword.body)) {
      if (role === 'plain' || isOutputRequest(keyword) || row.fields.length === 0) this.rows.push(row.text);
      else if (role === 'element-load') this.readElementLoad(card, index, row);
      else this.readNodeRow(card, index, row);
    }
    if (role !== 'support') return;
    for (const [key, { members }] of this.cited) if (key.startsWith(`${index} `)) this.checkHeld(members, fail);
  }

  /** A support keeps its corners, and what lies between them. A middle node that is held on its own would be lost. */
  private checkHeld(nodes: readonly number[], fail: Row['fail']): void {
    const { mesh } = this;
    const held = new Set(nodes);
    for (const node of held) {
      const [element] = this.isCorner[node] ? [] : mesh.elementsAt(node);
      if (element === undefined) continue;
      const isAround = (_: unknown, entity: number): boolean => mesh.nodesOn(element, entity).includes(node);
      if (!mesh.covers(element, mesh.slotsOf(element).shape.entities.findIndex(isAround), (other) => held.has(other)))
        fail('a support holds a middle node without the ends of its edge, and remeshing removes that node', REMEDY);
    }
  }

  private membersOf(card: Card, kind: 'node' | 'element', { fields: [first = ''], fail }: Row): number[] {
    const { sets, ownerOf } = this.contents;
    return [...sets.membersOf(ownerOf(card), kind, /^\d+$/.test(first) ? Number(first) : first, fail)];
  }

  /** The group of the rows of a card that have the same key. The first of them stands for all. */
  private group(key: string, kind: Cited['kind'], rest: Spelled['rest']): Cited {
    return entryOf(this.cited, key, () => {
      let number = 1_000_000 + this.cited.size;
      while (!this.isOwn(PREFIX + number)) number += 1_000_000;
      this.rows.push({ group: PREFIX + number, rest });
      return { name: PREFIX + number, kind, members: [], faces: [] };
    });
  }

  private readNodeRow(card: Card, index: number, row: Row): void {
    const { keyword } = card;
    const role = roleOf(keyword);
    const nodes = this.membersOf(card, 'node', row);
    const isNumbered = /^\d+$/.test(row.fields[0]!);
    const rest = row.fields.slice(1).join(', ');
    if (role === 'point-load') {
      if (nodes.some((node) => this.isCorner[node] === 0))
        row.fail(
          'this load is on a node that is no corner of an element, which remeshing removes',
          'Load a surface instead',
        );
      if (nodes.length > 1 || this.rows.at(-1) !== keyword.text) this.notePointLoads();
      // Each row has a group of its own, since loads on one node add up.
      const distinct = new Set<number>();
      let group: Cited | undefined;
      for (const node of nodes) {
        if (group === undefined || distinct.has(node)) group = this.group(`${this.rows.length}`, 'points', () => rest);
        group.members.push(node);
        distinct.add(node);
      }
      return;
    }
    const isEverywhere = (): boolean =>
      new Set(nodes.filter((node) => this.isCorner[node])).size === this.isCorner.reduce((a, b) => a + b, 0);
    // New nodes between those of two rows would get the value of neither.
    if (role === 'node-values' ? !isEverywhere() : isNumbered && Number(row.fields[3] ?? 0) !== 0)
      row.fail('values that are given node by node, or on a part of the nodes, cannot follow a remeshing', REMEDY);
    if (role === 'support' && !isNumbered) this.checkHeld(nodes, row.fail);
    if (!isNumbered) return void this.rows.push(row.text);
    // Rows that hold the same direction are one support, however they spell it.
    const [from, to] = [Number(row.fields[1]), Number(row.fields[2] || row.fields[1])];
    if (!(to >= from && to - from < 30))
      row.fail('this support names no degrees of freedom by number', 'Put its nodes in a set');
    for (let dof = from; dof <= to; dof++)
      this.group(`${index} ${dof}`, 'nodes', () => `${dof}, ${dof}`).members.push(...nodes);
  }

  private notePointLoads(): void {
    const message = `${this.contents.data.source}: point loads stay on their nodes. If they stand for a pressure, load a surface instead.`;
    if (this.notes.length === 0) this.notes.push(remark('point-loads', message));
  }

  private readElementLoad(card: Card, index: number, row: Row): void {
    const { assembly } = this.contents;
    const [first = '', given = '', ...values] = row.fields;
    const label = normalised(given);
    const face = faceLabel('solid', label)?.face;
    if (face === undefined && !/^\d+$/.test(first)) return void this.rows.push(row.text);
    const items = this.membersOf(card, 'element', row);
    const rest = (side: string): string => [label.replace(/\d/, side), ...values].join(', ');
    if (face !== undefined && /FC|NU/.test(label))
      row.fail(`the load ${label} is tied to numbers that remeshing changes`, REMEDY);
    const group = this.group(`${index} ${rest('#')}`, face === undefined ? 'cells' : 'faces', rest);
    for (const item of items) {
      group.members.push(this.mesh.elementOf[item]!);
      if (face === undefined) continue;
      const corners = facesOf(assembly, item)[face] ?? row.fail(`the element has no face for ${label}`, REMEDY);
      group.faces.push([...new Set(corners)]);
    }
  }
}
