// Checks of the cards that are copied as they stand.
import { roleOf } from '../read/abaqus/keywords.js';
import { normalised } from '../read/abaqus/lines.js';
import type { Card } from '../read/abaqus/model.js';
import { rowsOf } from '../read/abaqus/rows.js';
import type { Follower } from './follower.js';
import { citedBy } from './ledger.js';
import { titleOf } from './text.js';

/** A card that is not known may stay only if nothing in it can mean nodes or elements. */
export function checkUnknown(follower: Follower, card: Card): void {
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
export function checkParameters(follower: Follower, card: Card): void {
  const { ledger, contents } = follower;
  const { name, parameters, fail } = card.keyword;
  const cited = citedBy(card);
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
export function checkTotals(follower: Follower, card: Card): void {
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
