import { createMesh, type CoarseMesh } from '@coppice/facade';
import type { ShapeOption } from '../command.js';
import { constant, WALL, type Condition } from '../conditions.js';
import type { Case, Problem } from '../problem.js';

const unitBox = (shape: ShapeOption): CoarseMesh =>
  createMesh(`${shape === 'quad' || shape === 'triangle' ? 'square' : 'cube'}:${shape}`);

/** The published figures are those of the plane flows. */
const published = (figure: string, value: number | undefined, { dimension }: CoarseMesh): Problem['published'] =>
  dimension === 2 && value !== undefined ? { figure, value } : undefined;

/** Baserinia (2008), extrapolated, by Reynolds number. */
const KINETIC_ENERGY = new Map([
  [1600, 0.091611],
  [7500, 0.095192],
]);

/** A unit square or cube, whose lid y = 1 moves along x at speed 1. */
export const cavity: Case = {
  title: 'Lid-driven cavity',
  takes: ['reynolds'],
  mesh: unitBox,
  defaults: ({ dimension }, { endTime }) => ({
    reynolds: 100,
    indicator: 'face-error',
    ...(dimension === 2 && !endTime && { targetCells: 24_000, maxLevel: 9 }),
  }),
  problem(mesh, { reynolds, endTime }) {
    const lid: Condition = { kind: 'wall', value: constant(1, 0, 0) };
    return {
      density: 1,
      viscosity: 1 / reynolds!,
      published: endTime === null ? published('kineticEnergy', KINETIC_ENERGY.get(reynolds!), mesh) : undefined,
      conditionOn: (face) => (face.inGroup('ymax') ? lid : WALL),
    };
  },
};

const PRANDTL = 0.71;
/** De Vahl Davis (1983), by Rayleigh number. */
const NUSSELT = new Map([
  [1e3, 1.118],
  [1e4, 2.243],
  [1e5, 4.519],
  [1e6, 8.8],
]);

/** Air in a unit square or cube, which is hot at x = 0 and cold at x = 1. The unit of speed is that of free fall. */
export const heatedCavity: Case = {
  title: 'Heated cavity',
  takes: ['rayleigh'],
  mesh: unitBox,
  defaults: () => ({ rayleigh: 1e4, indicator: 'face-error' }),
  problem(mesh, { rayleigh, endTime }) {
    const diffusivity = 1 / Math.sqrt(rayleigh! * PRANDTL);
    const [hot, cold] = [1, 0].map((value): Condition => ({ kind: 'wall', temperature: constant(value) }));
    return {
      density: 1,
      viscosity: PRANDTL * diffusivity,
      gravity: [0, -1, 0],
      heat: { diffusivity, expansion: 1, reference: 0.5, initial: (x, _y, _z, _time, out) => void (out[0] = 1 - x) },
      published: endTime === null ? published('nusselt', NUSSELT.get(rayleigh!), mesh) : undefined,
      conditionOn: (face) => (face.inGroup('xmin') ? hot! : face.inGroup('xmax') ? cold! : WALL),
      figures: (_, totals) => ({ nusselt: totals['xmin']!.heat! / diffusivity }),
    };
  },
};
