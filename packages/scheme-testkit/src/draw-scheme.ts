import {
  centroid,
  defineScheme,
  shapeNamed,
  triple,
  type CompleteRule,
  type ElementScheme,
  type RefinementRule,
  type Shape,
  type Triple,
} from '@coppice/scheme';
import { childrenOf, cornersOf, firstOfEachType, rootOf, type Specimen } from './specimens.js';
import { ruleOf } from './subject.js';

const PANEL = 300;
const MARGIN = 22;
const CAPTION = 24;
const HEADING = 40;
const COLUMNS = 4;
/** By dimension, the most leaves of a curve that can still be followed by eye. */
const MOST_LEAVES = [1, 9, 100, 100];
/** In 3D, children are moved this many times as far from the middle, so the inner ones show. */
const SPREAD = 1.9;
const INK = '#1f2933';
const CURVE = '#c2410c';

interface Cell {
  readonly shape: Shape;
  readonly type: number;
  readonly corners: readonly Triple[];
}

/** Steps of the golden angle keep the hues of any number of types apart. */
const colourOf = (type: number): string => `hsl(${(205 + type * 137.5) % 360}, 60%, 76%)`;

/** Text for XML. Characters that XML forbids become U+FFFD. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD').replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** Right, down, and away from the eye. In 3D the eye is in front, to the right and above, with z upwards. */
function view([x, y, z]: Triple, dimension: number): Triple {
  if (dimension < 3) return [x, -y, 0];
  return [0.91 * x + 0.41 * y, 0.16 * x - 0.35 * y - 0.92 * z, -0.38 * x + 0.84 * y - 0.39 * z];
}

/** Elements as the eye sees them, in the unit cube of `frame`, which is an ancestor of them all. */
function cellsOf(rule: CompleteRule, frame: Specimen, specimens: readonly Specimen[], spread = 1): Cell[] {
  return specimens.map(({ element }) => {
    const shape = shapeNamed(rule.types[element.type]!.shape);
    const corners = cornersOf(rule, element).map((corner) =>
      triple((axis) => {
        const scale = rule.splits[axis]! ** (element.level - frame.element.level);
        return corner[axis]! / scale - frame.element.anchor[axis]!;
      }),
    );
    const centre = centroid(corners);
    const moved = corners.map((corner) => triple((axis) => corner[axis]! + (spread - 1) * centre[axis]!));
    return { shape, type: element.type, corners: moved.map((corner) => view(corner, shape.dimension)) };
  });
}

/** Maps viewed points into a panel, so that all corners of the cells fit. */
function fitting(cells: readonly Cell[]): (point: Triple) => [x: string, y: string] {
  const [across, down] = [0, 1].map((axis) => {
    const values = cells.flatMap(({ corners }) => corners.map((corner) => corner[axis]!));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, size: high - low };
  });
  const scale = (PANEL - 2 * MARGIN) / (Math.max(across!.size, down!.size) || 1);
  return ([x, y]) => [
    (PANEL / 2 + scale * (x - across!.middle)).toFixed(1),
    (CAPTION + PANEL / 2 + scale * (y - down!.middle)).toFixed(1),
  ];
}

/** The outlines that draw a cell, the farthest first. */
function outlinesOf({ shape, corners }: Cell): Triple[][] {
  const faces = shape.dimension === 3 ? shape.faces : [[...shape.corners.keys()]];
  // Quads list their corners in z-order.
  const cycles = faces.map((face) => (face.length === 4 ? [face[0]!, face[1]!, face[3]!, face[2]!] : face));
  return cycles.map((cycle) => cycle.map((corner) => corners[corner]!)).sort((a, b) => centroid(b)[2] - centroid(a)[2]);
}

