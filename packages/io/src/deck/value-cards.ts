import { entryOf } from '@coppice/kernel';
import { dot } from '@coppice/scheme';
import { typeOf } from '../read/abaqus/keywords.js';
import type { Card } from '../read/abaqus/model.js';
import { realOf, rowsOf, type Row } from '../read/abaqus/rows.js';
import type { Follower, Reference } from './follower.js';
import type { Frames } from './frames.js';
import { historyOf, NodalValues, type Given } from './nodal-values.js';
import { restOf, valueText } from './text.js';

/** The temperature. CalculiX also takes 0 for it. */
export const THERMAL = 11;
export const dofOf = (field: string | undefined): number => Number(field) || THERMAL;

/** One number for a degree of freedom of a node. */
export const dofKey = (node: number, dof: number): number => 32 * node + dof;

/** Abaqus's names for kinds of support. */
const NAMED_SUPPORTS = new Map(
  Object.entries({
    ENCASTRE: '123456',
    PINNED: '123',
    XSYMM: '156',
    YSYMM: '246',
    ZSYMM: '345',
    XASYMM: '234',
    YASYMM: '135',
    ZASYMM: '126',
  }),
);

function dofsOf({ fields: [, first = '', last] }: Row): number[] | undefined {
  const named = NAMED_SUPPORTS.get(first.toUpperCase());
  if (named !== undefined) return Array.from(named, Number);
  const [from, to] = [Number(first), Number(last || first)];
  if (first === '' || !Number.isInteger(from) || !Number.isInteger(to) || from < 0 || to > 31) return undefined;
  return Array.from({ length: Math.max(to - from + 1, 0) }, (_, i) => from + i || THERMAL);
}

/** Lines of a card that can be written only when all cards are known. */
export type Later = () => string[];

/** *BOUNDARY, and the cards that give temperatures, thicknesses and initial values at nodes. */
export class ValueCards {
  private readonly supports = new Map<number, NodalValues>();
  private readonly fields = new Map<string, NodalValues>();
  /** By `dofKey`: in how many steps a hanging node is held. */
  private readonly stepsHeld = new Map<number, number>();
  private readonly everHeld = new Set<number>();
  private steps = 0;
  private readonly seenInStep = new Set<string>();
  private initialTemperatures: ReadonlyMap<number, Given> = new Map();

  constructor(
    private readonly follower: Follower,
    private readonly frames: Frames,
  ) {}

  /** Whether a support holds a degree of freedom in any step. */
  isEverHeld(node: number, dof: number): boolean {
    return this.everHeld.has(dofKey(node, dof));
  }

  /** CalculiX lets no equation's first term have a support. So a hanging node that is held in all steps gets none. */
  isAlwaysHeld(node: number, dof: number): boolean {
    return this.stepsHeld.get(dofKey(node, dof)) === this.steps;
  }

  support(card: Card, step: number): Later {
    const { follower } = this;
    if (this.startsAnew(card, step)) this.supports.clear();
    const rows = Array.from(rowsOf(card.keyword.body), (row) => {
      const nodes = follower.resolve(card, 'node', row.fields[0], row);
      const dofs = nodes ? dofsOf(row) : [];
      if (dofs === undefined)
        follower.ledger.refuse(row.fail, 'this row of *BOUNDARY names no degrees of freedom', 'Give their numbers');
      const given = { values: [realOf(row.fields[3])], card, row, step, set: nodes?.set };
      for (const dof of dofs ?? [])
        entryOf(this.supports, dof, () => new NodalValues(follower, true)).give(nodes!, given);
      return { row, nodes, dofs: dofs ?? [] };
    });
    const further = Array.from(this.supports, ([dof, values]) => [dof, values.settle(card)] as const);
    const isTied = (node: number, dof: number): boolean =>
      follower.nodes.hanging.has(node) && !this.isAlwaysHeld(node, dof);
    const line = (node: number, dof: number, value: string): string =>
      `${follower.numbers.nodes[node]}, ${dof}, ${dof}, ${value}`;
    return () => {
      const own = rows.flatMap(({ row, nodes, dofs }) => {
        const all = nodes && this.nodesNow(nodes);
        if (all === undefined || (all.length > 0 && !all.some((node) => dofs.some((dof) => isTied(node, dof)))))
          return [row.text];
        return all.flatMap((node) =>
          dofs.some((dof) => isTied(node, dof))
            ? dofs.filter((dof) => !isTied(node, dof)).map((dof) => line(node, dof, row.fields[3] ?? '0.'))
            : [`${follower.numbers.nodes[node]}${restOf(row)}`],
        );
      });
      const added = further.flatMap(([dof, nodes]) =>
        [...nodes]
          .filter(([node]) => !isTied(node, dof))
          .map(([node, given]) => [given, line(node, dof, valueText(given.values[0]!))] as const),
      );
      return withFurther(card, step, own, added);
    };
  }

