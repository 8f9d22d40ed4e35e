import type { GroupData, MeshData } from '@coppice/kernel';
import { InputError, SHAPES, shapeNamed, type ShapeName } from '@coppice/scheme';

/** The most cells of a brick. */
const MAX_BRICK_CELLS = 2 ** 24;

const TETS =
  'tet 000 100 101 111, tet 000 110 100 111, tet 000 010 110 111, tet 000 011 010 111, tet 000 001 011 111, tet 000 101 001 111';

/** The unit meshes of t8code. A corner is written as its x, y and z on a grid, which is then scaled to the unit cube. */
const UNIT_MESHES: Readonly<Record<string, string>> = {
  line: 'line 000 100',
  'square:quad': 'quad 000 100 010 110',
  'square:triangle': 'triangle 000 100 110, triangle 000 110 010',
  'cube:hex': 'hex 000 100 010 110 001 101 011 111',
  'cube:tet': TETS,
  'cube:prism': 'prism 000 100 110 001 101 111, prism 000 110 010 001 111 011',
  'cube:pyramid': 'pyramid 100 110 000 010 111, pyramid 000 010 001 011 111, pyramid 100 000 101 001 111',
  'cube:hybrid': `${TETS},
    prism 100 111 101 200 211 201, prism 100 110 111 200 210 211, prism 010 111 110 020 121 120,
    prism 010 011 111 020 021 121, prism 001 101 111 002 102 112, prism 001 111 011 002 112 012,
    hex 110 210 120 220 111 211 121 221, hex 101 201 111 211 102 202 112 212,
    hex 111 211 121 221 112 212 122 222, hex 011 111 021 121 012 112 022 122`,
};

/** Whether a name is meant as a built-in mesh, and not as a file. */
export function isBuiltIn(name: string): boolean {
  return name === 'line' || /^(square|cube|brick):[^./\\]*$/.test(name);
}

function unitMesh(text: string): MeshData {
  const cells = text.split(',').map((cell) => cell.trim().split(' '));
  const corners = cells.flatMap((cell) => cell.slice(1));
  const points = [...new Set(corners)];
  const grid = Array.from(points.join(''), Number);
  return {
    vertices: Float64Array.from(grid, (value) => value / Math.max(...grid)),
    shapes: Uint8Array.from(cells, ([shape]) => shapeNamed(shape as ShapeName).id),
    cellVertices: Int32Array.from(corners, (corner) => points.indexOf(corner)),
  };
}

function brick(sides: readonly number[]): MeshData {
  const [nx, ny = 0, nz = 0] = sides as [number, number?, number?];
  const shape = shapeNamed((['line', 'quad', 'hex'] as const)[sides.length - 1]!);
  const vertices = new Float64Array(3 * (nx + 1) * (ny + 1) * (nz + 1));
  const shapes = new Uint8Array(nx * (ny || 1) * (nz || 1)).fill(shape.id);
  const cellVertices = new Int32Array(shapes.length * shape.corners.length);
  const steps = shape.corners.map((id) => (id & 1) + (nx + 1) * (((id >> 1) & 1) + (ny + 1) * (id >> 2)));
  for (let z = 0, vertex = 0, at = 0; z <= nz; z++) {
    for (let y = 0; y <= ny; y++) {
      for (let x = 0; x <= nx; x++, vertex++) {
        vertices[3 * vertex] = x;
        vertices[3 * vertex + 1] = y;
        vertices[3 * vertex + 2] = z;
        if (x < nx && y < (ny || 1) && z < (nz || 1)) for (const step of steps) cellVertices[at++] = vertex + step;
      }
    }
  }
  return { vertices, shapes, cellVertices };
}

/** A group for each side of the box: xmin, xmax, ymin and so on, with the tags 1 to 6. */
function sideGroups({ vertices, shapes, cellVertices }: MeshData, extents: readonly number[]): GroupData[] {
  const sides = extents.flatMap((extent, axis) =>
    [0, extent].map((place) => ({ axis, place, members: [] as number[], sizes: [] as number[] })),
  );
  const sidesOfVertex = new Uint8Array(vertices.length / 3);
  sides.forEach(({ axis, place }, side) => {
    for (let vertex = 0; vertex < sidesOfVertex.length; vertex++)
      if (vertices[3 * vertex + axis] === place) sidesOfVertex[vertex]! |= 1 << side;
  });
  for (let cell = 0, first = 0; cell < shapes.length; first += SHAPES[shapes[cell++]!]!.corners.length) {
    for (const face of SHAPES[shapes[cell]!]!.faces) {
      let common = 0xff;
      for (let i = 0; i < face.length && common !== 0; i++) common &= sidesOfVertex[cellVertices[first + face[i]!]!]!;
      if (common === 0) continue;
      const side = sides[31 - Math.clz32(common)]!;
      side.members.push(...face.map((corner) => cellVertices[first + corner]!));
      side.sizes.push(face.length);
    }
  }
  return sides.map(({ axis, place, members, sizes }, side) => ({
    name: `${'xyz'[axis]}${place === 0 ? 'min' : 'max'}`,
    tag: side + 1,
    dimension: extents.length - 1,
    members: Int32Array.from(members),
    sizes: Uint8Array.from(sizes),
  }));
}

/** The arrays of a built-in mesh, such as `cube:hybrid` or `brick:4x2x2`. */
export function builtInMeshData(name: string): MeshData {
  const sides = /^brick:([1-9]\d*(?:x[1-9]\d*){0,2})$/.exec(name)?.[1]!.split('x').map(Number);
  if (sides === undefined && !Object.hasOwn(UNIT_MESHES, name)) {
    const known = [...Object.keys(UNIT_MESHES), 'brick:4x2', 'brick:4x2x2'].join(', ');
    throw new InputError(`"${name}" is no built-in mesh. Use one like these: ${known}.`);
  }
  if (sides !== undefined && sides.reduce((cells, side) => cells * side) > MAX_BRICK_CELLS) {
    throw new InputError(`${name} has more than ${MAX_BRICK_CELLS} cells. Take a smaller brick and refine it.`);
  }
  const data = sides === undefined ? unitMesh(UNIT_MESHES[name]!) : brick(sides);
  const extents = sides ?? Array.from({ length: SHAPES[data.shapes[0]!]!.dimension }, () => 1);
  return { ...data, source: name, groups: sideGroups(data, extents) };
}
