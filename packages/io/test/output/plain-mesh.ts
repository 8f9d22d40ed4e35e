// Reads and measures written meshes. It imports nothing, so it shares no code or table with the product.

/** Nodes are in Gmsh's order. */
export interface Element {
  shape: string;
  nodes: number[];
  groups: string[];
}
export interface PlainMesh {
  points: number[][];
  /** By dimension. */
  elements: Element[][];
}

/** The faces of each shape, going round so that their normals point out. */
const FACES = {
  point: '',
  line: '0 1',
  triangle: '01 12 20',
  quad: '01 12 23 30',
  tet: '021 013 123 203',
  hex: '0321 4567 0154 1265 2376 3047',
  prism: '021 345 0143 1254 2035',
  pyramid: '0321 014 124 234 304',
};
const DIMENSIONS = { point: 0, line: 1, triangle: 2, quad: 2, tet: 3, hex: 3, prism: 3, pyramid: 3 };
const GMSH_SHAPES = { 15: 'point', 1: 'line', 2: 'triangle', 3: 'quad', 4: 'tet', 5: 'hex', 6: 'prism', 7: 'pyramid' };
const VTK_SHAPES = { 3: 'line', 5: 'triangle', 9: 'quad', 10: 'tet', 12: 'hex', 13: 'prism', 14: 'pyramid' };

export function parseMsh41(text: string): PlainMesh {
  const section = (name) => text.split(`$${name}\n`)[1]?.split(`\n$End${name}`)[0].split('\n') ?? [];
  const rows = (name) => section(name).map((line) => line.split(' ').map(Number));
  const names = new Map(section('PhysicalNames').map((line) => [line.split(' "')[0], line.split('"')[1]]));
  const [counts, ...entities] = rows('Entities');
  const groups = counts.map((count, dimension) => {
    const at = dimension === 0 ? 4 : 7;
    const tags = (row) => row.slice(at + 1, at + 1 + row[at]).filter((tag) => tag > 0);
    return new Map(
      entities.splice(0, count).map((row) => [row[0], tags(row).map((t) => names.get(`${dimension} ${t}`))]),
    );
  });
  const points: number[][] = [];
  for (let nodes = rows('Nodes'), at = 1; at < nodes.length; at += 1 + 2 * nodes[at][3])
    for (let i = 1; i <= nodes[at][3]; i++) points[nodes[at + i][0] - 1] = nodes[at + nodes[at][3] + i];
  const elements: Element[][] = [[], [], [], []];
  for (let list = rows('Elements'), at = 1; at < list.length; at += 1 + list[at][3]) {
    const [dimension, entity, type, count] = list[at];
    for (const [, ...nodes] of list.slice(at + 1, at + 1 + count)) {
      const element = { shape: GMSH_SHAPES[type], nodes: nodes.map((node) => node - 1) };
      elements[dimension].push({ ...element, groups: groups[dimension].get(entity)! });
    }
  }
  return { points, elements };
}

const ARRAYS = { UInt8: Uint8Array, Int32: Int32Array, Float32: Float32Array, Float64: Float64Array };

/** The arrays of a VTU file with raw appended data, by name. */
export function vtuArrays(bytes: Buffer): Record<string, number[]> {
  const base = bytes.indexOf('_', bytes.indexOf('<AppendedData')) + 1;
  const tags = bytes.toString('utf8', 0, base).matchAll(/type="(\w+)" Name="([^"]*)".* offset="(\d+)"/g);
  return Object.fromEntries(
    Array.from(tags, ([, type, name, offset]) => {
      const start = base + Number(offset) + 8;
      const data = new Uint8Array(bytes.subarray(start, start + Number(bytes.readBigUInt64LE(start - 8))));
      return [name, Array.from<number>(new ARRAYS[type](data.buffer))];
    }),
  );
}

export function parseVtu(bytes: Buffer): PlainMesh {
  const { Points, connectivity, offsets, types } = vtuArrays(bytes);
  const elements: Element[][] = [[], [], [], []];
  types.forEach((type, cell) => {
    const [shape, nodes] = [VTK_SHAPES[type], connectivity.slice(offsets[cell - 1] ?? 0, offsets[cell])];
    // VTK's prism goes round the other way.
    const ordered = shape === 'prism' ? [0, 2, 1, 3, 5, 4].map((i) => nodes[i]) : nodes;
    elements[DIMENSIONS[shape]].push({ shape, nodes: ordered, groups: [] });
  });
  return { points: Array.from({ length: Points.length / 3 }, (_, i) => Points.slice(3 * i, 3 * i + 3)), elements };
}

const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const triple = (a, b, c) => cross(a, b).reduce((sum, value, i) => sum + value * c[i], 0);
const CORNER_LISTS = Object.fromEntries(
  Object.entries(FACES).map(([shape, faces]) => [shape, faces.split(' ').map((face) => Array.from(face, Number))]),
);
export const facesOf = ({ shape, nodes }: Element) => CORNER_LISTS[shape].map((face) => face.map((i) => nodes[i]));
const normalOf = (p) => cross(minus(p[2], p[0]), minus(p[3] ?? p[0], p[1])).map((value) => value / 2);

/** 1 for a point, or the length or area of what has these corners in cyclic order. */
export const sizeOf = (p: number[][]) =>
  p.length === 1 ? 1 : Math.hypot(...(p.length === 2 ? minus(p[1], p[0]) : normalOf(p)));

