import { entryOf } from '@coppice/kernel';
import { roleOf } from '../read/abaqus/keywords.js';
import type { Card } from '../read/abaqus/model.js';
import { realOf, rowsOf, type Row } from '../read/abaqus/rows.js';
import { spreadLoads, type Loads } from './face-loads.js';
import type { Follower } from './follower.js';
import type { Frames } from './frames.js';
import { citedBy } from './ledger.js';
import { inLines, restOf, titleOf, valueText } from './text.js';
import { dofKey, dofOf, THERMAL } from './value-cards.js';

/** Puts the load of a node that is gone on the element that holds its place, with the same total and the same moment. */
function movedLoad(follower: Follower, card: Card, row: Row, node: number, load: number): [number, number][] {
  const { deck, nodes, ledger, contents } = follower;
  const around = nodes.gone().get(node);
  if (
    around === undefined ||
    card.keyword.parameters.has('USER') ||
    contents.cards.some(({ keyword }) => keyword.name === 'TRANSFORM')
  ) {
    follower.pin(node, citedBy(card, row));
    return [];
  }
  for (const element of deck.elementsAt(node)) ledger.needed.add(element);
  const cause = `${titleOf(card)} loads nodes that the new elements do not have, so their neighbours take the loads`;
  ledger.note('remark', 'load-moved', row.fail, cause);
  return around.nodes.map((each, i) => [each, around.weights[i]! * load]);
}

/** A row that gives each of its nodes a load or a weight. It stays on those nodes, so its total stays too. */
export function pointRow(follower: Follower, card: Card, row: Row, isLoad: boolean): string[] {
  const { nodes, numbers } = follower;
  const { members, set } = follower.resolve(card, 'node', row.fields[0], row) ?? {};
  if (members === undefined) return [row.text];
  const hasGrown = set !== undefined && follower.nodesOf(set).length !== members.length;
  if (!hasGrown && members.length > 0 && members.every((node) => nodes.written[node])) return [row.text];
  return Array.from(members).flatMap((node) => {
    if (nodes.written[node]) return [`${numbers.nodes[node]}${restOf(row)}`];
    if (!isLoad) follower.pin(node, citedBy(card, row));
    const moved = isLoad ? movedLoad(follower, card, row, node, realOf(row.fields[2])) : [];
    return moved.map(([each, load]) => `${numbers.nodes[each]}, ${row.fields[1]}, ${valueText(load)}`);
  });
}

/** *CLOAD and *CFLUX. */
export class PointLoads {
  /** By card and degree of freedom. */
  private readonly loads = new Map<Card, Map<number, Loads>>();
  /** Those that share some nodes with another card, but not all. A later step would replace only part of them. */
  private readonly entangled = new Set<Loads>();

  constructor(
    private readonly follower: Follower,
    private readonly frames: Frames,
  ) {
    const earlier = new Map<number, Loads[]>();
    for (const card of follower.contents.cards.filter(({ keyword }) => roleOf(keyword) === 'point-load')) {
      const byDof = entryOf(this.loads, card, () => new Map<number, Loads>());
      for (const row of rowsOf(card.keyword.body)) {
        for (const node of follower.resolve(card, 'node', row.fields[0], row)?.members ?? []) {
          const loads = entryOf(byDof, dofOf(row.fields[1]), (): Loads => new Map());
          loads.set(node, (loads.get(node) ?? 0) + realOf(row.fields[2]));
        }
      }
      for (const [dof, loads] of byDof) {
        const nodes = [...loads.keys()];
        const others = new Set(nodes.flatMap((node) => earlier.get(dofKey(node, dof)) ?? []));
        const isSame = (other: Loads): boolean => other.size === loads.size && nodes.every((node) => other.has(node));
        const isEntangled = [...others].some((other) => this.entangled.has(other) || !isSame(other));
        if (isEntangled || card.keyword.parameters.has('USER'))
          for (const each of [loads, ...others]) this.entangled.add(each);
        for (const node of nodes) entryOf(earlier, dofKey(node, dof), () => []).push(loads);
      }
    }
  }

