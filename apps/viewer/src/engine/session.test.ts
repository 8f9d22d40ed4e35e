import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cellExpression, createMesh, encodeMesh, uniform } from '@coppice/facade/browser';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROOT } from '../../../../test/support/environment.js';
import { formatNumber } from './format.js';
import type { Click, Point, Recipe, Surface, View } from './protocol.js';
import { Session } from './session.js';

const session = new Session();
let id = 0;
const recipeOf = (argument: string, rest: Partial<Recipe> = {}, content?: BlobPart[]): Recipe => ({
  source: { id: ++id, argument, files: content && [{ path: argument, content: new Blob(content) }] },
  ...{ scheme: '', level: 0, where: '', maxLevel: 3, clicks: [], balance: 'auto', transition: 'none', parts: 1 },
  ...rest,
});
const VIEW: View = { colour: 'level', hidden: [], apart: false, curve: false };
const BALL = { level: 1, where: 'hypot(x, y - 0.2, z) < 0.6', maxLevel: 2 };

/** The area of what is drawn, for a mesh with this radius. */
function areaOf({ positions, triangles }: Surface, radius = Math.sqrt(3) / 2): number {
  let area = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const side = (corner: number) =>
      [0, 1, 2].map((k) => positions[3 * triangles[at + corner] + k] - positions[3 * triangles[at] + k]);
    const [u, v] = [side(1), side(2)];
    area += Math.hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]) / 2;
  }
  return area * radius ** 2;
}

test('of a solid, only the outside is drawn', async () => {
  const recipe = recipeOf('cube:hex', { level: 4 });
  expect((await session.show(recipe, VIEW)).surface.cells.length).toBe(6 * 16 ** 2);
  for (const whole of [false, true]) {
    const { surface } = await session.show(recipe, {
      ...VIEW,
      cut: { normal: [0, 0, 1], at: 0.25, flip: false, whole },
    });
    expect(surface.cells.length).toBe(2 * 16 ** 2 + 4 * 16 * 4);
  }
});

test.each(['none', 'conforming'])(
  'a sliced cube has the area that geometry gives (transition %s)',
  async (transition) => {
    const recipe = recipeOf('cube:hybrid', { ...BALL, transition });
    const areaAt = async (normal: Point, at: number, flip: boolean) =>
      areaOf((await session.show(recipe, { ...VIEW, cut: { normal, at, flip, whole: false } })).surface);
    const places = fc.integer({ min: 1, max: 39 }).map((step) => step / 40);
    await fc.assert(
      fc.asyncProperty(fc.nat(2), places, fc.boolean(), async (axis, at, flip) => {
        const normal: Point = [+(axis === 0), +(axis === 1), +(axis === 2)];
        expect(await areaAt(normal, at, flip)).toBeCloseTo(2 + 4 * (flip ? 1 - at : at), 4);
      }),
      {
        seed: 1,
        numRuns: 15,
        examples: [
          [0, 0.5, false],
          [2, 0.25, true],
        ],
      },
    );
    // Across the diagonal, the section is a regular hexagon.
    const third = Math.sqrt(1 / 3);
    expect(await areaAt([third, third, third], 0.5, false)).toBeCloseTo(3 + (3 * Math.sqrt(3)) / 4, 4);
  },
);

test('cells that are hidden uncover their neighbours, and cells that stand apart show every face', async () => {
  const recipe = recipeOf('brick:2x1x1', { where: 'x < 1', maxLevel: 1 });
  const radius = Math.sqrt(6) / 2;
  for (const level of [0, 1]) {
    expect(areaOf((await session.show(recipe, { ...VIEW, hidden: [level] })).surface, radius)).toBeCloseTo(6, 5);
  }
  const apart = await session.show(recipeOf('cube:hex', { level: 2 }), { ...VIEW, apart: true });
  expect(apart.surface.cells.length).toBe(6 * 64);
});

