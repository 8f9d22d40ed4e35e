import { entryOf } from '@coppice/kernel';
import type { ElementBlock } from '../read/abaqus/model.js';
import { IntList } from '../read/build/lists.js';
import { items, lines, type TextBuffer } from '../write/chunks.js';
import type { FilePart } from '../write/mesh-writer.js';
import type { Follower } from './follower.js';
import { labelOf } from './names.js';
import { isOfBlocks, type SetCard } from './set-cards.js';
import { realText } from './text.js';

/** The most entries on a line of *ELEMENT. */
const ENTRIES = 16;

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

/** Elements of one type from one of the deck's blocks: its items as they stand, as -1 - item, and new cells. */
interface Block {
  readonly from: ElementBlock;
  readonly type: string;
  readonly rows: IntList;
  /** The item that each row is or comes from. */
  readonly items: IntList;
}

/** The elements to write, in the order of the items that they come from. */
export function blocksOf(follower: Follower): Block[] {
  const { deck, cells, contents } = follower;
  const { assembly } = contents;
  const blocks: Block[] = [];
  let [from, open]: [ElementBlock | undefined, Map<string, Block>] = [undefined, new Map()];
  const add = (type: string, row: number, item: number): void => {
    const block =
      open.get(type) ??
      entryOf(
        open,
        type,
        () => blocks[blocks.push({ from: from!, type, rows: new IntList(), items: new IntList() }) - 1]!,
      );
    block.rows.push(row);
    block.items.push(item);
  };
  for (let item = 0, first = 0; item < assembly.elementCount; item++) {
    // Instances of a part share its blocks.
    if (assembly.blockOfElement(item) !== from || item - first === from.places.length)
      [from, open, first] = [assembly.blockOfElement(item), new Map(), item];
    const element = deck.elementOf[item]!;
    if (follower.isKept(item)) add(from.name, -1 - item, item);
    else if (element >= 0) for (const cell of cells.childrenOf(element)) add(cells.typeOf(cell).name, cell, item);
  }
  return blocks;
}

function elementCard(follower: Follower, block: Block): FilePart[] {
  const { cells, nodes, numbers, contents } = follower;
  const { assembly, placed, sets } = contents;
  const owner = placed.findLast(({ element }) => element.first <= block.items.values[0]!)!;
  const set = sets.find(owner, 'element', block.from.keyword.parameters.get('ELSET') ?? '');
  const rows = lines(block.rows.length, (out, i) => {
    const [row, item] = [block.rows.values[i]!, block.items.values[i]!];
    let entry = 0;
    out.number(row < 0 ? numbers.items[item]! : numbers.cells[row]!);
    if (row >= 0)
      for (const slot of cells.typeOf(row).slots) writeEntry(out, entry++, numbers.nodes[nodes.nodeIn(row, slot)]!);
    if (row >= 0 && block.from.type!.shape.dimension > 1) return;
    for (const node of assembly.verticesOf(item).subarray(row < 0 ? 0 : block.from.type!.nodes))
      writeEntry(out, entry++, node < 0 ? 0 : numbers.nodes[node]!);
  });
  return [`*ELEMENT, TYPE=${block.type}${set && isOfBlocks(set) ? `, ELSET=${labelOf(contents, set)}` : ''}\n`, rows];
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
