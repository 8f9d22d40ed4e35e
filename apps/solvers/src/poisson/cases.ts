import type { CoarseMesh } from '@coppice/facade';
import { mirrorImages, unitBox } from './domains.js';
import type { Piece, Problem } from './problem.js';
import type { CaseName, CellShape } from './settings.js';

const constant = (value: number, group?: string): Piece => ({ group, value: () => value });

/** (-1, 1)² without the quadrant x > 0, y < 0. */
const lShape = (shape?: CellShape): CoarseMesh => mirrorImages(unitBox(2, shape).data, ['++', '-+', '--']);

/** From 0 on the positive x axis. The jump lies in the quadrant that the L lacks. */
function angle(at: Float64Array): number {
  const phi = Math.atan2(at[1]!, at[0]!);
  return phi < -Math.PI / 4 ? phi + 2 * Math.PI : phi;
}

const squaredRadius = (at: Float64Array): number => at[0]! ** 2 + at[1]! ** 2 + at[2]! ** 2;

/** The energy of Baiges and Bayona's 2D case, which is ∫ u less 20 times ∫ u over the right side, by its Fourier series. */
function baigesEnergy(): number {
  const last = 20_000;
  // The terms beyond the last fall as 3200 / m³.
  let sum = 800 / (Math.PI ** 3 * last ** 2);
  for (let n = last - 1; n > 0; n -= 2) {
    const m = n * Math.PI;
    const [tanh, sech] = [Math.tanh(m), 1 / Math.cosh(m)];
    sum += (3200 * tanh) / m ** 3 - (160 * (1 - 2 * sech)) / m ** 4 - (8 * tanh) / m ** 5;
  }
  return sum - 19 / 12;
}

type Case = (shape?: CellShape) => Pick<Problem, 'mesh' | 'dirichlet'> & Partial<Problem>;

const CASES: Record<CaseName, Case> = {
  /** u = r^(2/3) sin(2φ/3), whose gradient is singular at the re-entrant corner. */
  lshape: (shape) => ({
    mesh: lShape(shape),
    dirichlet: [{ value: (at) => Math.cbrt(squaredRadius(at)) * Math.sin((2 / 3) * angle(at)) }],
    exactGradient(at, out) {
      const size = 2 / 3 / Math.sqrt(Math.cbrt(squaredRadius(at)));
      const third = angle(at) / 3;
      out[0] = -size * Math.sin(third);
      out[1] = size * Math.cos(third);
      out[2] = 0;
    },
  }),
  /** u = r^(1/2) in (-1, 1)³ without the positive octant. */
  fichera: (shape) => {
    const root = (at: Float64Array): number => Math.sqrt(Math.sqrt(squaredRadius(at)));
    const rootOverSquare = (at: Float64Array): number => root(at) / squaredRadius(at);
    return {
      mesh: mirrorImages(unitBox(3, shape).data, ['---', '+--', '-+-', '++-', '--+', '+-+', '-++']),
      source: [{ value: (at) => -0.75 * rootOverSquare(at) }],
      dirichlet: [{ value: root }],
      exactGradient(at, out) {
        const factor = 0.5 * rootOverSquare(at);
        for (let axis = 0; axis < 3; axis++) out[axis] = factor * at[axis]!;
      },
    };
  },
  /** Baiges and Bayona (2017), Section 6.1, with k = 1. */
  baiges: (shape = 'triangle') => ({
    mesh: unitBox(2, shape),
    source: [constant(1)],
    dirichlet: [constant(0)],
    neumann: [constant(-20, 'xmax')],
    exactEnergy: baigesEnergy(),
  }),
  /** Their Section 6.3, where u = z - z²/2. */
  'baiges-3d': (shape) => ({
    mesh: unitBox(3, shape),
    source: [constant(1)],
    dirichlet: [constant(0, 'zmin')],
    exactGradient(at, out) {
      out.fill(0)[2] = 1 - at[2]!;
    },
  }),
  /** Becker and Trujillo (2008), Figure 2. */
  'becker-lshape': (shape) => ({ mesh: lShape(shape), source: [constant(1)], dirichlet: [constant(0)] }),
  /** Their Figure 4: (-1, 1)², slit along the negative y axis. */
  'becker-slit': (shape) => ({
    mesh: mirrorImages(unitBox(2, shape).data, ['++', '-+', '--', '+-'], ([x, y]) => x === 0 && y! < 0),
    source: [constant(1)],
    dirichlet: [constant(0)],
  }),
  /** Chellamuthu and Ida (1994), Figure 14: a metal box with its lid at 1. Where sides meet, u is their mean. */
  'chellamuthu-cube': (shape) => {
    const onWall = (coordinate: number): number => Number(Math.abs(coordinate - 0.5) > 0.5 - 1e-12);
    return {
      mesh: unitBox(3, shape),
      dirichlet: [constant(0), { group: 'zmax', value: (at) => 1 / (1 + onWall(at[0]!) + onWall(at[1]!)) }],
    };
  },
};

export function builtInProblem(name: CaseName, shape?: CellShape): Problem {
  return { name, source: [], neumann: [], ...CASES[name](shape) };
}
