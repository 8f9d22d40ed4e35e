import { defineScheme, type ElementScheme, type RefinementRule } from '@coppice/scheme';
import { closedForms } from './closed-forms.js';

const rule: RefinementRule = {
  name: 'hex-morton',
  types: [{ shape: 'hex', corners: [0, 1, 2, 3, 4, 5, 6, 7] }],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0], [6, 0], [7, 0]],
  ],
};

/** Hexes in Morton order. */
export const hexMorton: ElementScheme = defineScheme(rule, closedForms);
