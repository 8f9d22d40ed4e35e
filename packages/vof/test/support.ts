import {
  createMesh,
  uniform,
  type CellMesh,
  type CoarseMesh,
  type Communicator,
  type MeshOptions,
} from '@coppice/facade/browser';

export type Point = readonly [x: number, y: number, z: number];

const hash = (...numbers: number[]) => {
  const value = 1e4 * Math.sin(numbers.reduce((sum, each) => 1.37 * sum + each + 0.3, 0) * 12.9898);
  return value - Math.floor(value);
};

/** The unit square or cube as two trees a side, moved by `place`. With `turned`, no two trees have the same axes. */
export function box(dimension: number, turned = false, place = (point: Point) => point, options: MeshOptions = {}) {
  const { data } = createMesh(dimension === 2 ? 'brick:2x2' : 'brick:2x2x2');
  const vertices = data.vertices.map((value) => value / 2);
  for (let at = 0; at < vertices.length; at += 3)
    vertices.set(place([vertices[at]!, vertices[at + 1]!, vertices[at + 2]!]), at);
  const count = 2 ** dimension;
  const quarterTurn = (corner: number) => (corner & 4) | (corner & 1 ? 2 : 0) | (corner & 2 ? 0 : 1);
  const nextAxis = (corner: number) => ((corner << 1) & 7) | (corner >> 2);
  const cellVertices = data.cellVertices.map((_, at) => {
    let corner = at % count;
    const tree = (at - corner) / count;
    for (let turn = 0; turned && turn < tree % 4; turn++) corner = quarterTurn(corner);
    for (let turn = 0; turned && dimension === 3 && turn < tree % 3; turn++) corner = nextAxis(corner);
    return data.cellVertices[count * tree + corner]!;
  });
  return createMesh({ vertices, cellVertices, shapes: data.shapes }, options);
}

/** The unit square as five quads, none of them a rectangle, three of which meet at each inner vertex. */
export const ring = () =>
  createMesh({
    vertices: [[0, 0], [1, 0], [0, 1], [1, 1], [0.3, 0.35], [0.65, 0.3], [0.35, 0.7], [0.7, 0.6]], // prettier-ignore
    cells: ['4567', '0145', '1357', '3276', '2064'].map((ids) => ({
      shape: 'quad',
      vertices: Array.from(ids, Number),
    })),
  });

/** Leaves from `level` to two levels more, not balanced. Which are split goes by place, not by the trees' axes. */
export const randomForest = (mesh: CoarseMesh, level: number, seed: number, communicator?: Communicator) =>
  uniform(mesh, level, communicator && { communicator })
    .refine(({ x, y, z }) => hash(seed, 97 * x, 89 * y, 83 * z) < 0.6 / mesh.dimension, { maxLevel: level + 2 })
    .partition();

/** For a velocity that is linear, these are exact. */
export function fluxesOf(cells: CellMesh, velocity: (point: Point) => Point) {
  const { area, centre, normal } = cells.faceTable();
  return area.map((size, face) =>
    velocity([centre[3 * face]!, centre[3 * face + 1]!, centre[3 * face + 2]!]).reduce(
      (sum, speed, axis) => sum + size * speed * normal[3 * face + axis]!,
      0,
    ),
  );
}

export const worstDifference = (a: Float64Array, b: ArrayLike<number>) =>
  a.reduce((worst, value, i) => Math.max(worst, Math.abs(value - b[i]!)), 0);
