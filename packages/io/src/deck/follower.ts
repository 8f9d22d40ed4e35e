import { entryOf } from '@coppice/kernel';
import { faceLabel } from '../cell-types/abaqus.js';
import type { Contents } from '../read/abaqus/contents.js';
import { fillsSpace } from '../read/abaqus/groups.js';
import type { Card } from '../read/abaqus/model.js';
import type { Row } from '../read/abaqus/rows.js';
import type { NamedSet } from '../read/abaqus/sets.js';
import type { DeckMesh } from './deck-mesh.js';
import type { Citation, Ledger } from './ledger.js';
import { Merges } from './merges.js';
import type { NewCells } from './new-cells.js';
import type { NewNodes } from './new-nodes.js';
import { chooseNumbers, type Numbers } from './numbers.js';
import { faceKey, splitFaceKey } from './slots.js';
import { Spread } from './spread.js';
import { titleOf } from './text.js';

/** What a field of a row names. */
export interface Reference {
  /** The deck's nodes or items. */
  readonly members: Int32Array;
  readonly set?: NamedSet;
}

/** Says what the deck's nodes, elements, faces and sets become in the new mesh. */
export class Follower {
  readonly deck: DeckMesh;
  readonly contents: Contents;
  readonly cells: NewCells;
  readonly numbers: Numbers;
  readonly spread: Spread;
  readonly merges: Merges;
  private readonly nodeSets = new Map<NamedSet, number[]>();

  constructor(
    readonly nodes: NewNodes,
    readonly ledger: Ledger,
  ) {
    ({ deck: this.deck, cells: this.cells } = nodes);
    this.contents = this.deck.contents;
    this.numbers = chooseNumbers(nodes);
    this.spread = new Spread(nodes, ledger);
    this.merges = new Merges(this.cells, ledger);
  }

  /** Undefined for a name that no set of this kind has. A number that nothing has gives no members. */
  resolve(
    card: Card,
    kind: NamedSet['kind'],
    field: string | undefined,
    row: Pick<Row, 'fail'>,
  ): Reference | undefined {
    if (!field) return undefined;
    const { sets } = this.contents;
    const owner = this.contents.ownerOf(card);
    const set = /^\d+$/.test(field) ? undefined : sets.find(owner, kind, field);
    if (set !== undefined) return { set, members: set.members.view() };
    const member = sets.numbered(owner, kind, field);
    if (member === -1)
      this.ledger.note(
        'loss',
        'deck-changed',
        row.fail,
        `${titleOf(card)} cites ${kind}s that are not defined, which are left out`,
      );
    return member === undefined ? undefined : { members: member < 0 ? new Int32Array() : Int32Array.of(member) };
  }

  cite(set: NamedSet, noun = 'set'): Citation {
    const { points, spread } = this.contents.uses;
    const isVital = noun !== 'set' || points.has(set) || spread.has(set);
    return { what: `the ${noun} ${set.name}`, fail: set.keywords[0]!.fail, isVital };
  }

  /** Tells the ledger if a node that must stay is gone. Returns whether it stays. */
  pin(node: number, cited: Citation): boolean {
    if (node < 0 || this.nodes.written[node]) return true;
    this.ledger.loseNode(this.deck.elementsAt(node), this.numbers.nodes[node]!, cited, false);
    return false;
  }

  /** The nodes of a set or a surface in the new mesh: the deck's in their order, and then the added ones. */
  nodesOf(set: NamedSet, noun?: string): number[] {
    return entryOf(this.nodeSets, set, () => {
      const { points, spread } = this.contents.uses;
      const members = set.members.view();
      const cited = this.cite(set, noun);
      if (points.has(set) && !spread.has(set)) {
        // In a whole deck, the cards that cite it see to the nodes that are gone.
        if (this.ledger.purpose === 'mesh') members.forEach((node) => this.pin(node, cited));
        return Array.from(members).filter((node) => this.nodes.written[node]);
      }
      const isAll = fillsSpace(set) && members.length === this.deck.nodeCount && members.every((node, i) => node === i);
      const nodes = isAll ? this.nodes.all() : this.grow(members, cited, fillsSpace(set));
      if (this.ledger.purpose === 'mesh' && points.has(set) && nodes.length !== members.length) {
        const cause = `${cited.what} goes from ${members.length} nodes to ${nodes.length}, and so does the total of a load on it`;
        this.ledger.note(
          'loss',
          'deck-changed',
          points.get(set)!.fail,
          `${cause}. Give --deck, which keeps that total`,
        );
      }
      return nodes;
    });
  }

