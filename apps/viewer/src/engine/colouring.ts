import { SHAPES, type Cell, type Group } from '@coppice/facade/browser';
import { scalarIn } from './fields.js';
import { partOfLeaf, type Model } from './model.js';
import { distinctColour, LEVEL_RAMP, NEUTRAL, rampColour, SHAPE_COLOURS, VALUE_RAMP } from './palette.js';
import type { Choice, Legend } from './protocol.js';

export interface Colouring {
  readonly legend: Legend;
  /** For each cell, the key of its entry in the legend, if cells can be hidden by it. */
  readonly keys?: Int32Array;
  readonly colourOf: (cell: number, face: number) => number;
}

interface Colourer extends Choice {
  paint(title: string): Colouring;
}

type Describe = (key: number, place: number, keys: readonly number[]) => [label: string, colour: number];

function legendOf(keys: Iterable<number>, describe: Describe) {
  const counts = new Map<number, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const entries = [...counts.keys()]
    .toSorted((a, b) => a - b)
    .map((key, place, all) => {
      const [label, colour] = describe(key, place, all);
      return { key, label, colour, count: counts.get(key)! };
    });
  return { entries, colours: new Map(entries.map(({ key, colour }) => [key, colour])) };
}

function byKind({ cells }: Model, keyOf: (cell: Cell) => number, describe: Describe): Colourer['paint'] {
  return (title) => {
    const keys = new Int32Array(cells.cellCount);
    cells.forEachCell((cell) => void (keys[cell.index] = keyOf(cell)));
    const { entries, colours } = legendOf(keys, describe);
    return { legend: { title, entries, canHide: true }, keys, colourOf: (cell) => colours.get(keys[cell]!)! };
  };
}

function byValue({ cells }: Model, valueOf: (cell: Cell) => number): Colourer['paint'] {
  return (title) => {
    const values = new Float64Array(cells.cellCount);
    let [min, max] = [Infinity, -Infinity];
    cells.forEachCell((cell) => {
      const value = (values[cell.index] = valueOf(cell));
      if (!Number.isFinite(value)) return;
      min = Math.min(min, value);
      max = Math.max(max, value);
    });
    if (min > max) min = max = NaN;
    // Rounding errors alone should not spread equal cells over the whole ramp.
    const isFlat = max - min <= 1e-12 * Math.abs(max);
    const colourOf = (cell: number): number => {
      if (!Number.isFinite(values[cell])) return NEUTRAL;
      return rampColour(VALUE_RAMP, isFlat ? 0.5 : (values[cell]! - min) / (max - min));
    };
    return { legend: { title, min, max }, colourOf };
  };
}

function describeTag(groups: readonly Group[]): Describe {
  const names = new Map(groups.map(({ tag, name }) => [tag, name === `${tag}` ? name : `${name} (${tag})`]));
  return (tag, place, tags) =>
    tag === 0 ? ['no group', NEUTRAL] : [names.get(tag) ?? `${tag}`, distinctColour(place - Number(tags[0] === 0))];
}

function byBoundary({ cells }: Model, groups: readonly Group[]): Colourer['paint'] {
  return (title) => {
    const tags = new Map<number, number>();
    cells.forEachBoundaryFace((face) => void tags.set(8 * face.cell + face.cellFace, face.tag));
    const { entries, colours } = legendOf(tags.values(), describeTag(groups));
    const colourOf = (cell: number, face: number): number => colours.get(tags.get(8 * cell + face) ?? 0) ?? NEUTRAL;
    return { legend: { title, entries, canHide: false }, colourOf };
  };
}

const describeLevel: Describe = (level, _, levels) => [
  `level ${level}`,
  rampColour(LEVEL_RAMP, (level - levels[0]!) / Math.max(2, levels.at(-1)! - levels[0]!)),
];
const describeShape: Describe = (id) => [SHAPES[id]!.name, SHAPE_COLOURS[SHAPES[id]!.name]];
const describePart: Describe = (part) => [`part ${part}`, distinctColour(part)];
const describeTransition: Describe = (key) => (key ? ['subelement', SHAPE_COLOURS.pyramid] : ['whole leaf', NEUTRAL]);

/** The ways to colour a model. The first is the default. */
export function colourers(model: Model, parts: number): Colourer[] {
  const { mesh, forest } = model.cells;
  const groupsOf = (dimension: number): Group[] => mesh.groups.filter((group) => group.dimension === dimension);
  const kind = (id: string, label: string, keyOf: (cell: Cell) => number, describe: Describe): Colourer => ({
    id,
    label,
    paint: byKind(model, keyOf, describe),
  });
  const value = (id: string, label: string, valueOf: (cell: Cell) => number): Colourer => ({
    id,
    label,
    paint: byValue(model, valueOf),
  });
  const sides = mesh.dimension === 3 ? groupsOf(2) : [];
  return [
    kind('level', 'Level', (cell) => cell.level, describeLevel),
    kind('shape', 'Shape', (cell) => cell.shapeId, describeShape),
    kind('part', 'Part', (cell) => partOfLeaf(cell.leaf, forest.leafCount, parts), describePart),
    kind('transition', 'Transition', (cell) => Number(cell.subelement >= 0), describeTransition),
    value('quality', 'Quality: scaled Jacobian', (cell) => cell.scaledJacobian),
    value('aspect', 'Quality: aspect ratio', (cell) => cell.aspectRatio),
    kind('tag', 'Tag: region', (cell) => cell.tag, describeTag(groupsOf(mesh.dimension))),
    ...(sides.length > 0 ? [{ id: 'boundary', label: 'Tag: boundary', paint: byBoundary(model, sides) }] : []),
    ...model.fields.map(({ name, components, get }, index) =>
      value(`field ${index}`, `Field: ${name}${components === 1 ? '' : ' (magnitude)'}`, (cell) =>
        scalarIn(cell, get()),
      ),
    ),
  ];
}
