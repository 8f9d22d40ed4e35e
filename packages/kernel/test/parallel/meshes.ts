import { SHAPES, shapeNamed } from '@coppice/scheme';
import { createMesh, distributeMesh, uniform } from '@coppice/facade/browser';
import { noise } from './team.js';

export const cellsOf = ({ shapes, cellVertices }) => {
  let at = 0;
  return Array.from(shapes, (shape) => Array.from(cellVertices.subarray(at, (at += SHAPES[shape].corners.length))));
};

/** Copies of a unit mesh side by side, with groups of every dimension, labels and data. A seed shuffles the trees. */
export function tiled(name, copies, { periodic = [], seed = 0 } = {}) {
  const unit = createMesh(name);
  const [points, numbers] = [[], new Map()];
  const numberOf = (point) => numbers.get(String(point)) ?? numbers.set(String(point), points.push(point) - 1).size - 1;
  const [nx, ny = 1, nz = 1] = copies;
  let cells = Array.from({ length: nx * ny * nz }, (_, copy) => {
    const shift = [copy % nx, Math.floor(copy / nx) % ny, Math.floor(copy / (nx * ny))];
    return cellsOf(unit.data).map((corners, cell) => ({
      shape: unit.data.shapes[cell],
      corners: corners.map((vertex) => numberOf(shift.map((by, axis) => by + unit.data.vertices[3 * vertex + axis]))),
    }));
  }).flat();
  if (seed > 0) cells = cells.map((cell, i) => ({ ...cell, key: noise(seed, i) })).toSorted((a, b) => a.key - b.key);
  const entities = (dimension, test) =>
    cells.flatMap(({ shape, corners }) =>
      SHAPES[shape].entities
        .filter((entity) => entity.dimension === dimension)
        .map((entity) => entity.corners.map((corner) => corners[corner]))
        .filter((vertices) => vertices.every((vertex) => test(points[vertex]))),
    );
  const group = (groupName, dimension, test) => {
    const members = entities(dimension, test);
    const sizes = dimension === 2 && { sizes: Uint8Array.from(members, ({ length }) => length) };
    return { name: groupName, dimension, members: Int32Array.from(members.flat()), ...sizes };
  };
  const { dimension } = unit;
  return {
    vertices: Float64Array.from(points.flat()),
    shapes: Uint8Array.from(cells, ({ shape }) => shape),
    cellVertices: Int32Array.from(cells.flatMap(({ corners }) => corners)),
    cellLabels: Float64Array.from(cells, (_, cell) => 100 + cell),
    groups: [
      { name: 'some', dimension, members: Int32Array.from(cells.keys()).filter((cell) => cell % 3 === 1) },
      group('wall', dimension - 1, ([x]) => x === 0),
      { ...group('inner', dimension - 1, ([x]) => x === 1), tag: 1 },
      group('rail', Math.max(0, dimension - 2), ([x, y]) => x === nx && y === 0),
      group('pins', 0, ([x, y]) => x + y < 2),
    ],
    periodic: periodic.map((axis) =>
      Int32Array.from(
        points.flatMap((point, vertex) =>
          point[axis] === 0 ? [vertex, numberOf(point.with(axis, copies[axis]))] : [],
        ),
      ),
    ),
    cellData: [{ name: 'pair', components: 2, values: Float64Array.from(cells.flatMap((_, cell) => [cell, -cell])) }],
    pointData: [{ name: 'sum', components: 1, values: Float64Array.from(points, ([x, y, z]) => x + 10 * y + 100 * z) }],
  };
}

