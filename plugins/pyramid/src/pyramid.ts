import { defineScheme, type ElementScheme } from '@coppice/scheme';

/** Pyramids, each cut into six pyramids and four tets (Knapp 2020). Types 0 to 5 are the tets of `tet-tm`. */
export const pyramid: ElementScheme = defineScheme({
  name: 'pyramid-tm',
  rootType: 6,
  types: [
    { shape: 'tet', corners: [0, 1, 5, 7] },
    { shape: 'tet', corners: [0, 1, 3, 7] },
    { shape: 'tet', corners: [0, 2, 3, 7] },
    { shape: 'tet', corners: [0, 2, 6, 7] },
    { shape: 'tet', corners: [0, 4, 6, 7] },
    { shape: 'tet', corners: [0, 4, 5, 7] },
    { shape: 'pyramid', corners: [0, 1, 2, 3, 7] },
    { shape: 'pyramid', corners: [4, 5, 6, 7, 0] },
  ],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0], [1, 4], [1, 5], [5, 0], [5, 1], [5, 2], [7, 0]],
    [[0, 1], [1, 1], [1, 2], [1, 3], [3, 0], [3, 1], [3, 5], [7, 1]],
    [[0, 2], [2, 0], [2, 1], [2, 2], [3, 2], [3, 3], [3, 4], [7, 2]],
    [[0, 3], [2, 3], [2, 4], [2, 5], [6, 1], [6, 2], [6, 3], [7, 3]],
    [[0, 4], [4, 2], [4, 3], [4, 4], [6, 0], [6, 4], [6, 5], [7, 4]],
    [[0, 5], [4, 0], [4, 1], [4, 5], [5, 3], [5, 4], [5, 5], [7, 5]],
    [[0, 6], [1, 3], [1, 6], [2, 0], [2, 6], [3, 0], [3, 3], [3, 6], [3, 7], [7, 6]],
    [[0, 7], [4, 0], [4, 3], [4, 6], [4, 7], [5, 3], [5, 7], [6, 0], [6, 7], [7, 7]],
  ],
});
