import type { CaseName } from '../command.js';
import type { Case } from '../problem.js';
import { cavity, heatedCavity } from './cavities.js';
import { cylinderInChannel } from './cylinder.js';
import { damBreak } from './dam-break.js';

export const CASES: Readonly<Record<CaseName, Case>> = {
  cavity,
  cylinder: cylinderInChannel,
  'heated-cavity': heatedCavity,
  'dam-break': damBreak,
};
