import type { Contents } from '../read/abaqus/contents.js';
import { isOutputRequest, roleOf } from '../read/abaqus/keywords.js';
import type { Card } from '../read/abaqus/model.js';
import { closingComments, rowsOf } from '../read/abaqus/rows.js';
import { checkParameters, checkTotals, checkUnknown } from './card-checks.js';
import { elementList, elementRows, integrationPointRows, normalRows } from './element-cards.js';
import { equationLines, Equations, HANGING_COMMENT, type Term } from './equations.js';
import type { Follower } from './follower.js';
import { Frames } from './frames.js';
import { mpcRows, nodeList, PointLoads, pointRow } from './point-cards.js';
import { verbatim } from './text.js';
import { hangingEquations, movedRigidly } from './ties.js';
import { dofKey, ValueCards, type Later } from './value-cards.js';

/** The lines of a deck before its mesh, and after it. */
export interface Cards {
  readonly before: readonly string[];
  readonly after: readonly string[];
}

function equationCard(follower: Follower, comment: string, equations: readonly Term[][]): string[] {
  if (equations.length === 0) return [];
  return [
    '*EQUATION',
    comment,
    ...equations.flatMap((terms) => equationLines(terms, (node) => follower.numbers.nodes[node]!)),
  ];
}

/** The deck as it is, with the files that it includes written out. */
export function sameCards({ preamble, cards }: Contents): string[] {
  const rows = cards.flatMap((card) => [
    card.isMesh ? card.keyword.text.replace(/,\s*INPUT\s*=[^,]*/i, '') : card.keyword.text,
    ...verbatim(card.keyword.body),
  ]);
  return [...verbatim(preamble), ...rows];
}

/** For the mesh alone: its heading, and the equations of its hanging nodes. */
export function meshCards(follower: Follower): Cards {
  const heads = follower.contents.cards.filter(({ keyword }) => /^(HEADING|USERELEMENT)$/.test(keyword.name));
  const before = heads.flatMap((card) => [card.keyword.text, ...verbatim(card.keyword.body)]);
  const frames = new Frames(follower, []);
  return { before, after: equationCard(follower, HANGING_COMMENT, hangingEquations(follower, frames)) };
}

/** All cards that are not the mesh, as they read for the new one. */
export function followCards(follower: Follower): Cards {
  const { contents, cells, nodes } = follower;
  const frames = new Frames(follower, contents.cards);
  const values = new ValueCards(follower, frames);
  const equations = new Equations(follower, frames);
  const isSame = cells.isUnchanged && cells.placement.hanging.size === 0 && nodes.hanging.size === 0;
  let loads: PointLoads | undefined;
  let step = 0;

  function rowsFor(card: Card): string[] | Later | undefined {
    const role = roleOf(card.keyword);
    if (role === 'support') return values.support(card, step);
    if (role === 'equation') return equations.read(card);
    if (isOutputRequest(card.keyword)) checkTotals(follower, card);
    if (cells.isUnchanged) return verbatim(card.keyword.body);
    checkParameters(follower, card);
    if (role === 'node-values') return values.values(card, step);
    if (role === 'point-load') return (loads ??= new PointLoads(follower, frames)).rows(card);
    if (role === 'points') return [...rowsOf(card.keyword.body)].flatMap((row) => pointRow(follower, card, row, false));
    if (role === 'element-load' || role === 'element-values')
      return elementRows(follower, card, role === 'element-load');
    if (role === 'integration-points') return integrationPointRows(follower, card);
    if (role === 'node-list') return nodeList(follower, card);
    if (role === 'element-list') return elementList(follower, card);
    if (role === 'mpc') return mpcRows(follower, card);
    if (role === 'normal') return normalRows(follower, card);
    if (role === 'unknown') checkUnknown(follower, card);
    return verbatim(card.keyword.body);
  }

  const pieces = contents.cards.map((card): Later => {
    const { name, text, body } = card.keyword;
    if (card.isMesh) return () => closingComments(body);
    if (name === 'STEP') step++;
    const rows = isSame ? verbatim(card.keyword.body) : rowsFor(card);
    if (name === 'ENDSTEP') values.endStep();
    return () =>
      rows === undefined
        ? closingComments(body).filter((line) => line !== HANGING_COMMENT)
        : [text, ...(typeof rows === 'function' ? rows() : rows)];
  });
  if (!contents.cards.some(({ keyword }) => keyword.name === 'ENDSTEP')) values.endStep();
  values.checkHanging();

  const rigid = isSame ? new Set<number>() : movedRigidly(follower);
  const ties = [
    ...equationCard(
      follower,
      '** New nodes between those of the other equations.',
      equations.forAddedNodes(values, (node, dof) => !rigid.has(dofKey(node, dof))),
    ),
    ...equationCard(follower, HANGING_COMMENT, hangingEquations(follower, frames, { values, equations, rigid })),
  ];
  const firstStep = contents.cards.findIndex(({ keyword }) => keyword.name === 'STEP');
  const mesh = contents.cards.findIndex(({ keyword }) => keyword.name === 'ELEMENT');
  pieces.splice(firstStep < mesh ? pieces.length : firstStep, 0, () => ties);
  return {
    before: [...verbatim(contents.preamble), ...pieces.slice(0, mesh).flatMap((piece) => piece())],
    after: pieces.slice(mesh).flatMap((piece) => piece()),
  };
}