  /** These of the deck's nodes as far as they stay, and the added ones between them. */
  grow(members: Iterable<number>, cited: Citation, isVolume = false): number[] {
    const { spread } = this;
    const all = new Set(members);
    const has = (node: number): boolean => all.has(node);
    const doubt = (choice: string): void => {
      const cause = `it is ambiguous whether ${cited.what} means only the boundary, since it has all corners of inner edges too`;
      this.ledger.note('remark', 'ambiguous-set', cited.fail, `${cause}. New nodes there ${choice}. Check it`);
    };
    const onBoundary = (): boolean => [...all].every((node) => this.cells.placement.boundary().nodes[node]);
    let isShallow: boolean | undefined;
    const added = spread.from(all, has, (element, entity) => {
      if (isVolume || !spread.isDoubtful(element, entity)) return true;
      const isChord = spread.isChord(element, entity, has);
      if (isChord) doubt('stay out of it');
      else if (entity === this.deck.slotsOf(element).whole || spread.coveredAround(element, entity, has).length > 0)
        if ((isShallow ??= onBoundary())) doubt('join it');
      return !isChord;
    });
    for (const node of added) all.add(node);
    spread.checkGone(members, has, cited);
    return [...Array.from(members).filter((node) => this.nodes.written[node]), ...added];
  }

  /** Whether an item is written as it stands. Springs and the like always are. */
  isKept(item: number): boolean {
    const element = this.deck.elementOf[item]!;
    if (element >= 0) return this.cells.kept[element] === 1;
    return this.cells.isUnchanged || this.contents.assembly.blockOfElement(item).type === undefined;
  }

  /** The numbers of the elements that an item becomes. */
  numbersOf(item: number): number[] {
    if (this.isKept(item)) return [this.numbers.items[item]!];
    const element = this.deck.elementOf[item]!;
    return element < 0 ? [] : this.cells.childrenOf(element).map((cell) => this.numbers.cells[cell]!);
  }

  /** The numbers of the elements that some items become, which must share what is cited. */
  elementsOf(items: Iterable<number>, cited: Citation): number[] {
    const all = Array.from(items);
    this.merges.checkElements(this.asElements(all), cited);
    return all.flatMap((item) => this.numbersOf(item));
  }

  asElements(items: readonly number[]): number[] {
    return items.map((item) => this.deck.elementOf[item]!).filter((element) => element >= 0);
  }

  /** Our key for the face of an item that a label names: -1 if it has none, and undefined for the whole item. */
  faceOf(item: number, label: string): number | undefined {
    const side = faceLabel(this.contents.assembly.blockOfElement(item).family, label);
    const element = this.deck.elementOf[item]!;
    if (side === undefined || element < 0) return undefined;
    const face = this.deck.faceOf(element, side.face);
    return face < 0 ? -1 : faceKey(element, face);
  }

  /** What a side of an item becomes, such as its face S3 or its top SPOS: numbers of elements, each with a label. */
  sidesOf(item: number, label: string): [number: number, label: string][] {
    const key = this.isKept(item) ? undefined : this.faceOf(item, label);
    if (key === undefined) return this.numbersOf(item).map((number) => [number, label]);
    const side = faceLabel(this.contents.assembly.blockOfElement(item).family, label)!;
    const faces = key < 0 ? [] : this.cells.facesOn(...splitFaceKey(key)).map(splitFaceKey);
    return faces.map(([cell, face]) => [this.numbers.cells[cell]!, side.of(this.cells.typeOf(cell).faces[face]!)]);
  }

  /** Checks that the new mesh can hold something that these sides share. */
  checkSides(sides: readonly (readonly [item: number, label: string])[], cited: Citation): void {
    if (!this.cells.mayMergeAny) return;
    const keys = sides.map(([item, label]) => this.faceOf(item, label));
    this.merges.checkFaces(
      keys.filter((key): key is number => key !== undefined && key >= 0),
      cited,
    );
    this.merges.checkElements(
      this.asElements(sides.filter((_, i) => keys[i] === undefined).map(([item]) => item)),
      cited,
    );
  }
}
