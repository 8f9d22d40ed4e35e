import { createMesh, InputError } from '@coppice/facade';
import { SLIP } from '../conditions.js';
import type { Flow } from '../flow.js';
import { airAbove, freeSurface, liquidVolume, SURFACE_DEFAULTS } from '../free-surface.js';
import type { Case } from '../problem.js';

const GRAVITY = [0, -0.5, 0];

/** The length of the floor that is wet; in 3D, its mean across the tank, which is 1 wide. Collective. */
function front({ grid, carried: [fraction] }: Flow): number {
  let wet = 0;
  for (const { face, cell, groups } of grid.boundary)
    if (groups.includes('ymin')) wet += grid.faces.area[face]! * fraction!.values[cell]!;
  return grid.total(wet);
}

/**
 * Martin and Moyce's (1952) column of water, of width a and height 2a, collapses in a closed tank of 6a by 3a. Lengths
 * are in a, and gravity is 1/2, so that x and t are their Z and T.
 */
export const damBreak: Case = {
  title: 'Dam break',
  takes: ['reynolds'],
  mesh(shape) {
    if (shape === 'quad' || shape === 'hex') return createMesh(shape === 'quad' ? 'brick:6x3' : 'brick:6x3x1');
    throw new InputError(
      `--case dam-break takes --shape quad or hex, not ${shape}: volume of fluid needs those cells.`,
    );
  },
  defaults: ({ dimension }) => ({
    // That of water, for a = 57 mm and the speed √(2 g a).
    reynolds: 6e4,
    endTime: 3.33,
    ...SURFACE_DEFAULTS,
    ...(dimension === 2 ? { level: 2, maxLevel: 5 } : { level: 1, maxLevel: 3 }),
  }),
  problem(_mesh, settings) {
    const liquid = { density: 1, viscosity: 1 / settings.reynolds! };
    const distance = (x: number, y: number): number => Math.max(x - 1, y - 2);
    return {
      ...liquid,
      gravity: GRAVITY,
      mixture: freeSurface({ liquid, gas: airAbove(liquid), gravity: GRAVITY, distance }, settings),
      conditionOn: () => SLIP,
      figures: (flow) => ({ front: front(flow), liquidVolume: liquidVolume(flow) }),
    };
  },
};
