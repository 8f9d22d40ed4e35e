import { defineScheme, type ElementScheme, type RefinementRule, shapeNamed } from '@coppice/scheme';

/** Peano's serpentine. Every type is the whole cube; types differ in the corner at which the curve enters. */
function peanoRule(shape: 'quad' | 'hex'): RefinementRule {
  const { dimension, corners } = shapeNamed(shape);
  const entries = [0];
  const typeOf = (entry: number): number =>
    entries.includes(entry) ? entries.indexOf(entry) : entries.push(entry) - 1;
  const mirror = (place: number, mirrored: number): number => (mirrored & 1 ? 2 - place : place);

  const children: [number, number][][] = [];
  // `typeOf` appends the entries that it meets, so this loop ends with all that the root leads to.
  for (const entry of entries) {
    children.push(
      Array.from({ length: 3 ** dimension }, (_, id) => {
        // Every other row runs backwards, and so does every other layer.
        const z = Math.floor(id / 9);
        const y = mirror(Math.floor(id / 3) % 3, z);
        const x = mirror(id % 3, y + z);
        // A step along one axis mirrors the child in the others, so it starts where the one before it ended.
        const mirrors = (((y + z) & 1) | (((x + z) & 1) << 1) | (((x + y) & 1) << 2)) & (corners.length - 1);
        return [mirror(x, entry) + 3 * mirror(y, entry >> 1) + 9 * mirror(z, entry >> 2), typeOf(entry ^ mirrors)];
      }),
    );
  }
  const splits = Array<number>(dimension).fill(3);
  return { name: `${shape}-peano`, splits, types: entries.map(() => ({ shape, corners })), children };
}

/** Quads cut into 3 × 3, in Peano order. Consecutive leaves of a tree share a face. */
export const quadPeano: ElementScheme = defineScheme(peanoRule('quad'));

/** Hexes cut into 3 × 3 × 3, in Peano order. Consecutive leaves of a tree share a face. */
export const hexPeano: ElementScheme = defineScheme(peanoRule('hex'));
