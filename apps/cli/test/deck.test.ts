import { existsSync, readFileSync } from 'node:fs';
import { encodeMesh, readMesh, uniform } from '@coppice/facade';
import { expect, test } from 'vitest';
import { ccx } from '../../../test/calculix/ccx.js';
import { box, nodeAt, pulled } from '../../../test/calculix/decks.js';
import { has } from '../../../test/support/environment.js';
import { coppice, file, refusal, report } from './support.js';

const textOf = (name: string) => readFileSync(file(name), 'utf8');

test('refine names the cards that it drops, and keeps them with --deck', async () => {
  const deck = file('pulled.inp', pulled('C3D20R'));
  const plain = await coppice('refine --level 1 -o', file('plain.inp'), deck);
  expect(plain.stderr).toMatch(/\*MATERIAL.*\*DSLOAD.*--deck/);
  expect(textOf('plain.inp')).toMatch(/^(?![^]*\*STEP)[^]*TYPE=C3D8,/);
  await report('refine --where x+y+z<2 --max-level 1 --deck --hanging equations --strict -o', file('whole.inp'), deck);
  expect(textOf('whole.inp')).toMatch(/TYPE=C3D20R,[^]*\*EQUATION[^]*\*DSLOAD/);
});

test('a program that only reads a deck hears from each writer what it drops', async () => {
  const cells = uniform(await readMesh(file('read.inp', pulled('C3D8I'))));
  const heard = (format: string, deck = false) => {
    const codes: string[] = [];
    encodeMesh(format, cells, { deck, onNote: ({ code }) => codes.push(code) });
    return codes.filter((code) => code.startsWith('deck-'));
  };
  expect([heard('vtu'), heard('inp'), heard('inp', true)]).toEqual([
    ['deck-cards', 'deck-elements'],
    ['deck-cards'],
    [],
  ]);
});

test('the options for decks are refused where they can have no effect', async () => {
  const deck = file('box.inp', box('C3D8'));
  expect(await refusal('refine --deck -o', file('a.vtu'), deck)).toContain('--deck needs an output NAME.inp');
  expect(await refusal('refine cube:hex --deck -o', file('a.inp'))).toContain('no deck to keep');
});

test('a card that cannot follow stops the run with its line, and nothing is written', async () => {
  const deck = file('restart.inp', `*RESTART,READ\n${box('C3D8')}`);
  expect(await refusal('refine --level 1 --deck -o', file('none.inp'), deck)).toContain(`coppice: ${deck}:1: *RESTART`);
  expect(existsSync(file('none.inp'))).toBe(false);
});

test.skipIf(!has('ccx'))("adapt reads CalculiX's results on the collapsed hexes of a transition", async () => {
  const deck = file('first.inp', pulled('C3D8').replace('*END STEP', '*NODE FILE\nU\n*END STEP'));
  await coppice('adapt --where x+y+z<2 --hanging transition -o', file('job.inp'), deck);
  expect(ccx(file(''), textOf('job.inp')).outcome).toBe('ran');
  const { stdout, stderr } = await coppice(
    'adapt --json --data',
    file('job.frd'),
    '-o',
    file('next.inp'),
    file('job.inp'),
  );
  expect([JSON.parse(stdout).fields, stderr]).toEqual([['DISP'], '']);
});

test('adapt takes the cards of the edited deck, and coarsens around what they cite', async () => {
  await report('adapt --level 1 -o', file('job1.inp'), file('job0.inp', pulled('C3D8')));
  const load = `*CLOAD\n${nodeAt(textOf('job1.inp'), 0.5, 2, 2)},1,5.\n`;
  const edited = file('job1.inp', textOf('job1.inp').replace('-10.', '-20.').replace('*END STEP', `${load}*END STEP`));
  const { stdout } = await coppice('adapt --coarsen-where 1 --json -o', file('job2.inp'), edited);
  expect(JSON.parse(stdout)).toMatchObject({ resumed: true, cells: 15, notes: [{ code: 'kept-for-deck' }] });
  expect(textOf('job2.inp')).toContain(`END,P,-20.\n${load}`);
});
