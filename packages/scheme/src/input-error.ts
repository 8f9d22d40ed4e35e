/** A fault in what the user gave: a file, a mesh, an option, a plugin. Its message names the place and the cause. */
export class InputError extends Error {
  override name = 'InputError';
}

/** What a run can be too large for, or a format unable to hold. */
export type Limit = 'cells' | 'memory' | 'hanging-nodes';

/** An `InputError` for a limit that was reached. Test `limit`, not the message. */
export class LimitError extends InputError {
  constructor(
    readonly limit: Limit,
    message: string,
  ) {
    super(message);
  }
}
