import { defineScheme, type ElementScheme } from '@coppice/scheme';

/** Triangles under red refinement, in tetrahedral Morton order (Holke 2018, chapter 4). */
export const triangle: ElementScheme = defineScheme({
  name: 'triangle-tm',
  types: [
    { shape: 'triangle', corners: [0, 1, 3] },
    { shape: 'triangle', corners: [0, 2, 3] },
  ],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [1, 1], [3, 0]],
    [[0, 1], [2, 0], [2, 1], [3, 1]],
  ],
});
