import { defineScheme, type ElementScheme } from '@coppice/scheme';

/** Prisms: a triangle times a line, the lower layer first (Knapp 2017). */
export const prism: ElementScheme = defineScheme({
  name: 'prism-tm',
  types: [
    { shape: 'prism', corners: [0, 1, 3, 4, 5, 7] },
    { shape: 'prism', corners: [0, 2, 3, 4, 6, 7] },
  ],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [1, 1], [3, 0], [4, 0], [5, 0], [5, 1], [7, 0]],
    [[0, 1], [2, 0], [2, 1], [3, 1], [4, 1], [6, 0], [6, 1], [7, 1]],
  ],
});
