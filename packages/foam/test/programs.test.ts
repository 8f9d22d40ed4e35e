// OpenFOAM itself makes these cases, checks what we write, and solves on it.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readFoamCase } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { CHANNEL, coppice, refusal } from '../../../apps/cli/test/support.js';
import { FOAM_ENV, has } from '../../../test/support/environment.js';
import { newFolder } from '../../../test/support/new-folder.js';
import { run } from '../../../test/support/run.js';
import { edit, foamText, listIn, plainMesh, put, textOf, total } from './plain-case.js';

const folder = newFolder();

function foam(program: string, path: string, ...flags: string[]): string {
  const { status, stdout, stderr } = run(program, ['-case', path, ...flags], { env: FOAM_ENV });
  expect(status, `${stdout.slice(-1000)}${stderr}`).toBe(0);
  return stdout;
}

function check(path: string) {
  const log = foam('checkMesh', path, '-allTopology', '-latestTime');
  expect(log).toContain('Mesh OK.');
  const number = (pattern: RegExp) => Number(pattern.exec(log)![1]);
  return {
    log,
    polyhedra: number(/polyhedra: +(\d+)/),
    volume: number(/Total volume = (\S+)\. /),
    directions: number(/has (\d) solution/),
  };
}

async function adapt(input: string, name: string, words: string, ...rest: string[]) {
  const path = join(folder, name);
  const { status, stdout, stderr } = await coppice(`adapt --strict --json ${words}`, ...rest, input, '-o', `${path}/`);
  expect(status, stderr).toBe(0);
  return { path, report: JSON.parse(stdout) };
}

const dictionary = (path: string, name: string, body: string) => put(path, name, foamText('dictionary', body));

function field(path: string, name: string, units: string, value: string, boundary: string) {
  const all = `#includeEtc "caseDicts/setConstraintTypes"\n${boundary}`;
  const body = `dimensions [${units} 0 0 0 0];\ninternalField uniform ${value};\nboundaryField {\n${all}\n}`;
  put(path, `0/${name}`, foamText(value.startsWith('(') ? 'volVectorField' : 'volScalarField', body));
}

/** A laminar flow from rest, whose patch `lid` moves. Solvers take `steps` steps. */
function blockCase(name: string, blocks: string, { steps = 2, more = '' } = {}): string {
  const path = join(folder, name);
  dictionary(path, 'system/blockMeshDict', `scale 0.1; ${blocks} defaultPatch { name walls; type wall; }`);
  dictionary(
    path,
    'system/controlDict',
    `startFrom latestTime; stopAt nextWrite; endTime 9; deltaT 0.005; writeControl timeStep; writeInterval ${steps}; ${more}`,
  );
  const schemes = {
    ddt: 'Euler',
    grad: 'Gauss linear',
    div: 'Gauss linear',
    laplacian: 'Gauss linear corrected',
    interpolation: 'linear',
    snGrad: 'corrected',
  };
  dictionary(
    path,
    'system/fvSchemes',
    Object.entries(schemes)
      .map(([kind, scheme]) => `${kind}Schemes { default ${scheme}; }`)
      .join('\n'),
  );
  const solvers =
    '"p.*" { solver PCG; preconditioner DIC; tolerance 1e-7; } "(U|k|epsilon).*" { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-7; }';
  dictionary(path, 'system/fvSolution', `solvers { ${solvers} } PISO { nCorrectors 2; pRefCell 0; pRefValue 0; }`);
  dictionary(path, 'constant/transportProperties', 'transportModel Newtonian; nu 0.01;');
  field(path, 'U', '0 1 -1', '(0 0 0)', 'lid { type fixedValue; value uniform (1 0 0); } wall { type noSlip; }');
  field(path, 'p', '0 2 -2', '0', 'wall { type zeroGradient; }');
  foam('blockMesh', path);
  return path;
}

const box = (depth: number) =>
  `vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 ${depth}) (1 0 ${depth}) (1 1 ${depth}) (0 1 ${depth}));`;
const patch = (name: string, type: string, ...faces: string[]) =>
  `${name} { type ${type}; faces (${faces.map((face) => `(${face})`).join(' ')}); }`;
const cyclic = (a: string, b: string, first: string, second: string) =>
  patch(a, `cyclic; neighbourPatch ${b}`, first) + patch(b, `cyclic; neighbourPatch ${a}`, second);
