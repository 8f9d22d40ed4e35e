import { InputError } from '@coppice/facade';

/** The parser of an option that may be given several times. */
export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** A decimal number, or NaN. `Number` alone would take '', '0x10' and 'Infinity'. */
export function decimal(text: string): number {
  const value = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

function parser(option: string, wanted: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = decimal(text);
    if (!accepts(value)) throw new InputError(`${option} must be ${wanted}, not "${text}".`);
    // Adding 0 turns -0 into 0.
    return value + 0;
  };
}

/** The parser of a whole number from `least` to `most`. */
export function wholeNumber(option: string, least: number, most: number = Infinity): (text: string) => number {
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  return parser(option, `a whole number ${range}`, (n) => Number.isSafeInteger(n) && n >= least && n <= most);
}

/** The parser of a number greater than `bound`, and no greater than `most`. */
export function numberAbove(option: string, bound: number, most: number = Infinity): (text: string) => number {
  const range = most === Infinity ? `above ${bound}` : `above ${bound} and at most ${most}`;
  return parser(option, `a number ${range}`, (value) => value > bound && value <= most);
}

/** The parser of one word out of a list. */
export function oneOf<Word extends string>(option: string, words: readonly Word[]): (text: string) => Word {
  return (text) => {
    const word = words.find((each) => each === text);
    if (word === undefined) throw new InputError(`${option} must be one of ${words.join(', ')}, not "${text}".`);
    return word;
  };
}
