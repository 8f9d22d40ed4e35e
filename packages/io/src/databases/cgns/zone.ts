import { quoted } from '../../read/mesh-format-error.js';
import { product } from '../hdf5/hdf5-file.js';
import { forEachIndex, placeIn } from '../structured.js';
import type { CgnsNode } from './node.js';

/** A zone's points, before they are joined to those of other zones. */
export class Zone {
  readonly isStructured: boolean;
  /** Its numbers of points: one for each index. */
  readonly sizes: readonly number[];
  /** The x, y and z of each point. */
  readonly points: Float64Array;

  constructor(readonly node: CgnsNode) {
    this.isStructured = node.all('ZoneType_t')[0]?.text() === 'Structured';
    const grid =
      node.named('GridCoordinates') ?? node.all('GridCoordinates_t')[0] ?? node.fail('there are no coordinates');
    if (grid.named('CoordinateR') !== undefined)
      grid.fail('the coordinates are not Cartesian', 'Export the mesh with x, y and z');
    const axes = ['X', 'Y', 'Z'].map((letter) => grid.named(`Coordinate${letter}`)?.numbers());
    const { length } = axes.find((axis) => axis !== undefined) ?? grid.fail('"CoordinateX" is missing');
    const counts = node.numbers();
    this.sizes = counts.length === 0 ? [length] : [...counts.subarray(0, this.isStructured ? counts.length / 3 : 1)];
    if (
      this.sizes.length === 0 ||
      this.sizes.length > 3 ||
      !this.sizes.every((size) => Number.isInteger(size) && size > 0) ||
      product(this.sizes) > length
    )
      node.fail(`the sizes ${counts.slice(0, 3).join(' ')} do not fit the ${length} coordinates`);
    this.points = new Float64Array(3 * product(this.sizes));
    axes.forEach((all, axis) => {
      const values = all && withoutRind(grid, all, this.sizes);
      if (values !== undefined && 3 * values.length !== this.points.length)
        grid.fail(`a coordinate has ${values.length} values for ${product(this.sizes)} points`);
      values?.forEach((value, point) => (this.points[3 * point + axis] = value));
    });
  }

  /** The point, from 0, that has this index, from 1. */
  pointAt(index: readonly number[], owner: CgnsNode): number {
    if (
      index.length === this.sizes.length &&
      index.every((each, axis) => Number.isInteger(each) && each >= 1 && each <= this.sizes[axis]!)
    )
      return placeIn(
        this.sizes,
        index.map((each) => each - 1),
      );
    return owner.fail(`the point ${index.join(' ')} lies outside the zone ${quoted(this.node.name)}`);
  }
}

/** The values of an array of these sizes, without the ghost layers that `parent` states. */
export function withoutRind(parent: CgnsNode, values: Float64Array, sizes: readonly number[]): Float64Array {
  const rind = parent.all('Rind_t')[0]?.numbers();
  if (rind === undefined || values.length === product(sizes)) return values;
  const whole = sizes.map((size, axis) => size + rind[2 * axis]! + rind[2 * axis + 1]!);
  if (product(whole) !== values.length || rind.some((layers) => layers < 0))
    parent.fail(`an array of ${values.length} values does not fit the rind`);
  const low = sizes.map((_, axis) => rind[2 * axis]!);
  const inner = new Float64Array(product(sizes));
  let at = 0;
  forEachIndex(
    low,
    low.map((from, axis) => from + sizes[axis]! - 1),
    (index) => (inner[at++] = values[placeIn(whole, index)]!),
  );
  return inner;
}

/** A box of indices, from 1. */
export type Range = readonly [low: number[], high: number[]];

/** The indices that a node lists, each `width` numbers long: one range, or a range for each. Undefined if it lists none. */
export function rangesOf(node: CgnsNode, width: number): Range[] | undefined {
  const [range, list] = ['Range', 'List'].map((kind) =>
    (node.named(`Point${kind}`) ?? node.named(`Element${kind}`))?.numbers(),
  );
  const numbers = range ?? list;
  if (numbers === undefined) return undefined;
  if (!numbers.every(Number.isInteger) || numbers.length % width !== 0 || (range && range.length !== 2 * width))
    node.fail(`the indices do not have ${width} whole numbers each`);
  const indices = Array.from({ length: numbers.length / width }, (_, i) => [
    ...numbers.subarray(i * width, (i + 1) * width),
  ]);
  if (range === undefined) return indices.map((index) => [index, index]);
  const [from, to] = indices as [number[], number[]];
  return [[from.map((each, axis) => Math.min(each, to[axis]!)), from.map((each, axis) => Math.max(each, to[axis]!))]];
}

/** What `find` gives for each index in some ranges. It is tried on their ends first, which bounds the work. */
export function eachIn(ranges: readonly Range[], find: (index: number[]) => number): number[] {
  const found: number[] = [];
  for (const [low, high] of ranges) {
    if (low !== high) [low, high].forEach(find);
    forEachIndex(low, high, (index) => found.push(find(index)));
  }
  return found;
}
