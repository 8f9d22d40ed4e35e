import { defineScheme, type ElementScheme } from '@coppice/scheme';

/** Lines, from left to right. */
export const line: ElementScheme = defineScheme({
  name: 'line-morton',
  types: [{ shape: 'line', corners: [0, 1] }],
  // prettier-ignore
  children: [
    [[0, 0], [1, 0]],
  ],
});
