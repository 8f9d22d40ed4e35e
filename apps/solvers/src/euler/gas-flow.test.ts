import { createMesh, uniform, type CellMesh } from '@coppice/facade';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thorough } from '../../../../test/support/thorough.js';
import type { Formulas } from '../common/formulas.js';
import { inflow } from './conditions.js';
import { hllFlux, toConserved } from './gas.js';
import { GalerkinFlow } from './galerkin-flow.js';
import { Grid } from './grid.js';
import { densityError } from './measure.js';
import { MusclFlow } from './muscl-flow.js';
import { sampleState } from './problem.js';

const within = (min: number, max: number) => fc.double({ min, max, noNaN: true });

test('between equal states the flux is the physical one, and swapping the sides negates it', () => {
  const state = fc.tuple(within(0.1, 9), within(-9, 9), within(-9, 9), within(-9, 9), within(0.1, 9));
  const fluxOf = (left: number[], right: number[], normal: number[]) => {
    const flux = new Float64Array(5);
    hllFlux(Float64Array.from(left), Float64Array.from(right), Float64Array.from(normal), 0, 1.4, flux);
    return flux;
  };
  const law = fc.property(state, state, (a, b) => {
    const [rho, u, v, w, p] = a;
    const through = 0.6 * u - 0.8 * w;
    const enthalpy = 3.5 * p + 0.5 * rho * (u * u + v * v + w * w);
    const physical = [
      rho * through,
      rho * through * u + 0.6 * p,
      rho * through * v,
      rho * through * w - 0.8 * p,
      enthalpy * through,
    ];
    fluxOf(a, a, [0.6, 0, -0.8]).forEach((value, i) => expect(value).toBeCloseTo(physical[i]!, 9));
    const back = fluxOf(b, a, [-0.6, 0, 0.8]);
    fluxOf(a, b, [0.6, 0, -0.8]).forEach((value, i) => expect(value).toBeCloseTo(-back[i]!, 9));
  });
  fc.assert(law, { seed: 1 });
});

/** The error after a stream has carried a profile of density for some time. */
function errorOfCarrying(Flow, cells: CellMesh, profile: (s: number) => number, endTime: number): number {
  const w = cells.mesh.dimension === 3 ? 0.25 : 0;
  const exact = (x: number, y: number, z: number, time: number) => profile(x + y + z - (1.5 + w) * time);
  const stateAt: Formulas = (x, y, z, time, state) => state.set([exact(x, y, z, time), 1, 0.5, w, 1]);
  const grid = new Grid(cells, () => inflow(stateAt));
  const flow = new Flow(grid, 1.4, toConserved(sampleState(grid, stateAt), 1.4), 0);
  while (flow.time < endTime) flow.advanceTo(Math.min(endTime, flow.time + 0.8 * flow.stableStep()));
  return densityError(flow, (x, y, z) => exact(x, y, z, endTime));
}

const halfRefined = (name: string, level: number) =>
  uniform(createMesh(name), level)
    .refine((cell) => cell.x < 0.5, { maxLevel: level + 1 })
    .balance('edge');

describe.each(Object.entries({ MusclFlow, GalerkinFlow }))('%s', (_name, Flow) => {
  const check = Flow === MusclFlow ? test : thorough;
  check.each(['square:triangle', 'cube:pyramid', 'cube:hybrid'])('on %s a uniform stream stays uniform', (name) => {
    const forest = halfRefined(name, 1);
    for (const cells of [forest, forest.transition('conforming')])
      expect(errorOfCarrying(Flow, cells, () => 2, 0.02)).toBeLessThan(1e-14);
  });

  check.each(['square:quad', 'square:triangle'])(
    'on %s with hanging faces, a smooth flow converges at second order',
    (name) => {
      const [coarse, fine] = [3, 4].map((level) =>
        errorOfCarrying(Flow, halfRefined(name, level), (s) => 2 + Math.tanh(4 * (s - 0.9)), 0.1),
      );
      // Venkatakrishnan's limiter trims smooth slopes a little too, and does so in every stage.
      expect(Math.log2(coarse! / fine!)).toBeGreaterThan(Flow === MusclFlow ? 1.7 : 1.6);
    },
  );
});
