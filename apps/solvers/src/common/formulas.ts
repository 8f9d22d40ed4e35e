import { compileExpression, InputError } from '@coppice/facade';

/** Writes some values for a place and a time. */
export type Formulas = (x: number, y: number, z: number, time: number, out: Float64Array) => void;

/** Splits at the commas that are outside all brackets. */
function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const sign of text) {
    depth += sign === '(' ? 1 : sign === ')' ? -1 : 0;
    if (sign === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += sign;
  }
  return parts;
}

/** Compiles an option's list of expressions in x, y, z and t. `names` says what each stands for. */
export function compileFormulas(option: string, text: string, names: readonly string[]): Formulas {
  const parts = splitList(text);
  if (parts.length !== names.length) {
    const wanted = names.length === 1 ? 'one expression' : `${names.length} expressions between commas`;
    throw new InputError(`${option} needs ${wanted} (${names.join(', ')}), but "${text}" has ${parts.length}.`);
  }
  const expressions = parts.map((part, i) => {
    try {
      return compileExpression(part, ['x', 'y', 'z', 't']);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${option}, ${names[i]}: ${error.message}`) : error;
    }
  });
  const variables = new Float64Array(4);
  return (x, y, z, time, out) => {
    variables[0] = x;
    variables[1] = y;
    variables[2] = z;
    variables[3] = time;
    for (let i = 0; i < expressions.length; i++) {
      out[i] = expressions[i]!(variables);
      if (!Number.isFinite(out[i]))
        throw new InputError(`${option}: ${names[i]} is ${out[i]} at ${describePlace(x, y, z, time)}.`);
    }
  };
}

export function describePlace(x: number, y: number, z: number, time: number): string {
  const [point, moment] = [[x, y, z].map(short).join(', '), short(time)];
  return `(${point}) at time ${moment}`;
}

/** To six digits, with no zeros at the end. */
export function short(value: number): number {
  return Number(value.toPrecision(6));
}
