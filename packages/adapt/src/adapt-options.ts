import { InputError, MAX_LEVEL, type NoteListener } from '@coppice/scheme';
import type { FinishOptions } from './finish.js';

/** Where a model is adapted, and how much. With no option of these, it stays as it is. */
export interface AdaptModelOptions extends FinishOptions {
  /** A field to resolve, or a component such as `U_x` or `SXX`. Its error is estimated from its derivatives. */
  readonly field?: string | undefined;
  /** With `field`: 'hessian' by default. */
  readonly criterion?: 'hessian' | 'gradient' | undefined;
  /** A field that is the error of each cell, taken as it is. */
  readonly indicator?: string | undefined;
  /** One for each local cell: positive to refine, negative to coarsen. See `readMarks`. */
  readonly marks?: ArrayLike<number> | undefined;
  /** With `field` or `indicator`: the most cells to end with. It coarsens too. */
  readonly targetCells?: number | undefined;
  /** Or: refine once the fewest cells that hold this share of the squared error. The default is 0.5. */
  readonly doerfler?: number | undefined;
  /** Or: refine once this share of the cells, those with the largest error. */
  readonly fraction?: number | undefined;
  /** Expressions as for `cellExpression`, which may use the fields' names. Leaves are refined once, or with `maxLevel` up to it. */
  readonly where?: readonly string[] | undefined;
  /** Families are coarsened, again and again, if one of these holds for all their leaves and nothing refines them. */
  readonly coarsenWhere?: readonly string[] | undefined;
  /** No leaf ends below this level. Levels count from the first mesh of the loop. */
  readonly level?: number | undefined;
  /** No leaf is refined past this level. */
  readonly maxLevel?: number | undefined;
  /** The bytes to plan for, over all ranks. By default, what is free. */
  readonly memory?: number | undefined;
  /** By default, rank 0 warns on the console of all but remarks. */
  readonly onNote?: NoteListener | undefined;
}

const FLAGS = {
  field: '--field',
  indicator: '--indicator',
  marks: '--marks',
  targetCells: '--target-cells',
  doerfler: '--doerfler',
  fraction: '--fraction',
} as const;

/** Refuses options that contradict each other. */
export function checkAdaptOptions(options: AdaptModelOptions): void {
  const oneOf = (...keys: (keyof typeof FLAGS)[]): string | undefined => {
    const [first, second] = keys.filter((key) => options[key] !== undefined).map((key) => FLAGS[key]);
    if (second !== undefined) throw new InputError(`${first} does not go with ${second}. Give one of them.`);
    return first;
  };
  oneOf('field', 'indicator', 'marks');
  const amount = oneOf('targetCells', 'doerfler', 'fraction');
  if (amount !== undefined && oneOf('field', 'indicator') === undefined)
    throw new InputError(`${amount} needs --field NAME or --indicator NAME.`);
  if (options.criterion !== undefined && options.field === undefined)
    throw new InputError('--criterion needs --field NAME.');
  if (options.directional && (options.field === undefined || options.targetCells === undefined))
    throw new InputError('--directional needs --field NAME and --target-cells N.');
  if (options.directional && (options.criterion ?? options.transition ?? options.hanging ?? 'keep') !== 'keep')
    throw new InputError(
      '--directional has its own criterion, and leaves hanging nodes. Leave out --criterion, --transition and --hanging.',
    );
  const { level = 0, maxLevel = MAX_LEVEL } = options;
  if (![level, maxLevel].every((each) => Number.isInteger(each) && each >= 0 && each <= MAX_LEVEL))
    throw new InputError(`Levels are whole numbers from 0 to ${MAX_LEVEL}, not ${level} and ${maxLevel}.`);
  if (maxLevel < level)
    throw new InputError(`--max-level ${maxLevel} is below --level ${level}. Raise the one, or lower the other.`);
}
