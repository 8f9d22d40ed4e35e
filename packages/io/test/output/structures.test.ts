import { join } from 'node:path';
import { createMesh, decodeCheckpoint, encodeMesh, loadCheckpoint, SHAPES, uniform } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../../test/support/environment.js';
import { cellsOf, countByShape, pointOf, read } from '../reading.js';
import { conforming, encode, randomForest, scrambled, taggedCube } from './support.js';

const FORMATS = ['msh', 'msh2', 'vtu', 'vtk', 'json'];

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** Along a line, or the normal of a face, as text. */
function directionOf([a, b, c]) {
  const vector = c === undefined ? minus(b, a) : cross(minus(b, a), minus(c, a));
  return vector.map((value) => Math.round((1e3 * value) / Math.hypot(...vector)) / 1e3 + 0).join(' ');
}

function listsOf({ members, sizes, dimension }) {
  const lists = [];
  for (let at = 0; at < members.length;)
    lists.push([...members.subarray(at, (at += sizes?.[lists.length] ?? dimension + 1))]);
  return lists;
}

/** The corners of each member of the groups of that name. */
function membersOf(data, name) {
  const cells = cellsOf(data);
  return data.groups
    .filter((group) => group.name === name)
    .flatMap((group) =>
      group.ofCells || group.dimension === Math.max(...cells.map(({ shape }) => shape.dimension))
        ? Array.from(group.members, (cell) => cells[cell].points)
        : listsOf(group).map((list) => list.map((vertex) => pointOf(data, vertex))),
    );
}

const directions = (data, name) => [...new Set(membersOf(data, name).map(directionOf))].toSorted();

/** Writes cells, and reads them again. */
function through(format, cells, notes = []) {
  return read(`out.${format}`, encode(format, cells, { order: 1, onNote: (note) => notes.push(note) }));
}

const refined = (data, level) => uniform(createMesh(data), level);
const deck = (nodes, rest) =>
  read(
    'in.inp',
    `*NODE\n${nodes
      .split(' ')
      .map((xyz, i) => `${i + 1},${xyz}\n`)
      .join('')}${rest}\n`,
  );
const CUBE = '0,0,0 1,0,0 1,1,0 0,1,0 0,0,1 1,0,1 1,1,1 0,1,1';

