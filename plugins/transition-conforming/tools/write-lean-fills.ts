// Searches a lean fill for each class of masks, and prints src/lean-fills.ts. Run it with `npm run fills`.
import { SHAPES } from '@coppice/scheme';
import { facetsOf } from '../src/facets.js';
import { leastImage } from '../src/symmetries.js';
import { bitsOf, IdealLeaf, type Candidate } from './candidates.js';
import { improve, type Fill } from './search.js';

/** Leistikow's cell A has 0.2999. A fill may go below this only as far as the plain cone of its case does. */
const GOOD_QUALITY = 0.299;
const LEAST_QUALITY = 0.1;
const STEPS = 100_000;

function leanFill(leaf: IdealLeaf, candidates: readonly Candidate[], mask: number): Fill | undefined {
  const centre = leaf.points.length - 1;
  const facets = facetsOf(leaf.shape, mask);
  const cells = facets.map((facet) => [...facet, centre]);
  const cone: Fill = { cells, quality: Math.min(...cells.map((cell) => leaf.quality(cell))) };
  const boundary = facets.map((facet) => leaf.side(facet, leaf.points[centre]!));
  const good = candidates.filter(({ quality }) => quality >= Math.min(GOOD_QUALITY, cone.quality));
  let best = cone;
  // First without a node in the centre, so that one is added only where it pays.
  for (const nodes of [bitsOf(facets.flat()), bitsOf(cells.flat())]) {
    const fitting = good.filter((cell) => (cell.nodes & ~nodes) === 0 && (cell.covered & nodes) === 0);
    best = improve(best, fitting, boundary, STEPS);
  }
  return best === cone ? undefined : best;
}

console.log(`// Written by \`npm run fills\`; see tools/write-lean-fills.ts. The tests check every entry.

/**
 * Per shape and least mask of a symmetry class: the cells, each as the entities at its corners, in base 36.
 * A class that is absent takes the plain cone.
 */
export const LEAN_FILLS: Readonly<Record<string, Readonly<Record<number, string>>>> = {`);
for (const shape of SHAPES.filter(({ dimension }) => dimension === 3)) {
  const leaf = new IdealLeaf(shape);
  const candidates = leaf.candidates(LEAST_QUALITY);
  console.log(`  ${shape.name}: {`);
  for (let mask = 1; mask < 2 ** shape.edges.length - 1; mask++) {
    const fill = leastImage(shape, mask).least === mask ? leanFill(leaf, candidates, mask) : undefined;
    const cells = fill?.cells.map((cell) => cell.map((entity) => entity.toString(36)).join(''));
    if (cells !== undefined) console.log(`    ${mask}: '${cells.join(' ')}',`);
  }
  console.log('  },');
}
console.log('};');
