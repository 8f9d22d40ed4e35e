import { InputError, SHAPES, type Cell, type CellMesh } from '@coppice/facade/browser';
import { formatCount } from '@coppice/terminal/browser';
import { clickOn } from './clicks.js';
import { valueIn, type LazyField } from './fields.js';
import { formatNumber } from './format.js';
import { partOfLeaf, type Model } from './model.js';
import { SHAPE_COLOURS } from './palette.js';
import type { CellReport, Point, Surface } from './protocol.js';
import { ALL_FACES, SurfaceBuilder } from './surface.js';

const OWN_COLOUR = 0xd946ef;
const NEIGHBOUR_COLOUR = 0xf3d0fb;

function surfaceOf({ bounds }: Model, cells: readonly Cell[], colourOf: (cell: Cell) => number): Surface {
  const colours = new Map(cells.map((cell) => [cell.index, colourOf(cell)]));
  const builder = new SurfaceBuilder(bounds, 6 * cells.length, (index) => colours.get(index)!);
  for (const cell of cells) builder.add(cell, ALL_FACES[cell.shapeId]!);
  return builder.finish();
}

/** All cells of a subelement's leaf. */
function siblingsOf(cells: CellMesh, { index, subelement, leaf }: Cell): Cell[] {
  const siblings: Cell[] = [];
  for (let at = index - subelement; at < cells.cellCount && cells.cell(at).leaf === leaf; at++) {
    siblings.push(cells.cell(at));
  }
  return siblings;
}

function groupOf(model: Model, siblings: readonly Cell[], chosen: number): CellReport['group'] {
  const { middle, radius } = model.bounds;
  const { x, y, z, corners } = model.cells.forest.cell(siblings[0]!.leaf);
  let reach = 0;
  for (let at = 0; at < corners.length; at += 3) {
    reach = Math.max(reach, Math.hypot(corners[at]! - x, corners[at + 1]! - y, corners[at + 2]! - z));
  }
  const centre: Point = [(x - middle[0]) / radius, (y - middle[1]) / radius, (z - middle[2]) / radius];
  const surface = surfaceOf(model, siblings, ({ index, shape }) =>
    index === chosen ? OWN_COLOUR : SHAPE_COLOURS[shape],
  );
  return { surface, middle: centre, radius: reach / radius };
}

function describeField(cell: Cell, { get, spreads }: LazyField): string {
  try {
    return spreads()
      .map((spread, component) => formatNumber(valueIn(cell, get(), component), spread))
      .join(', ');
  } catch (error) {
    // A field that cannot follow to these cells should not keep the rest from view.
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

function factsOf({ cells, fields }: Model, cell: Cell, siblings: readonly Cell[], parts: number): CellReport['facts'] {
  const { forest } = cells;
  const facts: [string, string][] = [
    ['Level', `${cell.level}`],
    ['Tree', `${cell.tree} (${cell.scheme.name})`],
    ['Path', cell.path().join(' ') || 'root'],
    ['Part', `${partOfLeaf(cell.leaf, forest.leafCount, parts)}`],
    ['Centre', [cell.x, cell.y, cell.z].map((value) => formatNumber(value, cell.h)).join(', ')],
    [['Length', 'Area', 'Volume'][SHAPES[cell.shapeId]!.dimension - 1]!, formatNumber(cell.volume)],
    ['Scaled Jacobian', formatNumber(cell.scaledJacobian)],
    ['Aspect ratio', formatNumber(cell.aspectRatio)],
  ];
  if (siblings.length > 0) {
    facts.push(
      ['Leaf', `${cell.leaf}, a ${forest.cell(cell.leaf).shape}`],
      ['Subelement', `${cell.subelement} of ${siblings.length}, type ${cell.transitionType}`],
    );
  }
  if (cell.groups.length > 0) facts.push(['Groups', cell.groups.map(({ name }) => name).join(', ')]);
  for (const field of fields) facts.push([field.name, describeField(cell, field)]);
  return facts;
}

/** A cell's data and its neighbours across faces, with what is needed to draw them. */
export function inspect(model: Model, index: number, parts: number): CellReport {
  const { cells } = model;
  if (!(Number.isInteger(index) && index >= 0 && index < cells.cellCount)) {
    throw new InputError(`There is no cell ${index}. Give a number from 0 to ${formatCount(cells.cellCount - 1)}.`);
  }
  const cell = cells.cell(index);
  const siblings = cell.subelement < 0 ? [] : siblingsOf(cells, cell);
  const across = SHAPES[cell.shapeId]!.faces.map((_, face) =>
    cells.neighbours(index, 'face', face).map((neighbour) => cells.cell(neighbour.index)),
  );
  return {
    index,
    shape: cell.shape,
    click: clickOn(cells.forest.cell(cell.leaf)),
    facts: factsOf(model, cell, siblings, parts),
    neighbours: across.map((others) => ({
      cells: others.map((other) => ({ index: other.index, shape: other.shape, level: other.level })),
    })),
    own: surfaceOf(model, [cell], () => OWN_COLOUR),
    around: surfaceOf(model, across.flat(), () => NEIGHBOUR_COLOUR),
    group: siblings.length > 0 ? groupOf(model, siblings, index) : undefined,
  };
}
