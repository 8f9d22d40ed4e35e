import { spawnSync, type SpawnSyncOptions } from 'node:child_process';

/** Runs a command to its end. The status is null if a signal or the time limit ended it. */
export function run(command: string, args: readonly string[], options: SpawnSyncOptions = {}) {
  const defaults = { timeout: 110_000, maxBuffer: 2 ** 28 };
  const { status, stdout, stderr, error } = spawnSync(command, args, { ...defaults, ...options, encoding: 'utf8' });
  return { status, stdout: stdout ?? '', stderr: (stderr ?? '') + (error?.message ?? '') };
}

export const runNode = (args: readonly string[], options?: SpawnSyncOptions) => run(process.execPath, args, options);
