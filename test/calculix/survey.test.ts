import { describe, expect, test } from 'vitest';
import { has } from '../support/environment.js';
import { newFolder } from '../support/new-folder.js';
import { cardsOf, parameterOf } from './ccx.js';
import { compareLevels, deckNamed, deckNames, isStatic, judgeUnrefined, refined } from './survey.js';

/** Of the processor, for one run at level 1. The original gets an eighth. */
const SECONDS = Number(process.env.COPPICE_CCX_SECONDS ?? 64);
const QUICK = ['beamcom', 'beamd', 'planestress', 'submodeltwobeam'];

/** Where statics does not fix the reaction. It only guards against gross errors: the largest change seen is 0.15. */
const LOOSE = 0.2;

/** Their loads are moments, prescribed motions or stresses in balance, or end at 0. So no force reaches a support. */
const WITHOUT_FORCE = ['dist', 'resstress3', 'rot1', 'rot2', 'spring4'];
/** CalculiX's iteration on a beam's end moment does not converge once the beam is refined. */
const DIVERGING = ['rot3'];
/** A spread *CLOAD ends on its supports. Their share of it, 0.8 %, is halved by refinement and counts in RF. */
const LOADED_AT_SUPPORTS = ['hueeber4'];

/**
 * Whether statics alone fixes the sum of RF at the supports. It does not where those nodes take a share of a spread load,
 * where motions are prescribed, or where constraints carry forces, as they do at the nodes of beams and shells. An
 * iterative solver stops short of it.
 */
function isDeterminate(deck: string): boolean {
  const others = [
    'DLOAD',
    'DSLOAD',
    'TEMPERATURE',
    'INITIALCONDITIONS',
    'MPC',
    'EQUATION',
    'RIGIDBODY',
    'TIE',
    'TRANSFORM',
  ];
  return (
    others.every((name) => cardsOf(deck, name).length === 0) &&
    !/SOLVER=ITERATIVE/.test(deck) &&
    cardsOf(deck, 'BOUNDARY').every(({ rows }) => rows.every(([, , , value]) => !Number(value))) &&
    cardsOf(deck, 'ELEMENT').every((card) => parameterOf(card, 'TYPE')!.startsWith('C'))
  );
}

const linesOf = (deck: string) => deck.replace(/[^\n!-~]/g, '').trim();

describe.skipIf(!has('ccx') || !has('ccxDecks'))("CalculiX's own decks", () => {
  const folder = newFolder();
  const isSlow = Boolean(process.env.COPPICE_SLOW);
  const names = () => (isSlow ? deckNames() : QUICK);
  const tally = (title: string, kinds: string[]) => {
    if (isSlow)
      console.log(title, Object.fromEntries(kinds.map((kind) => [kind, kinds.filter((each) => each === kind).length])));
  };

  test(
    'are refined if they have solids, shells or beams, and are refused only with the line of a card',
    { timeout: 0 },
    () => {
      const kinds = names().map((name) => {
        const types = cardsOf(deckNamed(name), 'ELEMENT').map((card) => parameterOf(card, 'TYPE')!);
        const hasCells = types.some((type) => /^(C|F3D|S\d|B3|T3D)/.test(type));
        expect.soft(typeof refined(name, 1, false) === 'string', name).toBe(hasCells);
        if (!hasCells) return 'no cells';
        expect.soft(linesOf(`${refined(name, 0, true)}`), name).toBe(linesOf(deckNamed(name)));
        const deck = refined(name, 1, true);
        if (typeof deck === 'string') return 'refined';
        const [, line, keyword] = /:(\d+): (\*[A-Z]+)/.exec(deck.message)!;
        const above = deckNamed(name).toUpperCase().split('\n').slice(0, +line!);
        expect
          .soft(
            above.findLast((text) => /^\*[A-Z]/.test(text)),
            name,
          )
          .toContain(keyword);
        return 'card refused';
      });
      tally('all decks', kinds);
    },
  );

  test('give the same results without refinement', { timeout: 0 }, () => {
    const verdicts = names()
      .filter(isStatic)
      .map((name) => ({ name, ...judgeUnrefined(folder, name, Math.ceil(SECONDS / 8)) }));
    expect(
      verdicts.filter(
        ({ kind, detail }) => /wrong|failed/.test(kind) || (kind === 'refused' && !detail.includes('no cells')),
      ),
    ).toEqual([]);
    tally(
      'level 0',
      verdicts.map(({ kind }) => kind),
    );
  });

  test('run at level 1, nine in ten of them, with the same total reaction', { timeout: 0 }, () => {
    const kinds = names()
      .filter(isStatic)
      .map((name) => {
        const found = compareLevels(folder, name, SECONDS);
        if ('kind' in found) {
          expect.soft(found.kind === 'failed', `${name}: ${found.detail}`).toBe(DIVERGING.includes(name));
          return found.detail.includes('no cells') ? 'no cells' : found.kind;
        }
        if (WITHOUT_FORCE.includes(name)) return 'no force';
        const fixed = LOADED_AT_SUPPORTS.includes(name) ? 5e-3 : 1e-3;
        expect.soft(found.reaction, name).toBeLessThan(isDeterminate(deckNamed(name)) ? fixed : LOOSE);
        return found.reaction < 1e-3 ? 'same' : 'near';
      });
    const count = (pattern: RegExp) => kinds.filter((kind) => pattern.test(kind)).length;
    expect(count(/same|near|no force/)).toBeGreaterThanOrEqual(9 * count(/failed|refused/));
    tally('level 1', kinds);
  });
});
