import { entryOf } from '@coppice/kernel';
import { faceLabel } from '../cell-types/abaqus.js';
import { normalised } from '../read/abaqus/lines.js';
import type { Card } from '../read/abaqus/model.js';
import { realOf, rowsOf, type Row } from '../read/abaqus/rows.js';
import type { Follower } from './follower.js';
import { citedBy } from './ledger.js';
import { inLines, restOf, titleOf } from './text.js';

/** Rows of "elements, label, values", or without `hasLabels` of "elements, values". Each child gets its parent's. */
export function elementRows(follower: Follower, card: Card, hasLabels: boolean): string[] {
  const { assembly } = follower.contents;
  const alike = new Map<string, { row: Row; sides: [number, string][] }>();
  const lines = [...rowsOf(card.keyword.body)].flatMap((row) => {
    const label = hasLabels ? normalised(row.fields[1] ?? '') : '';
    // A film or a pressure may take its value from a node.
    if (/^(F\w*FC|P\dNP)/.test(label))
      for (const node of follower.resolve(card, 'node', row.fields[2], row)?.members ?? [])
        follower.pin(node, citedBy(card, row));
    const { members, set } = follower.resolve(card, 'element', row.fields[0], row) ?? {};
    if (members === undefined) return [row.text];
    const namesFaces = members.some((item) => faceLabel(assembly.blockOfElement(item).family, label) !== undefined);
    if (set !== undefined && !namesFaces) return [row.text];
    const values = hasLabels ? row.text.split(',').slice(2) : row.text.split(',').slice(1);
    const key = `${namesFaces ? label.replace(/\d/, '') : label} ${values.map((value) => value.trim())}`;
    const { sides } = entryOf(alike, key, () => ({ row, sides: [] }));
    for (const item of members) sides.push([item, label]);
    if (members.length > 0 && members.every((item) => follower.isKept(item))) return [row.text];
    return Array.from(members).flatMap((item) =>
      follower
        .sidesOf(item, label)
        .map(([number, side]) => [hasLabels ? `${number}, ${side}` : number, ...values].join(',')),
    );
  });
  for (const { row, sides } of alike.values()) follower.checkSides(sides, citedBy(card, row));
  return lines;
}

/** Rows that list elements and sets of them. */
export function elementList(follower: Follower, card: Card): string[] {
  const numbered: number[] = [];
  const lines = [...rowsOf(card.keyword.body)].flatMap((row) => {
    const entries = row.fields.flatMap<number | string>((field) => {
      const { members, set } = follower.resolve(card, 'element', field, row) ?? {};
      if (members === undefined || set !== undefined) return [field];
      numbered.push(...members);
      return Array.from(members).flatMap((item) => follower.numbersOf(item));
    });
    return row.fields.length === 0 ? [row.text] : inLines(entries);
  });
  follower.merges.checkElements(follower.asElements(numbered), citedBy(card));
  return lines;
}

/** CalculiX's integration points, by the nodes of a solid or a plane element and its letter for reduced integration. */
const POINTS = new Map(
  Object.entries({
    C3D4: 1,
    C3D10: 4,
    C3D6: 2,
    C3D15: 9,
    C3D8: 8,
    C3D8I: 8,
    C3D8R: 1,
    C3D20: 27,
    C3D20R: 8,
    3: 2,
    6: 9,
    4: 8,
    '4R': 1,
    8: 27,
    '8R': 8,
  }),
);
const pointsOf = (type: string): number | undefined => POINTS.get(type.replace(/^(CPS|CPE|CAX)/, ''));

/** Rows of "element, integration point, values". They follow where an element has the same values at all its points. */
export function integrationPointRows(follower: Follower, card: Card): string[] {
  const { cells, deck, ledger, numbers } = follower;
  const rows = [...rowsOf(card.keyword.body)];
  const refuse = ({ fail }: Row): void =>
    ledger.refuse(
      fail,
      `${titleOf(card)} has values that vary within an element which is refined`,
      'Give them by a user routine, or alike at all its points',
    );
  const byElement = new Map<number, Row[]>();
  const lines = rows.flatMap((row) => {
    if (row.fields.length === 0) return [row.text];
    // A line that goes on with further values names no element.
    const item = /^\d+$/.test(row.fields[1] ?? '') ? follower.resolve(card, 'element', row.fields[0], row) : undefined;
    if (item === undefined || item.set !== undefined) refuse(row);
    if (item?.members.every((each) => follower.isKept(each)) !== false) return [row.text];
    entryOf(byElement, deck.elementOf[item.members[0]!]!, () => []).push(row);
    return [];
  });
  const alike = new Map<string, number[]>();
  const added = [...byElement].flatMap(([element, own]) => {
    const [first, ...others] = own.map(({ fields }) => String(fields.slice(2).map(realOf)));
    const isComplete =
      new Set(own.map(({ fields }) => Number(fields[1]))).size === pointsOf(deck.blockOf(element).name);
    if (!isComplete || others.some((values) => values !== first)) refuse(own[0]!);
    entryOf(alike, first!, () => []).push(element);
    const values = restOf({ ...own[0]!, text: restOf(own[0]!).slice(1) });
    return cells.childrenOf(element).flatMap((cell) => {
      const count = pointsOf(cells.typeOf(cell).name);
      if (count === undefined) refuse(own[0]!);
      return Array.from({ length: count ?? 0 }, (_, point) => `${numbers.cells[cell]}, ${point + 1}${values}`);
    });
  });
  for (const elements of alike.values()) follower.merges.checkElements(elements, citedBy(card));
  return [...added, ...lines];
}

/** Rows of "element, node, normal". */
export function normalRows(follower: Follower, card: Card): string[] {
  return Array.from(rowsOf(card.keyword.body), (row) => {
    for (const item of follower.resolve(card, 'element', row.fields[0], row)?.members ?? []) {
      if (follower.isKept(item)) continue;
      follower.ledger.needed.add(follower.deck.elementOf[item]!);
      follower.ledger.refuse(
        row.fail,
        '*NORMAL gives normals for an element that is refined',
        'Leave them to the solver, or refine elsewhere',
      );
    }
    return row.text;
  });
}
