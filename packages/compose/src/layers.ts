import { InputError } from '@coppice/scheme';
import { checkSize } from './draft.js';
import type { ComposeOptions } from './part.js';

/** How `extrude` and `revolve` lay their layers. */
export interface SweepOptions extends ComposeOptions {
  /** Their number, or the thickness of each in any unit. */
  readonly layers?: number | readonly number[] | undefined;
  /** Each layer is so many times as thick as the one before. */
  readonly growth?: number | undefined;
  /** In place of `growth`: the thickness of the first layer, as a length or in degrees. */
  readonly first?: number | undefined;
  /** With 2, the cells get middle nodes, so that refinement follows a revolved surface. The default is the input's. */
  readonly order?: 1 | 2 | undefined;
}

const isPositive = (value: number): boolean => value > 0 && value < Infinity;

/** The growth with which `count` layers are `times` as thick as their first. The sum rises with it, so halving finds it. */
function growthFor(count: number, times: number): number {
  let [low, high] = [0, times];
  for (let step = 0; step < 200; step++) {
    const growth = (low + high) / 2;
    const sum = growth === 1 ? count : Math.expm1(count * Math.log(growth)) / (growth - 1);
    if (sum > times) high = growth;
    else low = growth;
  }
  return high;
}

function thicknessesOf({ layers = 1, growth, first }: SweepOptions, whole: number): readonly number[] {
  if ([typeof layers !== 'number' || undefined, growth, first].filter((given) => given !== undefined).length > 1)
    throw new InputError('Give only one of: a thickness for each layer, their growth, the thickness of the first.');
  if (typeof layers === 'object') return Array.from(layers);
  if (!Number.isInteger(layers) || layers < 1)
    throw new InputError(`The number of layers must be a whole number above 0, not ${JSON.stringify(layers)}.`);
  checkSize(layers);
  if (first !== undefined && !(first > 0 && (layers === 1 ? first === whole : first < whole)))
    throw new InputError(`${layers} layers of ${whole} in all cannot start with one of ${first}.`);
  const factor = first === undefined ? (growth ?? 1) : growthFor(layers, whole / first);
  if (!isPositive(factor)) throw new InputError(`The growth of the layers must be above 0, not ${growth}.`);
  return Array.from({ length: layers }, (_, layer) => factor ** layer);
}

/** Where each layer starts, from 0, and last 1. `whole` is the length or the angle that they make up. */
export function layerStarts(options: SweepOptions, whole: number): number[] {
  const thicknesses = thicknessesOf(options, whole);
  let sum = 0;
  const starts = [0, ...thicknesses.map((thickness) => (sum += thickness))].map((start, _, all) => start / all.at(-1)!);
  if (thicknesses.length === 0 || !thicknesses.every((thickness) => isPositive(thickness) && thickness > 1e-14 * sum))
    throw new InputError('Each layer must be thicker than 0, and than 1e-14 of all together.');
  return starts;
}
