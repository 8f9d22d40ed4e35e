import { entryOf } from '@coppice/kernel';
import { lazily } from '../cell-types/cell-type.js';
import type { DeckMesh } from './deck-mesh.js';
import type { Citation, Ledger } from './ledger.js';
import type { NewNodes } from './new-nodes.js';

type Has = (node: number) => boolean;

/** Takes a property of some of the deck's nodes to the added ones: to each whose home has it at every node. */
export class Spread {
  private readonly deck: DeckMesh;
  private readonly goneNear = lazily(() => {
    const lists = new Map<number, number[]>();
    for (const [node, gone] of this.nodes.gone())
      if (gone?.byCoarsening) entryOf(lists, gone.around[0]!, () => []).push(node);
    return lists;
  });

  constructor(
    private readonly nodes: NewNodes,
    private readonly ledger: Ledger,
  ) {
    this.deck = nodes.deck;
  }

  /** The added nodes next to these of the deck whose homes are covered, ascending. `accepts` may turn a home down. */
  from(members: Iterable<number>, has: Has, accepts?: (element: number, entity: number) => boolean): number[] {
    const { deck, nodes } = this;
    if (nodes.cells.isUnchanged) return [];
    const elements = new Set<number>();
    for (const node of members) for (const element of deck.elementsAt(node)) elements.add(element);
    const found: number[] = [];
    for (const element of elements) {
      let [asked, covered] = [0, 0];
      for (const node of nodes.addedIn(element)) {
        const entity = nodes.entityOf(node);
        const bit = 1 << entity;
        if ((asked & bit) === 0 && deck.covers(element, entity, has) && accepts?.(element, entity) !== false)
          covered |= bit;
        asked |= bit;
        if (covered & bit) found.push(node);
      }
    }
    return Array.from(Int32Array.from(found).toSorted());
  }

  /**
   * Whether an entity has no middle node, and all its corners on the boundary. A set with those corners may mean the
   * entity, or only the boundary at its ends.
   */
  isDoubtful(element: number, entity: number): boolean {
    const { deck } = this;
    if (deck.middlesOf(element) !== 'none' || deck.slotsOf(element).shape.dimension === 1) return false;
    const { nodes } = this.nodes.cells.placement.boundary();
    return deck.covers(element, entity, (node) => nodes[node] === 1);
  }

  /** The elements around an entity that are covered whole. */
  coveredAround(element: number, entity: number, has: Has): number[] {
    const { deck } = this;
    const own = deck.nodesOn(element, entity);
    return Array.from(deck.elementsAt(own[0]!)).filter(
      (other) => deck.isCovered(other, has) && own.every((node) => deck.elementsAt(node).includes(other)),
    );
  }

  /**
   * Whether a covered entity only cuts across a corner between two covered stretches of the boundary, as the edges of
   * triangles and tets do. The nodes then stand for those stretches, and not for what lies between them.
   */
  isChord(element: number, entity: number, has: Has): boolean {
    const { deck } = this;
    if (!this.isDoubtful(element, entity)) return false;
    const boundary = this.nodes.cells.placement.boundary();
    const own = deck.nodesOn(element, entity);
    const onFaces = new Set<number>();
    let isOpen = false;
    for (const other of new Set(own.flatMap((node) => Array.from(deck.elementsAt(node))))) {
      const { shape, whole } = deck.slotsOf(other);
      const all = deck.nodesOn(other, whole);
      if (all.some((node) => has(node) && !boundary.nodes[node])) return false;
      const isCovered = all.every(has);
      if (isCovered && shape.corners.length > shape.dimension + 1 && own.every((node) => all.includes(node)))
        return false;
      isOpen ||= !isCovered;
      for (let face = 0; face < shape.faces.length; face++) {
        if (((boundary.faces[other]! >> face) & 1) === 0 || !deck.covers(other, shape.firstFace + face, has)) continue;
        const corners = deck.nodesOn(other, shape.firstFace + face);
        if (own.every((node) => corners.includes(node))) return false;
        for (const node of corners) onFaces.add(node);
      }
    }
    return isOpen && own.every((node) => onFaces.has(node));
  }

  /** Tells the ledger where nodes are gone at which the property began or ended. `has` knows the added nodes too. */
  checkGone(members: Iterable<number>, has: Has, cited: Citation): void {
    const { deck, nodes, ledger } = this;
    const gone = nodes.gone();
    if (gone.size === 0) return;
    const lose = (node: number, isSlight: boolean): void =>
      ledger.loseNode(deck.elementsAt(node), deck.contents.data.vertexLabels![node]!, cited, isSlight);
    for (const node of members) {
      const around = gone.get(node)?.around;
      if (around !== undefined && !around.every(has)) lose(node, this.hasCompany(node, has));
      for (const other of this.goneNear().get(node) ?? []) {
        const isFree = !has(other) && !nodes.cells.placement.hanging.has(other);
        if (isFree && gone.get(other)!.around.every(has)) lose(other, true);
      }
    }
  }

  /** Whether a node that stays has the property too, on an edge with this one. */
  private hasCompany(node: number, has: Has): boolean {
    const { deck } = this;
    return deck.elementsAt(node).some((element) => {
      const { edges, firstEdge } = deck.slotsOf(element).shape;
      return edges.some((_, edge) => {
        const on = deck.nodesOn(element, firstEdge + edge);
        return on.includes(node) && on.some((other) => this.nodes.written[other] && has(other));
      });
    });
  }
}
