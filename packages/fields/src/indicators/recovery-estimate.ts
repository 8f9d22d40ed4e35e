import type { Cell, Nodes } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { cellsOf, checkField, checkVector, componentOf, type Field, type NodeField } from '../field.js';
import { ElementMap, gaussSamples } from '../geometry/element-map.js';
import { Element } from '../geometry/elements.js';
import { gradients } from '../gradients/gradients.js';
import { NodeProjection } from '../gradients/projection.js';
import { reproducibleSum } from '../sums.js';

/** How `recoveryEstimate` smooths the gradient and measures it. */
export interface RecoveryOptions {
  /** 'projection', the default, is the best fit in L2. 'average' is the mean by volume of the cells around each node. */
  readonly recovery?: 'projection' | 'average';
  /** 'gradient', the default, counts every derivative. 'strain' counts the symmetric part of a velocity's gradient. */
  readonly measure?: 'gradient' | 'strain';
  /** What the gradient is multiplied by, such as a conductivity: one number, or one for each local cell. 1 by default. */
  readonly coefficient?: number | ArrayLike<number>;
}

/** What `recoveryEstimate` finds. All norms are L2 norms. */
export interface RecoveryEstimate {
  /** The norm of the recovered gradient less the field's own, in each local cell. */
  readonly errors: Float64Array;
  /** The same norm over the cells of all ranks. */
  readonly error: number;
  /** The norm of the field's own gradient. `error / norm` is the relative error. */
  readonly norm: number;
  /** The recovered gradient: x, y, z for each component of the field. */
  readonly gradient: NodeField;
}

/** Visits each local cell's Gauss points, with their volume and the field's gradient there. Collective. */
function gradientSampler(
  field: Field,
): (visit: (cell: Cell, shares: Float64Array, volume: number, gradient: Float64Array) => void) => void {
  const { components } = field;
  const gradient = new Float64Array(3 * components);
  const map = new ElementMap();
  const slopes = field.nodes === undefined ? gradients(field) : undefined;
  const elements =
    field.nodes === undefined ? [] : Array.from({ length: components }, (_, i) => new Element(componentOf(field, i)));
  return (visit) =>
    cellsOf(field).forEachCell((cell) => {
      for (let i = 0; slopes !== undefined && i < gradient.length; i++)
        gradient[i] = slopes[gradient.length * cell.index + i]!;
      for (const element of elements) element.load(cell);
      for (const sample of gaussSamples(cell.shapeId, 1)) {
        map.moveTo(cell.shapeId, cell.corners, sample.cornerSlopes);
        for (let i = 0; i < elements.length; i++) {
          const element = elements[i]!;
          map.gradient(element.values, sample.values.length, sample.slopes, element.gradient);
          gradient.set(element.gradient, 3 * i);
        }
        visit(cell, sample.values, sample.weight * map.measure, gradient);
      }
    });
}

function squaredGradient(gradient: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < gradient.length; i++) sum += gradient[i]! ** 2;
  return sum;
}

/** In 2D, ux² + (uy + vx)² / 2 + vy². */
function squaredStrain(gradient: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++) sum += 0.25 * (derivative(gradient, i, j) + derivative(gradient, j, i)) ** 2;
  return sum;
}

const derivative = (gradient: Float64Array, component: number, axis: number): number =>
  3 * component < gradient.length ? gradient[3 * component + axis]! : 0;

function checkedNodes(field: Field, { recovery, measure, coefficient }: Required<RecoveryOptions>): Nodes {
  const cells = cellsOf(checkField(field));
  if (recovery !== 'projection' && recovery !== 'average')
    throw new InputError(`"${String(recovery)}" is no recovery. Use 'projection' or 'average'.`);
  if (measure === 'strain') checkVector(field);
  else if (measure !== 'gradient')
    throw new InputError(`"${String(measure)}" is no measure. Use 'gradient' or 'strain'.`);
  if (typeof coefficient !== 'number' && coefficient.length !== cells.cellCount)
    throw new InputError(`Expected ${cells.cellCount} coefficients, one per cell, but got ${coefficient.length}.`);
  if (field.nodes === undefined || field.nodes.order === 1) return field.nodes ?? cells.nodes(1);
  throw new InputError(
    `The field "${field.name}" has order ${field.nodes.order}, but the recovery estimate holds for order 1. Use hessianIndicator or jumpIndicator.`,
  );
}

/**
 * Venditti's (1998) estimate of the error in the gradient: its distance from a continuous gradient, which is recovered
 * at the nodes. It takes a node field of order 1, or a cell field with its least-squares gradients. Collective.
 */
export function recoveryEstimate(field: Field, options: RecoveryOptions = {}): RecoveryEstimate {
  const { recovery = 'projection', measure = 'gradient', coefficient = 1 } = options;
  const nodes = checkedNodes(field, { recovery, measure, coefficient });
  const { cells, cellStarts, cellNodes } = nodes;
  const width = 3 * field.components;
  const forEachSample = gradientSampler(field);
  const projection = new NodeProjection(nodes, width);
  forEachSample((cell, shares, volume, gradient) => projection.add(cell.index, shares, volume, gradient));
  const values = recovery === 'average' ? projection.average() : projection.project();

  const squared = measure === 'strain' ? squaredStrain : squaredGradient;
  const [errors, norms] = [new Float64Array(cells.cellCount), new Float64Array(cells.cellCount)];
  const gap = new Float64Array(width);
  forEachSample(({ index }, shares, volume, gradient) => {
    gap.set(gradient);
    for (let corner = 0; corner < shares.length; corner++) {
      const at = width * cellNodes[cellStarts[index]! + corner]!;
      for (let i = 0; i < width; i++) gap[i]! -= shares[corner]! * values[at + i]!;
    }
    const weight = volume * (typeof coefficient === 'number' ? coefficient : coefficient[index]!) ** 2;
    errors[index]! += weight * squared(gap);
    norms[index]! += weight * squared(gradient);
  });
  const rootOfSum = (terms: Float64Array): number =>
    Math.sqrt(reproducibleSum(cells.communicator, terms, cells.globalCellCount));
  return {
    errors: errors.map(Math.sqrt),
    error: rootOfSum(errors),
    norm: rootOfSum(norms),
    gradient: { name: `${field.name} gradient`, components: width, values, nodes },
  };
}
