import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { createMesh, readFoamCase, uniform, writeFoamCase, writeMesh, type Forest, type Note } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { coppice, refusal } from '../../../apps/cli/test/support.js';
import { runCli } from '../../../test/support/built.js';
import { newFolder } from '../../../test/support/new-folder.js';
import {
  edit,
  expectSound,
  foamText,
  listIn,
  plainMesh,
  put,
  seeded,
  textOf,
  total,
  type PlainMesh,
} from './plain-case.js';

const folder = newFolder();
let count = 0;
const newPath = () => join(folder, `case${count++}/`);

const list = (type: string, items: unknown[]) =>
  `nonuniform List<${type}> ${items.length}\n(\n${items.map((item) => `${item}\n`).join('')})`;
const CONTROLS = 'startFrom startTime; // as given\nstartTime 0;\nstopAt endTime;\nendTime 9;\ndeltaT 0.5;';

/** A graded mesh whose field T numbers the cells, and the faces of xmin, from 1. */
async function givenCase(name = 'brick:3x2x2') {
  const { data } = createMesh(name);
  const path = newPath();
  await writeMesh(path, uniform(createMesh({ ...data, vertices: data.vertices.map((x) => x + x * x) })));
  rmSync(join(path, 'constant/polyMesh/forest.coppice'));
  const mesh = plainMesh(path);
  const numbered = (items: unknown[]) =>
    list(
      'scalar',
      items.map((_, i) => i + 1),
    );
  const boundary = `xmin { type mixed; refValue ${numbered(mesh.patches.xmin.faces)}; code #{ }; #}; }\n".*" { type zeroGradient; } /* } */`;
  put(
    path,
    '2/T',
    foamText(
      'volScalarField',
      `internalField ${numbered(mesh.cells)};\nboundaryField {\n#includeEtc "caseDicts/setConstraintTypes"\n${boundary} }`,
    ),
  );
  put(
    path,
    '2/phi',
    foamText(
      'surfaceScalarField',
      `internalField ${numbered(mesh.neighbour)}; boundaryField { a { type calculated; } }`,
    ),
  );
  put(path, '0/T', 'an earlier time');
  put(path, 'system/controlDict', foamText('dictionary', CONTROLS));
  return { path, mesh };
}

async function step(input: string, change: (forest: Forest) => Forest) {
  const from = await readFoamCase(input);
  const [path, notes] = [newPath(), [] as Note[]];
  const cells = change(from.resumed?.forest ?? uniform(createMesh(from.data))).balance('face');
  await writeFoamCase(path, cells, { from, onNote: (note) => notes.push(note) });
  return { path, cells, codes: notes.map(({ code }) => code) };
}

const everywhere = (forest: Forest) => forest.refine(() => true, { recursive: false });
const first = (forest: Forest) => forest.refine((cell) => cell.index === 0, { recursive: false });
const valuesOfT = (path: string, key = 'internalField') => listIn(textOf(path, '2/T'), key).flat();

function integrals(path: string, { cells, patches }: PlainMesh) {
  const [inner, outer] = [valuesOfT(path), valuesOfT(path, 'refValue')];
  expect([inner.length, outer.length]).toEqual([cells.length, patches.xmin.faces.length]);
  return [
    total(cells.map(({ volume }, i) => volume * inner[i])),
    total(patches.xmin.faces.map(({ area }, i) => area * outer[i])),
  ];
}