describe('sides and directions', () => {
  /** The tagged cube, with some of its groups turned to face given ways. */
  function facing(seed) {
    const data = scrambled(taggedCube(), seed);
    const turned = (from, name, wanted) => {
      const group = data.groups.find((each) => each.name === from);
      const lists = listsOf(group).map((list) =>
        directionOf(list.map((vertex) => pointOf(data, vertex))) === wanted
          ? list
          : list.length === 2
            ? list.toReversed()
            : list.with(1, list[2]).with(2, list[1]),
      );
      return { ...group, name, oriented: true, members: Int32Array.from(lists.flat()) };
    };
    const ways = [
      ['baffle', 'up', '0 0 1'],
      ['baffle', 'down', '0 0 -1'],
      ['low', 'in', '0 0 1'],
      ['low', 'out', '0 0 -1'],
      ['rail', 'rising', '0 0 1'],
      ['rail', 'falling', '0 0 -1'],
    ];
    return { data: { ...data, groups: ways.map(([from, name, way]) => turned(from, name, way)) }, ways };
  }

  test.each(FORMATS)('faces and edges keep their direction through refinement and %s', (format) => {
    const { data, ways } = facing(FORMATS.indexOf(format));
    const first = through(
      format,
      conforming(randomForest(createMesh(data), 3, { depth: 1 }), format === 'vtu' ? 'simplex' : 'conforming'),
    );
    for (const written of [first, through('msh', refined(first, 0))])
      for (const [, name, way] of ways) expect(directions(written, name), name).toEqual([way]);
  });

  test('a tagged inner face is visited from the cell that it points out of', () => {
    const { data } = facing(1);
    for (const [place, nz] of [1, -1].entries()) {
      const normals = new Set();
      const visit = (face) => void (face.groups.length > 0 && normals.add(Math.round(face.nz)));
      refined({ ...data, groups: [data.groups[place]] }, 1).forEachBoundaryFace(visit, { taggedInner: true });
      expect([...normals]).toEqual([nz]);
    }
  });

  test('all edges of a cut through a plane mesh run as it did, however the cells are numbered', () => {
    const nodes = [0, 1, 2].flatMap((y) => [0, 1, 2].map((x) => `${3 * y + x + 1} ${x} ${y} 0`));
    const elements = [
      '1 2 1 1 2 5',
      '1 2 1 1 5 8',
      '3 2 2 1 1 2 5 4',
      '3 2 2 1 2 3 6 5',
      '3 2 2 1 5 8 9 6',
      '3 2 2 1 4 5 8 7',
    ];
    const text = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n${nodes.join('\n')}\n$EndNodes\n$Elements\n6\n${elements.map((row, i) => `${i + 1} ${row}\n`).join('')}$EndElements\n`;
    const written = through('msh', refined(read('cut.msh', text), 1));
    expect(membersOf(written, '1').map(directionOf)).toEqual(Array(4).fill('0 1 0'));
  });

  test('where shells branch, a tagged edge stays with the shell that owns it', () => {
    const tee = {
      vertices: [
        [0, 0, 0],
        [0, 1, 0],
        [1, 0, 0],
        [1, 1, 0],
        [-1, 0, 0],
        [-1, 1, 0],
        [0, 0, 1],
        [0, 1, 1],
      ],
      cells: [2, 4, 6].map((far) => ({ shape: 'quad', vertices: [0, 1, far, far + 1] })),
      groups: [{ name: 'foot', faces: [[0, 1]], owners: [2] }],
    };
    const normals = [];
    const visit = (face) => void (face.inGroup('foot') && normals.push(face.nz));
    refined(through('json', refined(tee, 1)), 1).forEachBoundaryFace(visit, { taggedInner: true });
    expect(normals).toEqual([-1, -1, -1, -1]);
  });

  test.each(FORMATS)(
    'a flat shell whose normal points down keeps it in %s, and so does a beam its direction',
    (format) => {
      const vertices = [
        [0, 0],
        [0, 1],
        [1, 0],
        [1, 1],
        [2, 0],
      ];
      const shells = [
        { shape: 'quad', vertices: [0, 1, 2, 3] },
        { shape: 'triangle', vertices: [2, 3, 4] },
      ];
      for (const [cells, way] of [
        [shells, '0 0 -1'],
        [[{ shape: 'line', vertices: [4, 2] }], '-1 0 0'],
      ]) {
        const first = through(format, conforming(randomForest(createMesh({ vertices, cells, oriented: true }), 1)));
        for (const data of [first, through(format, refined(first, 1))])
          expect(new Set(cellsOf(data).map(({ points }) => directionOf(points)))).toEqual(new Set([way]));
      }
    },
  );
});

test('a plane mesh that faces down is turned over with a note, unless it is taken for shells', () => {
  const plate = {
    vertices: [
      [0, 0],
      [0, 1],
      [1, 0],
    ],
    cells: [{ shape: 'triangle', vertices: [0, 1, 2] }],
  };
  for (const [oriented, way, codes] of [
    [false, '0 0 1', ['turned-over']],
    [true, '0 0 -1', []],
  ]) {
    const notes = [];
    const [{ points }] = cellsOf(through('msh', uniform(createMesh(plate, { oriented })), notes));
    expect([directionOf(points), notes.map(({ code }) => code)]).toEqual([way, codes]);
  }
});

// A block with a skin on its floor, a fin, a beam on an edge, and a mast.
const FRAMED = {
  vertices: [
    ...[0, 1, 2, 3, 4, 5, 6, 7].map((corner) => [corner & 1, (corner >> 1) & 1, corner >> 2]),
    [2, 0, 1],
    [2, 1, 1],
    [0, 0, 3],
  ],
  cells: [
    { shape: 'quad', vertices: [0, 1, 2, 3] },
    { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
    { shape: 'quad', vertices: [5, 7, 8, 9] },
    { shape: 'line', vertices: [1, 0] },
    { shape: 'line', vertices: [4, 10] },
  ],
  groups: [
    { name: 'block', cells: [1] },
    { name: 'skin', cells: [0] },
    { name: 'fin', cells: [2] },
    { name: 'beams', cells: [3, 4] },
    { name: 'wall', faces: [[0, 2, 4, 6]] },
    { name: 'tip', edges: [[9, 8]] },
    { name: 'top', vertices: [10] },
  ],
};

describe('shells and beams beside solids', () => {
  const adapted = (options = {}) =>
    conforming(
      uniform(createMesh(FRAMED), 0, options).refine(
        (cell) => cell.level < 3 && cell.shape === 'hex' && cell.x > 1 - cell.h && cell.y < cell.h,
      ),
    );

  test.each(FORMATS)('come back from %s as the same cells, in their groups', (format) => {
    const cells = adapted();
    const data = through(format, cells);
    expect(data.shapes.toSorted()).toEqual(cells.shapeIds().toSorted());
    expect(data.vertices.length / 3).toBe(cells.points().count);
    const kinds = Object.fromEntries(
      data.groups.map(({ name, dimension, ofCells }) => [name, `${dimension}${ofCells ? ' cells' : ''}`]),
    );
    expect(kinds).toEqual({
      block: '3',
      skin: '2 cells',
      fin: '2 cells',
      beams: '1 cells',
      wall: '2',
      tip: '1',
      top: '0',
    });
    expect(['skin', 'fin', 'beams', 'wall', 'tip'].map((name) => directions(data, name))).toEqual([
      ['0 0 1'],
      ['0 0 -1'],
      ['-1 0 0', '0 0 1'],
      ['-1 0 0'],
      ['0 -1 0'],
    ]);
    expect(membersOf(data, 'top')).toEqual([[[0, 0, 3]]]);
  });

  test('can be left out, with a note', () => {
    const notes = [];
    const mesh = createMesh(FRAMED, { lowerCells: false, onNote: (note) => notes.push(note) });
    expect([countByShape(mesh.data), mesh.mixed, directions(mesh.data, 'wall')]).toEqual([
      { hex: 1 },
      false,
      ['1 0 0'],
    ]);
    expect(mesh.groups.map(({ name }) => name)).toEqual(['block', 'wall', 'tip', 'top']);
    expect(notes).toMatchObject([{ kind: 'loss', message: expect.stringContaining('4 shells or beams') }]);
  });

  test('SU2 gets the solids and just their points, with a note', () => {
    const notes = [];
    const data = through('su2', refined(FRAMED, 1), notes);
    expect([countByShape(data), data.vertices.length / 3]).toEqual([{ hex: 8 }, 27]);
    expect(cellsOf(data).map(({ volume }) => volume)).toEqual(Array(8).fill(0.125));
    expect(notes.find(({ code }) => code === 'cells-dropped')).toMatchObject({
      kind: 'loss',
      message: expect.stringContaining('8 shells and 4 beams'),
    });
  });

  test('files are the same from several ranks, and so is what a checkpoint gives back', () => {
    const bytes = (format, cells) => Buffer.concat([...encodeMesh(format, cells, { onNote: () => {} })]);
    const forestOn = (options = {}) => uniform(createMesh(FRAMED), 1, options);
    for (const format of [...(process.env.COPPICE_SLOW ? ['msh', 'json'] : []), 'su2', 'coppice']) {
      const [shared] = simulateRanks(3, (communicator) =>
        bytes(format, forestOn({ communicator, partitionMesh: true })),
      );
      if (format !== 'coppice') expect(String(shared)).toBe(String(bytes(format, forestOn())));
      else
        expect(
          String(bytes('json', decodeCheckpoint({ name: 'a.coppice', bytes: shared }, { partitionMesh: false }).cells)),
        ).toBe(String(bytes('json', forestOn())));
    }
  });

  test("Gmsh's elements on faces stay a group, and those on none become cells", () => {
    const nodes = `${CUBE} 2,0,1 2,1,1`.split(' ').map((xyz, i) => `${i + 1} ${xyz.replaceAll(',', ' ')}\n`);
    const elements = [
      '5 2 1 1 1 2 3 4 5 6 7 8',
      '3 2 2 1 5 6 7 8',
      '3 2 2 2 6 9 10 7',
      '3 2 0 3 1 2 3 4',
      '1 2 3 1 9 10',
      '1 2 0 2 1 9',
    ];
    const data = read(
      'a.msh',
      `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n${nodes.join('')}$EndNodes\n$Elements\n6\n${elements.map((row, i) => `${i + 1} ${row}\n`).join('')}$EndElements\n`,
    );
    expect([...data.cellLabels]).toEqual([1, 3, 6]);
    const listed = (mesh) =>
      mesh.groups
        .map(
          ({ name, dimension, ofCells, members }) => `${name} ${dimension} ${ofCells ? 'cells' : ''}${members.length}`,
        )
        .toSorted();
    expect(listed(data)).toEqual(['1 3 1', '2 2 4', '2 2 cells1', '3 1 2']);
    for (const format of FORMATS)
      expect(listed(through(format, refined(data, 1))), format).toEqual(['1 3 8', '2 2 16', '2 2 cells4', '3 1 4']);
  });

  test.each([
    [
      'a block with a fin',
      `${CUBE} 2,0,1 2,1,1`,
      '*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5,6,7,8\n*ELEMENT,TYPE=S4\n2,6,9,10,7',
      { hex: 8, quad: 4 },
      33,
    ],
    [
      'a tee',
      '0,0,0 0,1,0 1,0,0 1,1,0 -1,0,0 -1,1,0 0,0,1 0,1,1',
      '*ELEMENT,TYPE=S4\n1,1,3,4,2\n2,5,1,2,6\n3,1,2,8,7',
      { quad: 12 },
      21,
    ],
    ['a fork', '0,0,0 1,0,0 2,1,0 2,-1,0', '*ELEMENT,TYPE=T3D2\n1,1,2\n2,2,3\n3,2,4', { line: 6 }, 7],
  ])('%s is refined whole, and stays joined', (_, nodes, elements, shapes, points) => {
    const data = through('json', refined(deck(nodes, elements), 1));
    expect([countByShape(data), data.vertices.length / 3]).toEqual([shapes, points]);
  });

  test('the sample checkpoint of format version 2 opens', async () => {
    // Saved on three ranks, with its mesh partitioned: the block above at level 1, with the groups that follow.
    const { forest } = await loadCheckpoint(join(ROOT, 'packages/io/test/output/sample-2.coppice'), {
      partitionMesh: false,
    });
    expect(Array.from(forest.shapeIds(), (id) => SHAPES[id].name[0]).join('')).toBe('qqqqhhhhhhhhqqqqllll');
    const { oriented, groups } = forest.mesh.data;
    expect(oriented).toBe(true);
    expect(groups.slice(7)).toMatchObject([
      { name: 'under', ofCells: true, side: 'negative', members: Int32Array.of(2) },
      { name: 'lid', oriented: true, owners: Int32Array.of(1) },
      { name: 'loads', span: 'none', members: Int32Array.of(0, 1) },
    ]);
  });
});

describe('sets of vertices', () => {
  const MIDDLES = '.5,0,0 1,.5,0 .5,1,0 0,.5,0 .5,0,1 1,.5,1 .5,1,1 0,.5,1 0,0,.5 1,0,.5 1,1,.5 0,1,.5';
  const brick = (members) => ({
    ...deck(`${CUBE} ${MIDDLES}`, '*ELEMENT,TYPE=C3D20R\n1,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,\n16,17,18,19,20'),
    groups: [{ name: 'set', dimension: 0, members: Int32Array.from(members) }],
  });
  /** The points of the set, which a file and the nodes of a solver must agree on. */
  function pointsOf(data, level, name = 'set', notes = []) {
    const forest = refined(data, level);
    const written = membersOf(through('json', forest, notes), name).map(([point]) => point);
    const nodes = forest.nodes();
    const places = nodes.coordinates();
    const asked = Array.from(nodes.inGroup(name), (node) => [...places.subarray(3 * node, 3 * node + 3)]);
    expect(asked.toSorted()).toEqual(written.toSorted());
    return written.toSorted();
  }

  test('middle nodes decide which edges and faces a set spans', () => {
    const skins = pointsOf(brick(Array(16).keys()), 2);
    expect([skins.length, skins.every(([, , z]) => z === 0 || z === 1)]).toEqual([50, true]);
    expect(pointsOf(brick(Array(20).keys()), 2)).toHaveLength(125);
    expect(pointsOf(brick([0, 1]), 2)).toHaveLength(2);
  });

  test('a middle node stays in its set without its corners', () => {
    expect(pointsOf(brick([8, 18]), 2)).toEqual([
      [0.5, 0, 0],
      [1, 1, 0.5],
    ]);
  });

  test("Gmsh's physical points stay alone, and a node set in its format spreads", () => {
    const corner = (entity) =>
      read(
        'a.msh',
        `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n$Elements\n3\n1 15 2 7 1 1\n2 15 2 7 ${entity} 2\n3 2 2 0 1 1 2 3\n$EndElements\n`,
      );
    expect([2, 1].map((entity) => pointsOf(corner(entity), 2, '7').length)).toEqual([2, 5]);
    expect(pointsOf(through('msh', refined(corner(1), 0)), 2, '7')).toHaveLength(5);
  });

  test("Triangle's boundary markers stay on the boundary", () => {
    const data = read('a.node', '5 2 0 1\n1 0 0 1\n2 1 0 1\n3 1 1 1\n4 0 1 1\n5 0.4 0.7 0\n', {
      'a.ele': '4 3 0\n1 1 2 3\n2 1 3 5\n3 3 4 5\n4 4 1 5\n',
    });
    const marked = pointsOf(data, 1, '1');
    expect([marked.length, marked.every((point) => point.slice(0, 2).some(Number.isInteger))]).toEqual([8, true]);
  });

  test.each([
    [undefined, 15, ['ambiguous-set']],
    ['all', 15, []],
    ['boundary', 12, []],
    ['none', 6, []],
  ])('all nodes of a strip, with the span %s, become %i', (span, count, codes) => {
    const { data } = createMesh('brick:2x1');
    const notes = [];
    const groups = [{ name: 'set', dimension: 0, members: Int32Array.of(0, 1, 2, 3, 4, 5), span }];
    expect(pointsOf({ ...data, groups }, 1, 'set', notes)).toHaveLength(count);
    expect(notes.map(({ code }) => code)).toEqual(codes);
  });
});
