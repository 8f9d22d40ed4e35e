import type { Card } from '../read/abaqus/model.js';
import { realOf, rowsOf, type Row } from '../read/abaqus/rows.js';
import { restOf, titleOf, type Follower } from './follower.js';
import { inLines, valueText } from './text.js';

/** Puts the load of a node that is gone on the element that holds its place, with the same total and the same moment. */
function movedLoad(follower: Follower, card: Card, row: Row, node: number): string[] | undefined {
  const { deck, nodes, numbers, ledger, contents } = follower;
  const hasFrames = contents.cards.some(({ keyword }) => keyword.name === 'TRANSFORM');
  const around = nodes.gone().get(node);
  if (around === undefined || hasFrames || card.keyword.parameters.has('USER')) return undefined;
  for (const element of deck.elementsAt(node)) ledger.needed.add(element);
  const cause = `${titleOf(card)} loads nodes that the new elements do not have, so their neighbours take the loads`;
  ledger.note('remark', 'load-moved', row.fail, cause);
  return around.nodes.map(
    (each, i) => `${numbers.nodes[each]}, ${row.fields[1]}, ${valueText(around.weights[i]! * realOf(row.fields[2]))}`,
  );
}

/** Rows that give each of their nodes a load or a weight. They stay on those nodes, so their total stays too. */
export function pointRows(follower: Follower, card: Card, isLoad: boolean): string[] {
  const { nodes, numbers } = follower;
  return [...rowsOf(card.keyword.body)].flatMap((row) => {
    const { members, set } = follower.resolve(card, 'node', row.fields[0], row) ?? {};
    if (members === undefined) return [row.text];
    const hasGrown = set !== undefined && follower.nodesOf(set).length !== members.length;
    if (!hasGrown && members.length > 0 && members.every((node) => nodes.written[node])) return [row.text];
    return Array.from(members).flatMap((node) => {
      if (nodes.written[node]) return [`${numbers.nodes[node]}${restOf(row)}`];
      const moved = isLoad ? movedLoad(follower, card, row, node) : undefined;
      if (moved === undefined) follower.pin(node, { what: titleOf(card), fail: row.fail, isVital: true });
      return moved ?? [];
    });
  });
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
  const all = follower.grow(numbered, { what: titleOf(card), fail: card.keyword.fail, isVital: true });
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
