import { createMesh, cylinder, InputError, type CoarseMesh } from '@coppice/facade';
import type { Formulas } from '../../common/formulas.js';
import type { ShapeOption } from '../command.js';
import { OUTFLOW, WALL, type Condition } from '../conditions.js';
import { valuesAt } from '../measure.js';
import type { Case } from '../problem.js';

const [LENGTH, HEIGHT, CENTRE, RADIUS, VISCOSITY] = [2.2, 0.41, 0.2, 0.05, 0.001];
/** Above about this Reynolds number the wake sheds vortices. */
const SHEDDING = 50;
/** The lines of a grid of blocks. Two rings of blocks round the cylinder take the place of the four nearest. */
const XS = [0, 0.1, 0.2, 0.3, 0.4, 0.51, 0.63, 0.76, 0.9, 1.05, 1.21, 1.38, 1.56, 1.76, 1.97, LENGTH];
const YS = [0, 0.1, 0.2, 0.3, HEIGHT];
/** The eight points of the grid round the rings, as steps from the centre. */
const RING = [1, 1, 0, -1, -1, -1, 0, 1].map((i, k, all) => [i, all[(k + 6) % 8]!] as const);

function channel(shape: ShapeOption): CoarseMesh {
  if (shape !== 'quad' && shape !== 'triangle')
    throw new InputError(`--case cylinder is 2D, so --shape must be quad or triangle, not ${shape}.`);
  const vertices = YS.flatMap((y) => XS.map((x) => [x, y]));
  const at = (i: number, j: number): number => j * XS.length + i;
  const circle = (radius: number, towardsCorners: number): number[] =>
    RING.map(([i, j]) => {
      const scale = i * j === 0 ? radius : towardsCorners / Math.SQRT2;
      return vertices.push([CENTRE + scale * i, CENTRE + scale * j]) - 1;
    });
  const [inner, middle, outer] = [circle(RADIUS, RADIUS), circle(0.073, 0.085), RING.map(([i, j]) => at(2 + i, 2 + j))];
  const between = (a: number[], b: number[]): number[][] =>
    a.map((_, k) => [a[k]!, b[k]!, a[(k + 1) % 8]!, b[(k + 1) % 8]!]);
  const blocks = [...between(inner, middle), ...between(middle, outer)];
  for (let i = 0; i + 1 < XS.length; i++) {
    for (let j = 0; j + 1 < YS.length; j++)
      if (i < 1 || i > 2 || j < 1 || j > 2) blocks.push([at(i, j), at(i + 1, j), at(i, j + 1), at(i + 1, j + 1)]);
  }
  const cells = blocks
    .flatMap((block) => (shape === 'quad' ? [block] : [block.slice(0, 3), block.slice(1)]))
    .map((corners) => ({ shape, vertices: corners }));
  const edges = (line: number[]): number[][] => line.slice(1).map((vertex, k) => [line[k]!, vertex]);
  const groups = [
    { name: 'inlet', faces: edges(YS.map((_, j) => at(0, j))) },
    { name: 'outlet', faces: edges(YS.map((_, j) => at(XS.length - 1, j))) },
    { name: 'walls', faces: [0, YS.length - 1].flatMap((j) => edges(XS.map((_, i) => at(i, j)))) },
    { name: 'cylinder', faces: edges([...inner, inner[0]!]) },
  ];
  const geometry = cylinder({ point: [CENTRE, CENTRE], radius: RADIUS, group: 'cylinder' });
  return createMesh({ vertices, cells, groups }, { geometry });
}

const meanSpeed = (reynolds: number): number => (reynolds * VISCOSITY) / (2 * RADIUS);

/** The cylinder in a channel of Schäfer and Turek (1996). */
export const cylinderInChannel: Case = {
  title: 'Cylinder in a channel',
  takes: ['reynolds'],
  mesh: channel,
  defaults(_, { reynolds = 20, remesh, endTime = reynolds > SHEDDING ? 3 / meanSpeed(reynolds) : null }) {
    // The lift is a five-hundredth of the drag, and takes the more cells the less regular they are.
    if (endTime === null)
      return { reynolds, level: 2, maxLevel: 6, indicator: 'face-error', targetCells: remesh ? 50_000 : 24_000 };
    return {
      reynolds,
      endTime,
      level: 2,
      maxLevel: 4,
      indicator: 'vorticity',
      targetCells: 7000,
      cfl: 3,
      adaptEvery: 30,
    };
  },
  problem(_, { reynolds, endTime }) {
    const speed = meanSpeed(reynolds!);
    const profile: Formulas = (_x, y, _z, _time, out) => out.set([(6 * speed * y * (HEIGHT - y)) / HEIGHT ** 2, 0, 0]);
    const inlet: Condition = { kind: 'inflow', value: profile };
    // A cross-flow behind the cylinder spares the long wait for the wake to tip over.
    const nudged: Formulas = (x, y, z, time, out) => {
      profile(x, y, z, time, out);
      out[1] = speed * Math.exp(-((x - 0.35) ** 2 + (y - CENTRE) ** 2) / 0.01);
    };
    return {
      density: 1,
      viscosity: VISCOSITY,
      initial: endTime === null ? profile : nudged,
      body: { group: 'cylinder', unitForce: speed ** 2 * RADIUS, unitTime: (2 * RADIUS) / speed },
      published: reynolds === 20 && endTime === null ? { figure: 'drag', value: 5.579535 } : undefined,
      conditionOn: (face) => (face.inGroup('inlet') ? inlet : face.inGroup('outlet') ? OUTFLOW : WALL),
      figures(flow) {
        const ends = [CENTRE - RADIUS, CENTRE, 0, CENTRE + RADIUS, CENTRE, 0];
        const [front, back] = valuesAt(flow.grid, flow.field('pressure', [flow.pressure]), ends);
        return { pressureDrop: front! - back! };
      },
    };
  },
};
