import { parseMesh } from '@coppice/io';
import { describe, expect, test } from 'vitest';
import { createContainer, createMesh, encodeMesh, InputError, uniform } from '@coppice/facade/browser';
import { fromArrays, measure, parseMsh41, vtuArrays } from './plain-mesh.js';
import { conforming, encode, expectNear, noise, ODD_NAME, randomForest, scrambled, taggedCube } from './support.js';

const container = createContainer();
const readBack = (format, cells, options?) =>
  parseMesh({ name: 'written', bytes: encode(format, cells, options) }, container);
const CONFORMING_FORMATS = ['msh', 'msh2', 'inp', 'su2', 'json'];
const pick = (groups, keep) => Object.fromEntries(Object.entries<number>(groups).filter(([key]) => keep(key)));

describe('groups', () => {
  const data = scrambled(taggedCube(), 4);
  const cells = conforming(randomForest(createMesh(data), 4, { depth: 2 }));
  const { groups } = measure(fromArrays(data));
  const { [`2 ${ODD_NAME}`]: odd, '1 rail': rail, ...rest } = groups;
  const places = cells.points().coordinates();
  const railPoints = places.filter((x, at) => at % 3 === 0 && x === 0 && places[at + 1] === 0).length;

  test('the input has the sizes that its shape implies', () => {
    expectNear(
      pick(groups, (key) => key[0] !== '3'),
      { [`2 ${ODD_NAME}`]: 1, '2 low': 1, '2 skirt': 0.5, '2 baffle': 1, '1 rail': 1, '0 pin': 1 },
    );
  });

  test.each([
    ['vtu', groups],
    ['vtk', groups],
    ['msh', { ...rest, "2 <a&'b'>": odd, '1 rail': rail }],
    ['msh2', { ...rest, "2 <a&'b'>": odd, '1 rail': rail }],
    ['json', groups],
    ['inp', { ...rest, "2 <a&'b'>": odd, '0 rail': railPoints }],
    ['su2', { ...pick(groups, (key) => key[0] === '2'), [`2 ${ODD_NAME}`]: 0.5, '2 boundary': 4 }],
  ])('%s keeps them as far as it can, and their sizes', (format, expected) => {
    const found = measure(fromArrays(readBack(format, cells)));
    expect(found).toMatchObject({ cells: cells.cellCount, notPositive: 0, crowdedFaces: 0, unusedPoints: 0 });
    expectNear(
      { ...found.groups, volume: found.volume, boundary: found.boundary },
      { ...expected, volume: 1, boundary: 6 },
    );
  });

  test.each(['vtu', 'vtk', 'msh', 'msh2', 'json'])('%s keeps their tags', (format) => {
    expect(readBack(format, cells).groups!.find(({ name }) => name === 'first half')!.tag).toBe(70);
  });

  test.each(['vtu', 'vtk', ...CONFORMING_FORMATS])('%s keeps groups apart whose names it must change', (format) => {
    const names = [
      'a,b',
      'a=b',
      'A_B',
      'a b',
      'a\nb',
      'a"b',
      "a'b",
      '7',
      'Wärme 壁',
      '*x',
      '50%',
      'x'.repeat(200),
      'x'.repeat(201),
      'end\\',
    ];
    const { data: strip } = createMesh(`brick:${names.length}x1`);
    const named = names.map((name, i) => ({ name, dimension: 1, members: Int32Array.of(i, i + 1) }));
    const found = readBack(format, uniform(createMesh({ ...strip, groups: named }), 1)).groups!.filter(
      ({ name }) => name !== 'boundary',
    );
    expect(new Set(found.map(({ name }) => name)).size).toBe(names.length);
    expect(found.map(({ members }) => members.length)).toEqual(names.map(() => 4));
    if (['vtu', 'vtk', 'json'].includes(format)) expect(found.map(({ name }) => name)).toEqual(names);
  });

  test('a damaged list of members gives an input error or a sound mesh', () => {
    const bytes = encode('vtu', uniform(createMesh(data)));
    const length = vtuArrays(bytes)['coppice:members'].length;
    const start = bytes.indexOf(Buffer.from(Int32Array.of(0, 3, data.vertices.length / 3, data.shapes.length).buffer));
    expect(start).toBeGreaterThan(0);
    for (let seed = 0; seed < 100; seed++) {
      const changed = Buffer.from(bytes);
      changed.writeInt32LE([-1, 0, 1, 2, 3, 2 ** 31 - 1][seed % 6], start + 4 * Math.floor(length * noise(seed)));
      try {
        expect(createMesh(parseMesh({ name: 'damaged.vtu', bytes: changed }, container)).treeCount).toBe(
          data.shapes.length,
        );
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }
  });

  test('a grid that has been changed since it was written does not get its old groups', () => {
    const bytes = encode('vtu', uniform(createMesh('brick:3x1')));
    bytes.write('2', bytes.indexOf('NumberOfCells="3"') + 15);
    expect(parseMesh({ name: 'cut.vtu', bytes }, container).groups).toEqual([]);
  });
});

describe('lines, plane meshes and surfaces', () => {
  const tilted = (data) => ({
    ...data,
    vertices: data.vertices.map((value, i) => (i % 3 === 2 ? data.vertices[i - 2] : value)),
  });
  const meshes = {
    line: createMesh('line').data,
    plane: scrambled(createMesh('brick:2x2').data, 1),
    surface: tilted(createMesh('square:triangle').data),
  };

  test.each(Object.entries(meshes))('a %s reads back with its groups', (kind, data) => {
    const cells = conforming(randomForest(createMesh(data), 1));
    for (const format of ['vtu', 'vtk', ...CONFORMING_FORMATS]) {
      if (format === 'su2' && kind !== 'plane') expect(() => encode(format, cells)).toThrow(/su2 cannot hold/);
      else expectNear(measure(fromArrays(readBack(format, cells))).groups, measure(fromArrays(data)).groups, format);
    }
  });

  test('Abaqus gets no number of over 20 characters', () => {
    const mesh = createMesh({
      vertices: [[-1e-4 / 3], [1e100 / 3]],
      cells: [{ shape: 'line', vertices: [0, 1] }],
    });
    const text = encode('inp', uniform(mesh)).toString();
    expect(text).toContain('1, -3.33333333333333e-5, 0, 0\n2, 3.33333333333333e+99, 0, 0\n');
  });
});

describe('periodic sides', () => {
  const wedge = {
    vertices: [
      [1, 0],
      [2, 0],
      [1, 1],
      [2, 2],
      [0, 1],
      [0, 2],
    ],
    cells: [
      [0, 1, 2, 3],
      [2, 3, 4, 5],
    ].map((vertices) => ({ shape: 'quad', vertices })),
    periodic: [
      [
        [0, 4],
        [1, 5],
      ],
    ],
  };
  const cases = [
    ['one cell, three ways', 'cube:hex', { periodic: ['x', 'y', 'z'] }],
    ['mirrored trees', scrambled(createMesh('brick:2x2x1').data, 2), { periodic: ['x', 'y'] }],
    ['a rotation', wedge, {}],
    ['a line', 'line', { periodic: ['x'] }],
  ];

  test.each(cases)('%s: the mesh that is read back has the same inner faces and nodes', (_, source, options) => {
    const cells = conforming(randomForest(createMesh(source, options), 1, { depth: 2 }));
    const counts = (mesh) => [mesh.faceTable().count, mesh.nodes().count];
    expect(cells.nodes().count).toBeLessThan(cells.points().count);
    for (const format of ['msh', 'msh2', 'json'])
      expect(counts(uniform(createMesh(readBack(format, cells)))), format).toEqual(counts(cells));
  });
});

describe('hanging nodes', () => {
  const half = uniform(createMesh('cube:hex'), 1).refine((cell) => cell.level < 2 && cell.x < 0.5);
  /** Two cubes, the first of them refined, that share the vertices which the shift makes equal. */
  function twoCubes(shift: number[]) {
    const corners = [[0, 0, 0], shift].flatMap((at) =>
      [0, 1, 2, 3, 4, 5, 6, 7].map((id) => at.map((x, axis) => x + ((id >> axis) & 1))),
    );
    const vertices = corners.map((point) => corners.findIndex((other) => String(other) === String(point)));
    const cells = [vertices.slice(0, 8), vertices.slice(8)].map((list) => ({ shape: 'hex' as const, vertices: list }));
    return uniform(createMesh({ vertices: corners, cells })).refine([1, 0]);
  }

  test.each(CONFORMING_FORMATS)('%s refuses them, and names the remedy', (format) => {
    for (const cells of [half, half.transition('faces'), twoCubes([1, 1, 0])]) {
      expect(() => encodeMesh(format, cells)).toThrow(InputError);
      expect(() => encodeMesh(format, cells)).toThrow(/--transition conforming.*transition\('conforming'\)/);
    }
  });

  test('a mesh in which nothing hangs is written, with or without a transition', () => {
    const even = uniform(createMesh('cube:hex'), 1);
    for (const [cells, count] of [
      [even, 8],
      [even.transition('faces'), 8],
      [twoCubes([1, 1, 1]), 9],
    ] as const)
      expect(measure(parseMsh41(encode('msh', cells).toString())).cells).toBe(count);
  });
});

describe('fields', () => {
  const cells = conforming(randomForest(createMesh(scrambled(taggedCube(), 1)), 2, { depth: 2 }));
  const nodes = cells.nodes(2);
  const fields = [
    { name: 'centre', components: 3, values: cells.centres() },
    { name: 'place', components: 3, values: nodes.coordinates(), nodes },
    { name: 'of leaf', values: cells.forest.levels },
  ];

  test.each(['vtu', 'vtk', 'msh', 'msh2'])('in %s, each value stays with its cell or point', (format) => {
    const data = readBack(format, cells, { fields });
    const values = (list, wanted) => Array.from<number>(list.find(({ name }) => name === wanted).values);
    const distance = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));
    expect(distance(values(data.cellData, 'centre'), uniform(createMesh(data)).centres())).toBeLessThan(1e-14);
    expect(distance(values(data.pointData, 'place'), data.vertices)).toBeLessThan(1e-14);
    expect(values(data.cellData, 'of leaf').toSorted()).toEqual(
      Array.from(cells.leafOfCell(), (leaf: number) => cells.forest.levels[leaf]).toSorted(),
    );
  });

  test('VTU describes each cell, and a field takes no such name away', () => {
    const written = vtuArrays(
      encode('vtu', cells, { quality: true, fields: [{ name: 'level', values: cells.volumes() }] }),
    );
    const names = {
      level: 'level',
      tree: 'tree',
      transition_type: 'transitionType',
      region: 'tag',
      scaled_jacobian: 'scaledJacobian',
      aspect_ratio: 'aspectRatio',
      level_2: 'volume',
    };
    for (const [name, property] of Object.entries(names)) {
      const expected: number[] = [];
      cells.forEachCell((cell) => expected.push(cell[property]));
      expect(written[name], name).toEqual(expected);
    }
  });

  test('Gmsh gets a pair as a vector, and four components one by one', () => {
    const forest = uniform(createMesh('line'));
    const given = [
      { name: 'v', components: 2, values: [1, 2] },
      { name: 'q', components: 4, values: [3, 4, 5, 6] },
    ];
    const found = readBack('msh', forest, { fields: given }).cellData!.map(({ name, values }) => `${name} ${values}`);
    expect(found).toEqual(['v 1,2,0', 'q_0 3', 'q_1 4', 'q_2 5', 'q_3 6']);
  });

  test.each([
    [[{ name: 'u', values: [1, 2] }], /"u" has 2 values, but needs 1 for each of \d+ cells/],
    [[{ name: '', values: [] }], /Field 1 has no name/],
    [[{ name: 'u', components: 0, values: [] }], /"u" has 0 components/],
    [[fields[0], fields[0]], /"centre" is given twice/],
    [[{ name: 'u', values: [], nodes: cells.forest.nodes() }], /"u" lies on the nodes of other cells/],
  ])('a field that does not fit is refused: %#', (given, message) => {
    expect(() => encodeMesh('vtu', cells, { fields: given })).toThrow(message);
  });
});
