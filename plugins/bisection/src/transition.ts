import type { Shape, TransitionScheme } from '@coppice/scheme';
import { bisect } from './bisect.js';
import { bisects } from './schemes.js';

const edgeBetween = ({ edges }: Shape, from: number, to: number): number =>
  edges.findIndex((ends) => ends.includes(from) && ends.includes(to));

/** The transition `bisection`: each leaf is bisected as far as its hanging edges ask, and no further. */
export const bisectionTransition: TransitionScheme = {
  name: 'bisection',
  hanging: 'edge',
  // A cone would not lie in the cells of coarser meshes.
  whenFolded: 'refine',
  refuses: (rule) => (bisects(rule) ? undefined : 'it needs triangles or tets that are refined by bisection'),
  // An edge is cut only after those whose corner numbers enclose its own.
  closure({ shape: { edges }, mask }) {
    const hanging = edges.filter((_, edge) => (mask >> edge) & 1);
    const isNeeded = ([from, to]: readonly number[]): boolean => hanging.some(([a, b]) => from! <= a! && b! <= to!);
    return edges.reduce((bits, ends, edge) => bits | (Number(isNeeded(ends)) << edge), 0);
  },
  fill({ shape, mask }) {
    const middle = (from: number, to: number): number | undefined => {
      const edge = edgeBetween(shape, from, to);
      return (mask >> edge) & 1 ? shape.firstEdge + edge : undefined;
    };
    return bisect(shape.entities.at(-1)!.corners, middle).map((corners) => ({ shape: shape.name, corners }));
  },
};
