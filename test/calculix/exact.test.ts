// Decks whose exact solution is linear, so that CalculiX must find it on any mesh that is right.
import { placeDeck, type CellMesh, type Deck, type Forest } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { has } from '../support/environment.js';
import { newFolder } from '../support/new-folder.js';
import { ccx, nodesOf, printed, withProbe } from './ccx.js';
import {
  atOrigin,
  box,
  MATERIAL,
  pulled,
  read,
  refine,
  SOLID,
  step,
  stretch,
  write,
  elementsOf,
  nodeAt,
} from './decks.js';

const folder = newFolder();

function solve(deck: string, isThermal = false) {
  const { error, results } = ccx(folder, withProbe(deck, isThermal ? 'NT' : 'U'));
  expect(error).toBe('');
  return printed(results, isThermal ? 'temperatures' : 'displacements', 'PROBE');
}

function expectExact(deck: string, exact: (at: number[]) => number[], isThermal = false, share = 2e-6) {
  const [found, nodes] = [solve(deck, isThermal), [...nodesOf(deck)].filter(([node]) => node < 9000 || node > 9009)];
  const errors = nodes.flatMap(([node, at]) => exact(at).map((value, i) => Math.abs(value - found.get(node)![i]!)));
  expect(Math.max(...errors)).toBeLessThan(share * Math.max(...nodes.flatMap(([, at]) => exact(at).map(Math.abs))));
}

/** Once at the far corner, where the load is, and once at the origin, where the supports are. */
const atCorners = (roots: Forest) =>
  roots.refine(({ x, y, z, h }) => Math.abs(x - y) + Math.abs(z * (z - y)) < h / 2, { maxLevel: 1 }).balance('edge');
const filled = (name: string) => (roots: Forest) => atCorners(roots).transition(name);

