import { defineScheme, type ElementScheme } from '@coppice/scheme';
import { closedForms } from './closed-forms.js';

/** Quads in Morton order. */
export const quad: ElementScheme = defineScheme(
  {
    name: 'quad-morton',
    types: [{ shape: 'quad', corners: [0, 1, 2, 3] }],
    // prettier-ignore
    children: [
    [[0, 0], [1, 0], [2, 0], [3, 0]],
  ],
  },
  closedForms,
);
