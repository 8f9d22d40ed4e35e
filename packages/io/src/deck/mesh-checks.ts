import { entryOf } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import type { ElementBlock } from '../read/abaqus/model.js';
import type { DeckMesh } from './deck-mesh.js';
import { originOf } from './element-types.js';
import type { Follower } from './follower.js';
import type { Block } from './mesh-cards.js';

/** Layers and ends of the model, which mean something else when they are cut in all directions. */
const UNSPLITTABLE = /^(COH|GK|CIN|SC\d|CSS|ELBOW|FRAME)/;

/** Plain types of one family and order, such as C3D8 and C3D4, are one kind: a transition turns them into each other. */
const kindOf = (deck: DeckMesh, element: number): string =>
  originOf(deck.blockOf(element)).replace(/\d+$/, ` ${deck.middlesOf(element) === 'none' ? 1 : 2}`);

/** Checks that the deck's elements are right as their children, and that springs and the like keep their nodes. */
export function checkElements(follower: Follower): void {
  const { deck, cells, contents, ledger, numbers, nodes, spread } = follower;
  const { assembly } = contents;
  if (cells.isUnchanged) return;
  const attached = new Set<number>();
  const byType = new Map<string, number[]>();
  for (let item = 0; item < assembly.elementCount; item++) {
    const { name, type, keyword, family } = assembly.blockOfElement(item);
    const element = deck.elementOf[item]!;
    if (element >= 0 && cells.mayMergeAny) entryOf(byType, kindOf(deck, element), () => []).push(element);
    if (type === undefined) {
      const cited = { what: `the ${name} element ${numbers.items[item]}`, fail: keyword.fail, isVital: true };
      for (const node of assembly.verticesOf(item)) if (!follower.pin(node, cited)) nodes.written[node] = 1;
      for (const node of assembly.verticesOf(item)) if (node >= 0) attached.add(node);
      if (/^U\d/.test(name))
        ledger.refuse(
          keyword.fail,
          `user elements of type ${name} cannot be refined with the rest`,
          'Use a standard type',
        );
    }
    if (element < 0 || cells.sameCell[element]! >= 0) continue;
    if (family === 'truss' && deck.isFreeTruss(element)) {
      const message = cells.kept[element]
        ? 'trusses stay in one piece, since a node in their span would be a free hinge'
        : 'trusses are cut, and the new nodes are hinges that nothing holds. With --deck they stay in one piece';
      ledger.note('remark', 'truss', keyword.fail, message);
    } else if (UNSPLITTABLE.test(name))
      ledger.refuse(keyword.fail, `elements of type ${name} mean something else when they are cut`, 'Refine elsewhere');
  }
  if (spread.from(attached, (node) => attached.has(node)).length > 0) {
    const { keyword } = assembly.blocks.find(({ type }) => type === undefined)!;
    const cause = 'springs, gaps, masses and the like stay on their nodes, and the new nodes between those have none';
    ledger.note('remark', 'connectors-stay', keyword.fail, cause);
  }
  for (const elements of byType.values()) {
    const { name, keyword } = deck.blockOf(elements[0]!);
    follower.merges.checkElements(elements, { what: `the type ${name}`, fail: keyword.fail, isVital: true });
  }
  if (nodes.looseLayer !== undefined) {
    const cause = `element ${numbers.items[deck.itemOf[nodes.looseLayer]!]} shares all its nodes with others that are not refined alike`;
    ledger.refuse(
      deck.blockOf(nodes.looseLayer).keyword.fail,
      cause,
      'Refine by place or by level, or use a composite section',
    );
  }
  const { twins } = cells.placement;
  if (twins !== undefined) {
    const cause = `nodes ${numbers.nodes[twins[1]]} and ${numbers.nodes[twins[2]]} are both in the middle of one edge, and refining joins them`;
    ledger.refuse(
      deck.blockOf(twins[0]).keyword.fail,
      cause,
      'Give the two sides corners of their own, or one middle node',
    );
  }
}

/** What spoils first-order elements that bend well only in a conforming mesh of their own kind. */
function lockingCause(from: ElementBlock, type: string, hasHanging: boolean): string | undefined {
  if (type === 'C3D8I' && hasHanging) return 'the straight edges that hanging nodes give to C3D8I';
  const isLinearSimplex =
    (type === 'C3D4' && originOf(from).startsWith('C3D8')) || (type === 'S3' && originOf(from).startsWith('S4'));
  return isLinearSimplex ? `the ${type} elements of the transition` : undefined;
}

/** Says where the types that are written differ from the deck's, and which of them CalculiX does not take. */
export function noteTypes(follower: Follower, blocks: readonly Block[]): void {
  const { ledger, cells, deck, contents } = follower;
  const { vertices } = cells.placement;
  const remark = (code: string, { keyword }: ElementBlock, message: string): void =>
    ledger.note('remark', code, keyword.fail, message);
  for (const { from, type } of blocks) {
    if (type !== from.name && type !== originOf(from))
      remark('element-type', from, `elements of type ${from.name} give ones of type ${type}`);
    const lock = lockingCause(from, type, follower.nodes.hanging.size > 0);
    if (lock !== undefined)
      remark(
        'stiff-cells',
        from,
        `${lock} stiffen the model in bending, often by more than refinement gains. Use --order 2`,
      );
    if (/^U[S1]/.test(type) && type !== from.name)
      ledger.refuse(
        from.keyword.fail,
        `${from.name} has no such relative as ${type}`,
        'Keep its order, and use no transition',
      );
    if (/^C3D(5|13|14|18|27)/.test(type))
      remark(
        'not-for-calculix',
        from,
        `CalculiX has no ${type}. For it, write pyramids as C3D8 with the apex four times, and no nodes inside faces`,
      );
  }
  const lifted = deck.itemOf.findIndex(
    (_, element) =>
      deck.blockOf(element).family === 'plane' && !deck.isCovered(element, (node) => vertices[3 * node + 2] === 0),
  );
  if (lifted >= 0)
    remark(
      'not-for-calculix',
      deck.blockOf(lifted),
      `CalculiX takes ${deck.blockOf(lifted).name} only in the plane z = 0. Move the mesh there, or use shells`,
    );
  const edges = contents.surfaces.find(({ labels }) => labels.some((label) => /^E\d/.test(label)));
  if (edges)
    ledger.note(
      'remark',
      'not-for-calculix',
      edges.keywords[0]!.fail,
      "CalculiX calls a shell's edges S3 to S6. For it, write those in place of E1 to E4",
    );
  if (cells.turned > 0)
    remark(
      'turned',
      deck.blockOf(0),
      `${cells.turned} elements were inside out, and are written with their nodes in the other order`,
    );
  const pyramid = cells.shapes.findIndex(
    (shape, cell) =>
      SHAPES[shape]!.name === 'pyramid' && cells.typeOf(cell).slots.length === 20 && !cells.kept[cells.sources[cell]!],
  );
  if (pyramid >= 0)
    ledger.note('loss', 'collapsed-pyramids', deck.blockOf(cells.sources[pyramid]!).keyword.fail, COLLAPSED_PYRAMIDS);
}

export const COLLAPSED_PYRAMIDS =
  'pyramids are written as collapsed hexes of order 2, which do not fit tets exactly. Without shells or beams, --hanging equations needs no pyramids';