describe('fields', () => {
  test.each(['brick:2x2x1', 'cube:hybrid', 'square:triangle'])(
    'keep their integrals on %s, over cells and over a patch',
    async (name) => {
      let { path, mesh } = await givenCase(name);
      const random = seeded(3);
      for (const refining of [0.5, 0.1, 0]) {
        // As a solver would, give each cell and face a new value.
        put(
          path,
          '2/T',
          textOf(path, '2/T').replace(/^[\d.]+$(?!\n\()/gm, () => (1 + random()).toFixed(6)),
        );
        const before = integrals(path, mesh);
        ({ path } = await step(path, (forest) =>
          forest.adapt(
            Array.from(forest.levels, (_, i) => ((refining > 0 && i === 0) || random() < refining ? 1 : -1)),
          ),
        ));
        expectSound((mesh = plainMesh(path)));
        expect(integrals(path, mesh)).toEqual(before.map((value) => expect.closeTo(value, 10)));
      }
    },
  );

  test('give each new cell and face the value of the old one that holds it, and leave all other text', async () => {
    const given = await givenCase();
    const { path, codes } = await step(given.path, (forest) => first(everywhere(forest)));
    const [mesh, lines] = [plainMesh(path), [0, 2, 6, 12]];
    const box = ({ centre }: { centre: number[] }) =>
      centre.map((x) => lines.findLastIndex((line) => line < x + 1e-9)).join();
    const numbers = (old: { centre: number[] }[], now: { centre: number[] }[]) =>
      now.map((each) => old.map(box).indexOf(box(each)) + 1);
    expect(valuesOfT(path)).toEqual(numbers(given.mesh.cells, mesh.cells));
    expect(valuesOfT(path, 'refValue')).toEqual(numbers(given.mesh.patches.xmin.faces, mesh.patches.xmin.faces));
    const words = (own: string) => textOf(own, '2/T').replace(/List<scalar>[^)]*\)\s*/g, '');
    expect(words(path)).toBe(words(given.path));
    expect(codes).toEqual(['fluxes-dropped', 'start-time', 'time-step']);
    expect(textOf(path, 'system/controlDict')).toContain(CONTROLS.replace('startTime;', 'latestTime;'));
    expect([readdirSync(path), readdirSync(join(path, '2'))]).toEqual([
      ['.coppice-files', '2', 'constant', 'system'],
      ['T'],
    ]);
  });

  test('stay on their patch where cells are cut along one axis only', async () => {
    const given = await givenCase('brick:2x1x1');
    const from = await readFoamCase(given.path);
    const layers = uniform(createMesh(from.data, { schemes: ['hex-layered'] }), 1);
    const path = newPath();
    await writeFoamCase(path, layers, { from });
    const fine = await step(path, everywhere);
    expect(fine.codes).not.toContain('changed-outline');
    expectSound(plainMesh(fine.path));
    expect(integrals(fine.path, plainMesh(fine.path))).toEqual(
      integrals(given.path, given.mesh).map((value) => expect.closeTo(value, 10)),
    );
  });

  test('read alike with CRLF and a byte order mark, gzipped, from an include, and in any binary layout', async () => {
    const { path, mesh } = await givenCase();
    const values = mesh.cells.map((_, i) => i + 1);
    put(path, '2/a', `\uFEFF${textOf(path, '2/T').replaceAll('\n', '\r\n')}`);
    put(path, '2/b.gz', gzipSync(textOf(path, '2/T')));
    const bytes = Buffer.alloc(4 * values.length);
    values.forEach((value, i) => bytes.writeFloatBE(value, 4 * i));
    const head = `FoamFile { format binary; arch "MSB;label=64;scalar=32"; class volScalarField; } internalField nonuniform List<scalar> 12(`;
    put(
      path,
      '2/c',
      Buffer.concat([
        Buffer.from(head),
        bytes,
        Buffer.from('); boundaryField { a { value nonuniform List<scalar> 0; } }'),
      ]),
    );
    put(
      path,
      '2/d',
      foamText(
        'volSymmTensorField',
        'internalField nonuniform List<symmTensor> 12{(11 12 13 22 23 33)}; boundaryField { "xm.n" { #include "in/let" } }',
      ),
    );
    put(path, '2/in/let', 'xmin { value nonuniform List<vector> ((1 0 0) (1 0 0) (1 0 0) (1 0 0)); }');
    const refined = await step(path, everywhere);
    const fields = (await readFoamCase(refined.path)).resumed!.fields.map((field) => [field.name, [...field.values]]);
    const spread = values.flatMap((value) => Array(8).fill(value));
    expect(Object.fromEntries(fields)).toEqual({
      T: spread,
      a: spread,
      b: spread,
      c: spread,
      d: spread.flatMap(() => [11, 22, 33, 12, 23, 13]),
    });
    expect(gunzipSync(readFileSync(join(refined.path, '2/b.gz'))).toString()).toBe(textOf(refined.path, '2/T'));
    expect(listIn(textOf(refined.path, '2/in/let'))).toEqual(Array.from({ length: 16 }, () => [1, 0, 0]));
  });

  test('that cannot follow are named as a loss, unless the mesh stays as it is', async () => {
    const { path, mesh } = await givenCase();
    put(
      path,
      '2/shift',
      foamText(
        'pointScalarField',
        `internalField ${list(
          'scalar',
          mesh.points.map(() => 1),
        )}; boundaryField { a { b c; } }`,
      ),
    );
    put(path, '2/lagrangian/cloud/positions', '0()');
    expect(await refusal('adapt --level 1 --strict', path, '-o', newPath())).toContain(
      'left out: 2/lagrangian/, 2/shift',
    );
    const same = await step(path, (forest) => forest);
    for (const name of ['2/shift', '2/phi', '2/T', 'constant/polyMesh/faces'])
      expect(textOf(same.path, name)).toBe(textOf(path, name));
  });
});

