// Draws docs/images/concepts.svg with the built package: node tools/draw-concepts.mjs
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { privateBuild } from './private-build.mjs';
import { ROOT } from './workspace.mjs';

const { createMesh, uniform } = await import(pathToFileURL(join(privateBuild(), 'coppice.js')).href);

const mesh = createMesh({
  vertices: [
    [0, 0],
    [1, 0],
    [2, 0],
    [0, 1],
    [1, 1],
    [2, 1],
  ],
  cells: [
    { shape: 'quad', vertices: [0, 1, 3, 4] },
    { shape: 'triangle', vertices: [1, 2, 5] },
    { shape: 'triangle', vertices: [1, 5, 4] },
  ],
});
const refined = uniform(mesh, 1).refine(({ x, y, h }) => x < 1 && Math.hypot(x - 0.95, y - 0.45) < 0.7 * h, {
  maxLevel: 4,
});
const balanced = refined.balance();

const LEVELS = ['#f3f6f1', '#dfeadb', '#bcd8b6', '#8fc08d', '#5fa06b'];
const SCALE = 150;
const at = (x, y) => `${+(SCALE * x).toFixed(1)},${+(SCALE * (1 - y)).toFixed(1)}`;

function panel(title, cells, index, withCurve) {
  const [shapes, curve] = [[], []];
  cells.forEachCell(({ corners, shape, level, subelement, x, y }) => {
    const round = (shape === 'quad' ? [0, 1, 3, 2] : [0, 1, 2]).map((i) => at(corners[3 * i], corners[3 * i + 1]));
    shapes.push(`<polygon points="${round.join(' ')}" fill="${subelement < 0 ? LEVELS[level] : '#f2c879'}"/>`);
    curve.push(at(x, y));
  });
  const line = withCurve
    ? `<polyline points="${curve.join(' ')}" fill="none" stroke="#b5362a" stroke-width="1.1"/>`
    : '';
  return `<g transform="translate(${15 + 330 * (index % 2)},${30 + 190 * Math.floor(index / 2)})">
<text y="-8">${title}</text><g stroke="#2d3b30" stroke-width="0.7" stroke-linejoin="round">${shapes.join('')}${line}</g></g>`;
}

const panels = [
  ['A coarse mesh of three trees', uniform(mesh)],
  ['Refined, with the curve through the leaves', refined, true],
  ['Balanced', balanced],
  ['Conforming: subelements in yellow', balanced.transition('conforming')],
].map(([title, cells, withCurve], index) => panel(title, cells, index, withCurve));

writeFileSync(
  join(ROOT, 'docs/images/concepts.svg'),
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 385" width="660" font-family="sans-serif" font-size="13">
<rect width="660" height="385" fill="#fff"/>\n${panels.join('\n')}\n</svg>\n`,
);
