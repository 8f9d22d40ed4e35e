import { createMesh, SHAPES, type MeshData } from '@coppice/facade/browser';
import { cellsOf, pointOf } from '../reading.js';
import { noise, scrambled } from '../output/support.js';

const BASES = ['cube:hybrid', 'cube:prism', 'cube:pyramid', 'brick:2x2x1', 'brick:3x2', 'square:triangle', 'brick:3'];
const ODD_NAMES = ['in let', 'a"b', 'Wärme', 'x.y=1', 'WALL', 'wall', '<&>'];

/** A small mesh with a random choice of all that a file can hold. */
export function randomModel(seed: number): MeshData {
  let draws = 0;
  const random = () => noise(seed, draws++);
  const chance = (share: number) => random() < share;
  const some = <T>(list: T[]): T[] => {
    const sure = Math.floor(random() * list.length);
    return list.filter((_, i) => i === sure || chance(0.3));
  };
  const name = BASES[seed % BASES.length];
  const base = createMesh(name, { periodic: name.startsWith('brick') && chance(0.3) ? ['x'] : [] });
  const { dimension } = base;
  const { periodic } = base.data;
  const isSurface = dimension === 2 && chance(0.3);
  const oriented = dimension < 3 && chance(0.25);
  // The cells of a surface must agree on their normals, or its faces have no left and right.
  const data = isSurface || oriented ? base.data : scrambled(base.data, seed);
  const points = Array.from({ length: data.vertices.length / 3 }, (_, vertex) => pointOf(data, vertex));
  const cells = cellsOf(data).map(({ shape, vertices }) => ({ shape, vertices }));
  const highest = [...cells];
  const add = (...point: number[]) => points.push(point) - 1;
  const at = (...point: number[]) => points.findIndex((each) => String(each) === String(point));
  if (dimension === 3 && chance(0.3))
    cells.push({ shape: SHAPES[3], vertices: [at(0, 0, 0), add(0, -1, 0), add(0, -1, -1)] });
  if (dimension > 1 && chance(0.3)) cells.push({ shape: SHAPES[1], vertices: [add(0, -2, 0), at(0, 0, 0)] });
  const corners = [...points.keys()];

  const middles = new Map<string, number>();
  const holders = [[], ['line'], ['line', 'quad', 'hex']][chance(0.5) ? 0 : chance(0.5) ? 1 : 2];
  const midVertices = cells.flatMap(({ shape, vertices }) =>
    shape.entities.slice(vertices.length).map((entity) => {
      if (!holders.includes(entity.shape)) return -1;
      const own = entity.corners.map((corner) => vertices[corner]).toSorted();
      const mean = [0, 1, 2].map((axis) => own.reduce((sum, vertex) => sum + points[vertex][axis] / own.length, 0));
      if (!middles.has(String(own))) middles.set(String(own), add(...mean));
      return middles.get(String(own))!;
    }),
  );

  const odd = [...ODD_NAMES];
  let count = 0;
  const nameOne = () =>
    chance(0.15) && odd.length > 0 ? odd.splice(Math.floor(random() * odd.length), 1)[0] : `G${++count}`;
  /** Each entity of that dimension once, from any of its cells and so in either direction. */
  const entities = (own: number) => {
    const all = highest.flatMap(({ shape, vertices }) =>
      shape.entities
        .filter((entity) => entity.dimension === own)
        .map((entity) => entity.corners.map((i) => vertices[i])),
    );
    return [...new Map(all.map((list) => [String(list.toSorted()), list])).values()];
  };
  const groups: object[] = [];
  for (let left = 2; left > 0 && chance(0.6); left--)
    groups.push({ name: nameOne(), dimension, members: Int32Array.from(some([...highest.keys()])) });
  cells.slice(highest.length).forEach(({ shape }, i) => {
    const side = shape.dimension === 2 && chance(0.5) && { side: 'negative' };
    groups.push({
      name: nameOne(),
      dimension: shape.dimension,
      ofCells: true,
      members: Int32Array.of(highest.length + i),
      ...side,
    });
  });
  for (let own = dimension - 1; own > 0; own--) {
    for (let left = 3; left > 0 && chance(0.65); left--) {
      const turned = (list: number[]) =>
        list.length === 2 ? list.toReversed() : [list[0], list[2], list[1], ...list.slice(3)];
      const members = some(entities(own)).map((list) => (chance(0.5) ? turned(list) : list));
      const sizes = own === 2 && { sizes: Uint8Array.from(members, ({ length }) => length) };
      groups.push({
        name: nameOne(),
        dimension: own,
        oriented: true,
        members: Int32Array.from(members.flat()),
        ...sizes,
      });
    }
  }
  if (chance(0.5)) {
    const members = [...some(corners), ...(dimension > 1 && chance(0.3) ? [add(5, 5, 0)] : [])];
    groups.push({ name: nameOne(), dimension: 0, members: Int32Array.from(members) });
  }
  const arrays = (rows: number) =>
    Array.from({ length: chance(0.4) ? 1 : 0 }, () => {
      const components = [1, 2, 3, 6][Math.floor(random() * 4)];
      return {
        name: chance(0.1) ? 'level' : nameOne(),
        components,
        values: Float64Array.from({ length: rows * components }, random),
      };
    });
  // A bend that leaves x alone keeps the sides periodic.
  const bent = ([x, y, z]: number[]) =>
    dimension === 1 ? [x, y, z] : [x + 0.05 * y * y, y, isSurface ? 0.1 * y * y : z];
  return {
    vertices: Float64Array.from(points.flatMap(bent)),
    shapes: Uint8Array.from(cells, ({ shape }) => shape.id),
    cellVertices: Int32Array.from(cells.flatMap(({ vertices }) => vertices)),
    ...(holders.length > 0 && { midVertices: Int32Array.from(midVertices) }),
    ...(periodic?.length && { periodic }),
    oriented,
    groups,
    pointData: arrays(points.length),
    cellData: arrays(cells.length),
  } as MeshData;
}
