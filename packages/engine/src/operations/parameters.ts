// The kinds of value that operations take. Each checks what a client sent, so the library sees only what its types allow.
import { InputError, type NumberArray } from '@coppice/facade';
import { shapeOf } from '../operation.js';

export type Arguments = Readonly<Record<string, unknown>>;
/** Gives the checked value. `earlier` holds the arguments that were checked before it. */
export type Parameter<T> = (value: unknown, name: string, earlier: Arguments) => T;
export type Parameters = Readonly<Record<string, Parameter<unknown>>>;

type OptionalKeys<P extends Parameters> = { [K in keyof P]: undefined extends ReturnType<P[K]> ? K : never }[keyof P];
/** The checked arguments. Those that were left out are absent, as the library's options expect. */
export type Checked<P extends Parameters> = { [K in Exclude<keyof P, OptionalKeys<P>>]: ReturnType<P[K]> } & {
  [K in OptionalKeys<P>]?: Exclude<ReturnType<P[K]>, undefined>;
};

/** An argument of the wrong type, which some languages tell from a wrong value. */
export class ArgumentTypeError extends InputError {
  override name = 'ArgumentTypeError';
}

const isArray = (value: unknown): value is NumberArray => ArrayBuffer.isView(value);
const isRecord = (value: unknown): value is Arguments => Object(value) === value && value!.constructor === Object;

function describe(value: unknown): string {
  if (value === undefined || value === null) return 'missing';
  if (isArray(value)) return `an array of ${value.constructor.name.replace('Array', '').toLowerCase()}`;
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 80));
  return typeof value === 'object' ? (isRecord(value) ? 'a record' : 'another kind of object') : String(value);
}

export function wrongType(name: string, value: unknown, expected: string): never {
  throw new ArgumentTypeError(`${name} is ${describe(value)}, but should be ${expected}.`);
}

export const flag: Parameter<boolean> = (value, name) =>
  typeof value === 'boolean' ? value : wrongType(name, value, 'true or false');

export const text: Parameter<string> = (value, name) =>
  typeof value === 'string' ? value : wrongType(name, value, 'a string');

export const real: Parameter<number> = (value, name) => {
  if (Number.isNaN(value)) throw new InputError(`${name} is NaN, but should be a number.`);
  return typeof value === 'number' ? value : wrongType(name, value, 'a number');
};

/** A whole number, 0 or more. */
export const whole: Parameter<number> = (value, name) => {
  if (!Number.isInteger(value)) wrongType(name, value, 'a whole number');
  if ((value as number) < 0) throw new InputError(`${name} is ${describe(value)}, but should be 0 or more.`);
  return value as number;
};

export const oneOf =
  <const Choices extends readonly unknown[]>(...choices: Choices): Parameter<Choices[number]> =>
  (value, name) => {
    if (choices.includes(value)) return value;
    throw new InputError(`${name} is ${describe(value)}, but should be one of ${choices.map(describe).join(', ')}.`);
  };

export const optional =
  <T>(parameter: Parameter<T>): Parameter<T | undefined> =>
  (value, name, earlier) =>
    value === undefined || value === null ? undefined : parameter(value, name, earlier);

/** All of these parameters, each optional. */
export const options = <P extends Parameters>(parameters: P) =>
  Object.fromEntries(Object.entries(parameters).map(([name, parameter]) => [name, optional(parameter)])) as {
    [K in keyof P]: Parameter<ReturnType<P[K]> | undefined>;
  };

/** `first` for a value that passes the test, and `second` for any other. */
export const either =
  <A, B>(test: (value: unknown) => boolean, first: Parameter<A>, second: Parameter<B>): Parameter<A | B> =>
  (value, name, earlier) =>
    (test(value) ? first : second)(value, name, earlier);

export const isText = (value: unknown): boolean => typeof value === 'string';
export const isNumber = (value: unknown): boolean => typeof value === 'number';

/** A lone item counts as a list of one. */
export const listOf =
  <T>(item: Parameter<T>): Parameter<T[]> =>
  (value, name, earlier) =>
    Array.isArray(value) ? value.map((each, i) => item(each, `${name}[${i}]`, earlier)) : [item(value, name, earlier)];

/** Checks named values in the order of their parameters. `prefix` goes before each name in messages. */
export function checkArguments<P extends Parameters>(parameters: P, given: Arguments, prefix = ''): Checked<P> {
  for (const key in given) {
    if (Object.hasOwn(parameters, key)) continue;
    const known = Object.keys(parameters).join(', ');
    throw new ArgumentTypeError(`There is no argument ${prefix}${key}. Use ${known || 'none'}.`);
  }
  const checked: Record<string, unknown> = {};
  for (const key in parameters) {
    const value = parameters[key]!(given[key], prefix + key, checked);
    if (value !== undefined) checked[key] = value;
  }
  return checked as Checked<P>;
}

export const record =
  <P extends Parameters>(parameters: P): Parameter<Checked<P>> =>
  (value, name) =>
    isRecord(value) ? checkArguments(parameters, value, `${name}.`) : wrongType(name, value, 'a record');

/** An array of any type. */
export const numbers: Parameter<NumberArray> = (value, name) =>
  isArray(value) ? value : wrongType(name, value, 'an array of numbers');

const arrayOf =
  <T extends NumberArray>(Type: new () => T): Parameter<T> =>
  (value, name) =>
    value instanceof Type ? value : wrongType(name, value, describe(new Type()));

export const bytes = arrayOf<Uint8Array>(Uint8Array);
export const integers = arrayOf<Int32Array>(Int32Array);
export const reals = arrayOf<Float64Array>(Float64Array);

/** x, y, z of each point. */
export const points: Parameter<Float64Array> = (value, name, earlier) => {
  const values = reals(value, name, earlier);
  const shape = shapeOf(values);
  if (shape.length === 1 ? values.length % 3 === 0 : shape.at(-1) === 3) return values;
  throw new InputError(`${name} has the shape (${shape.join(', ')}), but needs x, y, z of each point.`);
};

/** A few numbers, such as a point, given as an array or a list. */
export const vector: Parameter<number[]> = (value, name, earlier) =>
  listOf(real)(isArray(value) ? Array.from(value) : value, name, earlier);

/** Refuses an array that has not one row for each item. A flat array may stand for its rows. */
export function checkRows(name: string, values: NumberArray, count: number, items: string, width?: number): void {
  const shape = shapeOf(values);
  const fills = width === undefined && values.length > 0 && values.length % count === 0;
  if ((fills || values.length === count * (width ?? 1)) && (shape.length === 1 || shape[0] === count)) return;
  const given = shape.length === 1 ? `${values.length} values` : `the shape (${shape.join(', ')})`;
  const need = width === undefined ? 'a row' : width === 1 ? 'one value' : `${width} values`;
  throw new InputError(`${name} has ${given}, but needs ${need} for each of ${count} ${items}.`);
}

/** An array with a row for each item, of `width` values or of any number. `count` finds the items in the earlier arguments. */
export const sized =
  <T extends NumberArray>(
    array: Parameter<T>,
    items: string,
    count: (earlier: Arguments) => number,
    width?: number,
  ): Parameter<T> =>
  (value, name, earlier) => {
    const values = array(value, name, earlier);
    checkRows(name, values, count(earlier), items, width);
    return values;
  };

/** JSON text, since its keys and numbers are the user's and must arrive unchanged. */
export const json: Parameter<unknown> = (value, name, earlier) => {
  const source = text(value, name, earlier);
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new InputError(`${name} is not valid JSON: ${(error as Error).message}.`);
  }
};