test('the template for new species is taken along from time 0', async () => {
  const { path } = await givenCase();
  put(path, '0/Ydefault', textOf(path, '2/T'));
  edit(path, 'system/controlDict', 'startFrom startTime', 'startFrom firstTime');
  const fine = (await step(path, first)).path;
  expect([readdirSync(join(fine, '0')), textOf(fine, '0/Ydefault')]).toEqual([['Ydefault'], textOf(fine, '2/T')]);
  expect(textOf(fine, 'system/controlDict')).toContain('startFrom latestTime');
});

describe('a refined case', () => {
  test('keeps what the user has renamed or added, and is not coarsened across a new outline', async () => {
    const { path } = await step((await givenCase()).path, (forest) => everywhere(everywhere(forest)));
    edit(path, 'constant/polyMesh/boundary', /xmax(\s*\{\s*type\s+)patch;/, 'lid$1wall; inGroups 1(hot);');
    const before = plainMesh(path);
    const zone = before.cells.flatMap(({ corners }, cell) =>
      corners.every(([x, y]) => x < 0.6 && y < 1.1) ? [cell] : [],
    );
    const plane = before.faces
      .filter(({ corners }) => corners.every(([x, y]) => x === 4 && y < 2.1))
      .map(({ index }) => index);
    put(
      path,
      'constant/polyMesh/cellZones',
      foamText('regIOobject', `1(heater { type cellZone; cellLabels List<label> (${zone.join(' ')}); })`),
    );
    put(
      path,
      'constant/polyMesh/faceZones',
      foamText('regIOobject', `1(gauge { faceLabels (${plane.join(' ')}); flipMap ${plane.length}{1}; })`),
    );
    put(path, 'system/fvSolution', foamText('dictionary', `PISO { pRefCell ${before.cells.length - 1}; }`));
    const output = newPath();
    expect((await coppice('adapt --strict --coarsen-where', '!group("lid")', path, '-o', output)).status).toBe(0);
    const after = plainMesh(output);
    expectSound(after);
    expect(after.cells.length).toBeLessThan(before.cells.length * 0.8);
    expect(textOf(output, 'constant/polyMesh/boundary')).toMatch(/lid\s*\{\s*type\s+wall; inGroups 1\(hot\);/);
    expect(after.patches.lid.faces.length).toBe(before.patches.lid.faces.length);
    const members = (kind: string, key: string) => listIn(textOf(output, `constant/polyMesh/${kind}Zones`), key).flat();
    expect(total(members('cell', 'cellLabels').map((cell) => after.cells[cell].volume))).toBeCloseTo(0.5 * 1 * 6, 12);
    const flips = members('face', 'flipMap');
    expect(
      total(members('face', 'faceLabels').map((face, i) => after.faces[face].vector[0] * (1 - 2 * flips[i]))),
    ).toBeCloseTo(-2 * 6 * Math.sign(before.faces[plane[0]].vector[0]), 12);
    expect(textOf(output, 'system/fvSolution')).toContain(`pRefCell ${after.cells.length - 1};`);
    expect((await step(path, (forest) => forest.coarsen(() => true))).codes).toContain('changed-outline');
  });

  test('names the cause when its polyhedra have lost their forest', async () => {
    const { path } = await step((await givenCase()).path, first);
    const points = textOf(path, 'constant/polyMesh/points');
    edit(path, 'constant/polyMesh/points', '(12 6 6)', '(13 6 6)');
    expect(await refusal('info', path)).toMatch(
      /6 of its 19 cells are polyhedra.* changed after coppice wrote it: its points have moved/,
    );
    put(path, 'constant/polyMesh/points', points);
    rmSync(join(path, 'constant/polyMesh/forest.coppice'));
    expect(await refusal('info', path)).toMatch(/has 9 faces and 13 points.*snappyHexMesh/);
  });

  test('starts a new forest, with a note, if it was changed and has only standard cells', async () => {
    const { path } = await step((await givenCase()).path, everywhere);
    edit(path, 'constant/polyMesh/points', '(12 6 6)', '(13 6 6)');
    const { data, resumed } = await readFoamCase(path);
    expect([resumed, data.shapes.length, data.notes?.map(({ code }) => code)]).toEqual([
      undefined,
      96,
      ['stale-checkpoint'],
    ]);
  });

  test.runIf(process.env.COPPICE_SLOW)('is the same from three ranks as from one', async () => {
    const { path } = await step((await givenCase('brick:3x2')).path, first);
    const [alone, together] = [newPath(), newPath()];
    const words = ['adapt', path, '--where', 'T > 3', '--coarsen-where', 'T < 2', '-o'];
    expect((await coppice('', ...words, alone)).status).toBe(0);
    expect(runCli([...words, together, '--ranks', '3']).status).toBe(0);
    expect(valuesOfT(together)).toEqual([1, 2, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6]);
    for (const name of ['2/T', 'constant/polyMesh/faces', 'constant/polyMesh/points'])
      expect(textOf(together, name)).toBe(textOf(alone, name));
  });
});

describe('bad input and output', () => {
  const MESH = 'constant/polyMesh';
  test.each<[string, (path: string) => void, RegExp]>([
    ['a later time in parts', (path) => put(path, 'processor0/3/T', ''), /is decomposed: time 3 .* reconstructPar/],
    ['one part', (path) => edit(path, `${MESH}/boundary`, 'patch;', 'processor;'), /one part of a decomposed case/],
    ['no mesh', (path) => rmSync(join(path, MESH), { recursive: true }), /no mesh yet. Run blockMesh/],
    ['regions', (path) => put(path, 'constant/solid/polyMesh/faces', ''), /regions .*: solid/],
    ['a moved mesh', (path) => put(path, '2/polyMesh/points', ''), /the mesh has moved/],
    ['a missing file', (path) => rmSync(join(path, MESH, 'owner')), /owner is missing/],
    ['cut-off faces', (path) => edit(path, `${MESH}/faces`, /[^]{40}$/, ''), /faces:\d+: .* cut off/],
    ['a cut-off field', (path) => edit(path, '2/T', /boundaryField[^]*/, ''), /2\/T:\d+: the file ends/],
    [
      'a cut-off gzip file',
      (path) => put(path, '2/U.gz', gzipSync('FoamFile').subarray(0, 15)),
      /U.gz: this gzip file is damaged/,
    ],
    [
      'a field of another mesh',
      (path) => edit(path, '2/T', '12\n(', '13\n(0 '),
      /2\/T:2: the field has 13 values, but the mesh has 12 cells/,
    ],
    [
      'a list of another patch',
      (path) => edit(path, '2/T', 'xmin', 'ymin'),
      /"refValue" has 4 values, but the patch ymin has 6 faces/,
    ],
    ['an empty field', (path) => put(path, '2/U', ''), /2\/U is empty/],
    ['a stray point', (path) => edit(path, `${MESH}/faces`, /4\(\d+/, '4(999'), /cites point 999/],
    [
      'patches with a gap',
      (path) => edit(path, `${MESH}/boundary`, /nFaces\s+4/, 'nFaces 3'),
      /boundary:\d+: the patch xmax needs/,
    ],
  ])('%s is named', async (_, spoil, message) => {
    const [{ path }, output] = [await givenCase(), newPath()];
    spoil(path);
    expect(await refusal('refine --level 1', path, '-o', output)).toMatch(message);
    expect(existsSync(output)).toBe(false);
  });

  test('a folder is replaced only if it is ours, unchanged, and no input', async () => {
    const [{ path }, parent] = [await givenCase(), newFolder()];
    const output = join(parent, 'fine');
    mkdirSync(output);
    for (const level of ['2', '1']) expect((await coppice('refine --level', level, path, '-o', output)).status).toBe(0);
    expect(valuesOfT(output).length).toBe(96);
    expect(await refusal('adapt --level 2', output, '-o', output)).toContain('holds an input');
    expect(await refusal('refine', path, '-o', output, '-o', join(output, 'a.vtu'))).toContain('lies in the output');
    expect(await refusal('refine', path, '-o', join(path, 'system/fine'))).toContain('a part of the input');
    expect(await refusal('refine --level 2 --strict', path, '-o', output, '-o', join(parent, 'a.su2'))).toContain(
      '--strict',
    );
    cpSync(join(path, '2/T'), join(output, 'notes'));
    expect(await refusal('refine', path, '-o', output)).toContain('holds notes, which would be lost');
    expect([valuesOfT(output).length, readdirSync(parent)]).toEqual([96, ['fine']]);
  });
});
