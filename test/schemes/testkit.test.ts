import { hexMorton } from '@coppice/hex-morton';
import { hexLayered, prismLayered } from '@coppice/layered';
import { quadPeano } from '@coppice/peano';
import { defineScheme } from '@coppice/scheme';
import { checkScheme, drawScheme } from '@coppice/scheme-testkit';
import { describe, expect, test } from 'vitest';
import { ALL, range, STANDARD } from './support.js';
import { thorough } from '../support/thorough.js';

const { quad, triangle, tet, prism, pyramid } = STANDARD;

thorough.each(ALL)('$name keeps every law, beside all schemes with its splits', (scheme) => {
  const others = ALL.filter(({ rule }) => `${rule.splits}` === `${scheme.rule.splits}`);
  expect(checkScheme(scheme, { others }).message).toBe(`${scheme.name} keeps all 13 laws.`);
});

const edited = (scheme, edit) => {
  const rule = structuredClone(scheme.rule);
  edit(rule);
  return rule;
};

describe('a broken rule is named with its law, its coarsest element and its fault', () => {
  const [FORM, TILING, MEETING] = ['the rule is well-formed', 'children tile the parent', 'children meet face to face'];
  const SPLITTING = "faces split as their neighbours' do";
  const ROOT = 'the root (type 0)';
  // prettier-ignore
  test.each([
    ['a child of a missing type', triangle, (r) => (r.children[1][2] = [2, 2]), FORM, 'children[1][2]', 'type from 0 to 1'],
    ['a missing list of children', triangle, (r) => r.children.pop(), FORM, 'children', 'one list per type, 2'],
    ['corners in cyclic order', quad, (r) => (r.types[0].corners = [0, 1, 3, 2]), FORM, 'types[0]', 'twisted quad'],
    ['a flat tet', tet, (r) => (r.types[4].corners = [0, 1, 6, 7]), FORM, 'types[4]', 'flat'],
    ['forgotten splits', quadPeano, (r) => delete r.splits, FORM, 'children[0][3]', 'subcube from 0 to 3'],
    ['an upside-down root', pyramid, (r) => (r.rootType = 7), FORM, 'types[7]', 'has the corners [0, 1, 2, 3, 7]'],
    ['a missing child', hexMorton, (r) => r.children[0].splice(5, 1), TILING, ROOT, '87.5 % of it, and leave a gap in subcube 5'],
    ['a missing inner tet', tet, (r) => r.children[0].splice(5, 1), TILING, ROOT, 'gap in subcube 5'],
    ['a child listed twice', quad, (r) => (r.children[0][3] = [2, 0]), TILING, ROOT, 'child 2, [2, 0], and child 3, [2, 0], overlap'],
    ['a tet inside a pyramid', pyramid, (r) => (r.children[6][6] = [3, 1]), TILING, 'the root (type 6)', 'child 6, [3, 1], and child 7, [3, 6], overlap'],
    ['a child outside its parent', triangle, (r) => (r.children[1][1] = [1, 0]), TILING,
      'the level 1 element with child id 2 (type 1)', 'child 1, [1, 0], reaches beyond face 1'],
    ['a typo in a type that level 2 first has', tet, (r) => (r.children[3][1] = [2, 0]), TILING,
      'the level 2 element with child ids 2, 2 (type 3)', 'child 1, [2, 0], reaches beyond'],
    ['triangles against a square face', hexMorton, (r) => {
      r.types.push(...prism.rule.types);
      r.children.push(...prism.rule.children.map((row) => row.map(([subcube, type]) => [subcube, type + 1])));
      r.children[0].splice(7, 1, [7, 1], [7, 2]);
    }, MEETING, ROOT, 'face 5 of child 3, [3, 0], lies inside the parent, but no sibling'],
    ['a type that cuts its top into triangles', hexMorton, (r) => {
      r.types.push(...prism.rule.types, r.types[0]);
      r.children.push(...prism.rule.children.map((row) => row.map(([subcube, type]) => [subcube, type + 1])));
      r.children.push(r.children[0].flatMap(([subcube]) => [[subcube, 1], [subcube, 2]]));
      r.children[0][1] = [1, 3];
    }, SPLITTING, 'the level 1 element with child id 1 (type 3)', 'its face 5 is face 4 of the level 1 element with child id 5'],
  ])('%s', (_, scheme, edit, law, where, cause) => {
    const rule = edited(scheme, edit);
    const report = checkScheme(rule);
    expect(report.failures).toEqual([{ law, where, cause: expect.stringContaining(cause) }]);
    expect([report.ok, report.laws.at(-1)]).toEqual([false, law]);
    expect(() => defineScheme(rule)).toThrow(report.message);
  });
});

test.each([quad, triangle, tet, prism, pyramid])('every typo in one child of $name breaks the tiling', (scheme) => {
  const { rule, shape } = scheme;
  const laws = new Set();
  rule.children.forEach((row, parent) =>
    row.forEach(([subcube, type], id) => {
      const typos = [
        ...range(2 ** shape.dimension).flatMap((other) => (other === subcube ? [] : [[other, type]])),
        ...range(rule.types.length).flatMap((other) => (other === type ? [] : [[subcube, other]])),
      ];
      for (const typo of typos) {
        laws.add(checkScheme({ ...rule, children: rule.children.with(parent, row.with(id, typo)) }).failures[0]?.law);
      }
    }),
  );
  expect(laws).toEqual(new Set(['children tile the parent']));
});

