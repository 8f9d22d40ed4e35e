// Fields, and the steps of an adaptive cycle on them. A field stays with the client, and travels with each call.
import * as coppice from '@coppice/facade';
import type { CellField, DirectionalMesh, Field, Forest } from '@coppice/facade';
import { Shaped, shapeOf, type Operation, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { adjacency, LEVELS } from './forests.js';
import {
  aForest,
  cellCountOf,
  cellsHandle,
  cellsOrNodes,
  handleOf,
  isNodes,
  nodesHandle,
  perCell,
  rows,
  someCells,
} from './objects.js';
import {
  checkRows,
  either,
  flag,
  isNumber,
  isText,
  listOf,
  numbers,
  oneOf,
  optional,
  options,
  real,
  reals,
  record,
  sized,
  text,
  whole,
  type Parameter,
  type Parameters,
} from './parameters.js';

const fieldParts = record({ on: cellsOrNodes, values: numbers, ...options({ name: text, components: whole }) });

/** `{ on, values, name, components }`, where `on` is cells or nodes. By default the values' shape gives the components. */
export function fieldOfAnyType(value: unknown, path: string) {
  const { on, values, name = 'field', ...given } = fieldParts(value, path, {});
  const [, ...row] = shapeOf(values);
  const components = given.components ?? row.reduce((product, extent) => product * extent, 1);
  const [count, items] = isNodes(on) ? [on.count, 'nodes'] : [on.cellCount, 'cells'];
  checkRows(`The field "${name}"`, values, count, items, components);
  return { name, components, values, ...(isNodes(on) ? { nodes: on } : { cells: on }) };
}

/** Only files keep the type of the values. All else computes in doubles. */
export const field: Parameter<Field> = (value, path) => {
  const { values, ...rest } = fieldOfAnyType(value, path);
  return { ...rest, values: values instanceof Float64Array ? values : Float64Array.from(values) };
};

/** `known` is what the client holds already. A field on anything else brings a handle of it, as `on`. */
export function fieldValue(given: Field, known?: object): Value {
  const { name, components, values } = given;
  const on = given.nodes ?? given.cells;
  return {
    name,
    components,
    values: components === 1 ? values : rows(values, components),
    on: on === known ? undefined : isNodes(on) ? nodesHandle(on) : cellsHandle(on),
  };
}

const component = optional(whole);
const indicator = (estimate: (field: Field, options: object) => Value, more: Parameters = {}): Operation =>
  operation({ field, component, ...more }, (args) => estimate(args.field, args));

const MARKING = { cells: someCells, indicator: perCell, ...LEVELS, buffer: optional(whole) };
const TARGET = { field: either(isText, text, field), targetCells: real, ...options({ atMost: flag, maxLevel: whole }) };

export const FIELD_OPERATIONS: Operations = {
  /** Gives a list of fields. */
  transfer: operation(
    {
      fields: listOf(field),
      target: cellsOrNodes,
      ...options({ method: oneOf('constant', 'linear'), limiter: flag, conservative: flag }),
    },
    ({ fields, target, ...rest }) => coppice.transfer(fields, target, rest).map((each) => fieldValue(each, target)),
  ),
  integral: operation({ field, component }, (args) => coppice.integral(args.field, args.component)),
  gradients: operation({ field }, (args) => {
    const [values, { components }] = [coppice.gradients(args.field), args.field];
    return components === 1 ? rows(values, 3) : new Shaped(values, [values.length / components / 3, components, 3]);
  }),
  meshFields: operation({ cells: someCells, order: optional(whole) }, ({ cells, ...rest }) =>
    coppice.meshFields(cells, rest).map((each) => fieldValue(each, cells)),
  ),
  meshField: operation({ cells: someCells, name: text }, ({ cells, name }) =>
    fieldValue(coppice.meshField(cells, name), cells),
  ),

  gradientIndicator: indicator(coppice.gradientIndicator),
  jumpIndicator: indicator(coppice.jumpIndicator),
  recoveryIndicator: indicator(coppice.recoveryIndicator),
  loehnerIndicator: indicator(coppice.loehnerIndicator, { filter: optional(real) }),
  hessianIndicator: indicator(coppice.hessianIndicator, { norm: optional(real) }),
  directionalIndicator: operation({ field }, (args) => rows(coppice.directionalIndicator(args.field), 3)),

  faceErrorIndicator: operation(
    {
      velocity: field,
      pressure: field,
      viscosity: real,
      ...options({ density: real, sum: oneOf('signed', 'squares') }),
    },
    (args) => coppice.faceErrorIndicator(args.velocity as CellField, args.pressure as CellField, args),
  ),
  recoveryEstimate: operation(
    {
      field,
      ...options({ recovery: oneOf('projection', 'average'), measure: oneOf('gradient', 'strain') }),
      coefficient: optional(either(isNumber, real, numbers)),
    },
    (args) => {
      const { gradient, ...norms } = coppice.recoveryEstimate(args.field, args);
      return { ...norms, gradient: fieldValue(gradient) };
    },
  ),
  targetSizes: operation(
    {
      cells: someCells,
      estimates: listOf(record({ errors: reals, error: real, norm: real })),
      tolerance: real,
      ...options({ minSize: real, maxSize: real }),
    },
    (args) => coppice.targetSizes(args.cells, args.estimates, args),
  ),

  markByMean: operation({ ...MARKING, indicator: listOf(perCell), cap: optional(whole) }, (args) =>
    coppice.markByMean(args.cells, args.indicator, args),
  ),
  /** The `indicator` is the size that each cell should have. */
  markBySize: operation({ ...MARKING, coarsen: optional(flag) }, (args) =>
    coppice.markBySize(args.cells, args.indicator, args),
  ),
  markByThreshold: operation(
    { ...MARKING, ...options({ refineAbove: real, coarsenBelow: real, relative: flag }) },
    (args) => coppice.markByThreshold(args.cells, args.indicator, args),
  ),
  markByFraction: operation({ ...MARKING, ...options({ refine: real, coarsen: real }) }, (args) =>
    coppice.markByFraction(args.cells, args.indicator, args),
  ),
  markByDoerfler: operation({ ...MARKING, ...options({ theta: real, coarsen: real }) }, (args) =>
    coppice.markByDoerfler(args.cells, args.indicator, args),
  ),
  markByCount: operation(
    {
      ...MARKING,
      targetCells: real,
      ...options({ atMost: flag, balance: adjacency, tolerance: real, coarsenRatio: real }),
    },
    (args) => coppice.markByCount(args.cells, args.indicator, args),
  ),
  markDirections: operation(
    {
      cells: someCells,
      indicator: sized(numbers, 'cells', cellCountOf, 3),
      tolerance: real,
      ...options({ mergeRatio: real, buffer: whole }),
    },
    (args) => coppice.markDirections(args.cells, args.indicator, args),
  ),

  adaptToField: operation(
    {
      forest: aForest,
      ...TARGET,
      ...options({ criterion: oneOf('hessian', 'gradient'), norm: real, minLevel: whole, component: whole }),
      ...options({ balance: adjacency, transition: text }),
    },
    (args, { onNote }) => cellsHandle(coppice.adaptToField(args.forest, args.field, { ...args, onNote })),
  ),
  splitToField: operation(
    { cells: handleOf<Forest | DirectionalMesh>('forest', 'directional'), ...TARGET },
    (args, { onNote }) => cellsHandle(coppice.splitToField(args.cells, args.field, { ...args, onNote })),
  ),
};
