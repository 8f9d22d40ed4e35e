import type { Shape, Subelement, TransitionCase, TransitionScheme } from '@coppice/scheme';
import { decode } from './encoding.js';
import { imageOfMask, imageOfPoint, symmetriesOf, type Symmetry } from './images.js';
import { TEMPLATES } from './templates.js';

/** A template of the table, and the symmetry that takes it to one mask. */
interface Image {
  readonly text: string;
  readonly symmetry: Symmetry;
  readonly cellCount: number;
}

const known = new Map<Shape, Map<number, Image>>();

/** By mask, for all that the table can fill. */
function imagesOf(shape: Shape): Map<number, Image> {
  if (known.has(shape)) return known.get(shape)!;
  const images = new Map<number, Image>();
  for (const [least, text] of Object.entries(TEMPLATES[shape.name] ?? {})) {
    const cellCount = text.split(' ').length - 1;
    for (const symmetry of symmetriesOf(shape)) {
      const mask = imageOfMask(symmetry, shape, Number(least));
      if (!images.has(mask)) images.set(mask, { text, symmetry, cellCount });
    }
  }
  return known.set(shape, images).get(shape)!;
}

const bitCount = (bits: number): number => (bits === 0 ? 0 : 1 + bitCount(bits & (bits - 1)));

/** All edges that are parallel to a hanging one. */
function parallelEdges({ edges }: Shape, mask: number): number {
  const axes = edges.reduce((bits, [from, to], edge) => ((mask >> edge) & 1 ? bits | (from! ^ to!) : bits), 0);
  return edges.reduce((bits, [from, to], edge) => ((from! ^ to!) & axes ? bits | (1 << edge) : bits), 0);
}

/** The template that needs the fewest further edges, and then has the fewest cells. No further axis is cut. */
function closure({ shape, mask }: TransitionCase): number {
  const images = imagesOf(shape);
  if (images.has(mask)) return mask;
  const most = parallelEdges(shape, mask);
  let [best, least] = [most, Infinity];
  for (const [other, { cellCount }] of images) {
    if ((mask & ~other) !== 0 || (other & ~most) !== 0) continue;
    const cost = 100 * bitCount(other) + cellCount;
    if (cost < least) [best, least] = [other, cost];
  }
  return best;
}

function fill({ shape, mask, children }: TransitionCase): readonly Subelement[] {
  if (mask === 0) return [{ shape: shape.name, corners: shape.entities.at(-1)!.corners }];
  if (mask === 2 ** shape.edges.length - 1) return children;
  const { text, symmetry } = imagesOf(shape).get(mask)!;
  const template = decode(text);
  const points = template.points.map((point) => imageOfPoint(symmetry, point));
  return template.cells.map((corners) => ({ shape: shape.name, corners, points }));
}

/** The transition `hexes`: only quads or only hexes, with no hanging node, on schemes that cut edges in three. */
export const hexesTransition: TransitionScheme = {
  name: 'hexes',
  hanging: 'edge',
  splits: [1, 3],
  whenFolded: 'refine',
  refuses: ({ types }) =>
    types.every(({ shape }) => shape === 'hex' || shape === 'quad' || shape === 'line')
      ? undefined
      : 'it needs a mesh of quads or hexes alone',
  closure,
  fill,
};
