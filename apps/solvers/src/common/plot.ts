export type Scale = 'log' | 'linear';

export interface Series {
  readonly name: string;
  /** Pairs (x, y). Those that the axes cannot show, such as 0 on a log axis, are left out. */
  readonly points: readonly (readonly [number, number])[];
  /** By default a line, with markers if it has few points. */
  readonly style?: 'line' | 'markers' | 'dashed';
}

/** A guide line for y ~ x^slope on log axes, drawn under the end of a series: the first, unless one is named by index. */
export interface Slope {
  readonly slope: number;
  readonly label?: string;
  readonly series?: number;
}

export interface Plot {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly Series[];
  readonly slopes?: readonly (Slope | number)[];
  /** Both axes are 'log' by default. */
  readonly xScale?: Scale;
  readonly yScale?: Scale;
}

type Point = readonly [number, number];

interface Axis {
  readonly place: (value: number) => number;
  readonly ticks: readonly number[];
}

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [640, 76, 616, 44, 364];
const MOST_MARKERS = 60;
// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

const round = (value: number): number => Math.round(10 * value) / 10;

function text(x: number, y: number, content: string, attributes: string = ''): string {
  const escaped = content
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ')
    .replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<text x="${round(x)}" y="${round(y)}"${attributes && ' '}${attributes}>${escaped}</text>`;
}

function tickLabel(value: number): string {
  const size = Math.abs(value);
  const short = Number(value.toPrecision(12));
  return size === 0 || (size >= 1e-3 && size < 1e5) ? String(short) : short.toExponential().replace('+', '');
}

function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function linearTicks(low: number, high: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / 8));
  const factor = [1, 2, 5].find((each) => (high - low) / (each * power) <= 8) ?? 10;
  return multiples(factor * power, low, high);
}

/** Between two powers of ten, given by their exponents. */
function logTicks(low: number, high: number): number[] {
  if (high - low < 0.8) return linearTicks(10 ** low, 10 ** high);
  if (high - low > 2.5) return multiples(Math.ceil((high - low) / 8), low, high).map((power) => 10 ** power);
  return multiples(1, low - 1, high)
    .flatMap((power) => [1, 2, 5].map((factor) => factor * 10 ** power))
    .filter((tick) => tick >= 10 ** low && tick <= 10 ** high);
}

function makeAxis(values: readonly number[], scale: Scale, from: number, to: number): Axis {
  const warp = scale === 'log' ? Math.log10 : (value: number): number => value;
  const warped = values.length > 0 ? values.map(warp) : [0];
  let [low, high] = [warped.reduce((a, b) => Math.min(a, b)), warped.reduce((a, b) => Math.max(a, b))];
  const flat = high - low <= 1e-9 * Math.abs(high);
  const margin = flat ? (scale === 'log' ? 0.5 : 0.1 * Math.abs(high) || 1) : 0.04 * (high - low);
  [low, high] = [low - margin, high + margin];
  return {
    place: (value) => round(from + ((to - from) * (warp(value) - low)) / (high - low)),
    ticks: (scale === 'log' ? logTicks : linearTicks)(low, high),
  };
}

/** The two ends of a guide, which spans the last third of the points. */
function guideEnds(points: readonly Point[], slope: number): Point[] {
  if (points.length < 2) return [];
  const [x, y] = points.at(-1)!;
  const ratio = Math.cbrt(points[0]![0] / x);
  return [
    [x * ratio, 0.6 * y * ratio ** slope],
    [x, 0.6 * y],
  ];
}

function drawSeries(points: readonly Point[], style: Series['style'], colour: string): string {
  const dashes = style === 'dashed' ? ' stroke-dasharray="6 4"' : '';
  const line = `<polyline points="${points.join(' ')}" fill="none" stroke="${colour}" stroke-width="1.6"${dashes}/>`;
  const dots = points.map(([x, y]) => `M${x} ${y}h0`).join('');
  const size = points.length > MOST_MARKERS ? 3 : 6;
  const markers = `<path d="${dots}" stroke="${colour}" stroke-width="${size}" stroke-linecap="round"/>`;
  if (style === 'markers') return markers;
  return style === undefined && points.length <= MOST_MARKERS ? line + markers : line;
}

/** Draws curves as an SVG document, with the legend under the axes. */
export function convergencePlot(plot: Plot): string {
  const { xScale = 'log', yScale = 'log' } = plot;
  const fits = (value: number, scale: Scale): boolean => Number.isFinite(value) && (scale === 'linear' || value > 0);
  const curves = plot.series.map(({ points }) => points.filter(([x, y]) => fits(x, xScale) && fits(y, yScale)));
  const guides = (xScale === 'log' && yScale === 'log' ? (plot.slopes ?? []) : [])
    .map((guide): Slope => (typeof guide === 'number' ? { slope: guide } : guide))
    .map(({ slope, label = `slope ${Number(slope.toFixed(2))}`, series = 0 }) => ({
      label,
      ends: guideEnds(curves[series] ?? [], slope),
    }))
    .filter(({ ends }) => ends.length > 0);
  const all = [...curves.flat(), ...guides.flatMap(({ ends }) => ends)];
  const column = (axis: 0 | 1): number[] => all.map((point) => point[axis]);
  const [across, up] = [makeAxis(column(0), xScale, LEFT, RIGHT), makeAxis(column(1), yScale, BOTTOM, TOP)];
  const place = ([x, y]: Point): Point => [across.place(x), up.place(y)];

  const centred = 'text-anchor="middle"';
  const grid = [
    ...across.ticks.map((tick) => `M${across.place(tick)} ${TOP}V${BOTTOM}`),
    ...up.ticks.map((tick) => `M${LEFT} ${up.place(tick)}H${RIGHT}`),
  ];
  const parts = [
    `<path d="${grid.join('')}" stroke="#e4e4e4"/>`,
    `<path d="M${LEFT} ${TOP}H${RIGHT}V${BOTTOM}H${LEFT}z" fill="none" stroke="#555"/>`,
    text(WIDTH / 2, 26, plot.title, `${centred} font-size="15" font-weight="bold"`),
    text((LEFT + RIGHT) / 2, BOTTOM + 38, plot.xLabel, centred),
    text(-(TOP + BOTTOM) / 2, 18, plot.yLabel, `${centred} transform="rotate(-90)"`),
    ...across.ticks.map((tick) => text(across.place(tick), BOTTOM + 17, tickLabel(tick), centred)),
    ...up.ticks.map((tick) => text(LEFT - 6, up.place(tick) + 4, tickLabel(tick), 'text-anchor="end"')),
  ];
  for (const { label, ends } of guides) {
    const [from, to] = ends.map(place) as [Point, Point];
    parts.push(`<path d="M${from}L${to}" stroke="#666" stroke-dasharray="2 3"/>`);
    parts.push(text((from[0] + to[0]) / 2 - 6, (from[1] + to[1]) / 2 + 14, label, 'text-anchor="end" fill="#666"'));
  }
  let [x, y] = [LEFT, BOTTOM + 62];
  plot.series.forEach(({ name, style }, index) => {
    const colour = COLOURS[index % COLOURS.length]!;
    const width = 50 + 6.6 * name.length;
    if (x > LEFT && x + width > WIDTH) [x, y] = [LEFT, y + 20];
    const sample = [0, 22].map((shift): Point => [round(x + shift), y - 4]);
    parts.push(drawSeries(curves[index]!.map(place), style, colour), drawSeries(sample, style, colour));
    parts.push(text(x + 30, y, name));
    x += width;
  });
  const size = `width="${WIDTH}" height="${y + 14}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${WIDTH} ${y + 14}" font-family="sans-serif" font-size="12">`,
    `<rect ${size} fill="#fff"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}