  rows(card: Card): string[] {
    const { follower } = this;
    const { nodes, numbers, ledger } = follower;
    const spread = new Map<number, Loads>();
    for (const [dof, loads] of ledger.purpose === 'trial' ? [] : this.loads.get(card)!) {
      const maySpread =
        !this.entangled.has(loads) && (dof === THERMAL || ![...loads.keys()].some((node) => this.frames.has(node)));
      const found = maySpread ? spreadLoads(follower, loads) : undefined;
      if (found !== undefined) spread.set(dof, found);
    }
    const isSpread = new Set(spread.keys());
    return [...rowsOf(card.keyword.body)].flatMap((row) => {
      const dof = dofOf(row.fields[1]);
      if (!isSpread.has(dof) || !follower.resolve(card, 'node', row.fields[0], row))
        return pointRow(follower, card, row, true);
      const loads = spread.get(dof) ?? new Map<number, number>();
      spread.delete(dof);
      const cause = `${titleOf(card)} is on all nodes of some faces, so it is spread over their new nodes, with the same total and moment`;
      ledger.note('remark', 'load-spread', row.fail, cause);
      const size = [...loads.values()].reduce((most, load) => Math.max(most, Math.abs(load)), 0);
      return [...loads].flatMap(([node, value]) => {
        const load = Math.abs(value) > 1e-12 * size ? value : 0;
        const all = nodes.written[node]
          ? [[node, load] as const]
          : load === 0
            ? []
            : movedLoad(follower, card, row, node, load);
        return all.map(([each, part]) => `${numbers.nodes[each]}, ${row.fields[1]}, ${valueText(part)}`);
      });
    });
  }
}

/** Rows that list nodes and sets of them, as a stretch of the model. */
export function nodeList(follower: Follower, card: Card): string[] {
  const numbered: number[] = [];
  const lines = [...rowsOf(card.keyword.body)].flatMap((row) => {
    const names = row.fields.filter((field) => {
      const { members, set } = follower.resolve(card, 'node', field, row) ?? {};
      if (set === undefined) numbered.push(...(members ?? []));
      return members === undefined || set !== undefined;
    });
    return row.fields.length === 0 ? [row.text] : inLines(names);
  });
  const all = follower.grow(numbered, citedBy(card));
  return [...inLines(all.map((node) => follower.numbers.nodes[node]!)), ...lines];
}

/** A plane or a straight line takes in the nodes between its own. Any other *MPC stays on the nodes that it has. */
export function mpcRows(follower: Follower, card: Card): string[] {
  const rows = [...rowsOf(card.keyword.body)];
  const cited = { what: '*MPC', fail: card.keyword.fail, isVital: true };
  const data = rows.filter(({ fields }) => fields.length > 0);
  const [kind = '', ...fields] = data.flatMap((row) => row.fields).filter((field) => field !== '0' && field !== '');
  const members = fields.flatMap((field) =>
    Array.from(follower.resolve(card, 'node', field, card.keyword)?.members ?? []),
  );
  for (const node of members) follower.pin(node, cited);
  const grows = /^(PLANE|STRAIGHT)$/i.test(kind);
  const hasSets = fields.some((field) => follower.resolve(card, 'node', field, card.keyword)?.set !== undefined);
  if ((!grows && !hasSets) || data.slice(1).some((row) => /^[a-z]/i.test(row.fields[0]!) && !hasSets))
    return rows.map(({ text }) => text);
  const all = grows ? follower.grow(members, cited).filter((node) => !follower.nodes.hanging.has(node)) : members;
  const comments = rows.filter((row) => row.fields.length === 0).map(({ text }) => text);
  return [...inLines([kind, ...all.map((node) => follower.numbers.nodes[node]!)]), ...comments];
}