test("Hilbert's curve is drawn in steps of one cell", async () => {
  const recipe = recipeOf('square:quad', { scheme: 'quad-hilbert', level: 3 });
  const { positions } = (await session.show(recipe, { ...VIEW, curve: true })).curve!;
  expect(positions.length).toBe(6 * 63);
  for (let at = 0; at < positions.length; at += 6) {
    const step = Math.hypot(positions[at + 3] - positions[at], positions[at + 4] - positions[at + 1]);
    expect(step * Math.SQRT1_2).toBeCloseTo(1 / 8, 6);
  }
});

test('the expression for any clicks makes the forest that is shown', async () => {
  const meshes = fc.constantFrom('line', 'square:triangle', 'cube:hybrid', 'cube:pyramid', 'brick:3x2');
  await fc.assert(
    fc.asyncProperty(
      meshes,
      fc.boolean(),
      fc.array(fc.nat(), { minLength: 1, maxLength: 6 }),
      async (name, hasWhere, picks) => {
        let recipe = recipeOf(name, hasWhere ? BALL : {});
        let { summary } = await session.show(recipe, VIEW);
        for (const pick of picks) {
          const click: Click = (await session.inspect(recipe, pick % summary.cells)).click;
          recipe = { ...recipe, clicks: [...recipe.clicks, click] };
          const before = summary.leaves;
          ({ summary } = await session.show(recipe, VIEW));
          expect(summary.leaves).toBeGreaterThan(before);
        }
        const [, where, maxLevel] = /--where '(.*)' --max-level (\d+)/.exec(summary.command)!;
        const mesh = createMesh(name);
        const forest = uniform(mesh, recipe.level)
          .refine(cellExpression(where, mesh), { maxLevel: +maxLevel })
          .balance();
        const saved = Buffer.from(await (await session.save(recipe, 'vtu')).content.arrayBuffer());
        expect(saved.equals(Buffer.concat([...encodeMesh('vtu', forest)]))).toBe(true);
      },
    ),
    { seed: 2, numRuns: 25 },
  );
});

test('a click splits the same leaf in every scheme that has it', async () => {
  const pairs = fc.constantFrom(['square:quad', 'quad-hilbert'], ['cube:hex', 'hex-hilbert']);
  await fc.assert(
    fc.asyncProperty(pairs, fc.array(fc.nat(), { minLength: 1, maxLength: 8 }), async ([name, scheme], picks) => {
      let recipe = recipeOf(name);
      for (const pick of picks) {
        const { click } = await session.inspect(recipe, pick % (await session.show(recipe, VIEW)).summary.cells);
        recipe = { ...recipe, clicks: [...recipe.clicks, click] };
      }
      const centres = async (made: Recipe) =>
        (await session.show(made, { ...VIEW, apart: true })).surface.centres.toSorted();
      expect(await centres({ ...recipe, scheme })).toEqual(await centres(recipe));
    }),
    { seed: 3, numRuns: 10 },
  );
});

test('shells beside a solid are drawn whole, and a cut leaves its share of the edges of a group', async () => {
  const mesh = {
    format: 'coppice-mesh',
    version: 1,
    vertices: [...Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]), [2, 0, 0], [2, 1, 0]],
    cells: [
      { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
      { shape: 'quad', vertices: [1, 8, 3, 9] },
    ],
    groups: [{ name: 'rail', edges: [[4, 5]] }],
  };
  const recipe = recipeOf('fin.json', { level: 1 }, [JSON.stringify(mesh)]);
  const radius = Math.sqrt(6) / 2;
  expect(areaOf((await session.show(recipe, VIEW)).surface, radius)).toBeCloseTo(7, 5);
  for (const [flip, area, length] of [
    [false, 2 + 4 * 0.8, 0.8],
    [true, 3 + 4 * 0.2, 0.2],
  ] as const) {
    const cut = { normal: [1, 0, 0], at: 0.4, flip, whole: false } as const;
    const { surface, members } = await session.show(recipe, { ...VIEW, colour: 'edges', cut });
    expect(areaOf(surface, radius)).toBeCloseTo(area, 5);
    const xs = members!.edges!.positions.filter((_, i) => i % 3 === 0);
    expect(radius * xs.reduce((sum, x, i) => sum + (i % 2 ? Math.abs(x - xs[i - 1]) : 0), 0)).toBeCloseTo(length, 5);
  }
});

