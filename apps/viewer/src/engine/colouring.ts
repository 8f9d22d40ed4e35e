import { isDirectional, SHAPES, type Cell } from '@coppice/facade/browser';
import { scalarIn } from './fields.js';
import { isFlat } from './format.js';
import { groupColourers } from './group-colouring.js';
import { partOfLeaf, type Model } from './model.js';
import { distinctColour, LEVEL_RAMP, NEUTRAL, rampColour, SHAPE_COLOURS, VALUE_RAMP } from './palette.js';
import type { Choice, Legend } from './protocol.js';

/** The face is -1 for a section. */
export type ColourOf = (cell: number, face: number) => number;

/** x, y, z and a colour for each point, or for each end of an edge. */
export interface Dots {
  readonly places: number[];
  readonly colours: number[];
}

export interface Colouring {
  readonly legend: Legend;
  /** A 0 for each cell that the legend's switches hide. */
  readonly shown?: Uint8Array;
  readonly colourOf: ColourOf;
  /** What groups hold, to be drawn over the cells: a 1 for each cell, a bit for each face of each, edges or points. */
  readonly members?:
    | { readonly cells: Uint8Array; readonly colourOf: ColourOf }
    | { readonly faces: Uint8Array; readonly colourOf: ColourOf }
    | { readonly edges: Dots }
    | { readonly points: Dots };
}

export interface Colourer extends Choice {
  /** `hidden` are the keys of the legend's entries that are switched off. */
  paint(hidden: readonly number[]): Colouring;
}

type Describe = (key: number, keys: readonly number[]) => [label: string, colour: number];

function byKind({ cells }: Model, title: string, keyOf: (cell: Cell) => number, describe: Describe): Colourer['paint'] {
  return (hidden) => {
    const keys = new Int32Array(cells.cellCount);
    cells.forEachCell((cell) => void (keys[cell.index] = keyOf(cell)));
    const counts: number[] = [];
    for (const key of keys) counts[key] = (counts[key] ?? 0) + 1;
    const colours: number[] = [];
    const entries = Object.keys(counts)
      .map(Number)
      .map((key, _, all) => {
        const [label, colour] = describe(key, all);
        return { key, label, colour: (colours[key] = colour), count: counts[key]! };
      });
    const shown = hidden.length === 0 ? undefined : Uint8Array.from(keys, (key) => Number(!hidden.includes(key)));
    return { legend: { title, entries }, shown, colourOf: (cell) => colours[keys[cell]!]! };
  };
}

function byValue({ cells }: Model, title: string, valueOf: (cell: Cell) => number): Colourer['paint'] {
  return () => {
    const values = new Float64Array(cells.cellCount);
    let [min, max] = [Infinity, -Infinity];
    cells.forEachCell((cell) => {
      const value = (values[cell.index] = valueOf(cell));
      if (!Number.isFinite(value)) return;
      min = Math.min(min, value);
      max = Math.max(max, value);
    });
    if (min > max) min = max = NaN;
    const colourOf = (cell: number): number => {
      if (!Number.isFinite(values[cell])) return NEUTRAL;
      // Rounding errors alone should not spread equal cells over the whole ramp.
      return rampColour(VALUE_RAMP, isFlat(min, max) ? 0.5 : (values[cell]! - min) / (max - min));
    };
    return { legend: { title, min, max }, colourOf };
  };
}

const describeLevel: Describe = (level, levels) => [
  `level ${level}`,
  rampColour(LEVEL_RAMP, (level - levels[0]!) / Math.max(2, levels.at(-1)! - levels[0]!)),
];
const describeShape: Describe = (id) => [SHAPES[id]!.name, SHAPE_COLOURS[SHAPES[id]!.name]];
const describePart: Describe = (part) => [`part ${part}`, distinctColour(part)];
const describeTransition: Describe = (key) => (key ? ['subelement', SHAPE_COLOURS.pyramid] : ['whole leaf', NEUTRAL]);
const LAYER_KINDS = ['no layer', 'keeps its height', 'fan', 'cut in thickness'];
const describeLayer: Describe = (key) => [LAYER_KINDS[key]!, key === 0 ? NEUTRAL : distinctColour(key - 1)];
const layerKindOf = ({ scheme: { stack } }: Cell): number =>
  stack === undefined ? 0 : stack.apex !== undefined ? 2 : stack.wholeAxes !== 0 ? 1 : 3;
const describeHalvings: Describe = (key, keys) => [
  `ξ ${key >> 10}, η ${(key >> 5) & 31}, ζ ${key & 31}`,
  key === 0 ? NEUTRAL : distinctColour(keys.indexOf(key)),
];

/** The ways to colour a model. The first is the default. */
export function colourers(model: Model, parts: number): Colourer[] {
  const { leafCount } = model.cells.forest;
  const kind = (id: string, label: string, keyOf: (cell: Cell) => number, describe: Describe): Colourer => ({
    id,
    label,
    paint: byKind(model, label, keyOf, describe),
  });
  const value = (id: string, label: string, valueOf: (cell: Cell) => number): Colourer => ({
    id,
    label,
    paint: byValue(model, label, valueOf),
  });
  const halvings = isDirectional(model.cells) ? model.cells.halvings() : undefined;
  const cutsOf = ({ index }: Cell): number =>
    1024 * halvings![3 * index]! + 32 * halvings![3 * index + 1]! + halvings![3 * index + 2]!;
  const hasLayers = model.cells.mesh.schemes.some(({ stack }) => stack !== undefined);
  const groups = groupColourers(model.cells);
  return [
    kind('level', 'Level', (cell) => cell.level, describeLevel),
    kind('shape', 'Shape', (cell) => cell.shapeId, describeShape),
    kind('part', 'Part', (cell) => partOfLeaf(cell.leaf, leafCount, parts), describePart),
    halvings
      ? kind('halvings', 'Halvings', cutsOf, describeHalvings)
      : kind('transition', 'Transition', (cell) => Number(cell.subelement >= 0), describeTransition),
    ...(hasLayers ? [kind('layers', 'Wall layers', layerKindOf, describeLayer)] : []),
    value('quality', 'Quality: scaled Jacobian', (cell) => cell.scaledJacobian),
    value('aspect', 'Quality: aspect ratio', (cell) => cell.aspectRatio),
    ...groups.together,
    ...model.fields.map(({ name, components, get }, index) =>
      value(`field ${index}`, `Field: ${name}${components === 1 ? '' : ' (magnitude)'}`, (cell) =>
        scalarIn(cell, get()),
      ),
    ),
    ...groups.alone,
  ];
}