/** Negative for a mirrored cell, unless it is a curve or a surface in space. */
function signedSize(element: Element, { points }: PlainMesh): number {
  const corners = element.nodes.map((node) => points[node]);
  if (element.shape === 'line')
    return sizeOf(corners) * (corners[0][1] || corners[1][1] ? 1 : Math.sign(corners[1][0] - corners[0][0]));
  if (DIMENSIONS[element.shape] === 2)
    return corners.some((point) => point[2] !== 0) ? sizeOf(corners) : normalOf(corners)[2];
  let sum = 0;
  for (const face of facesOf(element)) {
    const [a, b, c, d] = face.map((node) => minus(points[node], corners[0]));
    // The cone over a bilinear face is the mean of those over its two triangulations.
    sum += d ? (triple(a, b, c) + triple(a, c, d) + triple(a, b, d) + triple(b, c, d)) / 12 : triple(a, b, c) / 6;
  }
  return sum;
}

const sortedKey = (nodes: number[]) => String(nodes.toSorted((a, b) => a - b));

/** The same for the same corners, going round the same way. */
function turnKey(nodes: number[]): string {
  const first = nodes.length < 3 ? 0 : nodes.indexOf(Math.min(...nodes));
  return String([...nodes.slice(first), ...nodes.slice(0, first)]);
}

/** A face that hangs has one cell, and so adds to `boundary`. */
export function measure(mesh: PlainMesh) {
  const dimension = mesh.elements.findLastIndex((list) => list.length > 0);
  const sizes = mesh.elements[dimension].map((cell) => signedSize(cell, mesh));
  const uses = new Map<string, number[][]>();
  for (const face of mesh.elements[dimension].flatMap(facesOf)) {
    const key = sortedKey(face);
    uses.set(key, [...(uses.get(key) ?? []), face]);
  }
  const sizeOfNodes = (nodes) => sizeOf(nodes.map((node) => mesh.points[node]));
  const outer = [...uses.values()].filter(({ length }) => length === 1).flat();
  const listed = new Set(mesh.elements[dimension - 1].map(({ nodes }) => turnKey(nodes)));
  const groups: Record<string, number> = {};
  mesh.elements.forEach((list, own) =>
    list.forEach(({ nodes, groups: names }, i) => {
      for (const key of names.map((name) => `${own} ${name}`))
        groups[key] = (groups[key] ?? 0) + (own === dimension ? Math.abs(sizes[i]) : sizeOfNodes(nodes));
    }),
  );
  return {
    cells: sizes.length,
    volume: sizes.reduce((sum, size) => sum + Math.abs(size), 0),
    notPositive: sizes.filter((size) => !(size > 0)).length,
    boundary: outer.reduce((sum, face) => sum + sizeOfNodes(face), 0),
    crowdedFaces: [...uses.values()].filter(({ length }) => length > 2).length,
    /** Boundary faces that the file does not list, facing outward. */
    unlisted: outer.filter((face) => !listed.has(turnKey(face))).length,
    /** The same, facing either way: a face that the input tags keeps its direction. */
    missing: outer.filter((face) => !listed.has(turnKey(face)) && !listed.has(turnKey(face.toReversed()))).length,
    unusedPoints: mesh.points.length - new Set(mesh.elements[dimension].flatMap(({ nodes }) => nodes)).size,
    groups,
  };
}

/** From the corner order of `MeshData`, by shape id. */
const FROM_DATA = [
  'point 0',
  'line 01',
  'quad 0132',
  'triangle 012',
  'hex 01324576',
  'tet 0132',
  'prism 012345',
  'pyramid 01324',
];

/** The arrays of an input mesh. Its groups' faces list their vertices in any order, so each is looked up among the cells'. */
export function fromArrays({ vertices, shapes, cellVertices, groups = [] }): PlainMesh {
  const elements: Element[][] = [[], [], [], []];
  let at = 0;
  const cells = Array.from<number, Element>(shapes, (id) => {
    const [shape, order] = FROM_DATA[id].split(' ');
    const first = (at += order.length) - order.length;
    return { shape, nodes: Array.from(order, (corner) => cellVertices[first + Number(corner)]), groups: [] };
  });
  const top = DIMENSIONS[cells[0].shape];
  elements[top] = cells;
  const faces = new Map(cells.flatMap(facesOf).map((face) => [sortedKey(face), face]));
  // A bar that is no edge of a cell is no part of the mesh.
  const edges = new Set(
    [...faces.values()].flatMap((face) => face.map((node, i) => sortedKey([node, face.at(i - 1)!]))),
  );
  for (const { name, dimension, members, sizes } of groups) {
    const seen = new Set();
    for (let from = 0, i = 0; from < members.length; i++) {
      const member = Array.from<number>(
        members.slice(from, (from += dimension === top ? 1 : (sizes?.[i] ?? dimension + 1))),
      );
      const nodes = dimension === top - 1 ? faces.get(sortedKey(member)) : member;
      if (dimension === 1 && top === 3 && !edges.has(sortedKey(member))) continue;
      if (nodes === undefined || seen.size === seen.add(sortedKey(member)).size) continue;
      if (dimension === top) cells[member[0]].groups.push(name);
      else elements[dimension].push({ shape: '', nodes, groups: [name] });
    }
  }
  return {
    points: Array.from({ length: vertices.length / 3 }, (_, i) => Array.from(vertices.slice(3 * i, 3 * i + 3))),
    elements,
  };
}
