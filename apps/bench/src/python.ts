import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Debian's Python modules belong to the system's interpreter. */
const PYTHON = process.env.COPPICE_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

/** What a program prints, which may use `sys` and `time`. Nothing if it fails. */
export function runPython(code: string, ...args: string[]): string | undefined {
  const { status, stdout } = spawnSync(PYTHON, ['-c', `import sys, time\n${code}`, ...args], { encoding: 'utf8' });
  return status === 0 ? stdout : undefined;
}
