import { defineScheme, type ElementScheme, type RefinementRule, shapeNamed } from '@coppice/scheme';

/** How the curve crosses a cube: it enters at one corner, and leaves at the next corner along an axis. */
interface Passage {
  readonly entry: number;
  readonly axis: number;
}

const gray = (index: number): number => index ^ (index >> 1);
const trailingOnes = (bits: number): number => (bits & 1 ? 1 + trailingOnes(bits >> 1) : 0);

/** Butz's curve, as Hamilton (2006) states it. Every type is the whole cube; types differ in their passage alone. */
function hilbertRule(shape: 'quad' | 'hex'): RefinementRule {
  const { dimension, corners } = shapeNamed(shape);
  const passages: Passage[] = [{ entry: 0, axis: 0 }];
  const typeOf = (entry: number, axis: number): number => {
    const known = passages.findIndex((passage) => passage.entry === entry && passage.axis === axis);
    return known >= 0 ? known : passages.push({ entry, axis }) - 1;
  };

  const children: [number, number][][] = [];
  // `typeOf` appends the passages that it meets, so this loop ends with all that the root leads to.
  for (const { entry, axis } of passages) {
    // The Gray code ends one step along the last axis. Turn that axis into ours, and start at our entry.
    const place = (corner: number): number =>
      entry ^ (((corner << (axis + 1)) | (corner >> (dimension - axis - 1))) & (corners.length - 1));
    children.push(
      corners.map((_, id) => {
        const childEntry = id === 0 ? 0 : gray((id - 1) & ~1);
        const childAxis = id === 0 ? 0 : trailingOnes((id - 1) | 1);
        return [place(gray(id)), typeOf(place(childEntry), (axis + childAxis + 1) % dimension)];
      }),
    );
  }
  return { name: `${shape}-hilbert`, types: passages.map(() => ({ shape, corners })), children };
}

/** Quads in Hilbert order, with 4 types. Consecutive leaves of a tree share a face. */
export const quadHilbert: ElementScheme = defineScheme(hilbertRule('quad'));

/** Hexes in Hilbert order, with 12 types. Consecutive leaves of a tree share a face. */
export const hexHilbert: ElementScheme = defineScheme(hilbertRule('hex'));