describe('faces between trees', () => {
  // prettier-ignore
  const lopsided = edited(prismLayered, (rule) => {
    rule.name = 'lopsided';
    rule.types.push(hexLayered.rule.types[0]);
    rule.children = [[[0, 0], [1, 2], [3, 0]], rule.children[1], [[0, 2], [1, 2], [2, 2], [3, 2]]];
  });

  test('a triangle cut into a square and two triangles fits neither its turned self nor the usual cut', () => {
    const { failures } = checkScheme(lopsided, { others: [prismLayered] });
    expect(failures.map(({ law, where }) => [law, where])).toEqual([
      ['faces agree between its own trees', 'the level 1 element with child id 0 (type 0)'],
      ['faces agree with the other schemes', 'the level 1 element with child id 1 (type 2)'],
    ]);
    expect(failures[0].cause).toContain('root face 3 is glued to face 3 of a tree of lopsided with orientation 1');
    expect(failures[1].cause).toContain('a tree of prism-layered');
  });

  test('schemes with different splits are both named', () => {
    expect(checkScheme(quadPeano, { others: [tet, quad] }).message).toBe(
      'quad-peano breaks the law "faces agree with the other schemes" at the root (type 0): ' +
        'its face 0, a line, is cut into 3, but quad-morton cuts such faces into 2. Their trees cannot share a face.',
    );
  });
});

describe('a broken closed form is named with its call and its coarsest element', () => {
  const plain = defineScheme(quad.rule);
  const morton32 = ({ level, anchor: [x, y] }) => {
    let id = 0;
    for (let bit = level - 1; bit >= 0; bit--) id = (id << 2) | ((x >> bit) & 1) | (((y >> bit) & 1) << 1);
    return BigInt(id);
  };
  const wrapping = ({ level, anchor }, face) => {
    const moved = anchor.map((value, axis) =>
      axis === face >> 1 ? (value + (face & 1 ? 1 : -1)) & (2 ** level - 1) : value,
    );
    return { element: { level, anchor: moved, type: 0 }, face: face ^ 1 };
  };
  // prettier-ignore
  test.each([
    ['swapped axes', quad, { childId: ({ anchor: [x, y] }) => 2 * (x & 1) + (y & 1) },
      'level 1 element with child id 1 ', 'childId({ level: 1, anchor: [1, 0, 0], type: 0 }) gives 2, but the derived operation gives 1', 'operations undo each other'],
    ['an overflow at 32 bits', quad, { linearId: (e, level) => (level === e.level ? morton32(e) : plain.linearId(e, level)) },
      'level 16 element', 'linearId({ level: 16', 'the curve keeps its order'],
    ['a number for a bigint', quad, { linearId: (e, level) => Number(plain.linearId(e, level)) },
      'the root', 'gives 0, but the derived operation gives 0n', 'the curve keeps its order'],
    ['a neighbour beyond the tree', quad, { faceNeighbourInside: wrapping },
      'the root', 'but the derived operation gives undefined', 'neighbours share their face'],
    ['a write to its argument', quad, { parent: (e) => Object.assign(e, plain.parent(e)) },
      'level 1 element with child id 0 ', 'parent({ level: 1, anchor: [0, 0, 0], type: 0 }) throws', 'operations undo each other'],
    ['an ignored orientation', quad, { transformFace: (piece) => piece },
      'level 1 element with child id 0 ', 'orientation: 1', 'closed forms equal the derived operations'],
    ['a parent that keeps the type', triangle, { parent: ({ level, anchor: [x, y], type }) => ({ level: level - 1, anchor: [x >> 1, y >> 1, 0], type }) },
      'level 1 element with child id 2 ', 'type: 1 }, but the derived operation gives { level: 0, anchor: [0, 0, 0], type: 0 }', 'operations undo each other'],
  ])('%s', (_, scheme, forms, where, cause, alsoBroken) => {
    const { failures } = checkScheme(defineScheme(scheme.rule, forms));
    expect(failures[0]).toEqual({
      law: 'closed forms equal the derived operations',
      where: expect.stringContaining(where),
      cause: expect.stringContaining(cause),
    });
    expect(failures.map(({ law }) => law)).toContain(alsoBroken);
  });
});

test.each(ALL)('the drawing of $name numbers the children of every type, inside the picture', (scheme) => {
  const svg = drawScheme(scheme);
  const labels = [...svg.matchAll(/font-size="11">(\d+)</g)].map(([, id]) => Number(id));
  expect(labels).toEqual(scheme.rule.children.flatMap((row) => [...row.keys()]));
  const coordinates = [...svg.matchAll(/points="([^"]*)"/g)].flatMap(([, list]) => list.split(/[ ,]/).map(Number));
  expect(coordinates.every((value) => value > 0 && value < 324)).toBe(true);
});
