// Colours are numbers of the form 0xRRGGBB.
import type { ShapeName } from '@coppice/facade/browser';

export const NEUTRAL = 0xc5ccd6;

export const SHAPE_COLOURS: Readonly<Record<ShapeName, number>> = {
  vertex: NEUTRAL,
  line: 0x6aa9e0,
  quad: 0x6aa9e0,
  triangle: 0xf7c65c,
  hex: 0x6aa9e0,
  tet: 0xf7c65c,
  prism: 0x6cc7a1,
  pyramid: 0xf07c62,
};

const DISTINCT = [
  0x6aa9e0, 0xf7c65c, 0x6cc7a1, 0xf07c62, 0xb094dd, 0xb9d665, 0xf09ec1, 0x55c4d4, 0xd39a62, 0x7f8fe0, 0x4f9d78,
  0xc9648c,
];

/** Colours for things without an order. After twelve, they come round again. */
export const distinctColour = (index: number): number => DISTINCT[index % DISTINCT.length]!;

/** From coarse to fine. */
export const LEVEL_RAMP: readonly number[] = [0x6f98dc, 0x5cbcd6, 0x86dcb0, 0xfbd566, 0xf4845a];
/** Samples of viridis (van der Walt and Smith, CC0), whose lightness rises evenly. */
export const VALUE_RAMP: readonly number[] = [0x46327e, 0x365c8d, 0x277f8e, 0x1fa187, 0x4ac16d, 0xa0da39, 0xfde725];
export const CURVE_RAMP: readonly number[] = [0x2f55c8, 0x8a3fc0, 0xe0407b, 0xf58a2e];

/** The colour a fraction of the way along a ramp. */
export function rampColour(ramp: readonly number[], fraction: number): number {
  const place = Math.min(Math.max(fraction, 0), 1) * (ramp.length - 1);
  const stop = Math.min(Math.floor(place), ramp.length - 2);
  let colour = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const from = (ramp[stop]! >> shift) & 0xff;
    const to = (ramp[stop + 1]! >> shift) & 0xff;
    colour |= Math.round(from + (to - from) * (place - stop)) << shift;
  }
  return colour;
}

export const cssColour = (colour: number): string => `#${colour.toString(16).padStart(6, '0')}`;
