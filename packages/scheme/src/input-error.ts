/** A fault in what the user gave: a file, a mesh, an option, a plugin. Its message names the place and the cause. */
export class InputError extends Error {
  override name = 'InputError';
}