const CAVITY = `${box(0.1)} blocks (hex (0 1 2 3 4 5 6 7) (20 20 1) simpleGrading (1 1 1));
  boundary (${patch('lid', 'wall', '3 7 6 2')} ${patch('frontAndBack', 'empty', '0 3 2 1', '4 5 6 7')});`;

const latest = (path: string) => String(Math.max(...readdirSync(path).map(Number).filter(Number.isFinite)));

/** Volume integrals of U's components and of its square. */
function moments(path: string): number[] {
  const { cells } = plainMesh(path);
  const velocity = listIn(textOf(path, `${latest(path)}/U`), 'internalField');
  return [0, 1, 2].map((k) =>
    total(cells.map(({ volume }, i) => volume * (k < 2 ? velocity[i][k] : Math.hypot(...velocity[i]) ** 2))),
  );
}

describe.skipIf(!has('openfoam'))('OpenFOAM', () => {
  test('checkMesh passes the adapted cavity, and icoFoam goes on from it, cycle after cycle', async () => {
    const cavity = blockCase('cavity', CAVITY, { steps: 100 });
    foam('icoFoam', cavity);
    const second = await adapt(cavity, 'cavity2', '--field U --target-cells 1500');
    expect(second.report.cells / 1500).toBeCloseTo(1, 1);
    expect(check(second.path)).toMatchObject({
      directions: 2,
      volume: 1e-4,
      polyhedra: expect.toSatisfy((count) => count > 0),
    });
    const mapped = moments(second.path);
    expect(mapped).toEqual(moments(cavity).map((value) => expect.closeTo(value, 15)));

    // The flow is steady. Two short steps from rest would leave it a small part of this energy.
    edit(
      second.path,
      'system/controlDict',
      /deltaT.*writeInterval 100/,
      'deltaT 0.0005; writeControl timeStep; writeInterval 2',
    );
    expect(foam('icoFoam', second.path)).toContain('Time = 0.501');
    expect(moments(second.path)[2] / mapped[2]).toBeCloseTo(1, 1);

    edit(second.path, '0.501/U', 'uniform (1 0 0)', 'uniform (0.5 0 0)');
    edit(second.path, 'constant/transportProperties', '0.01', '0.02');
    const third = await adapt(second.path, 'cavity3', '--field U --target-cells 700');
    expect(third.report).toMatchObject({ resumed: true, trees: 400, cells: expect.closeTo(700, -2) });
    expect(check(third.path).directions).toBe(2);
    expect(moments(third.path).slice(0, 2)).toEqual(
      moments(second.path)
        .slice(0, 2)
        .map((value) => expect.closeTo(value, 15)),
    );
    expect(textOf(third.path, '0.501/U')).toContain('uniform (0.5 0 0)');
    expect(textOf(third.path, 'constant/transportProperties')).toContain('nu 0.02');
    expect(foam('icoFoam', third.path)).toContain('Time = 0.502');
  });

  test('checkMesh passes the hybrid channel with hanging nodes, and finds its patches and zones', async () => {
    const path = join(folder, 'channel/');
    expect(
      (await coppice('refine --strict --max-level 1 --where', 'sin(5 * x) * cos(4 * y + z) > 0.7', CHANNEL, '-o', path))
        .status,
    ).toBe(0);
    const { log, volume, polyhedra } = check(path);
    expect([volume, polyhedra > 500]).toEqual([11.75, true]);
    for (const name of ['inlet ', 'side_walls', 'floor_layer']) expect(log).toContain(name);
  });

  test('a wedge stays one cell thick, with prisms on its axis', async () => {
    const blocks = `vertices ((0 0 0) (2 0 0) (2 1 -0.04) (0 1 -0.04) (2 1 0.04) (0 1 0.04));
      blocks (hex (0 1 2 3 0 1 4 5) (8 5 1) simpleGrading (2 0.5 1));
      boundary (${patch('lid', 'wall', '3 5 4 2')} ${patch('back', 'wedge', '0 3 2 1')} ${patch('front', 'wedge', '0 1 4 5')} ${patch('axis', 'empty', '0 1 1 0')} ${cyclic('in', 'out', '0 0 5 3', '1 2 4 1')});`;
    const given = blockCase('wedge', blocks);
    foam('icoFoam', given);
    const fine = await adapt(given, 'wedge2', '--max-level 2 --where', 'x < 0.02');
    foam('icoFoam', fine.path);
    const { path, report } = await adapt(fine.path, 'wedge3', '--coarsen-where', 'y > 0.05');
    expect(report.cells).toBeLessThan(fine.report.cells);
    for (const each of [fine.path, path]) expect(check(each).volume).toBeCloseTo(0.2 * 0.1 * 0.004, 10);
    expect(plainMesh(path).patches.front.faces.length).toBe(report.cells);
    expect(moments(path)[0] / moments(fine.path)[0]).toBeCloseTo(1, 9);
  });

  test.runIf(process.env.COPPICE_SLOW)(
    'a turbulent case in binary, with cyclics, symmetry, baffles and zones, goes on after renumberMesh',
    async () => {
      const blocks = `${box(1)} blocks (hex (0 1 2 3 4 5 6 7) (6 6 4) simpleGrading (1 0.5 2));
      boundary (${patch('lid', 'wall', '3 7 6 2')} ${patch('mirror', 'symmetryPlane', '0 3 2 1')} ${cyclic('in', 'out', '0 4 7 3', '1 2 6 5')});`;
      const given = blockCase('turbulent', blocks, { more: 'writeFormat binary;' });
      dictionary(
        given,
        'constant/turbulenceProperties',
        'simulationType RAS; RAS { RASModel kEpsilon; turbulence on; }',
      );
      for (const [name, units, type] of [
        ['k', '0 2 -2', 'kqR'],
        ['epsilon', '0 2 -3', 'epsilon'],
        ['nut', '0 2 -1', 'nutk'],
      ])
        field(given, name, units, '0.01', `wall { type ${type}WallFunction; value $internalField; }`);
      const inBox = (name: string, type: string, source: string, corners: string) =>
        `{ name ${name}; type ${type}; action new; source ${source}; box ${corners}; }`;
      const zone = (name: string, x: number) =>
        `${inBox(name, 'faceSet', 'boxToFace', `(${x - 0.001} 0 0) (${x + 0.001} 0.05 0.06)`)} { name ${name}; type faceZoneSet; action new; source setToFaceZone; faceSet ${name}; }`;
      dictionary(
        given,
        'system/topoSetDict',
        `actions (${zone('plate', 0.05)} ${zone('screen', 0.0333)} ${inBox('core', 'cellZoneSet', 'boxToCell', '(0 0 0) (0.05 1 1)')});`,
      );
      const sides = (name: string, type: (other: string) => string) =>
        `${name} { type faceZone; zoneName ${name}; patches { master { name ${name}A; type ${type(`${name}B`)}; } slave { name ${name}B; type ${type(`${name}A`)}; } } }`;
      dictionary(
        given,
        'system/createBafflesDict',
        `internalFacesOnly true; noFields true; baffles { ${sides('plate', () => 'wall')} ${sides('screen', (other) => `cyclic; neighbourPatch ${other}`)} }`,
      );
      foam('topoSet', given);
      foam('createBaffles', given, '-overwrite');
      foam('pisoFoam', given);

      const fine = await adapt(given, 'turbulent2', '--where', '(x < 0.02 || abs(x - 0.04) < 0.005) && y < 0.04');
      foam('pisoFoam', fine.path);
      const energy = async (path: string) =>
        (await readFoamCase(path)).resumed!.fields.find(({ name }) => name === 'k')!.values;
      const before = await energy(fine.path);
      foam('renumberMesh', fine.path, '-overwrite', '-latestTime');
      expect(await energy(fine.path)).toEqual(before);
      const { path } = await adapt(
        fine.path,
        'turbulent3',
        '--coarsen-where',
        'z > 0.03',
        '--where',
        'x > 0.08 && z < 0.02',
      );
      const { log, volume } = check(path);
      expect(volume).toBe(0.001);
      expect(log).toMatch(/core +\d+ +\d+ +0.0005 /);
      const faces = (name: string) => new RegExp(`${name} +(\\d+)`).exec(log)![1];
      expect([faces('plateA'), faces('screenA'), faces(' in')]).toEqual([
        faces('plateB'),
        faces('screenB'),
        faces(' out'),
      ]);
      expect(textOf(path, `${latest(path)}/nut`)).toMatch(/binary[^]*plateA\s*\{\s*type\s+nutkWallFunction/);
      expect(foam('pisoFoam', path)).toContain('Solving for epsilon');
    },
  );

  test("refineMesh's polyhedra are named", async () => {
    const path = blockCase('foreign', CAVITY);
    put(path, 'constant/polyMesh/sets/some', foamText('cellSet', '1(30)'));
    foam('refineHexMesh', path, 'some', '-overwrite');
    expect(await refusal('adapt --level 1', path)).toMatch(/polyhedra other than hexes.*refineMesh/);
  });
});