describe.skipIf(!has('ccx'))('CalculiX finds the exact solution', () => {
  test.each(['C3D8', 'C3D20R', 'C3D10', 'C3D15', 'CPS4', 'CPS8R', 'CPS6'])('with hanging nodes among %s', (type) => {
    const { text } = refine(pulled(type), type.startsWith('CPS') ? atOrigin : atCorners);
    expect(text).toContain('*EQUATION');
    expectExact(text, stretch);
  });

  test.each([
    ['C3D8', 'conforming'],
    ['C3D10', 'simplex'],
    ['CPS8', 'conforming'],
  ])('with %s and the transition %s', (type, name) => {
    const { text } = refine(pulled(type), filled(name));
    expect(text).not.toContain('*EQUATION');
    expectExact(text, stretch);
  });

  test.each([
    ['C3D8', 2, 'C3D20'],
    ['C3D20R', 1, 'C3D8'],
  ] as const)('when %s goes to order %i', (type, order, written) => {
    const { text } = refine(pulled(type), atCorners, { order });
    expect(text).toContain(`TYPE=${written},`);
    expectExact(text, stretch);
  });

  test('of an axisymmetric model', () => {
    const deck = box('CAX8') + SOLID + step('*BOUNDARY\nX0,1,1\nY0,2,2\nY1,2,2,.02');
    // CalculiX solves it on a wedge of 2 degrees with flat sides.
    expectExact(refine(deck, atOrigin).text, ([r, z]) => [-r! / 400, z! / 100], false, 1e-4);
  });

  test.each(['C3D20', 'CPS4'])('of conduction in %s, with a flux and a film on faces', (type) => {
    const faces = (label: string, values: string) =>
      /NAME=END\n([^*]*)/.exec(box(type))![1]!.trim().replace(/S(\d)/g, `${label}$1,${values}`);
    const cards = `*BOUNDARY\nX0,11,11,5.\n*DFLUX\n${faces('S', '1.')}\n*FILM\n${faces('F', '13.,1.')}`;
    const deck = `${box(type)}${SOLID}*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,0.\n${step(cards, '*HEAT TRANSFER,STEADY STATE')}`;
    expectExact(refine(deck, atCorners).text, ([x]) => [5 + 3 * x!], true);
  });

  test('with displacements that are given node by node', () => {
    const shear = ([x, y, z]: number[]) => [(y! + z!) / 100, x! / 50, -y! / 100];
    const rim = [...nodesOf(box('C3D8'))].filter(([, at]) => at.some((x) => x !== 1));
    const rows = rim.flatMap(([node, at]) => shear(at).map((u, i) => `${node},${i + 1},${i + 1},${u}`));
    expectExact(refine(`${box('C3D8')}${SOLID}${step(`*BOUNDARY\n${rows.join('\n')}`)}`, atCorners).text, shear);
  });

  test.each([
    ['C3D8', 1 / 4, 0],
    ['C3D20R', -1 / 12, 1 / 3],
  ])('with a pull on %s that is given as loads on nodes, in two steps of refinement', (type, corner, middle) => {
    const rows = [...nodesOf(box(type, 1))].flatMap(([node, [x, y, z]]) =>
      x === 1 ? `${node},1,${(10 * ((y! + z!) % 1 ? middle : corner)).toFixed(14)}` : [],
    );
    const { text, cells } = refine(pulled(type, 1).replace(/\*DSLOAD\n.*/, `*CLOAD\n${rows.join('\n')}`), 1);
    const finer = cells.refine(({ x, y, z }) => x + y + z > 2, { maxLevel: 2 });
    expectExact(write(finer, { deck: placeDeck(read(text), cells) as Deck, hanging: 'equations' }).text, stretch);
  });

  test('with a pull on C3D10 that is given at the middle nodes alone', () => {
    const mesh = box('C3D10', 1);
    const rows = [...nodesOf(mesh)].flatMap(([node, [x, y, z]]) =>
      x === 1 && (y === 0.5 || z === 0.5) ? `${node},1,${(y === z ? 10 / 3 : 5 / 3).toFixed(14)}` : [],
    );
    expectExact(refine(pulled('C3D10', 1).replace(/\*DSLOAD\n.*/, `*CLOAD\n${rows.join('\n')}`), 1).text, stretch);
  });

  test('with a support that comes only in the second step', () => {
    const deck = `${box('C3D8')}${SOLID}*BOUNDARY\nX0,1,1\nY0,2,2\nZ0,3,3\n${step('*DSLOAD\nEND,P,-10.')}`;
    const { text } = refine(deck + step('*BOUNDARY\nX1,1,1,.04'), atCorners);
    expectExact(text, (at) => stretch(at).map((u) => 2 * u));
    expectExact(text.slice(0, text.lastIndexOf('*STEP')), stretch);
  });

  test('with supports and hanging nodes under *TRANSFORM', () => {
    const deck = `${box('C3D8')}${SOLID}*TRANSFORM,NSET=X1\n0.,1.,0.,-1.,0.,0.\n*NSET,NSET=ONE\n1\n`;
    const { text } = refine(
      deck + step('*BOUNDARY\nX0,1,1\nZ0,3,3\nONE,2,2\nX1,2,2,-.02\n' + `${nodeAt(deck, 0, 0, 2)},2,2`),
      atCorners,
    );
    expectExact(text, stretch);
  });

  test.each([1, atCorners])('with an end that equations keep plane', (how) => {
    const mesh = `${box('C3D8')}*NODE\n9000,3,0,0\n`;
    const rows = [...nodesOf(mesh)].flatMap(([node, [x]]) => (x === 2 ? `2\n${node},1,1.,9000,1,-1.\n` : []));
    const deck = `${mesh}${SOLID}*EQUATION\n${rows.join('')}${step('*BOUNDARY\nX0,1,1\nY0,2,2\nZ0,3,3\n*CLOAD\n9000,1,40.')}`;
    expectExact(refine(deck, how).text, stretch);
  });

  test.each([
    [1, false],
    [atOrigin, true],
  ])('with periodic equations, which are as fine as the mesh if both sides are alike', (how, isCoarse) => {
    const mesh = `${box('CPS8')}*NODE\n9000,3,0,0\n`;
    const rows = [...nodesOf(mesh)].flatMap(([node, [x, y]]) =>
      x === 2 ? `3\n${node},1,1.,${nodeAt(mesh, 0, y!)},1,-1.,9000,1,-1.\n` : [],
    );
    const deck = `${mesh}${SOLID}*EQUATION\n${rows.join('')}${step('*BOUNDARY\n1,1,1\nY0,2,2\n9000,1,1,.02')}`;
    const { text, codes } = refine(deck, how);
    expect(codes.includes('equations-extended')).toBe(isCoarse);
    expectExact(text, stretch);
  });

  test('of a deck with hanging nodes that starts a new forest', () => {
    const { text } = refine(pulled('C3D20R'), (roots) => roots.refine(({ tree }) => tree === 0, { maxLevel: 1 }));
    expectExact(refine(text, 1).text, stretch);
  });

  test('after the supports of a deck with hanging nodes are changed, and its equations made anew', () => {
    const { text, cells } = refine(pulled('C3D8'), atCorners);
    const edited = text.replace('Y0,2,2', 'Y1,2,2').replace('Z0,3,3', 'Z1,3,3');
    const again = write(cells, { deck: placeDeck(read(edited), cells) as Deck, hanging: 'equations' });
    expectExact(again.text, ([x, y, z]) => stretch([x!, y! - 2, z! - 2]));
  });

  test('with a kinematic coupling on the end', () => {
    const coupling = '*NODE\n9000,2,1,1\n*COUPLING,REF NODE=9000,SURFACE=END,CONSTRAINT NAME=C\n*KINEMATIC\n1,1\n';
    const deck = `${box('C3D8')}${coupling}${SOLID}${step('*BOUNDARY\nX0,1,1\nY0,2,2\nZ0,3,3\n9000,2,6\n9000,1,1,.02')}`;
    expectExact(refine(deck, atCorners).text, stretch);
  });

  test('with a rigid end', () => {
    const rigid = '*NODE\n9000,2,1,1\n9001,2,1,1\n*RIGID BODY,NSET=X1,REF NODE=9000,ROT NODE=9001\n';
    const deck = `${box('C3D8')}${rigid}${SOLID.replace('.25', '0.')}${step('*BOUNDARY\nX0,1,3\n*CLOAD\n9000,1,40.')}`;
    expectExact(refine(deck, atCorners).text, ([x]) => [x! / 100, 0, 0]);
  });

  test('with temperatures and gravity that are given by number', () => {
    const nodes = [...nodesOf(box('C3D20', 1))].map(([node, [x]]) => `${node},${10 * x!}`);
    const cards = `*BOUNDARY\nX0,1,1\nNALL,2,3\n*TEMPERATURE\n${nodes.join('\n')}\n*DLOAD\n1,GRAV,4.,1.,0.,0.`;
    const deck = `${box('C3D20', 1)}${SOLID.replace('.25', '0.')}*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,0.\n${step(cards)}`;
    expectExact(refine(deck, 1).text, ([x]) => [0.005 * x! ** 2 + 0.004 * (x! - x! ** 2 / 2), 0, 0]);
  });

  test('with loads on the edges of shells', () => {
    const section = `${MATERIAL}*SHELL SECTION,ELSET=EALL,MATERIAL=M\n.1\n`;
    const deck = `${box('S8R')}${section}${step('*BOUNDARY\nX0,1,1\nY0,2,2\nNALL,3,3\n*DLOAD\n2,EDNOR2,-1.\n4,EDNOR2,-1.')}`;
    expectExact(refine(deck, filled('conforming')).text, (at) => stretch(at).slice(0, 2));
    expect(() => refine(deck, atCorners)).toThrow('rotations');
  });

  test.each([
    ['C3D20R', undefined],
    ['C3D8', undefined],
    ['C3D10', 'simplex'],
    ['CPS8R', 'conforming'],
  ])('after each of three steps that refine and coarsen %s', (type, transition) => {
    const finish = (forest: Forest): CellMesh =>
      transition ? forest.balance('edge').transition(transition) : forest.balance('edge');
    let { text, cells } = refine(pulled(type), 0);
    const counts = [0.5, 1.5, 9].map((centre) => {
      const deck = placeDeck(read(text), cells) as Deck;
      const near = ({ x, y, z }: { x: number; y: number; z: number }) =>
        Math.max(Math.abs(x - centre), y - 0.5, z - 0.5) < 0.4;
      cells = finish(deck.keepCited(cells.forest.coarsen(() => true).refine(near, { maxLevel: 1 })));
      ({ text } = write(cells, { deck, hanging: 'equations' }));
      expectExact(text, stretch);
      return elementsOf(text).size;
    });
    expect(counts[1]).toBeGreaterThan(counts[2]!);
    expect([nodesOf(text), elementsOf(text)]).toEqual([nodesOf(pulled(type)), elementsOf(pulled(type))]);
    expect(text.match(/TYPE=C\w+/g)).toEqual([`TYPE=${type}`]);
  });
});
