import type { Contents } from '../read/abaqus/contents.js';
import { isOutputRequest, roleOf } from '../read/abaqus/keywords.js';
import { normalised } from '../read/abaqus/lines.js';
import type { Card } from '../read/abaqus/model.js';
import { closingComments, rowsOf } from '../read/abaqus/rows.js';
import { elementList, elementRows, integrationPointRows, normalRows } from './element-cards.js';
import { equationLines, Equations, HANGING_COMMENT, type Term } from './equations.js';
import { titleOf, type Follower } from './follower.js';
import { Frames } from './frames.js';
import { mpcRows, nodeList, PointLoads, pointRow } from './point-cards.js';
import { hangingEquations, movedRigidly } from './ties.js';
import { dofKey, ValueCards, type Later } from './value-cards.js';

/** The lines of a deck before its mesh, and after it. */
export interface Cards {
  readonly before: readonly string[];
  readonly after: readonly string[];
}

const verbatim = ({ keyword }: Card): string[] => Array.from(rowsOf(keyword.body), ({ text }) => text);

function equationCard(follower: Follower, comment: string, equations: readonly Term[][]): string[] {
  if (equations.length === 0) return [];
  return [
    '*EQUATION',
    comment,
    ...equations.flatMap((terms) => equationLines(terms, (node) => follower.numbers.nodes[node]!)),
  ];
}

/** A card that is not known may stay only if nothing in it can mean nodes or elements. */
function checkUnknown(follower: Follower, card: Card): void {
  const { contents, ledger } = follower;
  const { parameters, body, fail } = card.keyword;
  const owner = contents.ownerOf(card);
  const citesMesh = (field: string): boolean =>
    /^(.*\.)?\d+$/.test(field) && !/^[+-]?\d*\./.test(field)
      ? true
      : (['node', 'element'] as const).some((kind) => contents.sets.find(owner, kind, field) !== undefined);
  const keys = [...parameters.keys()];
  if (
    keys.some((key) => /NSET|^ELEMENT$|^INPUT$|^FILE$/.test(key)) ||
    [...rowsOf(body)].some(({ fields }) => fields.some(citesMesh))
  )
    ledger.refuse(
      fail,
      `${titleOf(card)} is not known, and may cite nodes or elements that change`,
      'Take it out, and add it to the result',
    );
  else ledger.note('remark', 'unknown-card', fail, `${titleOf(card)} is not known, and is copied as it stands`);
}

/** Checks what the parameters of any card cite. */
function checkParameters(follower: Follower, card: Card): void {
  const { ledger, contents } = follower;
  const { name, parameters, fail } = card.keyword;
  const cited = { what: titleOf(card), fail, isVital: true };
  for (const [key, value] of parameters)
    if (key.endsWith('NODE'))
      follower.resolve(card, 'node', value, card.keyword)?.members.forEach((node) => follower.pin(node, cited));
  const beam =
    name === 'PRE-TENSIONSECTION'
      ? follower.resolve(card, 'element', parameters.get('ELEMENT'), card.keyword)
      : undefined;
  if (beam?.members.some((item) => !follower.isKept(item)))
    ledger.refuse(fail, '*PRE-TENSION SECTION is on one element, which is refined', 'Refine elsewhere');
  if (name === 'TIE' && [...parameters.keys()].every((key) => /^(NAME|ADJUST|)$/.test(key))) {
    const cause = "*TIE has no POSITION TOLERANCE, and CalculiX's own shrinks with the elements";
    ledger.note('remark', 'tie-tolerance', fail, `${cause}. Give one if the surfaces are curved or lie apart`);
  }
  const usesModes =
    /^(MODALDYNAMIC|STEADYSTATEDYNAMICS|COMPLEXFREQUENCY)$/.test(name) || parameters.has('MODALDYNAMIC');
  if (
    roleOf(card.keyword) === 'stored' ||
    (usesModes && !contents.cards.some(({ keyword }) => keyword.parameters.has('STORAGE')))
  )
    ledger.refuse(
      fail,
      `${titleOf(card)} reads a file that was made for the mesh as it is`,
      'Refine the deck that makes that file',
    );
}

/** The sum that CalculiX prints leaves out what the equations of hanging nodes pass on to the set's nodes. */
function checkTotals(follower: Follower, card: Card): void {
  const { parameters, body, fail, name } = card.keyword;
  if (name !== 'NODEPRINT' || follower.nodes.hanging.size === 0) return;
  const set = follower.resolve(card, 'node', parameters.get('NSET'), card.keyword)?.set;
  if (set === undefined || ![...rowsOf(body)].some(({ fields }) => fields.some((field) => normalised(field) === 'RF')))
    return;
  const members = new Set(follower.nodesOf(set));
  for (const [node, { nodes }] of follower.nodes.hanging) {
    if (nodes.every((master) => members.has(master) === members.has(node))) continue;
    const cause = `nodes hang on the rim of the set ${set.name}, and CalculiX leaves their equations' forces out of RF, which so does not add up to the reaction`;
    return follower.ledger.note(
      'remark',
      'totals-incomplete',
      fail,
      `${cause}. Displacements and stresses are right. For the reaction, use a transition`,
    );
  }
}

const splitAtMesh = (cards: readonly Card[]): number => cards.findIndex(({ keyword }) => keyword.name === 'ELEMENT');

/** The deck as it is, with the files that it includes written out. */
export function sameCards({ preamble, cards }: Contents): string[] {
  const rows = cards.flatMap((card) => [
    card.isMesh ? card.keyword.text.replace(/,\s*INPUT\s*=[^,]*/i, '') : card.keyword.text,
    ...verbatim(card),
  ]);
  return [...Array.from(rowsOf(preamble), ({ text }) => text), ...rows];
}

/** For the mesh alone: its heading, and the equations of its hanging nodes. */
export function meshCards(follower: Follower): Cards {
  const heads = follower.contents.cards.filter(({ keyword }) => /^(HEADING|USERELEMENT)$/.test(keyword.name));
  const before = heads.flatMap((card) => [card.keyword.text, ...verbatim(card)]);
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
    if (cells.isUnchanged) return verbatim(card);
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
    return verbatim(card);
  }

  const pieces = contents.cards.map((card): Later => {
    const { name, text, body } = card.keyword;
    if (card.isMesh) return () => closingComments(body);
    if (name === 'STEP') step++;
    const rows = isSame ? verbatim(card) : rowsFor(card);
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
  const mesh = splitAtMesh(contents.cards);
  pieces.splice(firstStep < mesh ? pieces.length : firstStep, 0, () => ties);
  const preamble = Array.from(rowsOf(contents.preamble), ({ text }) => text);
  return {
    before: [...preamble, ...pieces.slice(0, mesh).flatMap((piece) => piece())],
    after: pieces.slice(mesh).flatMap((piece) => piece()),
  };
}
