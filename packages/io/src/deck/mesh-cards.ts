import { entryOf } from '@coppice/kernel';
import { shapeNamed } from '@coppice/scheme';
import { abaqusCellType } from '../cell-types/abaqus.js';
import type { Placed } from '../read/abaqus/assembly.js';
import type { ElementBlock } from '../read/abaqus/model.js';
import { IntList } from '../read/build/lists.js';
import { items, lines, type TextBuffer } from '../write/chunks.js';
import type { Middles } from '../write/flat/middles.js';
import type { FilePart } from '../write/mesh-writer.js';
import { elementType, ORIGIN_COMMENT, originOf } from './element-types.js';
import type { Follower } from './follower.js';
import { labelOf } from './names.js';
import { isOfBlocks, type SetCard } from './set-cards.js';
import { realText } from './text.js';

/** The most entries on a line of *ELEMENT. */
const ENTRIES = 16;
const LINE = shapeNamed('line').id;

/** Writes the i-th node of an element's row. */
export function writeEntry(out: TextBuffer, i: number, number: number): void {
  out.text((i + 1) % ENTRIES === 0 ? ',\n' : ', ').number(number);
}

function nodeCard({ nodes, numbers }: Follower, keyword: string): FilePart[] {
  const { written, coordinates, limit } = nodes;
  const rows = items(limit, (out, node) => {
    if (!written[node]) return;
    out.number(numbers.nodes[node]!);
    for (let axis = 0; axis < 3; axis++) out.text(', ').text(realText(coordinates[3 * node + axis]!));
    out.endLine();
  });
  return [`${keyword}\n`, rows];
}

/** One *ELEMENT card. */
export interface Block {
  /** The first of the deck's blocks that it has elements of. */
  readonly from: ElementBlock;
  readonly type: string;
  readonly head: string;
  readonly tail: string;
  /** New cells, and as -1 the items that are written as they stand. */
  readonly rows: IntList;
  /** The item that each row is or comes from. */
  readonly items: IntList;
}

/** The type that a block's cells have, with these middle nodes, where no transition changes their shape. */
const originFor = (block: ElementBlock, middles: Middles): string =>
  elementType(originOf(block), abaqusCellType(originOf(block))!.shape.id, middles).name;

/** The elements to write, by type and set, in the order of the items that they come from. */
export function blocksOf(follower: Follower): Block[] {
  const { deck, cells, contents } = follower;
  const { assembly, placed, sets } = contents;
  const blocks = new Map<string, Block>();
  const blockFor = (from: ElementBlock, owner: Placed, type: string, origin: string): Block => {
    const set = sets.find(owner, 'element', from.keyword.parameters.get('ELSET') ?? '');
    const head = `*ELEMENT, TYPE=${type}${set && isOfBlocks(set) ? `, ELSET=${labelOf(contents, set)}` : ''}\n`;
    const tail = origin === type ? '' : `${ORIGIN_COMMENT}${origin}\n`;
    return entryOf(blocks, head + tail, () => ({ from, type, head, tail, rows: new IntList(), items: new IntList() }));
  };
  for (const owner of placed) {
    const { first, index } = owner.element;
    // By a new cell's shape, and at 0 for items as they stand.
    let [from, open]: [ElementBlock | undefined, Block[]] = [undefined, []];
    for (let item = first; item < first + index.labels.length; item++) {
      if (assembly.blockOfElement(item) !== from) [from, open] = [assembly.blockOfElement(item), []];
      const element = deck.elementOf[item]!;
      for (const cell of follower.isKept(item) ? [-1] : element < 0 ? [] : cells.childrenOf(element)) {
        const shape = cells.shapes[cell] ?? 0;
        const block = (open[shape] ??=
          cell >= 0
            ? blockFor(from, owner, cells.typeOf(cell).name, originFor(from, cells.middlesOf(cell)))
            : blockFor(from, owner, from.name, element < 0 ? from.name : originOf(from)));
        block.rows.push(cell);
        block.items.push(item);
      }
    }
  }
  return [...blocks.values()];
}

function elementCard(follower: Follower, block: Block): FilePart[] {
  const { cells, nodes, numbers, contents } = follower;
  const { assembly } = contents;
  const rows = lines(block.rows.length, (out, i) => {
    const [row, item] = [block.rows.values[i]!, block.items.values[i]!];
    let entry = 0;
    out.number(row < 0 ? numbers.items[item]! : numbers.cells[row]!);
    if (row >= 0)
      for (const slot of cells.typeOf(row).slots) writeEntry(out, entry++, numbers.nodes[nodes.nodeIn(row, slot)]!);
    if (row >= 0 && cells.shapes[row] !== LINE) return;
    for (const node of assembly.verticesOf(item).subarray(row < 0 ? 0 : assembly.blockOfElement(item).type!.nodes))
      writeEntry(out, entry++, node < 0 ? 0 : numbers.nodes[node]!);
  });
  return [block.head, rows, block.tail];
}

function setCard({ keyword, numbers, labels }: SetCard): FilePart[] {
  const rows = items(numbers.length, (out, i) => {
    out.number(numbers[i]!);
    if (labels?.[i]) out.text(', ').text(labels[i]);
    out.text(labels !== undefined || i % 8 === 7 || i === numbers.length - 1 ? '\n' : ', ');
  });
  return [`${keyword}\n`, rows];
}

/** Nodes, elements, sets and surfaces. */
export function meshParts(follower: Follower, blocks: readonly Block[], sets: readonly SetCard[]): FilePart[] {
  const { nodes, numbers, contents } = follower;
  const order = numbers.nodes.filter((_, node) => nodes.written[node] === 1);
  const named = contents.shownSets.filter(
    ({ kind, keywords }) => kind === 'node' && keywords.every(({ name }) => name === 'NODE'),
  );
  // A set of all nodes stays on the *NODE card.
  const all = sets.find(
    (card) =>
      card.numbers.length === order.length &&
      named.some((set) => card.keyword === `*NSET, NSET=${labelOf(contents, set)}`) &&
      card.numbers.every((number, i) => number === order[i]),
  );
  return [
    ...nodeCard(follower, all?.keyword.replace('*NSET', '*NODE') ?? '*NODE'),
    ...blocks.flatMap((block) => elementCard(follower, block)),
    ...sets.filter((card) => card !== all).flatMap(setCard),
  ];
}
