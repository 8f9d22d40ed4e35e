// How a deck follows its mesh. `DeckMesh` indexes the deck's elements, and a `Placement` lays them on the cells of a
// forest. For other cells of that forest, `NewCells` and `NewNodes` find where each comes from, and a `Follower` says what
// any set, face or number becomes. The files named `*-cards.ts` rewrite the cards with it, and tell a `Ledger` what cannot follow.
import { entryOf, uniform, type CellMesh, type Forest, type MeshData } from '@coppice/kernel';
import { InputError, type NoteListener } from '@coppice/scheme';
import { contentsOf, type Contents } from '../read/abaqus/contents.js';
import type { Middles } from '../write/flat/middles.js';
import type { FilePart, WriteOptions } from '../write/mesh-writer.js';
import { followCards, meshCards, sameCards } from './cards.js';
import { DeckMesh } from './deck-mesh.js';
import { Follower } from './follower.js';
import { Ledger } from './ledger.js';
import { matchRoots } from './match.js';
import { blocksOf, meshParts } from './mesh-cards.js';
import { checkElements, noteTypes } from './mesh-checks.js';
import { checkInstances, withFlatNames } from './names.js';
import { NewCells } from './new-cells.js';
import { NewNodes } from './new-nodes.js';
import { gatherCells } from './one-rank.js';
import { place, type Placement } from './placement.js';
import { followSets } from './set-cards.js';

const meshes = new WeakMap<Contents, DeckMesh>();
const meshOf = (contents: Contents): DeckMesh => entryOf(meshes, contents, () => new DeckMesh(contents));

/** Follows the whole deck to other cells without writing it, to learn what they could not hold. */
function trial(placement: Placement, cells: CellMesh): { ledger: Ledger; cells: NewCells } {
  const ledger = new Ledger('trial');
  const follower = new Follower(
    new NewNodes(new NewCells(placement, cells, { middles: (own) => own, keepsTrusses: true }), false),
    ledger,
  );
  checkElements(follower);
  followSets(follower);
  followCards(follower);
  return { ledger, cells: follower.cells };
}

/** The cards of an Abaqus or CalculiX input file, laid on the cells that are its elements. Write it with the option `deck`. */
export class Deck {
  /** @internal */
  constructor(
    /** @internal */
    readonly placement: Placement,
  ) {}

  /** @internal For each cell of all ranks: its element among the cells of the deck's `MeshData`. A truss may span several. */
  get elements(): Int32Array {
    return this.placement.elements;
  }

  /** Whether it has shells, or beams along edges. Equations cannot tie the rotations of their hanging nodes. */
  get hasShells(): boolean {
    const { deck } = this.placement;
    return deck.itemOf.some((_, element) => {
      const { family } = deck.blockOf(element);
      return family === 'shell' || (family === 'beam' && deck.isAlongEdge(element));
    });
  }

  /**
   * Refines a forest back wherever coarsening would lose something that the deck cites: a loaded node, the border of a set,
   * values that vary. Call it before balancing. Collective.
   */
  keepCited(forest: Forest, options: { readonly onNote?: NoteListener | undefined } = {}): Forest {
    const { placement } = this;
    const count = forest.globalLeafCount;
    for (;;) {
      const whole = gatherCells(forest)().forest;
      let isCoarser = false;
      whole.overlay(placement.cells.forest).forEachPair((before, after) => (isCoarser ||= after.level < before.level));
      if (!isCoarser) break;
      const { ledger, cells } = trial(placement, whole);
      const marks = new Uint8Array(whole.leafCount);
      for (const element of ledger.needed) for (const cell of cells.near(element)) marks[cell] = cells.coarsened[cell]!;
      if (!marks.includes(1)) break;
      forest = forest.refine(marks.subarray(forest.firstCell, forest.firstCell + forest.leafCount));
    }
    const message = 'Some cells are not coarsened, since the deck cites nodes, elements or faces in them.';
    if (forest.globalLeafCount > count) options.onNote?.({ kind: 'remark', code: 'kept-for-deck', message });
    return forest;
  }
}

/**
 * Lays the deck from which `data` was read on cells: the roots of its own mesh, or those that it was written from, however
 * it has been numbered and edited since. If they cannot carry it, returns a clause that says why. Collective.
 */
export function placeDeck(data: MeshData, cells: CellMesh): Deck | string {
  const contents = contentsOf(data);
  if (contents === undefined)
    throw new InputError(`${data.source ?? 'The mesh'} was not read from an .inp file, so it has no deck.`);
  const whole = gatherCells(cells)();
  const placement = place(meshOf(contents), whole);
  if (typeof placement === 'string') return placement;
  // The cells of a transition give way to others, so they can hold nothing of their own.
  const merged =
    whole.cellCount > whole.forest.leafCount ? trial(placement, whole.forest).ledger.firstMerged : undefined;
  return merged === undefined ? new Deck(placement) : `${merged} has a border between the cells of a transition`;
}

/** Whether the trees of these cells are the elements of a deck that is still at hand. */
export function comesFromDeck({ mesh }: CellMesh): boolean {
  const contents = mesh.treeOffsets === undefined ? contentsOf(mesh.data) : undefined;
  return contents !== undefined && matchRoots(meshOf(contents), uniform(mesh)) !== undefined;
}

const textPart = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');

/** The file for cells on one rank, from a deck: all of it with the option `deck`, and otherwise its mesh. */
export function encodeDeck(cells: CellMesh, options: WriteOptions, ties: boolean, onNote: NoteListener): FilePart[] {
  const { deck, serendipity } = options;
  const { placement } = deck instanceof Deck ? deck : (placeDeck(cells.mesh.data, uniform(cells.mesh)) as Deck);
  const order = options.order ?? (deck ? 'input' : 1);
  const middles = (own: Middles): Middles => {
    if (order === 1 || (order === 'input' && own === 'none')) return 'none';
    return (serendipity ?? own !== 'all') ? 'edges' : 'all';
  };
  const ledger = new Ledger(deck ? 'deck' : 'mesh');
  const newCells = new NewCells(placement, cells, { middles, keepsTrusses: Boolean(deck) });
  const follower = new Follower(new NewNodes(newCells, ties), ledger);
  const { coordinates, hanging } = follower.nodes;
  const isInPlace = follower.contents.data.vertices.every((value, i) => value === coordinates[i]);
  if (deck && newCells.isUnchanged && isInPlace && hanging.size === 0) return [textPart(sameCards(follower.contents))];
  if (deck) checkInstances(follower);
  checkElements(follower);
  const sets = followSets(follower);
  const { before, after } = deck ? withFlatNames(follower.contents, followCards(follower)) : meshCards(follower);
  const blocks = blocksOf(follower);
  noteTypes(follower, blocks);
  for (const note of ledger.notes) onNote(note);
  return [textPart(before), ...meshParts(follower, blocks, sets), textPart(after)];
}
