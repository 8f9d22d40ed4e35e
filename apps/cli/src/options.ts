import { existsSync } from 'node:fs';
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

/** The parser of a whole number from `least` to `most`. */
export function wholeNumber(option: string, least: number, most: number): (text: string) => number {
  return (text) => {
    const value = decimal(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value + 0;
    throw new InputError(`${option} must be a whole number from ${least} to ${most}, not "${text}".`);
  };
}

/** The parser of a number above 0. */
export function positiveNumber(option: string): (text: string) => number {
  return (text) => {
    if (decimal(text) > 0) return decimal(text);
    throw new InputError(`${option} must be a number above 0, not "${text}".`);
  };
}

/** The parser of one word out of a list. */
export function oneOf<Word extends string>(option: string, words: readonly Word[]): (text: string) => Word {
  return (text) => {
    if (words.includes(text as Word)) return text as Word;
    throw new InputError(`${option} must be one of ${words.join(', ')}, not "${text}".`);
  };
}

function checkMeshName(name: string): string {
  const example = new Map([
    ['square', 'square:quad'],
    ['cube', 'cube:hex'],
    ['brick', 'brick:4x2x2'],
  ]).get(name);
  if (example === undefined || existsSync(name)) return name;
  throw new InputError(`${name}: there is no such file. For the built-in mesh, say more, as in ${example}.`);
}

export const MESH_ARGUMENT = [
  '<mesh>',
  'a file, a checkpoint, or one of line, square:quad, square:triangle, cube:hex, cube:tet, cube:prism, ' +
    'cube:pyramid, cube:hybrid, brick:4x2, brick:4x2x2',
  checkMeshName,
] as const;
export const PLUGIN_OPTION = ['--plugin <module>', 'load a package or a file; may be repeated', repeated] as const;
export const JSON_OPTION = ['--json', 'print the report as JSON, and nothing else'] as const;