  values(card: Card, step: number): string[] {
    const { follower } = this;
    const { name } = card.keyword;
    const type = name === 'INITIALCONDITIONS' ? typeOf(card.keyword) : name;
    const hasDof = /VELOCITY|DISPLACEMENT/.test(type);
    const valuesOf = (dof: string): NodalValues =>
      entryOf(this.fields, `${type} ${dof}`, () => new NodalValues(follower, false));
    if (name === 'TEMPERATURE' && this.startsAnew(card, step)) {
      valuesOf('').at.clear();
      for (const [node, given] of this.initialTemperatures) valuesOf('').at.set(node, given);
    }
    const dofs = new Set<string>();
    const own = [...rowsOf(card.keyword.body)].flatMap((row) => {
      const nodes = follower.resolve(card, 'node', row.fields[0], row);
      if (nodes === undefined) return [row.text];
      const dof = hasDof ? `, ${Number(row.fields[1])}` : '';
      dofs.add(dof);
      valuesOf(dof).give(nodes, {
        values: row.fields.slice(hasDof ? 2 : 1).map(realOf),
        card,
        row,
        step,
        set: nodes.set,
      });
      return nodes.set || this.nodesNow(nodes).length > 0 ? [row.text] : [];
    });
    const added = [...dofs].flatMap((dof) =>
      Array.from(valuesOf(dof).settle(card), ([node, given]) => {
        return [given, [`${follower.numbers.nodes[node]}${dof}`, ...given.values.map(valueText)].join(', ')] as const;
      }),
    );
    if (name !== type && type === 'TEMPERATURE') this.initialTemperatures = new Map(valuesOf('').at);
    return withFurther(card, step, own, added);
  }

  /** To call at the end of each step, or of a deck that has none. */
  endStep(): void {
    const { nodes, ledger } = this.follower;
    this.steps++;
    for (const values of [...this.supports.values(), ...this.fields.values()]) values.checkGone();
    for (const [dof, { at }] of this.supports) {
      for (const [node, given] of at) {
        this.everHeld.add(dofKey(node, dof));
        if (nodes.hanging.has(node))
          this.stepsHeld.set(dofKey(node, dof), (this.stepsHeld.get(dofKey(node, dof)) ?? 0) + 1);
        if (node >= nodes.deck.nodeCount && !this.hasItsDirection(node, dof)) {
          const cause =
            '*BOUNDARY holds neighbouring nodes along the axes of different *TRANSFORM cards, which the nodes between them cannot follow';
          ledger.refuse(given.row.fail, cause, 'Put all these nodes under one *TRANSFORM');
        }
      }
    }
  }

  /** To call last: a support that a hanging node leaves to its equation must be on all its masters. */
  checkHanging(): void {
    const { nodes, numbers, ledger, contents } = this.follower;
    for (const [key, steps] of this.stepsHeld) {
      const [node, dof] = [Math.floor(key / 32), key % 32];
      if (steps === this.steps || nodes.hanging.get(node)!.nodes.every((master) => this.isEverHeld(master, dof)))
        continue;
      const { fail } = contents.cards.findLast(({ keyword }) => keyword.name === 'BOUNDARY')!.keyword;
      ledger.refuse(
        fail,
        `node ${numbers.nodes[node]} hangs, and has a support in only some steps`,
        'Use --transition conforming',
      );
    }
  }

  private nodesNow({ members, set }: Reference): readonly number[] {
    return set ? this.follower.nodesOf(set) : Array.from(members).filter((node) => this.follower.nodes.written[node]);
  }

  /** As in CalculiX, OP=NEW counts on the first card of its kind in a step. */
  private startsAnew({ keyword }: Card, step: number): boolean {
    const isFirst = this.seenInStep.size < this.seenInStep.add(`${step} ${keyword.name}`).size;
    return isFirst && keyword.parameters.get('OP')?.toUpperCase() === 'NEW';
  }

  /** Whether an added node is held in the direction in which the nodes of its home are. */
  private hasItsDirection(node: number, dof: number): boolean {
    const { frames } = this;
    if (dof > 6 || frames.areGlobal) return true;
    const first = dof > 3 ? 4 : 1;
    const isClamped = (each: number): boolean =>
      [0, 1, 2].every((i) => this.supports.get(first + i)?.at.get(each)?.values[0] === 0);
    const direction = frames.axesOf(node)[dof - first]!;
    return this.follower.nodes
      .homeOf(node)
      .every(
        (each) =>
          frames.areAlike(node, each) ||
          isClamped(each) ||
          dot(direction, frames.axesOf(each, node)[dof - first]!) > 1 - 1e-12,
      );
  }
}

/** A card with further rows. Those that go through time otherwise than it get a card of their own. */
function withFurther(card: Card, step: number, own: string[], added: readonly (readonly [Given, string])[]): string[] {
  const cards = new Map<string, string[]>([[card.keyword.text, []]]);
  for (const [given, line] of added) {
    const isOwn = given.card === card || historyOf(given) === historyOf({ card, step });
    const plain = card.keyword.text.replace(/,\s*(?!\s*TYPE\s*=)[^,]*/gi, '');
    const other =
      historyOf(given) === '' || given.step !== step ? plain : given.card.keyword.text.replace(/,\s*OP\s*=[^,]*/i, '');
    entryOf(cards, isOwn ? card.keyword.text : `${other}\n`, () => []).push(line);
  }
  const end = own.findLastIndex((line) => !/^\s*(\*|$)/.test(line)) + 1;
  const further = [...cards].flatMap(([text, lines], i) => (i === 0 ? lines : [text.trimEnd(), ...lines]));
  return [...own.slice(0, end), ...further, ...own.slice(end)];
}