test('the ends of any range are printed to a hundredth of its width, and whole numbers exactly', () => {
  const decades = fc.integer({ min: -20, max: 20 });
  fc.assert(
    fc.property(fc.double({ min: -10, max: 10, noNaN: true }), decades, fc.nat(11), (digits, size, narrowness) => {
      const [value, spread] = [digits * 10 ** size, 10 ** (size - narrowness)];
      expect(Math.abs(Number(formatNumber(value, spread)) - value)).toBeLessThanOrEqual(spread / 100);
    }),
    { seed: 4 },
  );
  fc.assert(
    fc.property(fc.maxSafeInteger(), (whole) => Number(formatNumber(whole)) === whole),
    { seed: 5 },
  );
  expect([0.123456, 1e-7 / 3, 2.1e11, 101325.4].map((value) => formatNumber(value))).toEqual([
    '0.1235',
    '3.333e-8',
    '2.1e+11',
    '101325',
  ]);
});

test('a command that cannot hold the clicks says so', async () => {
  const clicks = Array.from({ length: 400 }, (_, tree): Click => ({ tree, level: 0, point: [0.5, 0.5, 0] }));
  const { summary } = await session.show(recipeOf('brick:20x20', { clicks }), VIEW);
  expect(summary).toMatchObject({ leaves: 1600, commandNote: expect.stringContaining('leaves out the clicks') });
  expect(summary.command).not.toContain('--where');
});

test("a file's point data colours the refined cells", async () => {
  const cells = uniform(createMesh('square:quad'));
  const nodes = cells.points();
  const values = nodes.coordinates().filter((_, i) => i % 3 === 0);
  const file = Array.from(encodeMesh('msh', cells, { fields: [{ name: 'u', nodes, values }] }), (chunk) =>
    chunk.slice(),
  );
  const { legend } = await session.show(recipeOf('u.msh', { level: 2 }, file), { ...VIEW, colour: 'field 0' });
  expect(legend).toEqual({ title: 'Field: u', min: 0.125, max: 0.875 });
});

test('too many cells are refused, by level or by expression', async () => {
  for (const runaway of [{ level: 15 }, { where: '1', maxLevel: 30 }]) {
    await expect(session.show(recipeOf('square:quad', runaway), VIEW)).rejects.toThrow('more than 2,000,000 cells');
  }
});

test("a checkpoint's directional cells are drawn and counted, until their leaves are refined", async () => {
  const cells = uniform(createMesh('cube:hex'), 1).split(({ x }) => (x < 0.5 ? 4 : 0));
  const recipe = recipeOf(
    'split.coppice',
    {},
    Array.from(encodeMesh('coppice', cells), (chunk) => chunk.slice()),
  );
  const { summary, surface, legend } = await session.show(recipe, { ...VIEW, colour: 'halvings' });
  expect([summary.cells, summary.notes, areaOf(surface)]).toEqual([12, [], expect.closeTo(6, 4)]);
  expect(JSON.stringify(legend)).toContain('ξ 0, η 0, ζ 1');
  expect((await session.show({ ...recipe, level: 2 }, VIEW)).summary.notes).toMatchObject([{ code: 'splits-dropped' }]);
});

test('kept wall layers have a colouring of their own, and their option in the command', async () => {
  const path = 'examples/naca.su2';
  const source = { id: -1, argument: path, files: [{ path, content: new Blob([readFileSync(join(ROOT, path))]) }] };
  const recipe = { ...recipeOf(path, { where: 'group("airfoil")', maxLevel: 1, transition: 'conforming' }), source };
  const view = { colour: 'layers', hidden: [], apart: false, curve: false };
  const cut = await new Session().show(recipe, view);
  expect(cut.summary.notes.map(({ code }) => code)).toContain('thin-cells');
  const { summary, legend } = await new Session().show({ ...recipe, layers: 'auto' }, view);
  expect([summary.notes, summary.command.includes('--layers auto')]).toEqual([[], true]);
  expect(legend).toMatchObject({ entries: [{ label: 'no layer' }, { label: 'keeps its height' }, { label: 'fan' }] });
});
