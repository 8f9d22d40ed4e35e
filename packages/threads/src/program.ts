import type { Communicator } from '@coppice/kernel/ranks';
import { InputError } from '@coppice/scheme';

/** The default export of a module that `runRanks` runs on every rank. `report` calls `onProgress`, and never blocks. */
export type RankProgram<Input = unknown, Result = unknown, Progress = unknown> = (
  communicator: Communicator,
  input: Input,
  report: (progress: Progress) => void,
) => Result | Promise<Result>;

/** @internal */
export async function loadProgram(url: string): Promise<RankProgram> {
  const module: { default?: unknown } = await import(/* @vite-ignore */ url).catch((error: unknown) => {
    const isUnloadable = /^ERR_(MODULE_NOT_FOUND|UNKNOWN_FILE_EXTENSION|UNSUPPORTED_)/.test(Object(error).code);
    if (!isUnloadable && !(error instanceof SyntaxError)) throw error;
    throw new InputError(`${url}: cannot load the rank program. ${(error as Error).message}`);
  });
  if (typeof module.default !== 'function') {
    throw new InputError(`${url}: the default export must be a function (communicator, input, report) => result`);
  }
  return module.default as RankProgram;
}
