import { counted } from '../../notes.js';
import { quoted } from '../../read/mesh-format-error.js';
import { product, type NumberTable } from '../hdf5/hdf5-file.js';
import type { ModelBuilder } from '../model-builder.js';
import { forEachIndex } from '../structured.js';
import type { DataItems } from './data-items.js';
import type { Item } from './document.js';

const MAX_DEPTH = 16;

/** A grid that holds no others. */
export interface Leaf {
  readonly grid: Item;
  /** Whether it is a step in time. */
  readonly isStep: boolean;
}

/** It follows no includes, which may lead to a file for each step. */
const timeOf = ({ element }: Item): string | undefined =>
  element.children.find(({ name }) => name === 'Time')?.attributes.get('Value');

/** The grids under a domain or a collection. Of steps in time, it takes the last. */
export function leavesOf(parent: Item, model: ModelBuilder, isStep = false, depth = 0): Leaf[] {
  if (depth > MAX_DEPTH) parent.fail('grids hold each other in a circle');
  let grids = parent.children('Grid');
  const isTemporal = parent.keyword('CollectionType') === 'temporal';
  // The times tell a series even if the collection does not.
  const times = grids.map(timeOf);
  if (isTemporal || new Set(times.filter((time) => time !== undefined)).size > 1) {
    const last = times.findLast((time) => time !== undefined);
    const kept = grids.filter((_, i) =>
      last === undefined ? i === grids.length - 1 : times[i] === last || (!isTemporal && !times[i]),
    );
    if (kept.length < grids.length) {
      const steps = last === undefined ? grids.length : new Set(times).size;
      model.notes.add('loss', 'time-steps', `of ${counted(steps, 'time step')}, only the last is read`);
    }
    grids = kept;
  }
  return grids.flatMap((grid): Leaf[] => {
    const type = grid.keyword('GridType');
    if (type === 'collection' || type === 'tree') return leavesOf(grid, model, isStep || isTemporal, depth + 1);
    if (type !== 'subset') return [{ grid, isStep: isStep || isTemporal }];
    model.notes.skip('group-dropped', 'subset', grid.get('Name') ?? '');
    return [];
  });
}

/** For a structured topology, its numbers of points, the fastest first. */
export function structuredSizes(topology: Item): number[] | undefined {
  if (!/^[23]d(s|rect|corect)mesh$/.test(topology.keyword('TopologyType', 'Type'))) return undefined;
  const sizes = topology.sizes('Dimensions', 'NumberOfElements').toReversed();
  return sizes.length > 0 && sizes.length <= 3 && !sizes.includes(0)
    ? sizes
    : topology.fail('this topology needs 1 to 3 Dimensions');
}

function lattice(axes: readonly ArrayLike<number>[], model: ModelBuilder): Float64Array {
  const points = new Float64Array(model.mesh.spend(3 * product(axes.map(({ length }) => length))));
  let at = 0;
  forEachIndex(
    axes.map(() => 0),
    axes.map(({ length }) => length - 1),
    (index) => {
      index.forEach((each, axis) => (points[at + axis] = axes[axis]![each]!));
      at += 3;
    },
  );
  return points;
}

/** The x, y and z of each point. */
export function pointsOf(
  geometry: Item,
  sizes: readonly number[] | undefined,
  data: DataItems,
  model: ModelBuilder,
): Float64Array {
  const type = geometry.keyword('GeometryType', 'Type') || 'xyz';
  const tables = data.allOf(geometry);
  const [first, second] = tables as [NumberTable, NumberTable | undefined];
  if (/^vxvy(vz)?$/.test(type))
    return lattice(
      tables.slice(0, 3).map(({ values }) => values),
      model,
    );
  if (/^origin_dxdy(dz)?$/.test(type) && sizes !== undefined && second !== undefined) {
    // Like the sizes, they are listed from z to x.
    const axisOf = (size: number, axis: number): Float64Array =>
      new Float64Array(model.mesh.spend(size)).map(
        (_, i) => first.values.at(-1 - axis)! + i * second.values.at(-1 - axis)!,
      );
    return lattice(sizes.map(axisOf), model);
  }
  if (!/^x(y|yz|_y|_y_z)?$/.test(type)) geometry.fail(`the geometry ${quoted(type)} is not known`);
  const [axes, isSplit] = [type.replaceAll('_', '').length, type.includes('_')];
  // Some writers state XYZ for points of two coordinates, or XY for those of three.
  const width = isSplit
    ? 1
    : first.shape.length > 1 && [2, 3].includes(first.shape.at(-1)!)
      ? first.shape.at(-1)!
      : axes;
  const count = first.values.length / width;
  if (
    !Number.isInteger(count) ||
    (isSplit && (tables.length < axes || tables.some(({ values }) => values.length !== count)))
  )
    geometry.fail(`the coordinates do not fit the geometry ${quoted(type)}`);
  const points = width === 3 ? first.values : new Float64Array(3 * count);
  for (let axis = 0; axis < (isSplit ? axes : width % 3); axis++) {
    const [values, start] = isSplit ? [tables[axis]!.values, 0] : [first.values, axis];
    for (let point = 0; point < count; point++) points[3 * point + axis] = values[start + width * point]!;
  }
  const origin = geometry.get('Origin')?.match(/\S+/g)?.map(Number) ?? [];
  return origin.some((shift) => shift !== 0) ? points.map((x, at) => x + (origin[at % 3] ?? 0)) : points;
}
