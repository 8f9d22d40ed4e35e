import { defineScheme, type ElementScheme, type RefinementRule } from '@coppice/scheme';
import { closedForms } from './closed-forms.js';

const rule: RefinementRule = {
  name: 'quad-morton',
  types: [{ shape: 'quad', corners: [0, 1, 2, 3] }],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [2, 0], [3, 0]],
  ],
};

/** Quads in Morton order. */
export const quad: ElementScheme = defineScheme(rule, closedForms);