/** Adds a skin to each face in "inner", two fins to each edge in "rail", and a beam along and out of each. They come last. */
export function withShells(data) {
  const vertices = [...data.vertices];
  const copies = new Map();
  const moved = (vertex, by) => {
    const key = `${vertex} ${by}`;
    if (!copies.has(key))
      copies.set(key, vertices.push(...by.map((step, i) => step + vertices[3 * vertex + i])) / 3 - 1);
    return copies.get(key);
  };
  const membersOf = (name) => {
    const { members, sizes } = data.groups.find((group) => group.name === name);
    const lists = [];
    for (let at = 0; at < members.length;) lists.push([...members.subarray(at, (at += sizes?.[lists.length] ?? 2))]);
    return [...new Map(lists.map((list) => [String(list.toSorted()), list])).values()];
  };
  const added = [
    ...membersOf('inner'),
    ...membersOf('rail').flatMap(([a, b]) => [
      ...[
        [1, 0, 0],
        [0, -1, 0],
        [1, -1, 0],
      ].map((by) => [a, b, moved(a, by), moved(b, by)]),
      [b, a],
      [a, moved(a, [-1, -1, 0.5])],
    ]),
  ];
  const [first, count] = [data.shapes.length, data.shapes.length + added.length];
  const shells = Int32Array.from(added.flatMap(({ length }, i) => (length > 2 ? first + i : [])));
  return {
    vertices: Float64Array.from(vertices),
    shapes: Uint8Array.of(
      ...data.shapes,
      ...added.map(({ length }) => shapeNamed(['line', 'triangle', 'quad'][length - 2]).id),
    ),
    cellVertices: Int32Array.of(...data.cellVertices, ...added.flat()),
    cellLabels: Float64Array.from({ length: count }, (_, cell) => 100 + cell),
    groups: [...data.groups, { name: 'some', dimension: 2, ofCells: true, members: shells }],
    periodic: data.periodic,
  };
}

/** A run of a mesh's cells with only their own vertices, listed backwards, as a rank might bring them. */
export function slice(data, first, end) {
  if (first === end) return undefined;
  const cells = cellsOf(data).slice(first, end);
  const numbers = [...new Set(cells.flat())].toReversed();
  const { dimension } = SHAPES[data.shapes[0]];
  const sliceGroup = (group) => {
    if (group.ofCells || group.dimension === dimension)
      return { ...group, members: group.members.filter((c) => c >= first && c < end).map((c) => c - first) };
    const members = [];
    for (let at = 0, i = 0; at < group.members.length; i++)
      members.push(Array.from(group.members.subarray(at, (at += group.sizes?.[i] ?? group.dimension + 1))));
    const kept = members.map((member) => member.map((v) => numbers.indexOf(v))).filter((m) => !m.includes(-1));
    const sizes = group.sizes && { sizes: Uint8Array.from(kept, ({ length }) => length) };
    return { ...group, members: Int32Array.from(kept.flat()), ...sizes };
  };
  const rows = (values, width, indices) =>
    Float64Array.from(indices.flatMap((i) => [...values.subarray(width * i, width * (i + 1))]));
  const indices = cells.map((_, cell) => first + cell);
  return {
    vertexNumbers: Int32Array.from(numbers),
    vertices: rows(data.vertices, 3, numbers),
    shapes: data.shapes.slice(first, end),
    cellVertices: Int32Array.from(cells.flat(), (vertex) => numbers.indexOf(vertex)),
    cellLabels: data.cellLabels?.slice(first, end),
    groups: data.groups?.map(sliceGroup),
    periodic: first === 0 ? data.periodic : undefined,
    cellData: data.cellData?.map((array) => ({ ...array, values: rows(array.values, array.components, indices) })),
    pointData: data.pointData?.map((array) => ({ ...array, values: rows(array.values, array.components, numbers) })),
  };
}

/** Every way in which the ranks can come by their coarse mesh. */
export const STARTS = ['whole', 'cut', 'dealt', 'brought'];

export function startForests(team, start, data, level, options = {}) {
  if (start === 'whole' || start === 'cut') {
    const mesh = createMesh(data, options);
    return team.start((communicator) => uniform(mesh, level, { communicator, partitionMesh: start === 'cut' }));
  }
  const cut = (rank) => Math.round(data.shapes.length * (rank / team.size) ** 2);
  const shares = team.communicators.map(({ rank, size }) =>
    start === 'brought' ? slice(data, cut(rank), cut(rank + 1)) : rank === size >> 1 ? data : undefined,
  );
  const meshes = team.start((communicator) => distributeMesh(shares[communicator.rank], communicator, options));
  return team.each(meshes, (mesh) => uniform(mesh, level));
}
