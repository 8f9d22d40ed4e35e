import type { Card } from '../read/abaqus/model.js';
import type { Row } from '../read/abaqus/rows.js';
import type { NamedSet } from '../read/abaqus/sets.js';
import type { Follower, Reference } from './follower.js';
import { citedBy } from './ledger.js';
import type { Stencil } from './slots.js';
import { titleOf } from './text.js';

/** What a row gives to its nodes. */
export interface Given {
  readonly values: readonly number[];
  readonly card: Card;
  readonly row: Row;
  /** The number of the step, or 0 before the first. */
  readonly step: number;
  readonly set?: NamedSet | undefined;
}

/** Whether the card's parameters make the solver take the values from elsewhere, and not from the row. */
const isComputed = ({ card }: Given): boolean =>
  ['FIXED', 'USER', 'SUBMODEL'].some((key) => card.keyword.parameters.has(key));

/** A key for how values change in time, such as by an amplitude. Only values with equal keys can be interpolated. */
export function historyOf({ card, step }: Pick<Given, 'card' | 'step'>): string {
  const parameters = [...card.keyword.parameters].filter(([key]) => key !== 'OP' && key !== 'TYPE' && key !== '');
  return parameters.length === 0 ? '' : `${step} ${parameters.toSorted().join().toUpperCase()}`;
}

const isZero = (given: Given): boolean => !isComputed(given) && given.values.every((value) => value === 0);

function areEqual(a: Given, b: Given): boolean {
  if (isZero(a) && isZero(b)) return true;
  const size = Math.max(...a.values.map(Math.abs));
  const length = Math.max(a.values.length, b.values.length);
  for (let i = 0; i < length; i++) if (Math.abs((a.values[i] ?? 0) - (b.values[i] ?? 0)) > 1e-9 * size) return false;
  return a.card === b.card || historyOf(a) === historyOf(b);
}

/**
 * One quantity that rows prescribe at nodes, such as a displacement or a temperature, as the cards so far leave it. Rows
 * that cite a set reach the added nodes through that set. Where that is not what the deck's mesh interpolates, this finds
 * the further rows that are needed.
 */
export class NodalValues {
  readonly at = new Map<number, Given>();
  private touched = new Set<number>();
  private unchecked: number[] = [];

  /** A support means a stretch of the boundary where its nodes allow that, and other values fill all between their nodes. */
  constructor(
    private readonly follower: Follower,
    private readonly isSupport: boolean,
  ) {}

  give({ members, set }: Reference, given: Given): void {
    for (const node of set ? this.follower.nodesOf(set) : []) this.at.set(node, given);
    for (const node of members) {
      this.at.set(node, given);
      this.touched.add(node);
      if (set === undefined) this.unchecked.push(node);
    }
  }

  /** To call after each card: the nodes that need a row of their own, and what it must give. */
  settle(card: Card): Map<number, Given> {
    const { at, follower, touched } = this;
    const { nodes, spread, cells } = follower;
    const has = (node: number): boolean => at.has(node);
    const further = new Map<number, Given>();
    // Where a support is not in every step, hanging nodes were left to their equations.
    for (const [node, stencil] of this.isSupport && touched.size > 0 ? cells.placement.hanging : []) {
      if (touched.has(node) || !stencil.nodes.every(has) || !stencil.nodes.some((master) => touched.has(master)))
        continue;
      const given = this.blend(stencil);
      if (given === undefined || (has(node) && areEqual(at.get(node)!, given))) continue;
      at.set(node, given);
      touched.add(node);
      if (nodes.written[node]) further.set(node, given);
    }
    for (const node of spread.from(touched, has)) {
      const home = nodes.homeOf(node);
      if (!home.some((each) => touched.has(each)) || home.every((each) => at.get(each) === at.get(node))) continue;
      if (this.isSupport && !has(node) && this.isBetweenSupports(node, home)) continue;
      const given = this.blend(nodes.stencilOf(node));
      const step = at.get(home.find((each) => touched.has(each))!)!.step;
      const canBeWritten = given !== undefined && (given.step === step || historyOf(given) === '' || isZero(given));
      if (canBeWritten && !(has(node) && areEqual(at.get(node)!, given))) {
        at.set(node, given);
        further.set(node, given);
      } else if (!canBeWritten && !this.mayStay(node, home)) {
        const cause = `${titleOf(card)} gives neighbouring nodes different amplitudes, which the nodes between them cannot follow`;
        follower.ledger.refuse(card.keyword.fail, cause, 'Put the nodes of each amplitude in a set');
      }
    }
    this.touched = new Set();
    return further;
  }

  /** To call after each step: tells the ledger of nodes that are gone, and whose rows the others do not make up for. */
  checkGone(): void {
    const { at, follower } = this;
    const { nodes, spread, ledger, deck, numbers } = follower;
    for (const node of nodes.gone().size > 0 ? this.unchecked : []) {
      const given = at.get(node);
      if (given === undefined) continue;
      const cited = citedBy(given.card, given.row);
      spread.checkGone([node], (each) => at.has(each), cited);
      const gone = nodes.gone().get(node);
      if (!gone?.around.every((each) => at.has(each))) continue;
      const left = this.blend(gone);
      const size = Math.max(...gone.nodes.flatMap((each) => at.get(each)!.values.map(Math.abs)));
      const differs = (value: number, i: number): boolean => Math.abs(value - (left!.values[i] ?? 0)) > 1e-6 * size;
      if (left === undefined || given.values.some(differs))
        ledger.loseNode(deck.elementsAt(node), numbers.nodes[node]!, cited, true);
    }
    this.unchecked = [];
  }

  /** Undefined if the values do not go through time alike. */
  private blend({ nodes, weights }: Stencil): Given | undefined {
    const all = nodes.map((node) => this.at.get(node)!);
    const lead = all.find((given) => !isZero(given)) ?? all[0]!;
    const isAlike = (given: Given): boolean =>
      given.card === lead.card || historyOf(given) === historyOf(lead) || (isZero(given) && !isComputed(lead));
    if (!all.every(isAlike)) return undefined;
    const length = Math.max(...all.map(({ values }) => values.length));
    const values = Array.from({ length }, (_, i) =>
      all.reduce((sum, given, k) => sum + weights[k]! * (given.values[i] ?? 0), 0),
    );
    return { ...lead, values, set: undefined };
  }

  /** Whether a node has a value that is right on one side of it, where a set or the initial values end. */
  private mayStay(node: number, home: readonly number[]): boolean {
    const own = this.at.get(node);
    return own !== undefined && home.some((each) => areEqual(this.at.get(each)!, own) || this.at.get(each)!.step === 0);
  }

  /** Whether a node only lies between two supports, such as the top and bottom of a single layer of elements. */
  private isBetweenSupports(node: number, home: readonly number[]): boolean {
    const { nodes, spread } = this.follower;
    const [element, entity] = [nodes.elementOf(node), nodes.entityOf(node)];
    if (!spread.isDoubtful(element, entity)) return false;
    const has = (each: number): boolean => this.at.has(each);
    if (spread.isChord(element, entity, has)) return true;
    const sets = new Set(home.map((each) => this.at.get(each)!.set));
    return !sets.has(undefined) && spread.coveredAround(element, entity, has).length > 0;
  }
}
