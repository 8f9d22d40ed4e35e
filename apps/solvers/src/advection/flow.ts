import type { Box } from '../common/box.js';
import { compileFormulas, type Formulas } from '../common/formulas.js';

/** A velocity field without divergence. */
export interface Flow {
  readonly velocity: Formulas;
  /** The time up to which the velocity stays as it is at `time`. Until then, the faces' rates are kept. */
  steadyUntil(time: number): number;
}

/** The flows of Holke 2018, chapter 9, stretched to a box. Each brings every point back to its place at time 1. */
export function standardFlow({ dimension, origin: [x0, y0, z0], sides: [width, depth, height] }: Box): Flow {
  if (dimension === 1)
    return { velocity: (_x, _y, _z, _time, out) => void (out[0] = width), steadyUntil: () => Infinity };
  if (dimension === 2) {
    return {
      velocity(x, y, _z, _time, out) {
        out[0] = 2 * Math.PI * width * ((y - y0) / depth - 0.5);
        out[1] = 2 * Math.PI * depth * (0.5 - (x - x0) / width);
      },
      steadyUntil: () => Infinity,
    };
  }
  return {
    velocity(x, y, z, time, out) {
      const a = (Math.PI * (x - x0)) / width;
      const b = (Math.PI * (y - y0)) / depth;
      const c = (Math.PI * (z - z0)) / height;
      // The formula in the thesis lacks this half, but t8code has it, and Table 9.1 needs it.
      const scale = (time < 0.5 ? Math.PI : -Math.PI) / 2;
      const slope = scale * Math.cos(a);
      out[0] = width * scale * Math.sin(a) * (Math.cos(b) - Math.cos(c));
      out[1] = -depth * slope * Math.sin(b);
      out[2] = height * slope * Math.sin(c);
    },
    steadyUntil: (time) => (time < 0.5 ? 0.5 : Infinity),
  };
}

/** A flow from `--velocity`. */
export function flowFromText(text: string, dimension: number): Flow {
  const velocity = compileFormulas('--velocity', text, ['u', 'v', 'w'].slice(0, dimension));
  const usesTime = /\bt\b/.test(text);
  return { velocity, steadyUntil: (time) => (usesTime ? time : Infinity) };
}

/** The signed distance to Holke's sphere: in the unit cube, its centre is at 0.6 on each axis and its radius is 0.25. */
export function standardLevelSet({ dimension, origin, sides }: Box): Formulas {
  const [cx, cy, cz] = origin.map((start, axis) => start + 0.6 * sides[axis]!) as [number, number, number];
  const radius = 0.25 * Math.min(...sides.slice(0, dimension));
  return (x, y, z, _time, out) => void (out[0] = Math.sqrt((x - cx) ** 2 + (y - cy) ** 2 + (z - cz) ** 2) - radius);
}
