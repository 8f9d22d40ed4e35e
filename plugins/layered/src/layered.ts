import { defineScheme, type ElementScheme } from '@coppice/scheme';

/** Hexes cut into four columns, in Morton order. The tree's third axis, from face 4 to face 5, is left whole. */
export const hexLayered: ElementScheme = defineScheme({
  name: 'hex-layered',
  splits: [2, 2, 1],
  types: [{ shape: 'hex', corners: [0, 1, 2, 3, 4, 5, 6, 7] }],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [2, 0], [3, 0]],
  ],
});

/** Prisms cut into four columns, in the order of `triangle-tm`. The axis between the triangles is left whole. */
export const prismLayered: ElementScheme = defineScheme({
  name: 'prism-layered',
  splits: [2, 2, 1],
  types: [
    { shape: 'prism', corners: [0, 1, 3, 4, 5, 7] },
    { shape: 'prism', corners: [0, 2, 3, 4, 6, 7] },
  ],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [1, 1], [3, 0]],
    [[0, 1], [2, 0], [2, 1], [3, 1]],
  ],
});
