// Small meshes with thin cells on a group "wall".
import { createMesh, SHAPES, type MeshData } from '@coppice/facade';
import { moved, subdivided } from '../meshes/support.js';

type Point = number[];
const SHAPE_BY_CORNERS = [{}, {}, { 3: 'triangle', 4: 'quad' }, { 4: 'tet', 5: 'pyramid', 6: 'prism', 8: 'hex' }];

/** Collects cells by the places of their corners. */
class Cells {
  private readonly numbers = new Map<string, number>();
  private readonly vertices: Point[] = [];
  private readonly cells: { shape; vertices: number[] }[] = [];
  private readonly faces: number[][] = [];

  constructor(private readonly dimension: number) {}

  private numbersOf = (points: Point[]) =>
    points.map(([x, y, z = 0]) => {
      const key = String([x, y, z].map((value) => Math.round(value * 1e11 + 0.123)));
      if (!this.numbers.has(key)) this.numbers.set(key, this.vertices.push([x, y, z]) - 1);
      return this.numbers.get(key)!;
    });

  add(...corners: Point[]) {
    this.cells.push({ shape: SHAPE_BY_CORNERS[this.dimension][corners.length], vertices: this.numbersOf(corners) });
  }

  wall(...corners: Point[]) {
    this.faces.push(this.numbersOf(corners));
  }

  get data(): MeshData {
    return createMesh({ vertices: this.vertices, cells: this.cells, groups: [{ name: 'wall', faces: this.faces }] })
      .data;
  }
}

const range = (count: number) => [...Array(count).keys()];
const pointOf = ({ vertices }: MeshData, vertex: number) => Array.from(vertices.subarray(3 * vertex, 3 * vertex + 3));

function cellsOf(data: MeshData) {
  let at = 0;
  return Array.from(data.shapes, (id) => {
    const vertices = data.cellVertices.subarray(at, (at += SHAPES[id].corners.length));
    return { shape: SHAPES[id], corners: Array.from(vertices, (vertex) => pointOf(data, vertex)) };
  });
}

/** The heights above the wall at which layers end. */
export const HEIGHTS = [0, 1e-4, 4e-4, 2e-3, 0.01, 0.04];

/** A built-in square or cube, with layers under its floor. */
export function onFloor(name: string, level: number): MeshData {
  const core = cellsOf(subdivided(name, level));
  const up = core[0].shape.dimension - 1;
  const cells = new Cells(up + 1);
  const lift = (points: Point[], height: number) => points.map((point) => point.with(up, point[up] + height));
  for (const { shape, corners } of core) {
    cells.add(...lift(corners, HEIGHTS.at(-1)!));
    const foot = shape.faces.map((face) => face.map((i) => corners[i])).find((face) => face.every((p) => p[up] === 0));
    if (foot === undefined) continue;
    cells.wall(...foot);
    HEIGHTS.slice(1).forEach((height, below) => cells.add(...lift(foot, HEIGHTS[below]), ...lift(foot, height)));
  }
  return cells.data;
}

/** Rolls the floor of a square or a cube round the z axis, to a third of a circle of radius 1. */
export const rolled = (data: MeshData) =>
  moved(data, (x, y, z) => {
    const [height, along] = SHAPES[data.shapes[0]].dimension === 2 ? [y, 0] : [z, y];
    return [(1 + height) * Math.cos(2 * x), (1 + height) * Math.sin(2 * x), along];
  });

/** Lays the floor of a cube on a piece of the unit sphere. */
export const domed = (data: MeshData) =>
  moved(data, (x, y, z) => [0.8 * x - 0.3, 0.8 * y - 0.5, 1].map((v, _, all) => (v * (1 + z)) / Math.hypot(...all)));

