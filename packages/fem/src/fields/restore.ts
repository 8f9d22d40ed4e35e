import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { continuousSpace, type ContinuousSpace } from '../continuous/continuous-space.js';
import { discontinuousSpace, type DiscontinuousSpace } from '../dg/discontinuous-space.js';
import type { Space } from '../space.js';
import { FemField } from './fem-field.js';
import { interpolateCells } from './project.js';

/** What `restoreFemField` reads of the result of `loadCheckpoint`. */
export interface SavedFields {
  readonly cells: CellMesh;
  readonly polynomials?: readonly {
    readonly name: string;
    readonly components: number;
    readonly space: string;
    readonly orders: Uint8Array;
    readonly coefficients: Float64Array;
  }[];
}

/** The kinds of space, by name. */
export interface SpaceKinds {
  continuous: ContinuousSpace;
  discontinuous: DiscontinuousSpace;
}

/** The field of that name in a loaded checkpoint, with its space. `kind` makes sure of the space's kind. Collective. */
export function restoreFemField<Kind extends keyof SpaceKinds>(
  checkpoint: SavedFields,
  name: string,
  kind?: Kind,
): FemField<SpaceKinds[Kind]>;
export function restoreFemField({ cells, polynomials = [] }: SavedFields, name: string, kind?: string): FemField {
  const saved = polynomials.find((each) => each.name === name);
  if (saved === undefined) {
    const known = polynomials.map((each) => `"${each.name}"`).join(', ') || 'none';
    throw new InputError(`The checkpoint has no finite element field "${name}". It has ${known}.`);
  }
  const { components, orders, coefficients } = saved;
  if (saved.space !== (kind ?? saved.space) || !['continuous', 'discontinuous'].includes(saved.space))
    throw new InputError(`The checkpoint's field "${name}" is ${saved.space}, not ${kind ?? 'of a known kind'}.`);
  const space: Space = (saved.space === 'continuous' ? continuousSpace : discontinuousSpace)(cells, orders);
  const { starts } = space.cellRows;
  const fits = Number(coefficients.length === components * starts[cells.cellCount]!);
  if (cells.communicator.allReduce(Float64Array.of(fits), 'min')[0] === 0)
    throw new InputError(`The checkpoint's field "${name}" does not fit its cells. Use another copy.`);
  if (space.continuous) {
    const ofCell = (cell: number): Float64Array => coefficients.subarray(components * starts[cell]!);
    return new FemField(space, name, interpolateCells(space as ContinuousSpace, space, components, ofCell), components);
  }
  const values = new Float64Array(components * space.count);
  values.set(coefficients);
  space.share(values);
  return new FemField(space, name, values, components);
}
