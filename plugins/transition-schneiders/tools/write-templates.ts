// Searches a template for each class of masks, and prints src/templates.ts. Run it with `npm run templates`.
// Checkpoints store fields in the order of these cells, so other templates make another transition, with its own name.
import { shapeNamed, type Shape } from '@coppice/scheme';
import { encode, type Template } from '../src/encoding.js';
import { imageOfMask, symmetriesOf } from '../src/images.js';
import { drawBlock, type Block } from './sheets.js';
import { smooth } from './smooth.js';

const [QUAD, HEX] = [shapeNamed('quad'), shapeNamed('hex')];
const LEAST_QUALITY = 0.29;
/** With larger templates, meshes get more cells than closure would give them. */
const MOST_CELLS = 33;
const DRAWS = 300;

let state = 1;
const random = (): number => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;

/** Of the blocks that are good enough, the one with the fewest cells, and then the best. */
function hexTemplate(mask: number): Template | undefined {
  const blocks = new Map<string, Block>();
  for (let draw = 0; draw < DRAWS; draw++) {
    const block = drawBlock(mask, draw % 2 === 1, random);
    if (block === undefined || block.cells.length > MOST_CELLS) continue;
    // Blocks whose points have the same numbers of cells round them are mostly the same.
    const valences = block.points.map((_, point) => block.cells.filter((cell) => cell.includes(point)).length);
    blocks.set(valences.sort().join(), block);
  }
  let best: { block: Block; quality: number } | undefined;
  for (const block of [...blocks.values()].sort((a, b) => a.cells.length - b.cells.length)) {
    if (best !== undefined && block.cells.length > best.block.cells.length) break;
    const quality = smooth(block);
    if (quality > (best?.quality ?? LEAST_QUALITY)) best = { block, quality };
  }
  return best?.block;
}

/** The foot of a hex whose top hangs as its foot does. */
function quadTemplate(mask: number): Template {
  const hangs = (ends: readonly number[]): boolean =>
    QUAD.edges.some((own, edge) => (mask >> edge) & 1 && own.every((end, i) => end === (ends[i]! & 3)));
  const hexMask = HEX.edges.reduce((bits, ends, edge) => bits | (Number(hangs(ends)) << edge), 0);
  let block: Block | undefined;
  while (block === undefined) block = drawBlock(hexMask, false, random);
  const { points, cells } = block;
  const foot = [...points.keys()].filter((point) => points[point]![2] === 0);
  const quads = cells.flatMap((cell) => HEX.faces.map((face) => face.map((corner) => foot.indexOf(cell[corner]!))));
  return { points: foot.map((point) => points[point]!), cells: quads.filter((quad) => !quad.includes(-1)) };
}

function print(shape: Shape, templateOf: (mask: number) => Template | undefined): void {
  console.log(`  ${shape.name}: {`);
  for (let mask = 1; mask < 2 ** shape.edges.length - 1; mask++) {
    const isLeast = symmetriesOf(shape).every((symmetry) => imageOfMask(symmetry, shape, mask) >= mask);
    const template = isLeast ? templateOf(mask) : undefined;
    if (template !== undefined) console.log(`    ${mask}: '${encode(template).replaceAll('\\', '\\\\')}',`);
  }
  console.log('  },');
}

console.log(`// Written by \`npm run templates\`; see tools/write-templates.ts. The tests check every entry.

/** Per shape and least mask of a symmetry class: its template, as encoding.ts writes it. Closure avoids the others. */
export const TEMPLATES: Readonly<Record<string, Readonly<Record<number, string>>>> = {`);
print(QUAD, quadTemplate);
print(HEX, hexTemplate);
console.log('};');
