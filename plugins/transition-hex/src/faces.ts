import type { Shape, Subelement, TransitionScheme } from '@coppice/scheme';

/** Reverses the bits of the faces. The type has face 0 as its most significant bit, the mask as its least. */
export function reverseFaces(shape: Shape, bits: number): number {
  return shape.faces.reduce((reversed, _, face) => 2 * reversed + ((bits >> face) & 1), 0);
}

/** The entity halfway between two corners of a quad or hex. Its corners are those that share what these two share. */
function between(shape: Shape, a: number, b: number): number {
  return shape.entities.findIndex(({ corners }) => corners[0] === (a & b) && corners.at(-1) === (a | b));
}

/** A cone from the centre over each whole face and each part of a hanging one, with the reference's handedness. */
export function faceCones(shape: Shape, mask: number): Subelement[] {
  const centre = shape.entities.length - 1;
  return shape.faces.flatMap((face, f) => {
    const bases = (mask >> f) & 1 ? face.map((own) => face.map((other) => between(shape, own, other))) : [face];
    return bases.map((base): Subelement => {
      if (shape.dimension === 2) {
        return { shape: 'triangle', corners: f === 0 || f === 3 ? [base[1]!, base[0]!, centre] : [...base, centre] };
      }
      const mirrored = f === 1 || f === 2 || f === 5;
      return {
        shape: 'pyramid',
        corners: mirrored ? [base[0]!, base[2]!, base[1]!, base[3]!, centre] : [...base, centre],
      };
    });
  });
}

/**
 * The transition `faces` (Leistikow 2024): a hex with hanging faces becomes pyramids around its centre, and a quad
 * becomes triangles. No face of a leaf hangs afterwards; in 3D, edges still can.
 */
export const hexTransition: TransitionScheme = {
  name: 'faces',
  hanging: 'face',
  refuses({ name, types, splits }) {
    const other = types.find(({ shape }) => shape !== 'hex' && shape !== 'quad');
    if (other !== undefined) {
      return `it serves only hexes and quads, and ${name} has the shape ${other.shape}. Use the transition 'conforming'`;
    }
    const axes = splits.slice(0, types[0]!.shape === 'hex' ? 3 : 2);
    if (axes.every((parts) => parts === 2)) return undefined;
    return `it needs a scheme that halves every axis, and ${name} splits ${axes.join(' x ')}`;
  },
  transitionType: ({ shape, mask }) => reverseFaces(shape, mask),
  fill({ shape, mask, children }) {
    if (mask === 0) return [{ shape: shape.name, corners: shape.corners.map((_, corner) => corner) }];
    return mask === 2 ** shape.faces.length - 1 ? children : faceCones(shape, mask);
  },
};
