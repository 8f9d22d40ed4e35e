import { entryOf } from '@coppice/kernel';
import type { Card } from '../read/abaqus/model.js';
import { realOf, rowsOf, type Row } from '../read/abaqus/rows.js';
import type { Follower } from './follower.js';
import type { Frames } from './frames.js';
import { keyOf, type Stencil } from './slots.js';
import { realText } from './text.js';
import { dofKey, dofOf, type ValueCards } from './value-cards.js';

export type Term = readonly [node: number, dof: number, factor: number];

/** Heads the equations of hanging nodes, which are made anew for each mesh. */
export const HANGING_COMMENT = '** Hanging nodes. A degree of freedom that comes first here may have no *BOUNDARY.';

/** The lines of one equation. Four terms go on a line. */
export function equationLines(terms: readonly Term[], numberOf: (node: number) => number): string[] {
  const texts = terms.map(([node, dof, factor]) => {
    const text = realText(Number(factor.toPrecision(14)));
    return `${numberOf(node)}, ${dof}, ${/[.e]/.test(text) ? text : `${text}.`}`;
  });
  const lines = [String(terms.length)];
  for (let at = 0; at < texts.length; at += 4)
    lines.push(
      texts
        .slice(at, at + 4)
        .join(',')
        .replaceAll(' ', ''),
    );
  return lines;
}

/** The terms that tie a degree of freedom of a node to what others interpolate there. */
export function tieTerms(frames: Frames, node: number, dof: number, { nodes, weights }: Stencil): Term[] {
  const masters = nodes.flatMap((master, i) =>
    frames.express(node, dof, master).map(([own, factor]): Term => [master, own, -weights[i]! * factor]),
  );
  return [[node, dof, 1], ...masters];
}

/** The user's *EQUATION cards. */
export class Equations {
  /** By the `dofKey` of its first term. */
  readonly byDependent = new Map<number, { readonly terms: readonly Term[]; readonly row: Row }>();
  /** By degree of freedom: the nodes that any equation has. */
  private readonly involved = new Map<number, Set<number>>();
  private first: Card | undefined;

  constructor(
    private readonly follower: Follower,
    private readonly frames: Frames,
  ) {}

  /** The card's lines without the equations that tied the deck's own hanging nodes. Undefined if no others are left. */
  read(card: Card): string[] | undefined {
    const { follower } = this;
    const lines: string[] = [];
    let [rows, terms, count, kept]: [Row[], Term[], number, number] = [[], [], 0, 0];
    for (const row of rowsOf(card.keyword.body)) {
      const { fields } = row;
      if (fields.length === 0 && row.text !== HANGING_COMMENT) lines.push(row.text);
      if (fields.length === 0) continue;
      if (rows.push(row) === 1) count = Number(fields[0]);
      else
        for (let at = 0; at < fields.length; at += 3)
          terms.push([this.nodeIn(card, row, at), dofOf(fields[at + 1]), realOf(fields[at + 2])]);
      if (terms.length < count) continue;
      const masters = follower.cells.placement.hanging.get(terms[0]?.[0] ?? -1)?.nodes;
      if (masters === undefined || terms.length < 3 || !terms.slice(1).every(([node]) => masters.includes(node))) {
        this.add(card, terms, rows[0]!);
        lines.push(...rows.map(({ text }) => text));
        kept++;
      }
      [rows, terms] = [[], []];
    }
    lines.push(...rows.map(({ text }) => text));
    return kept + rows.length > 0 || card.keyword.parameters.size > 0 ? lines : undefined;
  }

  /**
   * Where equations have all nodes of an edge or a face, the nodes that are added there must be tied too. Between two faces
   * that are tied node to node and refined alike, they get the same equations. Otherwise they follow the old nodes.
   */
  forAddedNodes(values: ValueCards, isFree: (node: number, dof: number) => boolean): Term[][] {
    const { nodes, spread, ledger } = this.follower;
    return [...this.involved].flatMap(([dof, involved]) => {
      const has = (node: number): boolean => involved.has(node) || values.isEverHeld(node, dof);
      const added = spread
        .from(involved, has, (element, entity) => !spread.isChord(element, entity, has))
        .filter(
          (node) =>
            !values.isEverHeld(node, dof) && nodes.homeOf(node).some((each) => involved.has(each)) && isFree(node, dof),
        );
      const paired = this.pair(added, dof);
      if (paired !== undefined) return paired;
      const cause =
        'new nodes between those of *EQUATION are tied to the old ones, so the solution gets no finer there';
      ledger.note('remark', 'equations-extended', this.first!.keyword.fail, cause);
      return added
        .filter((node) => !nodes.hanging.has(node))
        .map((node) => tieTerms(this.frames, node, dof, nodes.stencilOf(node)));
    });
  }

  /** Gives added nodes the equations that the nodes of their homes have. Undefined unless that takes in all of them. */
  private pair(added: readonly number[], dof: number): Term[][] | undefined {
    const { nodes } = this.follower;
    const stencils = new Map(added.map((node) => [node, nodes.stencilOf(node)]));
    const byKey = new Map(Array.from(stencils, ([node, stencil]) => [keyOf(stencil), node]));
    const left = new Set(added);
    const found: Term[][] = [];
    for (const [node, stencil] of stencils) {
      const own = stencil.nodes.map((each) => this.byDependent.get(dofKey(each, dof))?.terms);
      const model = own[0];
      const isAlike = (terms: readonly Term[] | undefined): boolean =>
        terms !== undefined &&
        terms.length === model?.length &&
        terms.every(([, d, factor], i) => d === model[i]![1] && factor === model[i]![2]);
      if (!own.every(isAlike)) continue;
      const terms = model!.map(([, termDof, factor], i): Term => {
        const images = own.map((each) => each![i]![0]);
        const image = images.every((each) => each === images[0])
          ? images[0]!
          : (byKey.get(keyOf({ ...stencil, nodes: images })) ?? -1);
        return [image, termDof, factor];
      });
      if (
        terms.some(([image]) => image < 0 || (left.has(image) && nodes.hanging.has(image))) ||
        terms.some(([, d]) => d !== dof)
      )
        return undefined;
      if (!stencil.nodes.every((each) => this.frames.areAlike(node, each))) return undefined;
      for (const [image] of terms) left.delete(image);
      found.push(terms);
    }
    return left.size === 0 ? found : undefined;
  }

  private nodeIn(card: Card, row: Row, at: number): number {
    const { members } = this.follower.resolve(card, 'node', row.fields[at], row) ?? {};
    if (members?.length === 1) return members[0]!;
    if (!this.follower.cells.isUnchanged)
      this.follower.ledger.refuse(
        row.fail,
        'a term of *EQUATION names no single node',
        "Give each node's equation by its number",
      );
    return -1;
  }

  private add(card: Card, terms: readonly Term[], row: Row): void {
    this.first ??= card;
    if (terms.length > 0) this.byDependent.set(dofKey(terms[0]![0], terms[0]![1]), { terms, row });
    for (const [node, dof] of terms) {
      if (node >= 0 && this.follower.pin(node, { what: '*EQUATION', fail: row.fail, isVital: true }))
        entryOf(this.involved, dof, () => new Set()).add(node);
    }
  }
}