/** One picture: `bodies` as filled cells, and the curve through `stops`, which are numbered if they are the bodies. */
function panel(caption: string, bodies: readonly Cell[], stops: readonly Cell[]): string[] {
  const place = fitting(bodies);
  const points = (list: readonly Triple[]): string => list.map((point) => place(point).join(',')).join(' ');
  const opacity = bodies[0]!.shape.dimension < 3 ? 1 : bodies.length > 1 ? 0.6 : 0.12;
  const polygons = bodies
    .toSorted((a, b) => centroid(b.corners)[2] - centroid(a.corners)[2])
    .flatMap((cell) =>
      outlinesOf(cell).map((outline) => `<polygon points="${points(outline)}" fill="${colourOf(cell.type)}"/>`),
    );
  const centres = stops.map(({ corners }) => centroid(corners));
  const labels = centres.map((centre, id) => {
    const [x, y] = place(centre);
    const disc = `<circle cx="${x}" cy="${y}" r="9" fill="${colourOf(stops[id]!.type)}" stroke="${CURVE}"/>`;
    return `${disc}<text x="${x}" y="${y}" dy="4" font-size="11">${id}</text>`;
  });
  const [x, y] = place(centres[0]!);
  return [
    `<text x="${PANEL / 2}" y="${CAPTION}">${caption}</text>`,
    `<g stroke="#52606d" stroke-width="0.7" fill-opacity="${opacity}">`,
    ...polygons,
    '</g>',
    `<polyline points="${points(centres)}" fill="none" stroke="${CURVE}" stroke-width="1.6"/>`,
    ...(stops === bodies ? labels : [`<circle cx="${x}" cy="${y}" r="3.5" fill="${CURVE}"/>`]),
  ];
}

function curvePanel(rule: CompleteRule, dimension: number): string[] {
  const root = rootOf(rule);
  const finer = (level: Specimen[]): Specimen[] => level.flatMap((specimen) => childrenOf(rule, specimen));
  let leaves = finer([root]);
  while (dimension > 0 && finer(leaves).length <= MOST_LEAVES[dimension]!) leaves = finer(leaves);
  const bodies = cellsOf(rule, root, dimension === 3 ? [root] : leaves);
  return panel(`the curve at level ${leaves[0]!.element.level}`, bodies, cellsOf(rule, root, leaves));
}

/**
 * A picture of a scheme, as an SVG document: the curve through a uniform tree, then the children of each type, numbered
 * in curve order and coloured by type. In 3D the children are drawn apart.
 */
export function drawScheme(scheme: ElementScheme | RefinementRule): string {
  const { name, rule, shape } = defineScheme(ruleOf(scheme));
  const families = firstOfEachType(rule)
    .sort((a, b) => a.element.type - b.element.type)
    .map((parent) => {
      const { type } = parent.element;
      const cells = cellsOf(rule, parent, childrenOf(rule, parent), shape.dimension === 3 ? SPREAD : 1);
      const caption = `children of type ${type}, a ${rule.types[type]!.shape}${type === rule.rootType ? ' (root)' : ''}`;
      const key = `<circle cx="${MARGIN + 6}" cy="${CAPTION - 5}" r="6" fill="${colourOf(type)}"/>`;
      return [key, ...panel(caption, cells, cells)];
    });
  const panels = [curvePanel(rule, shape.dimension), ...families];

  const columns = panels.length === COLUMNS + 1 ? COLUMNS + 1 : Math.min(COLUMNS, panels.length);
  const width = columns * PANEL;
  const height = HEADING + Math.ceil(panels.length / columns) * (PANEL + CAPTION);
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  const style = `font-family="sans-serif" font-size="14" text-anchor="middle" fill="${INK}" stroke-linejoin="round"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${style} role="img">`,
    `<title>${escaped(name)}</title>`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    `<text x="${width / 2}" y="28" font-size="20">${escaped(name)}</text>`,
    ...panels.flatMap((lines, index) => {
      const [x, y] = [(index % columns) * PANEL, HEADING + Math.floor(index / columns) * (PANEL + CAPTION)];
      return [`<g transform="translate(${x} ${y})">`, ...lines, '</g>'];
    }),
    '</svg>\n',
  ].join('\n');
}