/** Quads between a circle of radius 1 and one of radius 2. */
export function ring(count: number = 12): MeshData {
  const radii = [...HEIGHTS, 0.15, 0.45, 1].map((height) => 1 + height);
  const at = (i: number, j: number) => [Math.cos, Math.sin].map((f) => radii[j] * f((2 * Math.PI * i) / count));
  const cells = new Cells(2);
  for (const i of range(count)) {
    cells.wall(at(i, 0), at(i + 1, 0));
    for (const j of range(radii.length - 1)) cells.add(at(i, j), at(i + 1, j), at(i, j + 1), at(i + 1, j + 1));
  }
  return cells.data;
}

/** The sharp end of a wedge, as Gmsh meshes it: the layers go round it in a fan, and triangles lie over them. */
export function wedgeTip(): MeshData {
  const side = (sign: number) =>
    [3, 2, 1].map((i) => ({ foot: [-0.2 * i, 0.02 * i * sign], angle: sign * (Math.PI / 2 - Math.atan(0.1)) }));
  const fan = [1, 0.5, 0, -0.5, -1].map((share) => ({ foot: [0, 0], angle: share * side(1)[0].angle }));
  const rays = [...side(1), ...fan, ...side(-1).toReversed()];
  const at = (i: number, h: number) => [Math.cos, Math.sin].map((f, axis) => rays[i].foot[axis] + h * f(rays[i].angle));
  const cells = new Cells(2);
  for (const i of range(rays.length - 1)) {
    const isFan = String(rays[i].foot) === String(rays[i + 1].foot);
    if (!isFan) cells.wall(at(i, 0), at(i + 1, 0));
    HEIGHTS.slice(1).forEach((height, j) => {
      const foot = isFan && j === 0 ? [at(i, 0)] : [at(i, HEIGHTS[j]), at(i + 1, HEIGHTS[j])];
      cells.add(...foot, at(i, height), at(i + 1, height));
    });
    cells.add(at(i, 0.04), at(i + 1, 0.04), at(i, 0.14));
    cells.add(at(i + 1, 0.04), at(i + 1, 0.14), at(i, 0.14));
  }
  return cells.data;
}

/** Stacks of uneven height: the third layer ends in a triangle. */
export function steps(): MeshData {
  const cells = new Cells(2);
  const tops = [3, 3, 3, 2, 2];
  const at = (i: number, j: number) => [i / 4, HEIGHTS[j]];
  for (const i of range(4)) {
    cells.wall(at(i, 0), at(i + 1, 0));
    for (const j of range(tops[i + 1])) cells.add(at(i, j), at(i + 1, j), at(i, j + 1), at(i + 1, j + 1));
    if (tops[i] > tops[i + 1]) cells.add(at(i, 2), at(i + 1, 2), at(i, 3));
    cells.add(at(i, tops[i]), at(i + 1, tops[i + 1]), [i / 4, 0.25], [(i + 1) / 4, 0.25]);
  }
  return cells.data;
}

/** A grid that is graded towards two walls, which meet in a corner. */
export function corner(): MeshData {
  const lines = [...HEIGHTS.slice(0, 4), 0.3, 0.65, 1];
  const cells = new Cells(2);
  for (const i of range(lines.length - 1)) {
    cells.wall([lines[i], 0], [lines[i + 1], 0]);
    cells.wall([0, lines[i]], [0, lines[i + 1]]);
    for (const j of range(lines.length - 1))
      cells.add(...[0, 1, 2, 3].map((c) => [lines[i + (c & 1)], lines[j + (c >> 1)]]));
  }
  return cells.data;
}

/** A plane mesh, drawn out along z. */
export function swept(data: MeshData, stations = [0, 0.3, 0.6]): MeshData {
  const cells = new Cells(3);
  const { members } = data.groups![0];
  stations.slice(1).forEach((z, below) => {
    const ends = (points: Point[]) => [stations[below], z].flatMap((each) => points.map(([x, y]) => [x, y, each]));
    for (const { corners } of cellsOf(data)) cells.add(...ends(corners));
    for (let i = 0; i < members.length; i += 2)
      cells.wall(...ends([0, 1].map((end) => pointOf(data, members[i + end]))));
  });
  return cells.data;
}
