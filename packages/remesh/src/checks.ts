// The complaints that remeshing, moving nodes and building a metric have in common.
import type { DataArray } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { tensorSize } from './tensor.js';

export function checkOption(name: string, value: unknown, isValid: boolean, wanted: string): void {
  if (!isValid) throw new InputError(`The option "${name}" is ${String(value)}. Give ${wanted}.`);
}

/** `items` says what the field has `count` rows for. */
export function checkField({ name, components, values }: DataArray, count: number, items: string): void {
  if (values.length === count * components) return;
  throw new InputError(
    `The field "${name}" has ${values.length} values, not ${components} for each of ${count} ${items}.`,
  );
}

/** An array must have a size or a tensor for each of `count` vertices. */
export function checkMetricLength(metric: ArrayLike<number>, count: number, dimension: number): void {
  const ofTensors = count * tensorSize(dimension);
  if (metric?.length === count || metric?.length === ofTensors) return;
  throw new InputError(
    `The metric has ${metric?.length ?? 'no'} numbers for ${count} vertices in ${dimension}D. ` +
      `Give a size (${count} numbers) or a tensor (${ofTensors}) for each vertex, or a function.`,
  );
}

/** For a size, or without one a tensor, that is no metric. */
export const badMetric = (place: string, size: number | undefined, tensor: Float64Array): InputError =>
  new InputError(
    size === undefined
      ? `The metric at ${place} is not positive definite: (${tensor.join(', ')}). ` +
          'Give the lower triangle by rows, with finite and positive eigenvalues.'
      : `The size at ${place} is ${size}. Give a finite, positive size.`,
  );
