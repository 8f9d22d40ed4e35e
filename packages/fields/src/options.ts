import { InputError } from '@coppice/scheme';

/** Returns the value of an option that must be a number in a range. */
export function checkOption(name: string, value: number, low: number, high: number, whole: boolean = false): number {
  if (typeof value === 'number' && value >= low && value <= high && (!whole || Number.isInteger(value))) return value;
  const range = high < Infinity ? ` from ${low} to ${high}` : low > -Infinity ? `, ${low} or more` : '';
  throw new InputError(`${name} must be a ${whole ? 'whole ' : ''}number${range}, not ${value}.`);
}
