import type { Context, Operation, Value } from '../operation.js';
import { checkArguments, type Checked, type Parameters } from './parameters.js';

export type Operations = Readonly<Record<string, Operation>>;

/** An operation that runs only on arguments that fit its parameters. */
export function operation<P extends Parameters>(
  parameters: P,
  run: (args: Checked<P>, context: Context) => Value | Promise<Value>,
): Operation {
  return (args, context) => run(checkArguments(parameters, args), context);
}
